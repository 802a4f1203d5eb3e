"""Regions and their edges. Points are x + jy in a plot's own values."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Literal

from loopwright.analysis.geometry import Box
from loopwright.analysis.loop import Loop
from loopwright.model.design import Design
from loopwright.model.requirement import Number

Points = tuple[complex, ...]
Reading = Callable[[complex], float]


@dataclass(frozen=True)
class Edge:
    """A line that stands for one number of a requirement."""

    points: Points
    number: Number
    value_at: Reading = field(compare=False)  # the number that would put the edge through a point
    moves: Literal["x", "y", "both"] = "both"


@dataclass(frozen=True)
class Region:
    """A polygon, filled by the odd-even rule. Equal regions look alike, so they can be reused."""

    outline: Points
    edges: tuple[Edge, ...]
    anchor: complex | None = None  # where a label belongs
    sides: tuple[str, ...] = ("n", "s", "e", "w")  # of the anchor, best first
    approximate: bool = False  # drawn by a rule of thumb


@dataclass(frozen=True)
class Scene:
    """What a plot shows. Regions that have no end stop at its `view`."""

    design: Design
    loops: tuple[Loop, ...]
    view: Box
    warp: float | None = None  # the sample time, if the frequency axis is the w-plane's

    def along(self, frequency: float) -> float:
        """Where a true frequency lies on the axis."""
        if self.warp is None:
            return frequency
        half_angle = frequency * self.warp / 2
        return 2 / self.warp * math.tan(half_angle) if half_angle < math.pi / 2 else math.inf

    def frequency_at(self, point: complex) -> float:
        if self.warp is None:
            return point.real
        return 2 / self.warp * math.atan(point.real * self.warp / 2)

    def across(self, share: float) -> float:
        """The ratio of frequencies that takes up a share of a logarithmic axis."""
        return float((self.view.right / self.view.left) ** share)


def box(left: float, right: float, bottom: float, top: float) -> Points:
    corners = ((left, bottom), (right, bottom), (right, top), (left, top))
    return tuple(complex(x, y) for x, y in corners)


def level(left: float, right: float, y: float, number: Number, value_at: Reading) -> Edge:
    return Edge((complex(left, y), complex(right, y)), number, value_at, "y")


def upright(x: float, bottom: float, top: float, number: Number, value_at: Reading) -> Edge:
    return Edge((complex(x, bottom), complex(x, top)), number, value_at, "x")


def with_hole(outer: Points, hole: Points) -> Points:
    return (*outer, outer[0], *hole, hole[0])


def from_decibels(gain_db: float) -> float:
    return float(10 ** (max(-600.0, min(600.0, gain_db)) / 20))


def to_decibels(ratio: float) -> float:
    return 20 * math.log10(ratio)
