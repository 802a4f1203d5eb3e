"""How far a design is from its requirements, as one number to bring to zero."""

from __future__ import annotations

import math
from collections.abc import Sequence

from loopwright.analysis.achieved import room
from loopwright.analysis.loop import Loop
from loopwright.analysis.verdicts import Outcome, Verdict
from loopwright.model.design import Design
from loopwright.systems.errors import InputError

UNSTABLE = 1000.0  # more than any stable loop costs
_NO_FIGURE = 20.0  # the shortfall of a figure that is infinite, or does not exist
_FAILING = 0.02  # for each failure, so that of two near misses the one that meets more is closer
# What counts as one unit of shortfall. For the other kinds it is a factor of e.
_STEPS = {"dB": 8.7, "°": 30.0, "%": 25.0}
_DAMPING_STEP = 0.3
_SPARE = 0.025  # of a limit


def shortfall(verdicts: Sequence[Verdict]) -> float:
    """Zero just when every requirement passes."""
    total = sum(
        _FAILING + math.log1p(_missed_by(outcome))
        for verdict in verdicts
        for outcome in verdict.outcomes
        if not outcome.passed
    )
    return min(total, UNSTABLE / 2)


def tightness(verdicts: Sequence[Verdict]) -> float:
    """Zero when every figure clears its limit by a little, so that rounding will not undo it."""
    total = 0.0
    for verdict in verdicts:
        requirement = verdict.requirement
        if verdict.achieved is not None and (size := abs(requirement.min or requirement.max or 0)):
            total += _SPARE - max(0.0, min(_SPARE, room(requirement, verdict.achieved) / size))
    return total


def instability(loop: Loop, frequency: float) -> float:
    """Grows with the rate of the fastest unstable mode, measured against `frequency`."""
    try:
        rates = [-each.damping * each.frequency for each in loop.poles if each.damping < 0]
    except InputError:
        return 0.0
    return math.log1p(max(rates, default=0.0) / frequency)


def aimed_frequency(design: Design, loop: Loop) -> float:
    """Roughly where the crossover has to be, in rad/s."""
    lows, highs = [], [(loop.nyquist_frequency or math.inf) / 3]
    for each in design.requirements:
        if each.kind in ("crossover", "natural-frequency", "decay-rate"):
            lows += [each.min] if each.min else []
            highs += [each.max] if each.max else []
        elif each.kind in ("rise-time", "settling-time") and each.max:
            lows.append((1.5 if each.kind == "rise-time" else 4.0) / each.max)
        elif each.kind == "disturbance-rejection" and each.below:
            lows.append(3 * each.below)
        elif each.kind == "noise-attenuation" and each.above:
            highs.append(each.above / 3)
    high, present = min(highs), loop.margins.phase
    if lows:
        return min(
            1.3 * max(lows), math.sqrt(max(lows) * high), (loop.nyquist_frequency or 1e30) / 2
        )
    return min(present.frequency if present else math.sqrt(math.prod(loop.frequency_range)), high)


def _missed_by(outcome: Outcome) -> float:
    requirement, value = outcome.requirement, outcome.achieved
    if value is None or math.isinf(value):
        return _NO_FIGURE
    gap = -room(requirement, value)
    step = _DAMPING_STEP if requirement.kind == "damping" else _STEPS.get(requirement.traits.unit)
    if step:
        return gap / step
    too_low = requirement.min is not None and value < requirement.min
    smaller = value if too_low else requirement.max
    return min(math.log1p(gap / smaller), _NO_FIGURE) if smaller else _NO_FIGURE
