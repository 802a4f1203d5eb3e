"""The logarithm of a loop's transfer function, whose level lines are the root locus."""

from __future__ import annotations

import cmath
import math
from dataclasses import dataclass
from itertools import permutations

import numpy as np

from loopwright.systems.thrift import cached_property
from loopwright.systems.transfer import Complexes, Floats, Rational, Roots

_SAME_ROOT = 1e-10  # relative distance within which two roots differ only by rounding
_SAME_LEVEL = 1e-11  # saddles whose log L differs by less are one saddle of higher order
_PHASE_NOISE = 1e-12  # radians
_SEPARATE = 1e13  # a ratio of sizes at which roots are lost in the rounding of larger ones

Factors = tuple[tuple[complex, int], ...]


def net_factors(zeros: Roots, poles: Roots) -> Factors:
    """Each distinct root with its power, negative for a pole. Cancelled roots are left out."""
    counts: dict[complex, int] = {}
    for roots, power in ((zeros, 1), (poles, -1)):
        for root in roots:
            counts[root] = counts.get(root, 0) + power
    powers: dict[complex, int] = {}
    for root, power in counts.items():
        reach = _SAME_ROOT * abs(root)
        place = complex(root.real) if abs(root.imag) <= reach else root
        if power and place.imag >= 0:
            for known in powers:
                if abs(known - place) <= reach:
                    place = known
                    break
            powers[place] = powers.get(place, 0) + power
    upper = [(root, power) for root, power in powers.items() if power]
    return (*upper, *((root.conjugate(), power) for root, power in upper if root.imag))


def from_factors(factors: Factors, gain: float) -> Rational:
    zeros = tuple(root for root, power in factors for _ in range(power))
    poles = tuple(root for root, power in factors for _ in range(-power))
    return Rational(zeros, poles, gain)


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
        """log(-L), without any root at x. On the locus it is -log(gain), give or take turns."""
        total = 0j if self.negative else math.pi * 1j
        for root, power in self.factors:
            if x != root:
                total += power * cmath.log(x - root)
        return total

    def clearance(self, x: complex) -> float:
        """The distance to the nearest root."""
        return min([abs(x - root) for root, _ in self.factors])

    def slope(self, points: Complexes) -> Complexes:
        """The derivative of log L. At a root it is not finite."""
        return (1 / (points[:, None] - self.roots)).dot(self.powers)

    def project(self, points: Complexes) -> Complexes:
        """One Newton step of each point towards the locus. At a root it is not finite."""
        offsets = points[:, None] - self.roots
        phase = np.arctan2(offsets.imag, offsets.real).dot(self.powers)
        error = (phase + (math.pi if self.negative else 0.0)) % math.tau - math.pi
        error[np.abs(error) < _PHASE_NOISE] = 0.0  # else points scatter where L is flat
        return points - 1j * error / (1 / offsets).dot(self.powers)

    @cached_property
    def saddles(self) -> tuple[Saddle, ...]:
        """The finite saddles on and above the real axis."""
        points = _stationary_points(sorted(self.factors, key=lambda factor: -abs(factor[0])))
        points = [point for point in points if self.clearance(point)]
        if not self.excess:  # leaving out a saddle at infinity has moved the others a little
            points = [self._polished(x, 1).point for x in points if not self._is_at_infinity(x)]
        centres = [(sum(group) / len(group), len(group)) for group in self._grouped(points)]
        saddles = [self._polished(*each) for each in centres]
        return tuple(saddle for saddle in saddles if saddle.point.imag >= 0)

    @property
    def order_at_infinity(self) -> int:
        """With as many zeros as poles, the m for which L tends to its limit as x^-m."""
        finite = sum((2 if each.point.imag else 1) * (each.order - 1) for each in self.saddles)
        return max(1, len(self.factors) - 1 - finite)

    def _is_at_infinity(self, point: complex) -> bool:
        """Whether L is, this far out, the same as its finite limit to within rounding."""
        ratios = (point - self.roots) / (point - self.roots[0])
        return np.abs(ratios - 1).max() < 0.5 and abs(np.log(ratios) @ self.powers) < _SAME_LEVEL

    def _grouped(self, values: list[complex]) -> list[list[complex]]:
        """Gather the scatter into which rounding breaks a multiple saddle."""
        groups = [[value] for value in values]
        reaches = [0.5 * self.clearance(value) for value in values]
        close = [
            (a, b)
            for a, b in permutations(range(len(values)), 2)
            if abs(values[a] - values[b]) < reaches[b]
        ]
        for a, b in close:
            if groups[a] is not groups[b] and self._level(values[a], values[b]):
                kept, absorbed = groups[a], groups[b]
                kept += absorbed
                groups = [kept if group is absorbed else group for group in groups]
        return list({id(group): group for group in groups}.values())

    def _level(self, a: complex, b: complex) -> bool:
        return all(
            abs(sum(power * cmath.log((x - root) / (a - root)) for root, power in self.factors))
            < _SAME_LEVEL
            for x in (b, (a + b) / 2)
        )

    def _polished(self, point: complex, degree: int) -> Saddle:
        """Newton's method on that derivative of log L which has a simple zero at the saddle."""
        clearance = self.clearance(point)
        for _ in range(8 if clearance else 0):
            value = slope = 0j
            for root, power in self.factors:
                inverse = clearance / (point - root)
                term = power * inverse**degree
                value += term
                slope += term * inverse
            if not abs(value) < 0.1 * degree * abs(slope):
                break
            point += value / (degree * slope) * clearance
            if abs(value) < 1e-8 * abs(slope):
                break
        is_real = abs(point.imag) <= 1e-6 * clearance
        return Saddle(complex(point.real) if is_real else point, degree + 1)


def _stationary_points(terms: list[tuple[complex, complex]]) -> list[complex]:
    """The zeros of sum(weight / (x - root)), largest root first, without expanding a polynomial.

    Multiplying by one (x - root) leaves a constant plus a shorter sum of the same kind, whose
    zeros are the eigenvalues of a diagonal matrix less one of rank one.
    """
    for index in range(1, len(terms) - 1):
        if abs(terms[index - 1][0]) > _SEPARATE * abs(terms[index][0]):
            # From afar the small roots are one at the origin; among them, the large are constant.
            large, small = terms[:index], terms[index:]
            weight = sum(weight for _, weight in small)
            outer = _stationary_points([*large, (0j, weight)] if weight else large)
            return outer + _stationary_points(small)
    while len(terms) > 1:
        constant = sum(weight for _, weight in terms)
        # A tiny constant means a zero as good as at infinity, and would swamp the others.
        vanishes = abs(constant) <= 1e-7 * sum(abs(weight) for _, weight in terms)
        pivot = terms[-1][0]
        terms = [(root, weight * (root - pivot)) for root, weight in terms[:-1]]
        if not vanishes:
            roots, weights = np.array(terms).T
            matrix = np.diag(roots) - (weights / constant)[:, None]
            return list(map(complex, np.linalg.eigvals(matrix).tolist()))
    return []
