"""Solving for a root that is known to lie between two points."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from loopwright.systems.transfer import Floats

_MOST_STEPS = 60
_ROUNDING = 4e-16


def solve(
    function: Callable[[float], float],
    ends: tuple[float, float],
    values: tuple[float, float],
    precision: float = 1e-11,
) -> float:
    """The root between two positive ends whose values differ in sign (Anderson-Björck).

    The precision is a fraction of the distance between the ends.
    """
    (far, near), (far_value, near_value) = ends, values
    enough = max(precision * abs(near - far), _ROUNDING * near)
    for _ in range(_MOST_STEPS):
        if near_value == far_value:
            break
        step = near_value * (far - near) / (near_value - far_value)
        if abs(step) <= enough:
            return near + step
        value = function(near + step)
        if (value > 0) != (near_value > 0):
            far, far_value = near, near_value
        else:
            shrink = 1 - value / near_value
            far_value *= shrink if shrink > 0 else 0.5
        near, near_value = near + step, value
    return near


def solve_many(
    function: Callable[[Floats], tuple[Floats, Floats]],
    ends: tuple[Floats, Floats],
    values: tuple[Floats, Floats],
) -> Floats:
    """Many roots at once, by Newton steps kept in their brackets. `function` also gives slopes."""
    (low, high), (low_value, high_value) = ends, values
    x = low + (high - low) * low_value / (low_value - high_value)
    for _ in range(_MOST_STEPS):
        value, slope = function(x)
        short = (value > 0) == (low_value > 0)
        low, high = np.where(short, x, low), np.where(short, high, x)
        with np.errstate(all="ignore"):
            newton = x - value / slope
        previous, x = x, np.where((low <= newton) & (newton <= high), newton, (low + high) / 2)
        if np.all(np.abs(x - previous) <= 1e-10 * x):
            break
    return x
