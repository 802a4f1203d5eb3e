"""The usual rules for choosing a sample time, and the phase that sampling costs."""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import dataclass

from loopwright.analysis.frequency import bode
from loopwright.analysis.loop import Loop
from loopwright.analysis.modes import Mode
from loopwright.analysis.time_range import typical_frequency
from loopwright.discrete.filters import anti_aliasing
from loopwright.model.hardware import Hardware
from loopwright.systems.errors import InputError

SAMPLES_PER_CROSSOVER = 25  # of the sample time first offered
_NEARLY_CANCELLED = 0.1  # a zero this near, relative to a pole's size, leaves little of its mode
_RINGING = 0.9  # with more damping than this, no period can be seen in a response


@dataclass(frozen=True)
class Rule:
    """The sample times, in seconds, that one rule of thumb allows."""

    title: str
    shortest: float
    longest: float

    def allows(self, ts: float) -> bool:
        return self.shortest <= ts <= self.longest


@dataclass(frozen=True)
class PhaseCost:
    """The lag, in degrees, that each part of the hardware adds at the gain crossover."""

    hold: float
    delay: float
    filter: float


def usual_sample_time(loop: Loop) -> float:
    """A round sample time to start from, in seconds."""
    return float(f"{math.tau / typical_frequency(loop) / SAMPLES_PER_CROSSOVER:.1g}")


def sample_rules(loop: Loop) -> tuple[Rule, ...]:
    """Each rule whose figure this loop has. One that is not stable has only its crossover."""
    rules = []
    if crossovers := loop.margins.gain_crossovers:
        period = math.tau / crossovers[-1].frequency
        rules.append(Rule("ωs is 5 to 100 × crossover", period / 100, period / 5))
    with suppress(InputError):  # a measured plant has no poles and no step response
        if bandwidth := loop.closed_loop.bandwidth:
            period = math.tau / bandwidth
            rules.append(Rule("ωs is 6 to 25 × bandwidth", period / 25, period / 6))
        if settling := loop.step and loop.step.settling_time:
            rules.append(Rule("4 to 10 samples to settle", settling / 10, settling / 4))
        if mode := dominant_mode(loop):
            if mode.damping < _RINGING:
                period = math.tau / (mode.frequency * math.sqrt(1 - mode.damping**2))
                rules.append(Rule("4 to 10 samples a period", period / 10, period / 4))
            rules.append(Rule("ωn T is 0.25 to 1.5", 0.25 / mode.frequency, 1.5 / mode.frequency))
    return tuple(rules)


def dominant_mode(loop: Loop) -> Mode | None:
    """The closed-loop pole that decays most slowly, of those that no zero nearly cancels."""
    if not loop.stable:
        return None
    shift = 0.0 if loop.ts is None else 1.0

    def shows(mode: Mode) -> bool:
        pole = mode.root - shift
        return all(abs(zero - pole) > _NEARLY_CANCELLED * abs(pole) for zero in loop.forward.zeros)

    modes = [mode for mode in loop.poles if 0 < mode.frequency < math.inf and mode.damping > 0]
    shown = list(filter(shows, modes)) or modes
    return min(shown, key=lambda mode: mode.damping * mode.frequency, default=None)


def phase_cost(loop: Loop, ts: float, hardware: Hardware) -> PhaseCost | None:
    """None without a crossover. A zero-order hold costs the crossover frequency times T/2."""
    crossover = loop.margins.phase
    if crossover is None:
        return None
    turn = crossover.frequency * ts
    hold = turn / 2 if hardware.hold == "zoh" else turn - math.atan(turn)
    filtered = 0.0
    if hardware.filter != "none":
        smoothing = anti_aliasing(hardware.filter, hardware.cutoff)
        filtered = -bode(smoothing, [crossover.frequency])[1].item()
    return PhaseCost(math.degrees(hold), math.degrees(turn * hardware.delay), filtered)
