"""Exact arithmetic on factored transfer functions."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

from loopwright.systems.errors import InputError
from loopwright.systems.expression import polynomials
from loopwright.systems.expression.limits import MAX_LAG, MAX_ORDER
from loopwright.systems.expression.polynomials import Polynomial

Factors = tuple[Polynomial, ...]

_Z = (1, 1)  # polynomials in z are kept in powers of z - 1
_RANGE_BITS = 4_000  # of a number on the way; the result must fit a float
_EXACT_BITS = 16_000  # longer numbers are rounded; order 100 with 17 digits needs about 6,000
_ROUNDED_BITS = 600
ORDER_LIMIT = f"the order is above the limit of {MAX_ORDER}."
RANGE_LIMIT = "the number is too large or too small to work with."


def degree(factors: Factors) -> int:
    return sum(map(len, factors)) - len(factors)


@dataclass(frozen=True)
class Ratio:
    """gain * prod(above) / prod(below) * exp(-delay s) * z^shift, each factor taken as monic."""

    gain: Fraction
    above: Factors = ()
    below: Factors = ()
    delay: Fraction = Fraction(0)
    shift: int = 0

    def __post_init__(self) -> None:
        if max(degree(self.above), degree(self.below)) > MAX_ORDER:
            raise InputError(ORDER_LIMIT)
        if abs(self.shift) > MAX_LAG + MAX_ORDER:
            raise InputError(f"the power of z is beyond the limit of {MAX_LAG:,} samples of delay.")

    @property
    def is_constant(self) -> bool:
        return not (self.above or self.below or self.delay or self.shift)

    def __neg__(self) -> Ratio:
        return replace(self, gain=-self.gain)

    def __mul__(self, other: Ratio) -> Ratio:
        return Ratio(
            bounded(self.gain * other.gain),
            self.above + other.above,
            self.below + other.below,
            bounded(self.delay + other.delay),
            self.shift + other.shift,
        )

    def inverse(self) -> Ratio:
        if not self.gain:
            raise InputError("division by zero.")
        return Ratio(1 / self.gain, self.below, self.above, -self.delay, -self.shift)

    def power(self, exponent: Fraction) -> Ratio:
        if exponent < 0:
            return self.inverse().power(-exponent)
        if self.is_constant:
            return Ratio(_number_power(self.gain, exponent))
        has_roots = bool(self.above or self.below)
        if exponent.denominator != 1 and (has_roots or self.shift):
            raise InputError("a fractional power of the variable is not a ratio of polynomials.")
        if has_roots and exponent > MAX_ORDER:
            raise InputError(ORDER_LIMIT)
        count = int(exponent) if has_roots else 0
        return Ratio(
            _number_power(self.gain, exponent),
            self.above * count,
            self.below * count,
            bounded(self.delay * exponent),
            int(self.shift * exponent),
        )


ZERO, ONE = Ratio(Fraction(0)), Ratio(Fraction(1))


def as_typed(value: float) -> Fraction:
    """The shortest decimal that gives this float, so that 0.1 is one tenth."""
    if not math.isfinite(value):
        raise InputError(RANGE_LIMIT)
    return Fraction(repr(float(value)))


def bounded(value: Fraction) -> Fraction:
    top, bottom = value.numerator.bit_length(), value.denominator.bit_length()
    if abs(top - bottom) > _RANGE_BITS:
        raise InputError(RANGE_LIMIT)
    return _rounded(value) if top > _EXACT_BITS else value


def _rounded(value: Fraction) -> Fraction:
    size = value.numerator.bit_length() - value.denominator.bit_length()
    unit = Fraction(2) ** (size - _ROUNDED_BITS)
    return round(value / unit) * unit


def _number_power(base: Fraction, exponent: Fraction) -> Fraction:
    """For an exponent that is not negative."""
    whole = exponent.denominator == 1
    length = max(abs(base.numerator), base.denominator).bit_length()
    if whole and (length * exponent <= _EXACT_BITS or abs(base) in (0, 1)):
        count = exponent.numerator
        return bounded(base ** (count if length > 1 else min(count, 2 + count % 2)))
    if base < 0 and not whole:
        raise InputError("a fractional power of a negative number is not real.")
    if exponent == Fraction(1, 2):
        top, bottom = math.isqrt(base.numerator), math.isqrt(base.denominator)
        if Fraction(top, bottom) ** 2 == base:
            return Fraction(top, bottom)
    try:
        size = float(abs(base)) ** float(exponent)
    except OverflowError:
        raise InputError(RANGE_LIMIT) from None
    if base and not size:
        raise InputError(RANGE_LIMIT)
    return as_typed(-size if base < 0 and exponent % 2 else size)


def from_coefficients(values: Sequence[Fraction], discrete: bool) -> Ratio:
    """The polynomial with these coefficients in descending powers of s or z."""
    whole = polynomials.from_fractions(values)
    if not whole:
        return ZERO
    if len(whole) > MAX_ORDER + 1:
        return _long_polynomial(values, discrete)
    whole = polynomials.shifted(whole, 1) if discrete else whole
    return from_polynomial(next(value for value in values if value), whole, discrete)


def _long_polynomial(values: Sequence[Fraction], discrete: bool) -> Ratio:
    """Trailing zeros in z are a power of z, which may be a long delay."""
    length = max(index for index, value in enumerate(values) if value) + 1
    if not discrete or length == len(values):
        raise InputError(ORDER_LIMIT)
    return from_coefficients(values[:length], True) * replace(ONE, shift=len(values) - length)


def from_polynomial(gain: Fraction, polynomial: Polynomial, discrete: bool) -> Ratio:
    """gain times the polynomial made monic, given in powers of s or of z - 1."""
    shift = 0
    while discrete and (rest := polynomials.quotient(polynomial, _Z)):
        polynomial, shift = rest, shift + 1
    if polynomial[0].bit_length() > _EXACT_BITS:
        monic = [_rounded(Fraction(value, polynomial[0])) for value in polynomial]
        polynomial = polynomials.from_fractions(monic)
    return Ratio(bounded(gain), (polynomial,) if len(polynomial) > 1 else (), shift=shift)


class Adder:
    """Adds over the least common denominator, and gives up before the work looks like a hang."""

    _MOST_WORK = 12_000_000  # roughly products of small integers

    def __init__(self, discrete: bool) -> None:
        self._discrete = discrete
        self._work = 0

    def total(self, terms: Iterable[Ratio]) -> Ratio:
        total = ZERO
        for term in terms:
            total = self.add(total, term)
        return total

    def add(self, a: Ratio, b: Ratio) -> Ratio:
        # A term that is zero brings no poles, so that Kp + Ki/s has no integrator when Ki = 0.
        if not a.gain or not b.gain:
            return a if a.gain else b if b.gain else ZERO
        if a.delay != b.delay:
            raise InputError(
                "terms with different delays cannot be added, because the sum is not one "
                "rational system times one delay."
            )
        if a.is_constant and b.is_constant:
            return Ratio(bounded(a.gain + b.gain))
        if abs(a.shift - b.shift) > MAX_ORDER:
            raise InputError(ORDER_LIMIT)
        shift = min(a.shift, b.shift)
        common, only_a, only_b = self._split(a.below, b.below)
        frame = Ratio(Fraction(1), (), common + only_a + only_b, a.delay, shift)
        first = self._expand(a.above + only_b + (_Z,) * (a.shift - shift))
        second = self._expand(b.above + only_a + (_Z,) * (b.shift - shift))
        return frame * self._combine(a.gain / first[0], first, b.gain / second[0], second)

    def _combine(self, p: Fraction, first: Polynomial, q: Fraction, second: Polynomial) -> Ratio:
        length = max(len(first), len(second))
        ratio = p / q
        values = [0] * length
        for weight, polynomial in ((ratio.numerator, first), (ratio.denominator, second)):
            for index, value in enumerate(polynomial, length - len(polynomial)):
                values[index] += weight * value
        if not any(values):
            return ZERO
        self._charge(4 * length, max(map(abs, values)).bit_length())
        gain = q * next(value for value in values if value) / ratio.denominator
        return from_polynomial(gain, polynomials.primitive(values), self._discrete)

    def _expand(self, factors: Factors) -> Polynomial:
        bits = sum(max(map(abs, factor)).bit_length() for factor in factors)
        self._charge(degree(factors) * len(factors), bits // 4)
        return polynomials.product(factors)

    def _split(self, a: Factors, b: Factors) -> tuple[Factors, Factors, Factors]:
        """The factors in both denominators, and those in each alone."""
        common, only_a, only_b = [], [], list(b)
        for factor in a:
            for index, other in enumerate(only_b):
                if len(factor) == 1:
                    break
                if len(other) > 1 and (len(factor) + len(other) > 4 or factor == other):
                    self._charge(8 * len(factor) * len(other), 0)
                    shared, factor, only_b[index] = polynomials.common_factor(factor, other)
                    common.append(shared)
            only_a.append(factor)
        return _proper(common), _proper(only_a), _proper(only_b)

    def _charge(self, operations: int, bits: int) -> None:
        self._work += operations * (1 + bits // 200 + (bits // 600) ** 2)
        if self._work > self._MOST_WORK:
            raise InputError("the sums are too long to work out. Type the system as a product.")


def _proper(factors: list[Polynomial]) -> Factors:
    return tuple(factor for factor in factors if len(factor) > 1)
