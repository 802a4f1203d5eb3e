"""The transfer function of a state-space model, in exact arithmetic."""

from __future__ import annotations

import math
import random
from collections.abc import Sequence
from fractions import Fraction

from loopwright.systems.errors import InputError
from loopwright.systems.expression import polynomials
from loopwright.systems.expression.algebra import (
    ORDER_LIMIT,
    ZERO,
    Ratio,
    from_polynomial,
)
from loopwright.systems.expression.limits import MAX_ORDER

Matrix = list[list[Fraction]]

_NOISE = Fraction(1, 10**13)  # what is left of a zero after rounding, beside its neighbours
_MOST_WORK = 4e9  # states^5 times bits of an entry


def state_space_ratio(block: Matrix, discrete: bool) -> Ratio:
    """C (xI - A)^-1 B + D from the block matrix [A B; C D], with hidden modes kept.

    Entries with a float's full length carry rounding errors. What is no larger than the effect of
    those is zero: it would be a zero near infinity, or a pole beside an integrator's place.
    """
    if len(block) - 1 > MAX_ORDER:
        raise InputError(ORDER_LIMIT)
    above, below = _polynomials(block, discrete)
    if any(is_rounded(value) for row in block for value in row):
        shaken_above, shaken_below = _polynomials(_shaken(block), discrete)
        above, below = _significant(above, shaken_above), _significant(below, shaken_below)
        above, below = without_noise(above, below)
    return ratio_of(above, below, discrete)


def ratio_of(above: Sequence[Fraction], below: Sequence[Fraction], discrete: bool) -> Ratio:
    """From coefficients in descending powers of s or of z - 1."""
    top, bottom = (
        from_polynomial(next(filter(None, values)), polynomials.from_fractions(values), discrete)
        if any(values)
        else ZERO
        for values in (above, below)
    )
    return top * bottom.inverse()


def without_noise(
    above: list[Fraction], below: list[Fraction]
) -> tuple[list[Fraction], list[Fraction]]:
    """Zeroes the end coefficients that are only rounding errors on the scale of the poles."""
    rates = [
        (_log_size(value) - _log_size(below[0])) / power
        for power, value in enumerate(below)
        if power and value
    ]
    if not rates:
        return above, below
    rate = Fraction(2) ** round(max(rates))
    above = _without_leading_noise(above, rate)
    return (
        _without_leading_noise(above[::-1], 1 / rate)[::-1],
        _without_leading_noise(below[::-1], 1 / rate)[::-1],
    )


def _log_size(value: Fraction) -> float:
    return math.log2(abs(value.numerator)) - math.log2(value.denominator)


def _without_leading_noise(values: list[Fraction], rate: Fraction) -> list[Fraction]:
    """Noise ends in one jump, whereas roots that are merely far away make a steady slope."""
    largest = Fraction(0)
    for index, value in enumerate(values):
        size = abs(value) / rate**index
        if 0 < largest < _NOISE * size:
            return [Fraction(0)] * index + values[index:]
        largest = max(largest, size)
    return values


def is_rounded(value: Fraction) -> bool:
    decimals = value.numerator * 10**400 // value.denominator
    return len(str(abs(decimals)).rstrip("0")) > 12


def _shaken(block: Matrix) -> Matrix:
    """The model with each rounded entry moved by some ten times its rounding error."""
    generator = random.Random(0)
    shakes = [size * sign for size in range(20, 60) for sign in (1, -1)]
    return [
        [x + x * generator.choice(shakes) / 10**16 if is_rounded(x) else x for x in row]
        for row in block
    ]


def _significant(values: list[Fraction], shaken: list[Fraction]) -> list[Fraction]:
    pairs = zip(values, shaken, strict=True)
    return [
        value if abs(value) > 10 * abs(value - other) else Fraction(0) for value, other in pairs
    ]


def _polynomials(block: Matrix, discrete: bool) -> tuple[list[Fraction], list[Fraction]]:
    """Numerator and denominator in descending powers of s or of z - 1."""
    states = len(block) - 1
    scale = math.lcm(*(value.denominator for row in block for value in row))
    whole = [[int(value * scale) for value in row] for row in block]
    entries = sum(value.bit_length() + 60 for row in whole for value in row if value)
    if states**3 * entries > _MOST_WORK:
        raise InputError("the matrices are too large to work out. Give zeros, poles and gain.")
    for index in range(states if discrete else 0):
        whole[index][index] -= scale
    below = [1]
    for size in range(states):
        below = _bordered(whole, size, below, [1, -whole[size][size]], -1)
    above = _bordered(whole, states, below, [whole[states][states]], 1)
    return (
        [Fraction(value, scale ** (power + 1)) for power, value in enumerate(above)],
        [Fraction(value, scale**power) for power, value in enumerate(below)],
    )


def _bordered(
    matrix: list[list[int]], size: int, inner: list[int], series: list[int], sign: int
) -> list[int]:
    """Berkowitz's step: a leading block's characteristic polynomial times its Markov series."""
    rows = [[(at, x) for at, x in enumerate(row[:size]) if x] for row in matrix[: size + 1]]
    vector = [row[size] for row in matrix[:size]]
    series = list(series)
    for _ in range(size):
        *vector, output = [sum([x * vector[at] for at, x in row]) for row in rows]
        series.append(sign * output)
    return list(polynomials.product([tuple(inner), tuple(series)])[: len(series)])
