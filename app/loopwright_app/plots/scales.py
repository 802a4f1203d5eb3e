"""How values lie along an axis, and where its ticks go."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from loopwright_app.wording import figure
from loopwright_app.workspace import Workspace

SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


@dataclass(frozen=True)
class Ticks:
    """Positions are along the axis: for a logarithmic one, exponents."""

    major: list[tuple[float, str]]
    minor: list[float]


class Scale:
    """A linear axis."""

    steps: tuple[float, ...] = ()  # preferred spacings, before falling back on 1, 2, 5
    limit = 1e150  # of zooming out, along the axis

    def __init__(self, unit: str = "") -> None:
        self._unit = unit

    @property
    def unit(self) -> str:
        return self._unit

    def forward(self, value: Any) -> Any:
        return value

    def backward(self, position: float) -> float:
        return position

    def ticks(self, low: float, high: float, most: float) -> Ticks:
        """At most about `most` labelled ticks."""
        step = self._step((high - low) / max(most, 2))
        digits = max(3, 2 + int(math.log10(max(abs(low), abs(high)) / step)))
        counts = range(math.ceil(low / step), math.floor(high / step) + 1)
        return Ticks([(n * step, figure(n * step, min(digits, 15))) for n in counts], [])

    def _step(self, least: float) -> float:
        if self.steps and self.steps[0] / 2 < least <= self.steps[-1]:
            return next(step for step in self.steps if step >= least)
        decade = 10.0 ** math.floor(math.log10(least))
        return next(decade * n for n in (1, 2, 5, 10, 20) if decade * n >= least)


class Decibels(Scale):
    steps = (10, 20, 40, 60, 100)


class Degrees(Scale):
    steps = (15, 30, 45, 90, 180, 360, 720)


class Logarithmic(Scale):
    limit = 30.0

    @property
    def per_unit(self) -> float:
        """The value that a tick labelled 1 stands for."""
        return 1.0

    def forward(self, value: Any) -> Any:
        if isinstance(value, float | int):
            return math.log10(max(value, 1e-300))
        return np.log10(np.maximum(value, 1e-300))

    def backward(self, position: float) -> float:
        return 10.0 ** max(-self.limit, min(self.limit, position))

    def ticks(self, low: float, high: float, most: float) -> Ticks:
        shift = math.log10(self.per_unit)
        low, high = low - shift, high - shift
        if high - low < 1.2:
            even = super().ticks(10**low, 10**high, most / 1.5).major
            return Ticks([(math.log10(x) + shift, text) for x, text in even if x > 0], [])
        every = math.ceil((high - low) / max(most * 1.3, 2))
        decades = range(math.floor(low), math.ceil(high) + 1)
        major = [(n + shift, _power_of_ten(n)) for n in decades if n % every == 0]
        inner = range(2, 10) if every == 1 else (1,)
        return Ticks(major, [n + shift + math.log10(m) for n in decades for m in inner])


class Frequency(Logarithmic):
    """Values are always rad/s; the labels follow the user's choice of unit."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace

    @property
    def unit(self) -> str:
        return self._workspace.frequency_unit

    @property
    def per_unit(self) -> float:
        return self._workspace.radians_per_unit


def _power_of_ten(exponent: int) -> str:
    if abs(exponent) <= 3:
        return f"{10.0**exponent:g}"
    return "10" + str(exponent).translate(SUPERSCRIPTS)
