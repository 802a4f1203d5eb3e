"""The logarithm of a loop's transfer function, whose level lines are the root locus."""

from __future__ import annotations

import cmath
import math
from collections import Counter
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from loopwright.systems.transfer import Complexes, Floats, Roots

_SAME_ROOT = 1e-10  # relative distance within which two roots differ only by rounding
_SAME_LEVEL = 1e-11  # saddles whose log L differs by less are one saddle of higher order

Factors = tuple[tuple[complex, int], ...]


def net_factors(zeros: Roots, poles: Roots) -> Factors:
    """Each distinct root with its power, negative for a pole. Cancelled roots are left out."""
    counts = Counter(zeros)
    counts.subtract(Counter(poles))
    powers: dict[complex, int] = {}
    for root, power in counts.items():
        reach = _SAME_ROOT * abs(root)
        place = complex(root.real) if abs(root.imag) <= reach else root
        if power and place.imag >= 0:
            place = next((known for known in powers if abs(known - place) <= reach), place)
            powers[place] = powers.get(place, 0) + power
    upper = [(root, power) for root, power in powers.items() if power]
    return (*upper, *((root.conjugate(), power) for root, power in upper if root.imag))


@dataclass(frozen=True)
class Saddle:
    """A point at which L is stationary. If it is on the locus, `order` branches meet there."""

    point: complex
    order: int


@dataclass(frozen=True)
class Field:
    """log L for L = ±prod (x - root)^power. The locus is where the phase of L is 180°."""

    factors: Factors
    negative: bool

    @cached_property
    def roots(self) -> Complexes:
        return np.array([root for root, _ in self.factors], dtype=complex)

    @cached_property
    def powers(self) -> Floats:
        return np.array([power for _, power in self.factors], dtype=float)

    @cached_property
    def excess(self) -> int:
        """Poles less zeros."""
        return -sum(power for _, power in self.factors)

    def log(self, x: complex) -> complex:
        """log(-L), leaving out a root at x itself. On the locus it is -log(gain), give or take turns."""
        total = 0j if self.negative else math.pi * 1j
        for root, power in self.factors:
            if x != root:
                total += power * cmath.log(x - root)
        return total

    def moment(self, x: complex, degree: int) -> complex:
        """The sum of power / (x - root)^degree: for degree 1, the derivative of log L."""
        return sum([power / (x - root) ** degree for root, power in self.factors], 0j)

    def clearance(self, x: complex) -> float:
        """The distance to the nearest root."""
        return min([abs(x - root) for root, _ in self.factors])

    def project(self, points: Complexes) -> tuple[Complexes, Complexes]:
        """One Newton step of each point towards the locus, and the derivative of log L there.

        At roots and saddles the results are not finite.
        """
        offsets = points - self.roots[:, None]
        phase = self.powers @ np.arctan2(offsets.imag, offsets.real)
        error = (phase + (math.pi if self.negative else 0.0)) % math.tau - math.pi
        slope = (self.powers[:, None] / offsets).sum(axis=0)
        return points - 1j * error / slope, slope

    @cached_property
    def saddles(self) -> tuple[Saddle, ...]:
        """The finite saddles on and above the real axis."""
        found = []
        for group in self._grouped(self._stationary_points()):
            point = sum(group) / len(group)
            if abs(point.imag) <= 1e-6 * self.clearance(point):
                found.append(
                    Saddle(complex(self._polished(point.real, group).real), len(group) + 1)
                )
            elif point.imag > 0:
                found.append(Saddle(self._polished(point, group), len(group) + 1))
        return tuple(found)

    @property
    def order_at_infinity(self) -> int:
        """With as many zeros as poles, the m for which L tends to its limit as x^-m."""
        finite = sum((2 if each.point.imag else 1) * (each.order - 1) for each in self.saddles)
        return max(1, len(self.factors) - 1 - finite)

    def _stationary_points(self) -> list[complex]:
        """The zeros of sum(weight / (x - root)), without expanding a polynomial.

        Multiplying by one (x - root) leaves a constant plus a shorter sum of the same kind, whose
        zeros are the eigenvalues of a diagonal matrix less one of rank one.
        """
        terms: list[tuple[complex, complex]] = sorted(self.factors, key=lambda f: -abs(f[0]))
        while len(terms) > 1:
            constant = sum(weight for _, weight in terms)
            vanishes = abs(constant) <= 1e-11 * sum(abs(weight) for _, weight in terms)
            pivot, _ = terms.pop()
            terms = [(root, weight * (root - pivot)) for root, weight in terms]
            if not vanishes:
                roots, weights = np.array(terms).T
                matrix = np.diag(roots) - (weights / constant)[:, None]
                return [complex(value) for value in np.linalg.eigvals(matrix)]
        return []

    def _grouped(self, points: list[complex]) -> list[list[complex]]:
        """Gather the scatter into which rounding breaks a multiple saddle."""
        groups: list[list[complex]] = []
        for point in points:
            reach = 0.5 * self.clearance(point)
            joined = [point]
            for group in list(groups):
                if any(abs(point - each) < reach and self._level(point, each) for each in group):
                    groups.remove(group)
                    joined += group
            groups.append(joined)
        return groups

    def _level(self, a: complex, b: complex) -> bool:
        return all(
            abs(sum(power * cmath.log((x - root) / (a - root)) for root, power in self.factors))
            < _SAME_LEVEL
            for x in (b, (a + b) / 2)
        )

    def _polished(self, point: complex, group: list[complex]) -> complex:
        """Newton's method on the derivative of log L that has a simple zero at the saddle."""
        degree = len(group)
        clearance = self.clearance(point)
        for _ in range(8 if clearance and degree < 8 else 0):
            bend = degree * self.moment(point, degree + 1)
            step = self.moment(point, degree) / bend if bend else math.inf
            if abs(step) > 0.1 * clearance:
                break
            point += step
            if abs(step) < 1e-8 * clearance:
                break
        return point
