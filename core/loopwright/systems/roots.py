"""Roots of polynomials, of sums of systems and of closed loops."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np

from loopwright.systems.errors import InputError
from loopwright.systems.root_polishing import (
    EPSILON,
    companion_roots,
    in_order,
    polish_apart,
    polish_together,
    polygon_starts,
    unsettled,
)
from loopwright.systems.thrift import cached_property
from loopwright.systems.transfer import Complexes, Continuous, Discrete, Floats, Rational, Roots

S = TypeVar("S", bound=Rational)

_DELAY_POLE = -1 + 0j  # z = 0
_LONG_DELAY = 12  # samples; beyond this, powers of z - 1 say little about roots round the circle
_MODEST_PRODUCT, _LARGEST_POWER = 100, 1000  # as powers of two


def polynomial_roots(coefficients: Iterable[float]) -> Roots:
    """The roots of a real polynomial given in descending powers, slowest first."""
    values = [float(value) for value in coefficients]
    while values and not values[0]:
        del values[0]
    at_origin: list[complex] = []
    while values and not values[-1]:
        values.pop()
        at_origin.append(0j)
    if len(values) < 2:
        return tuple(at_origin)
    equation = _Expanded(values)
    rough = companion_roots(values)
    roots = polish_apart(equation, rough) if rough else None
    if roots is None:
        roots = polish_together(equation, _starts(rough, values))
    return in_order(at_origin + roots)


def closed_loop_poles(system: Rational) -> Roots:
    """The roots of denominator + numerator, in the system's own variable.

    Cancelled roots are among them, exactly. A continuous delay is ignored.
    """
    return _sum(1.0, _all_poles(system), system.gain, system.zeros).zeros


def feedback(forward: S) -> S:
    """forward / (1 + forward), with hidden modes kept."""
    if isinstance(forward, Continuous) and forward.delay:
        raise InputError("A closed loop with a delay inside is not a ratio of polynomials.")
    total = _sum(1.0, _all_poles(forward), forward.gain, forward.zeros)
    if not total.gain:
        raise InputError("The loop gain is -1 at every frequency, so the loop cannot be closed.")
    closed = replace(forward, poles=total.zeros, gain=forward.gain / total.gain)
    return _with_lag(closed, 0)


def add(a: S, b: S) -> S:
    """a + b over their least common denominator."""
    if isinstance(a, Continuous) and isinstance(b, Continuous) and a.delay != b.delay:
        raise InputError("Systems with different delays cannot be added: no one delay remains.")
    lag = min(a.lag, b.lag) if isinstance(a, Discrete) and isinstance(b, Discrete) else 0
    common, only_a, only_b = split_common(_all_poles(a, lag), _all_poles(b, lag))
    total = _sum(a.gain, a.zeros + only_b, b.gain, b.zeros + only_a)
    result = replace(a, zeros=total.zeros, poles=common + only_a + only_b, gain=total.gain)
    return _with_lag(result, lag)


def on_common_poles(a: S, b: S) -> tuple[S, S]:
    """The same two systems, each with the poles that only the other has as poles and zeros."""
    _, only_a, only_b = split_common(a.poles, b.poles)
    return (
        replace(a, zeros=a.zeros + only_b, poles=a.poles + only_b),
        replace(b, zeros=b.zeros + only_a, poles=a.poles + only_b),
    )


def split_common(first: Roots, second: Roots) -> tuple[Roots, Roots, Roots]:
    """The roots that are exactly in both, those only in the first, and those only in the second."""
    if set(first).isdisjoint(second):
        return (), first, second
    common, only_first, only_second = [], [], list(second)
    for root in first:
        if root in only_second:
            only_second.remove(root)
            common.append(root)
        else:
            only_first.append(root)
    return tuple(common), tuple(only_first), tuple(only_second)


def expand(roots: Iterable[complex]) -> list[float]:
    """The coefficients of prod(x - root), in descending powers."""
    values = [1.0]
    for root in roots:
        if not root.imag:
            values.append(0.0)
            for index in range(len(values) - 1, 0, -1):
                values[index] -= root.real * values[index - 1]
        elif root.imag > 0:
            middle, last = -2 * root.real, root.real * root.real + root.imag * root.imag
            values += [0.0, 0.0]
            for index in range(len(values) - 1, 1, -1):
                values[index] += middle * values[index - 1] + last * values[index - 2]
            values[1] += middle
    return values


def _all_poles(system: Rational, kept_lag: int = 0) -> Roots:
    lag = system.lag - kept_lag if isinstance(system, Discrete) else 0
    return system.poles + (_DELAY_POLE,) * lag


def _with_lag(system: S, lag: int) -> S:
    return replace(system, lag=lag) if isinstance(system, Discrete) else system


def _sum(gain_a: float, a: Roots, gain_b: float, b: Roots) -> Rational:
    """The polynomial gain_a prod(x - a) + gain_b prod(x - b)."""
    if not gain_b:
        return Rational(a, (), gain_a)
    if not gain_a:
        return Rational(b, (), gain_b)
    if len(a) < len(b):
        gain_a, a, gain_b, b = gain_b, b, gain_a, a
    common, a, b = split_common(a, b)
    equation = _Factored(a, b, gain_b / gain_a)
    if len(a) > len(b) and a.count(_DELAY_POLE) > _LONG_DELAY:
        roots = polish_together(equation, equation.delay_starts())
        if equation.vanishes_at_origin():
            roots[roots.index(min(roots, key=abs))] = 0j
        return Rational(in_order([*common, *roots]), (), gain_a)
    equation, unit = equation.rescaled()
    values = equation.coefficients()
    if not values:
        return Rational((), (), 0.0)
    roots = [root * unit for root in equation.roots(values)]
    leading = gain_a * values[0] * unit ** (len(a) + 1 - len(values))
    return Rational(in_order([*common, *roots]), (), leading)


def _starts(rough: Sequence[complex] | None, values: Sequence[float]) -> Complexes:
    if rough and all(rough):
        return unsettled(rough)
    return polygon_starts([math.log(abs(x)) if x else -math.inf for x in reversed(values)])


@dataclass(frozen=True)
class _Expanded:
    """A polynomial by its descending coefficients."""

    values: Sequence[float]

    def step(self, x: complex) -> tuple[complex, float]:
        value = slope = 0.0 * x
        size, bound = abs(x), 0.0
        for coefficient in self.values:
            slope = slope * x + value
            value = value * x + coefficient
            bound = bound * size + abs(coefficient)
        return value / slope, 2 * EPSILON * bound / abs(slope)

    def steps(self, x: Complexes) -> tuple[Complexes, Floats]:
        # Dividing by x^degree outside the unit circle avoids overflow.
        powers = np.arange(len(self.values) - 1, -1, -1)
        outside = np.abs(x) > 1
        terms = np.vander(np.where(outside, 1 / x, x), len(self.values))
        terms[outside] = terms[outside, ::-1]
        terms = terms * self.values
        reach = x / (terms * powers).sum(axis=1)
        return terms.sum(axis=1) * reach, 2 * EPSILON * np.abs(terms).sum(axis=1) * np.abs(reach)


@dataclass(frozen=True)
class _Factored:
    """prod(x - a) + gain prod(x - b), with no fewer roots in a than in b and none in common."""

    a: Roots
    b: Roots
    gain: float

    def step(self, x: complex) -> tuple[complex, float]:
        first = first_slope = second_slope = 0.0 * x
        first, second = first + 1, first + self.gain
        for root in self.a:
            first_slope = first_slope * (x - root) + first
            first *= x - root
        for root in self.b:
            second_slope = second_slope * (x - root) + second
            second *= x - root
        slope = first_slope + second_slope
        step = (first + second) / slope
        error = EPSILON * ((len(self.a) + 2) * abs(first / slope) + abs(x))
        return (step if x.imag else step.real), error

    def steps(self, x: Complexes) -> tuple[Complexes, Floats]:
        roots, in_a, in_b = self._distinct
        distances = x[:, None] - roots
        logs = np.log(distances)
        exponent = (logs * (in_b - in_a)).sum(axis=1) + math.log(abs(self.gain))
        exponent.real = np.clip(exponent.real, -200, 200)
        ratio = math.copysign(1, self.gain) * np.exp(exponent)
        slope = (in_a / distances).sum(axis=1) + ratio * (in_b / distances).sum(axis=1)
        noise = ((np.abs(logs) + 1) * (in_a + in_b)).sum(axis=1) * np.minimum(np.abs(ratio), 2)
        return (1 + ratio) / slope, EPSILON * (noise / np.abs(slope) + np.abs(x))

    @cached_property
    def _distinct(self) -> tuple[Complexes, Floats, Floats]:
        in_a, in_b = Counter(self.a), Counter(self.b)
        roots = [*in_a, *in_b]
        counts = np.array([(in_a[root], in_b[root]) for root in roots], dtype=float)
        return np.array(roots, dtype=complex), counts[:, 0], counts[:, 1]

    def rescaled(self) -> tuple[_Factored, float]:
        """The equation in x / unit, where a power of two brings the roots' product near one."""
        first, second = (
            sum(math.log2(abs(root)) if root else -math.inf for root in roots)
            for roots in (self.a, self.b)
        )
        product = max(first, second + math.log2(abs(self.gain) or math.ulp(0.0)))
        if not _MODEST_PRODUCT < abs(product) < math.inf or not self.a:
            return self, 1.0
        power = round(product / len(self.a))
        shift = power * (len(self.b) - len(self.a))
        if max(abs(power), abs(math.frexp(self.gain)[1] + shift)) > _LARGEST_POWER:
            return self, 1.0
        unit = math.ldexp(1.0, power)
        a, b = (tuple(root / unit for root in roots) for roots in (self.a, self.b))
        return _Factored(a, b, math.ldexp(self.gain, shift)), unit

    def coefficients(self) -> list[float]:
        """In descending powers, with those that cancel to rounding level made exactly zero."""
        values = expand(self.a)
        tolerance = (len(self.a) + 2) * EPSILON
        for index, value in enumerate(expand(self.b), len(self.a) - len(self.b)):
            total = values[index] + self.gain * value
            values[index] = 0.0 if abs(total) < tolerance * abs(values[index]) else total
        while values and not values[0]:
            del values[0]
        return values

    def vanishes_at_origin(self) -> bool:
        if 0 in self.a or 0 in self.b:
            return False
        ratio = complex(Rational(self.b, self.a, self.gain).at(0.0))
        return abs(1 + ratio) < 8 * EPSILON

    def roots(self, values: list[float]) -> list[complex]:
        if not math.isfinite(sum(values)) or not (values[-1] or self.vanishes_at_origin()):
            return polish_together(self, unsettled(self.a[: len(values) - 1]) * (1 + 0.1j))
        if not values[-1] or len(values) <= len(self.a):
            return self._roots_after_cancellation(values)
        if len(values) == 1:
            return []
        rough = companion_roots(values)
        roots = polish_apart(self, rough) if rough else None
        return polish_together(self, _starts(rough, values)) if roots is None else roots

    def _roots_after_cancellation(self, values: list[float]) -> list[complex]:
        """Where the first or last coefficient has cancelled, the factored form only nearly does."""
        rough = polynomial_roots(values)
        polished = polish_apart(self, [root for root in rough if root])
        return list(rough) if polished is None else [0j] * rough.count(0) + polished

    def delay_starts(self) -> Complexes:
        """A ring of starts in z for the samples of delay, and one near each other root."""
        rest = tuple(root for root in self.a if root != _DELAY_POLE)
        count = len(self.a) - len(rest)
        circle = np.exp(2j * np.pi * (np.arange(count) + 0.3) / count)
        size = np.abs(Rational(self.b, rest, self.gain).at(circle - 1))
        ring = circle * np.clip(np.nan_to_num(size), 1e-300, 1e300) ** (1 / count) - 1
        return np.concatenate([ring, unsettled(rest) + 1e-9j]) if rest else ring
