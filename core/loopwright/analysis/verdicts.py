"""Whether a design meets its requirements."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import TYPE_CHECKING, Literal

from loopwright.analysis.achieved import POLE_KINDS, achieved, room
from loopwright.analysis.loop import Loop
from loopwright.analysis.static_error import least_gain_factor
from loopwright.model.requirement import Requirement
from loopwright.model.requirement_text import amount, describe
from loopwright.systems.errors import InputError
from loopwright.systems.measurement import NoModelError
from loopwright.systems.thrift import cached_property

if TYPE_CHECKING:
    from loopwright.analysis.analysis import Analysis

UNSTABLE = "unstable"
_ROUNDING = 1e-9  # of the limit
# Searches along a time response, and repeated poles, keep fewer digits.
_COARSE_ROUNDING = 1e-6
_COARSE_KINDS = ("control-effort", "overshoot", "rise-time", "settling-time", *POLE_KINDS)


@dataclass(frozen=True)
class Outcome:
    """One requirement in one loop."""

    requirement: Requirement
    loop: Literal["analog", "sampled"]
    achieved: float | None  # in the requirement's unit; None if the loop has no such figure
    reason: str = ""  # why it has none

    @cached_property
    def passed(self) -> bool:
        return self.achieved is not None and meets(self.requirement, self.achieved)

    def text(self, *, hertz: bool = False) -> str:
        """The value, with as many figures as it takes to show on which side of the limit it is."""
        value, unit = self.achieved, self.requirement.traits.unit
        if value is None:
            return self.reason
        digits = 4 if unit == "dB" and abs(value) >= 10 else 3
        while digits < 12 and meets(self.requirement, float(f"{value:.{digits}g}")) != self.passed:
            digits += 1
        return amount(value, unit, digits=digits, hertz=hertz)


@dataclass(frozen=True)
class Verdict:
    """A requirement passes if it does so in each loop that exists: analog, sampled or both."""

    requirement: Requirement
    outcomes: tuple[Outcome, ...]
    least_gain: float | None = None  # of the controller in time-constant form, for an error limit

    @cached_property
    def passed(self) -> bool:
        return all(outcome.passed for outcome in self.outcomes)

    @property
    def worst(self) -> Outcome:
        def slack(outcome: Outcome) -> float:
            value = outcome.achieved
            return -math.inf if value is None else room(self.requirement, value)

        return min(self.outcomes, key=slack)

    @property
    def achieved(self) -> float | None:
        """In the loop that does worse."""
        return self.worst.achieved

    @property
    def description(self) -> str:
        """Such as "Phase margin ≥ 60°"."""
        return describe(self.requirement)

    @property
    def achieved_text(self) -> str:
        """Such as "76.4°" or "unstable", for the loop that does worse."""
        return self.worst.text()


def verdicts(
    analysis: Analysis, requirements: Sequence[Requirement] | None = None
) -> tuple[Verdict, ...]:
    """One verdict on the outer loop for each requirement: the design's own, or those given."""
    asked = analysis.design.requirements if requirements is None else tuple(requirements)
    return _verdicts(analysis, asked) if asked else ()


def outer_analysis(analysis: Analysis) -> Analysis:
    """The analysis that requirements are about, also while an inner loop is being shaped."""
    design = analysis.design
    if design.shaping == "outer":
        return analysis
    return type(analysis)(replace(design, shaping="outer"))


def meets(requirement: Requirement, value: float) -> bool:
    """A value that equals the limit but for rounding meets it."""
    size = min(abs(limit) for limit in (requirement.min, requirement.max) if limit is not None)
    if requirement.traits.unit in ("dB", "%"):
        size = max(size, 1.0)
    rounding = _COARSE_ROUNDING if requirement.kind in _COARSE_KINDS else _ROUNDING
    return room(requirement, value) >= -rounding * size


@lru_cache(maxsize=16)
def _verdicts(analysis: Analysis, requirements: tuple[Requirement, ...]) -> tuple[Verdict, ...]:
    loops, gain = outer_analysis(analysis).loops, analysis.design.controller.gain
    return tuple(
        Verdict(each, tuple(_outcome(each, loop) for loop in loops), _least_gain(each, loops, gain))
        for each in requirements
    )


def _outcome(requirement: Requirement, loop: Loop) -> Outcome:
    name: Literal["analog", "sampled"] = "analog" if loop.ts is None else "sampled"
    try:
        if not loop.stable:
            return Outcome(requirement, name, None, "undecided" if loop.doubt else UNSTABLE)
        return Outcome(requirement, name, achieved(requirement, loop))
    except NoModelError:
        return Outcome(requirement, name, None, "needs a model")
    except InputError as error:
        return Outcome(requirement, name, None, str(error))


def _least_gain(requirement: Requirement, loops: Sequence[Loop], gain: float) -> float | None:
    if requirement.kind != "error":
        return None
    try:
        factor = least_gain_factor(loops[-1], requirement.signals, requirement.max or 0.0)
    except InputError:
        return None
    return factor and factor * abs(gain)
