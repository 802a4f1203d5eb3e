"""Transfer functions as roots and a gain."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

Roots = tuple[complex, ...]
Floats = NDArray[np.float64]
Complexes = NDArray[np.complex128]


def as_roots(values: Iterable[complex]) -> Roots:
    """Plain Python numbers, so that systems hash and compare by value."""
    return tuple(complex(value) for value in values)


@dataclass(frozen=True)
class Rational:
    """gain * prod(x - zero) / prod(x - pole).

    Complex roots come in exactly conjugate pairs, real roots have no imaginary part, and an
    integrator is exactly 0. Common factors are never cancelled.
    """

    zeros: Roots = ()
    poles: Roots = ()
    gain: float = 1.0

    @property
    def relative_degree(self) -> int:
        """Poles less zeros, not counting any delay."""
        return len(self.poles) - len(self.zeros)

    @property
    def integrators(self) -> int:
        """Poles at x = 0, less zeros there."""
        return self.poles.count(0) - self.zeros.count(0)

    @property
    def low_frequency_gain(self) -> float:
        """The limit of x^integrators times the function, as x goes to 0."""
        return self.gain * self._low_frequency_shape()

    def scaled(self, factor: float) -> Self:
        return replace(self, gain=self.gain * factor)

    def with_low_frequency_gain(self, value: float) -> Self:
        return replace(self, gain=value / self._low_frequency_shape())

    def _low_frequency_shape(self) -> float:
        above = math.prod([-zero for zero in self.zeros if zero])
        below = math.prod([-pole for pole in self.poles if pole])
        if 1e-150 < abs(above.real) < 1e150 and 1e-150 < abs(below.real) < 1e150:
            return (above / below).real
        zeros, poles = (tuple(filter(None, roots)) for roots in (self.zeros, self.poles))
        return float(Rational(zeros, poles).at(0.0).real)

    def at(self, x: ArrayLike) -> Complexes:
        """The rational part, without any delay, at values of its own variable."""
        points = np.asarray(x, dtype=complex)
        value = np.full(points.shape, self.gain, dtype=complex)
        with np.errstate(all="ignore"):
            # Alternating between zeros and poles keeps high orders within range.
            for index in range(max(len(self.zeros), len(self.poles))):
                if index < len(self.zeros):
                    value *= points - self.zeros[index]
                if index < len(self.poles):
                    value /= points - self.poles[index]
        return value


@dataclass(frozen=True)
class Continuous(Rational):
    """A system in s (or in w), times exp(-delay s)."""

    delay: float = 0.0  # seconds

    @property
    def is_constant(self) -> bool:
        return not (self.zeros or self.poles or self.delay)

    def __mul__(self, other: Continuous) -> Continuous:
        return Continuous(
            self.zeros + other.zeros,
            self.poles + other.poles,
            self.gain * other.gain,
            self.delay + other.delay,
        )

    def response(self, frequency: ArrayLike) -> Complexes:
        """The value at s = j frequency, in rad/s."""
        s = 1j * np.asarray(frequency, dtype=float)
        with np.errstate(all="ignore"):
            return self.at(s) * np.exp(-self.delay * s) if self.delay else self.at(s)


@dataclass(frozen=True, kw_only=True)
class Discrete(Rational):
    """A system in z, times z^-lag.

    Its variable is z - 1, so a root at z = 0.9 is stored as -0.1: under fast sampling all roots
    crowd z = 1, and only their distances from it keep their digits.
    """

    ts: float  # seconds
    lag: int = 0  # whole samples of delay, kept apart so that a long delay adds no roots

    @property
    def is_constant(self) -> bool:
        return not (self.zeros or self.poles or self.lag)

    @property
    def nyquist_frequency(self) -> float:
        """pi/T, in rad/s."""
        return math.pi / self.ts

    def __mul__(self, other: Discrete) -> Discrete:
        return Discrete(
            self.zeros + other.zeros,
            self.poles + other.poles,
            self.gain * other.gain,
            ts=self.ts,
            lag=self.lag + other.lag,
        )

    def response(self, frequency: ArrayLike) -> Complexes:
        """The value at z = exp(j frequency T), with the frequency in rad/s."""
        turn = 1j * self.ts * np.asarray(frequency, dtype=float)
        value = self.at(np.expm1(turn))
        with np.errstate(all="ignore"):
            return value * np.exp(-self.lag * turn) if self.lag else value

    def coefficients(self) -> tuple[Floats, Floats]:
        """(b, a) of equal length, in ascending powers of z^-1 with a[0] = 1.

        For printing and export only: under fast sampling these cannot hold the roots accurately.
        """
        b = self.gain * np.atleast_1d(np.poly(np.add(self.zeros, 1.0))).real
        a = np.atleast_1d(np.poly(np.add(self.poles, 1.0))).real
        b = np.concatenate([np.zeros(self.relative_degree + self.lag), b])
        return b + 0.0, np.concatenate([a, np.zeros(self.lag)]) + 0.0  # adding 0 turns -0 into 0


System = Continuous | Discrete
