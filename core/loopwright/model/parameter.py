"""A named number in the design's expressions."""

from __future__ import annotations

import math
from dataclasses import dataclass

from loopwright.systems.errors import InputError


@dataclass(frozen=True)
class Parameter:
    """A name such as K or tau, its value, and the range over which it is uncertain, if any."""

    name: str
    value: float = 1.0
    low: float | None = None
    high: float | None = None

    def __post_init__(self) -> None:
        if not all(math.isfinite(x) for x in (self.value, self.low, self.high) if x is not None):
            raise InputError(f"The value and range of {self.name} must be finite numbers.")
        if (self.low is None) != (self.high is None):
            raise InputError(f"The range of {self.name} needs both a low and a high end.")
        if self.low is not None and self.high is not None and self.low > self.high:
            raise InputError(f"The range of {self.name} must run from low to high.")

    @property
    def span(self) -> tuple[float, float] | None:
        """The two ends of the range."""
        return None if self.low is None or self.high is None else (self.low, self.high)
