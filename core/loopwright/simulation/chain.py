"""One set of states for several transfer functions with the same poles."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from loopwright.systems.transfer import Floats, Roots


@dataclass(frozen=True)
class Tap:
    """An output: row x + feed[0] u + feed[1] u' + ..., where u is the chain's input."""

    row: Floats
    feed: tuple[float, ...]


class Chain:
    """x' = a x + b u for 1/prod(s - pole), as sections in series with the fastest first.

    Roots smaller than `slowest` are scaled as if they were that large.
    """

    def __init__(self, poles: Roots, slowest: float) -> None:
        order = len(poles)
        self.a, self.b = np.zeros((order, order)), np.zeros(order)
        sizes: list[float] = []
        for pole in sorted((pole for pole in poles if pole.imag >= 0), key=abs, reverse=True):
            size, first = max(abs(pole), slowest), len(sizes)
            sizes += [size, size] if pole.imag else [size]
            for state in range(first, len(sizes)):
                self.a[state, state] = pole.real
                if state:
                    self.a[state, state - 1] = size
            if pole.imag:
                self.a[first, first + 1] = -(pole.imag**2) / size
        self.b[:1] = sizes[:1]
        self._size = math.prod(sizes)

    def tap(self, zeros: Roots, gain: float) -> Tap:
        """The output gain prod(s - zero) / prod(s - pole)."""
        order = len(self.b)
        row = np.zeros(order, dtype=complex)
        row[-1:] = gain / self._size
        feed = [] if order else [complex(gain)]
        identity = np.eye(order)
        for zero in sorted(zeros, key=abs):
            raised = [complex(row @ self.b), *feed]
            feed = [high - zero * low for high, low in zip(raised, [*feed, 0j], strict=True)]
            row = row @ (self.a - zero * identity)
        kept = max(1, len(zeros) - order + 1)
        return Tap(row.real, tuple(value.real for value in [*feed, 0j][:kept]))
