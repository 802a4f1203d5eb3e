"""Pure edits of a design's requirements."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from loopwright.model.design import Design
from loopwright.model.requirement import Number, Requirement

_DRAGGED_DIGITS = 3


def with_requirement(design: Design, index: int, *replacement: Requirement) -> Design:
    """The requirement at `index` replaced by others, or by nothing. Past the end, it adds."""
    present = design.requirements
    return replace(design, requirements=present[:index] + replacement + present[index + 1 :])


def with_dragged(design: Design, index: int, number: Number, value: float) -> Design:
    """One number of a requirement set to a round value, as near as it may go to `value`."""
    requirement = design.requirements[index]
    traits, present = requirement.traits, getattr(requirement, number)
    value = float(f"{value:.{_DRAGGED_DIGITS}g}")
    if number in ("above", "below"):
        span, other = (1e-30, 1e30), requirement.below if number == "above" else requirement.above
    else:
        span = traits.span if traits.can_be_zero else (present / 1000, traits.span[1])
        other = requirement.max if number == "min" else requirement.min
    value = max(span[0], min(span[1], value))
    if other is not None:
        value = min(value, other) if number in ("min", "above") else max(value, other)
    change: dict[str, Any] = {number: value}
    return with_requirement(design, index, replace(requirement, **change))
