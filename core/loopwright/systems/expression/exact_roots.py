"""The roots of an exact polynomial, each rounded once.

Rounding once makes a root the same float whichever polynomial it was found in.
"""

from __future__ import annotations

import math
from decimal import Context, Decimal, localcontext
from fractions import Fraction
from functools import lru_cache

import numpy as np

from loopwright.systems.errors import InputError
from loopwright.systems.expression.polynomials import Polynomial, shifted, square_free
from loopwright.systems.root_polishing import (
    companion_roots,
    conjugate_pairs,
    in_order,
    polygon_starts,
    unsettled,
)
from loopwright.systems.transfer import Complexes, Roots

_RANGE = 100  # decades either side of 1
_NEGLIGIBLE = 1e-36  # of a root's size; the iteration leaves errors far below this
_MOST_WORK = 1_500_000  # steps of Horner's rule, a few seconds


@lru_cache(maxsize=512)
def exact_roots(polynomial: Polynomial) -> Roots:
    roots: list[complex] = []
    while not polynomial[-1]:
        polynomial = polynomial[:-1]
        roots.append(0j)
    if len(polynomial) > 1:
        _check_range(polynomial)
        for factor, multiplicity in square_free(polynomial):
            roots += _simple_roots(factor) * multiplicity
    return in_order(roots)


def _log_sizes(polynomial: Polynomial) -> list[float]:
    return [math.log(abs(value)) if value else -math.inf for value in reversed(polynomial)]


def _check_range(polynomial: Polynomial) -> None:
    sizes = _log_sizes(polynomial)
    for ordered in (sizes, sizes[::-1]):
        growth = max((size - ordered[0]) / power for power, size in enumerate(ordered) if power)
        if growth > (_RANGE + 1) * math.log(10):
            raise InputError(
                f"A pole or zero is out of range: sizes go from 1e-{_RANGE} to 1e{_RANGE}."
            )


def _simple_roots(polynomial: Polynomial) -> list[complex]:
    if len(polynomial) == 2:
        return [complex(-polynomial[1] / polynomial[0])]
    if len(polynomial) > 3:
        digits = max(map(abs, polynomial)).bit_length() // 3
        with localcontext(Context(prec=70 + len(polynomial) + min(digits, 100))):
            return _iterated_roots(polynomial)
    a, b, c = polynomial
    discriminant = b * b - 4 * a * c
    width = Fraction(math.isqrt(abs(discriminant) << 400), 1 << 200)
    if discriminant < 0:
        root = complex(-b / (2 * a), width / (2 * a))
        return [root, root.conjugate()]
    larger = -(b + (width if b >= 0 else -width)) / 2
    return [complex(larger / a), complex(c / larger)]


def _starts(polynomial: Polynomial) -> tuple[float, Complexes]:
    """A centre, and rough roots measured from it: the mean root, if the roots gather round it."""
    centre = -polynomial[1] / (polynomial[0] * (len(polynomial) - 1))
    top, bottom = centre.as_integer_ratio()
    if bottom.bit_length() < 120:
        scaled = [value * bottom**index for index, value in enumerate(polynomial)]
        moved = shifted(scaled, top)
        if 0 < abs(moved[-1]) < abs(scaled[-1]):
            return centre, _rough_roots(moved, 1 / bottom)
    return 0.0, _rough_roots(polynomial, 1.0)


def _rough_roots(polynomial: Polynomial, unit: float) -> Complexes:
    degree = len(polynomial) - 1
    sizes = _log_sizes(polynomial)
    typical = (sizes[0] - sizes[-1]) / degree
    scale = math.exp(typical + math.log(unit))
    levels = [size + power * typical - sizes[0] for power, size in enumerate(sizes)]
    if max(levels) < 600:
        signed = zip(reversed(levels), polynomial, strict=True)
        rough = companion_roots([math.exp(x) * (1 if value > 0 else -1) for x, value in signed])
        if rough and all(rough):
            return unsettled(rough) * scale
    return polygon_starts(levels) * scale


def _iterated_roots(polynomial: Polynomial) -> list[complex]:
    """The Aberth-Ehrlich iteration, with the roots and the polynomial in long decimals."""
    values = [+Decimal(value) for value in polynomial]
    centre, rough = _starts(polynomial)
    points = [(Decimal(x.real) + Decimal(centre), Decimal(x.imag)) for x in rough.tolist()]
    high, low = np.array([_two_floats(*point) for point in points]).T.copy()
    moving = list(range(len(points)))
    for _ in range(min(_MOST_WORK // len(values), 400 * len(values))):
        index = moving.pop(0)
        step = _newton_step(values, *points[index])
        distances = (high[index] - high) + (low[index] - low)
        distances[index] = np.inf
        with np.errstate(all="ignore"):
            pull = complex(*step) * (1 / distances).sum()
            extra = complex(complex(*step) * pull / (1 - pull))
        if abs(pull) > 0.5:
            step, extra = (Decimal(0), Decimal(0)), complex(complex(*step) / (1 - pull))
        if not np.isfinite(extra):
            break
        x, y = points[index]
        points[index] = (x - step[0] - Decimal(extra.real), y - step[1] - Decimal(extra.imag))
        high[index], low[index] = _two_floats(*points[index])
        if abs(complex(*step) + extra) > 1e-22 * min(abs(high[index]), np.abs(distances).min()):
            moving.append(index)
        elif not moving:
            return conjugate_pairs(high, _NEGLIGIBLE * np.abs(high))
    raise InputError("The roots of a sum are too crowded to be found. Type it as a product.")


def _two_floats(real: Decimal, imaginary: Decimal) -> tuple[complex, complex]:
    high = complex(real, imaginary)
    return high, complex(real - Decimal(high.real), imaginary - Decimal(high.imag))


def _newton_step(values: list[Decimal], x: Decimal, y: Decimal) -> tuple[Decimal, Decimal]:
    """p/p' at x + jy, by dividing twice by the real quadratic with that root."""
    twice, square = 2 * x, x * x + y * y
    b1 = b2 = c1 = c2 = Decimal(0)
    for value in values[:-2]:
        b1, b2 = value + twice * b1 - square * b2, b1
        c1, c2 = b1 + twice * c1 - square * c2, c1
    rest_real, rest_imaginary = c1 - x * c2, y * c2
    b1, b2 = values[-2] + twice * b1 - square * b2, b1
    real, imaginary = values[-1] + x * b1 - square * b2, y * b1
    slope_real, slope_imaginary = b1 - 2 * y * rest_imaginary, 2 * y * rest_real
    size = slope_real * slope_real + slope_imaginary * slope_imaginary or Decimal(1)
    return (
        (real * slope_real + imaginary * slope_imaginary) / size,
        (imaginary * slope_real - real * slope_imaginary) / size,
    )
