"""Gain, phase and delay margins."""

from __future__ import annotations

import math
from dataclasses import dataclass

from loopwright.analysis.axis import DB_PER_NEPER
from loopwright.analysis.crossings import Crossings, is_negative

_HALF_TURN_ROUNDING = 1e-7  # degrees


@dataclass(frozen=True)
class GainCrossover:
    """A frequency at which the loop gain is one."""

    frequency: float  # rad/s
    phase_margin: float  # degrees, in (-180, 180]

    @property
    def delay_margin(self) -> float:
        """The extra delay, in seconds, that turns this point onto -1."""
        return math.radians(self.phase_margin % 360) / self.frequency


@dataclass(frozen=True)
class PhaseCrossover:
    """A frequency at which the loop's response is finite and negative."""

    frequency: float  # rad/s
    gain_margin_db: float  # the change of gain that puts this point on -1


@dataclass(frozen=True)
class Margins:
    """How far a loop is from instability. The limits are None unless the loop is stable."""

    gain_crossovers: tuple[GainCrossover, ...]
    phase_crossovers: tuple[PhaseCrossover, ...]
    gain_rise_db: float | None  # positive; None if unlimited
    gain_fall_db: float | None  # positive; None if unlimited
    delay_margin: float | None  # seconds; None without a gain crossover
    phase: GainCrossover | None  # the headline: the phase margin smallest in size
    gain: PhaseCrossover | None  # the nearest limit; in a biproper loop its frequency may be inf
    gain_words: str  # such as "gain may rise 18.1 dB or fall 16.1 dB"


def margins(crossings: Crossings, stable: bool) -> Margins:
    """Every crossover, and the limits that they set on a stable loop."""
    axis = crossings.axis
    gain_crossovers = tuple(
        GainCrossover(axis.frequency(each.x), _phase_margin(each.point.phase))
        for each in crossings.unit_gain
    )
    limits = _gain_limits(crossings)
    changes = [limit.gain_margin_db for limit in limits] if stable else []
    rise = min((change for change in changes if change > 0), default=None)
    fall = min((-change for change in changes if change < 0), default=None)
    delays = [crossover.delay_margin for crossover in gain_crossovers] if stable else []
    return Margins(
        gain_crossovers=gain_crossovers,
        phase_crossovers=tuple(limit for limit in limits if limit.frequency < math.inf),
        gain_rise_db=rise,
        gain_fall_db=fall,
        delay_margin=min(delays, default=None),
        phase=min(gain_crossovers, key=lambda each: abs(each.phase_margin), default=None),
        gain=min(limits, key=lambda each: abs(each.gain_margin_db), default=None),
        gain_words=_in_words(rise, fall) if stable else "no gain margin: the loop is not stable",
    )


def _phase_margin(phase: float) -> float:
    margin = math.remainder(math.degrees(phase) + 180, 360)
    return 180.0 if abs(margin) > 180 - _HALF_TURN_ROUNDING else margin + 0.0


def _gain_limits(crossings: Crossings) -> list[PhaseCrossover]:
    """The phase crossovers with both ends of the axis, ascending."""
    axis = crossings.axis
    if axis.is_zero:
        return []
    points = list(zip(*(values.tolist() for values in crossings.negative), strict=True))
    if is_negative(axis.start):
        points.insert(0, (0.0, axis.start.gain))
    # With a delay, a biproper loop circles the origin for ever at its high-frequency gain.
    if is_negative(axis.end) or (axis.delay and math.isfinite(axis.end.gain)):
        points.append((math.inf, axis.end.gain))
    return [PhaseCrossover(axis.frequency(x), 0.0 - DB_PER_NEPER * gain) for x, gain in points]


def _in_words(rise: float | None, fall: float | None) -> str:
    if rise is None and fall is None:
        return "gain may rise or fall without limit"
    up, down = (change_words(change) for change in (rise, fall))
    return f"gain may rise {up} or fall {down}"


def change_words(change_db: float | None) -> str:
    if change_db is None:
        return "without limit"
    return f"{change_db:.1f} dB" if change_db >= 1 else f"{change_db:.2g} dB"
