"""Polynomials with integer coefficients in descending powers. Zero is the empty tuple."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction

Polynomial = tuple[int, ...]

_PRIME = 2**61 - 1


def primitive(values: Sequence[int]) -> Polynomial:
    """The smallest integer multiple with a positive leading coefficient."""
    first = next((index for index, value in enumerate(values) if value), None)
    if first is None:
        return ()
    content = math.gcd(*values) * (1 if values[first] > 0 else -1)
    return tuple(value // content for value in values[first:])


def from_fractions(values: Sequence[Fraction]) -> Polynomial:
    scale = math.lcm(*(value.denominator for value in values))
    return primitive([value.numerator * (scale // value.denominator) for value in values])


def product(factors: Iterable[Polynomial]) -> Polynomial:
    total = [1]
    for factor in factors:
        result = [0] * (len(total) + len(factor) - 1)
        for offset, weight in enumerate(factor):
            if weight:
                for index, value in enumerate(total, offset):
                    result[index] += weight * value
        total = result
    return tuple(total)


def quotient(dividend: Polynomial, divisor: Polynomial) -> Polynomial | None:
    """dividend / divisor for a primitive divisor, or None if there is a remainder."""
    rest, result = list(dividend), []
    for offset in range(len(dividend) - len(divisor) + 1):
        weight, remainder = divmod(rest[offset], divisor[0])
        if remainder:
            return None
        for index, value in enumerate(divisor, offset):
            rest[index] -= weight * value
        result.append(weight)
    return None if any(rest) else tuple(result)


def shifted(values: Sequence[int], offset: int) -> Polynomial:
    """p(x + offset)."""
    result = list(values)
    for last in range(len(result) - 1, 0, -1):
        for index in range(1, last + 1):
            result[index] += offset * result[index - 1]
    return tuple(result)


def common_factor(a: Polynomial, b: Polynomial) -> tuple[Polynomial, Polynomial, Polynomial]:
    """The greatest common divisor of two primitive polynomials, and what it leaves of each.

    Euclid's algorithm would swell the coefficients, so it runs only modulo a prime, for the degree.
    The divisor itself is read from the digits of gcd(a(x), b(x)) at a large power of two.
    """
    if a == b:
        return a, (1,), (1,)
    most = _modular_length(a, b)
    if most == 1:
        return (1,), a, b
    certain = min(max(map(abs, a)), max(map(abs, b))).bit_length() + 2
    bits = 64
    while True:
        candidate = _digits(math.gcd(_at_power_of_two(a, bits), _at_power_of_two(b, bits)), bits)
        if candidate and (len(candidate) == most or bits > certain):
            rest_a, rest_b = quotient(a, candidate), quotient(b, candidate)
            if rest_a and rest_b:
                return candidate, rest_a, rest_b
        bits += bits // 2


def square_free(polynomial: Polynomial) -> list[tuple[Polynomial, int]]:
    """Factors without repeated roots, each with its multiplicity."""
    degree = len(polynomial) - 1
    if degree < 2:
        return [(polynomial, 1)]
    slope = primitive([value * (degree - index) for index, value in enumerate(polynomial[:-1])])
    repeated, distinct, _ = common_factor(polynomial, slope)
    factors = []
    for multiplicity in range(1, degree + 1):
        distinct, factor, repeated = common_factor(distinct, repeated)
        if len(factor) > 1:
            factors.append((factor, multiplicity))
        if len(distinct) == 1:
            break
    return factors


def _modular_length(a: Polynomial, b: Polynomial) -> int:
    """An upper bound on the number of coefficients of the greatest common divisor."""
    first, second = [value % _PRIME for value in a], [value % _PRIME for value in b]
    if not (first[0] and second[0]):
        return min(len(a), len(b))
    while len(second) > 1:
        inverse = pow(second[0], -1, _PRIME)
        while len(first) >= len(second):
            weight = first[0] * inverse % _PRIME
            for index, value in enumerate(second):
                first[index] = (first[index] - weight * value) % _PRIME
            while first and not first[0]:
                del first[0]
        first, second = second, first
    return len(second or first)


def _at_power_of_two(polynomial: Polynomial, bits: int) -> int:
    total = 0
    for value in polynomial:
        total = (total << bits) + value
    return total


def _digits(value: int, bits: int) -> Polynomial:
    """The polynomial with the smallest coefficients that takes this value at 2^bits."""
    half, digits = 1 << (bits - 1), []
    while value:
        digits.append(((value + half) & (2 * half - 1)) - half)
        value = (value - digits[-1]) >> bits
    return primitive(digits[::-1])
