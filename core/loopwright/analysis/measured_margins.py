"""Margins and the Nyquist criterion on a curve that is known only at points."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from loopwright.analysis.closed_loop import Modulus
from loopwright.analysis.frequency import BodeCurve
from loopwright.analysis.margins import GainCrossover, Margins, PhaseCrossover, change_words
from loopwright.systems.transfer import Complexes, Floats

FLOOR_DB = -400.0  # where a zero gain is drawn
_MOST_LISTED = 40  # crossovers of each kind; a noise floor has them without end


@dataclass(frozen=True)
class UnitGain:
    """Where a curve crosses 0 dB."""

    frequency: Floats
    phase: Floats  # degrees, continuous
    rising: Floats  # 1 or -1


def unit_gain(curve: BodeCurve) -> UnitGain:
    above = curve.gain_db > 0
    cell = np.flatnonzero(above[1:] != above[:-1])
    share = curve.gain_db[cell] / (curve.gain_db[cell] - curve.gain_db[cell + 1])
    rising = np.where(above[cell], -1.0, 1.0)
    return UnitGain(_frequency(curve, cell, share), _along(curve.phase, cell, share), rising)


def encirclements(crossings: UnitGain, start: float | None, end: float | None) -> int:
    """Net clockwise turns about -1.

    `start` and `end` are the phases in degrees at which the curve meets the real axis at its two
    ends, or None for an end inside the unit circle. Each stretch outside the circle adds the odd
    multiples of 180 degrees that its phase falls through, and so does its mirror image.
    """
    count = int(crossings.rising @ (2 * np.floor(crossings.phase / 360 + 0.5) + 1))
    for phase, sign in ((start, 1), (end, -1)):
        if phase is not None:
            count += sign * round(phase / 180 + 1)
    return count


def margins_of(
    curve: BodeCurve, crossings: UnitGain, stable: bool, assured: tuple[float, float], words: str
) -> Margins:
    """`assured` is how far the gain may rise and fall, in dB, before the data no longer decides.

    `words` stands for the gain margin of a loop that is not known to be stable.
    """
    margin = -((-crossings.phase) % 360) + 180
    gain_crossovers = [
        GainCrossover(crossings.frequency.item(at), margin.item(at)) for at in _least(margin)
    ]
    frequency, change = _negative_axis(curve)
    frequency, change = frequency[change < -FLOOR_DB - 1], change[change < -FLOOR_DB - 1]
    limits = [PhaseCrossover(frequency.item(at), change.item(at)) for at in _least(change)]
    rise, fall = (float(side[side > 0].min(initial=math.inf)) for side in (change, -change))
    delays = np.radians(margin % 360) / crossings.frequency
    return Margins(
        gain_crossovers=tuple(gain_crossovers),
        phase_crossovers=tuple(limits),
        gain_rise_db=rise if stable and rise <= assured[0] and rise < math.inf else None,
        gain_fall_db=fall if stable and fall <= assured[1] and fall < math.inf else None,
        delay_margin=float(delays.min()) if stable and len(delays) else None,
        phase=min(gain_crossovers, key=lambda each: abs(each.phase_margin), default=None),
        gain=min(limits, key=lambda each: abs(each.gain_margin_db), default=None),
        gain_words=(
            f"gain may rise {amount(rise, assured[0])} or fall {amount(fall, assured[1])}"
            if stable
            else words
        ),
    )


def amount(change_db: float | None, assured_db: float) -> str:
    """A limit on the gain in words, or the least it can be if it lies beyond the data."""
    change_db = math.inf if change_db is None else change_db
    least = min(change_db, assured_db)
    if math.isinf(least):
        return change_words(None)
    size = change_words(least)
    return size if change_db <= assured_db else f"at least {size}"


def closest_approach(frequency: Floats, values: Complexes) -> Modulus:
    """To -1, of the straight lines that join the values."""
    start, step = 1 + values[:-1], np.diff(values)
    share = (-(start * step.conj()).real / (np.abs(step) ** 2 + 1e-300)).clip(0, 1)
    # Where the phase jumps, the curve goes round the origin and not through it.
    share[(values[1:] * values[:-1].conj()).real < 0] = 0.0
    distance = np.abs(start + share * step)
    at = int(distance.argmin())
    place = frequency[at] * (frequency[at + 1] / frequency[at]) ** share[at]
    return Modulus(distance.item(at), float(place))


def _negative_axis(curve: BodeCurve) -> tuple[Floats, Floats]:
    """Where the phase is an odd multiple of 180 degrees, and the gain margin there."""
    turns = curve.phase / 360 + 0.5
    whole = np.floor(turns)
    cell = np.flatnonzero(whole[1:] != whole[:-1])
    level = np.maximum(whole[cell], whole[cell + 1])
    share = (level - turns[cell]) / (turns[cell + 1] - turns[cell])
    frequency, change = _frequency(curve, cell, share), -_along(curve.gain_db, cell, share)
    # A sampled loop ends on the real axis.
    ends_negative = abs(turns[-1] - round(turns[-1])) < 1e-9
    if ends_negative and not (len(cell) and frequency[-1] > curve.frequency[-1] * (1 - 1e-7)):
        return np.append(frequency, curve.frequency[-1]), np.append(change, -curve.gain_db[-1])
    return frequency, change


def _least(margins: Floats) -> list[int]:
    """The places of those smallest in size, in their own order."""
    return sorted(np.argsort(np.abs(margins))[:_MOST_LISTED].tolist())


def _along(values: Floats, cell: np.ndarray, share: Floats) -> Floats:
    return values[cell] + share * (values[cell + 1] - values[cell])


def _frequency(curve: BodeCurve, cell: np.ndarray, share: Floats) -> Floats:
    return curve.frequency[cell] * (curve.frequency[cell + 1] / curve.frequency[cell]) ** share
