"""Plain shapes in the complex plane."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from loopwright.systems.transfer import Complexes, Floats


@dataclass(frozen=True)
class Box:
    """A rectangle, such as the range of a plot."""

    left: float
    right: float
    bottom: float
    top: float

    @classmethod
    def around(cls, points: Iterable[complex], margin: float = 0.0) -> Box:
        """The box of the points and their conjugates, widened by a fraction of its longer side."""
        held = list(points)
        left, right = min(point.real for point in held), max(point.real for point in held)
        top = max(abs(point.imag) for point in held)
        extra = margin * max(right - left, 2 * top)
        return cls(left - extra, right + extra, -top - extra, top + extra)

    @property
    def centre(self) -> complex:
        return complex(self.left + self.right, self.bottom + self.top) / 2

    @property
    def width(self) -> float:
        return self.right - self.left

    @property
    def height(self) -> float:
        return self.top - self.bottom

    def contains(self, point: complex) -> bool:
        return self.left <= point.real <= self.right and self.bottom <= point.imag <= self.top


def nearest_on_polyline(line: Complexes, point: complex) -> complex:
    """The place on a line of two or more points that is closest to `point`."""
    chords = np.diff(line)
    along = np.divide(point - line[:-1], chords, out=np.zeros_like(chords), where=chords != 0)
    places = line[:-1] + chords * np.clip(along.real, 0.0, 1.0)
    return complex(places[np.argmin(np.abs(places - point))])


def subdivision(pieces: Floats) -> Floats:
    """Fractional indices that cut each interval of a sequence into so many equal pieces."""
    ends = np.zeros(len(pieces) + 1)
    pieces.cumsum(out=ends[1:])
    return np.interp(np.arange(ends[-1] + 1), ends, np.arange(len(ends)))
