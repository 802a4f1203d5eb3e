"""The bounds on a static nonlinearity in the loop."""

from __future__ import annotations

import math
from dataclasses import dataclass

from loopwright.systems.errors import InputError


@dataclass(frozen=True)
class Sector:
    """A memoryless f in series with the loop, with low <= f(x)/x <= high."""

    low: float = 0.5
    high: float = 1.5

    def __post_init__(self) -> None:
        if not (math.isfinite(self.low) and math.isfinite(self.high)):
            raise InputError("The ends of a sector must be finite numbers.")
        if self.low >= self.high:
            raise InputError(f"A sector [a, b] needs a < b, not [{self.low:g}, {self.high:g}].")
