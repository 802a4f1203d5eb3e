"""The characteristic polynomial, in arithmetic that tells a true zero from a small number.

Under fast sampling the entries of a stability table are tiny differences of numbers near one,
so they are worked out with hundreds of digits. That alone would never find a row of zeros,
because the loop's roots are rounded floats. So each number carries shadows, computed alike from
roots moved in their twelfth digit, and counts as zero if it is no larger than their scatter.
"""

from __future__ import annotations

import math
import random
from collections.abc import Iterable
from contextlib import AbstractContextManager
from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal, localcontext
from itertools import zip_longest
from operator import add, mul, sub, truediv

from loopwright.systems.errors import InputError
from loopwright.systems.transfer import Continuous, Discrete, Roots, System

MOST_ORDER = 40
_SHADOWS = 2
_JITTER = 3e-12  # relative
_SPARE_DIGITS = 240


class Shadowed:
    """A decimal number and its shadows."""

    __slots__ = ("values",)

    def __init__(self, values: Iterable[Decimal]) -> None:
        self.values = tuple(values)

    @classmethod
    def exact(cls, value: int | Decimal) -> Shadowed:
        return cls([Decimal(value)] * (1 + _SHADOWS))

    @property
    def is_zero(self) -> bool:
        value, *shadows = self.values
        return not value or any(abs(value) <= abs(shadow - value) for shadow in shadows)

    @property
    def shown(self) -> Decimal:
        """The value, or 0 if it is only rounding."""
        return Decimal(0) if self.is_zero else self.values[0]

    def __add__(self, other: Shadowed) -> Shadowed:
        return Shadowed(map(add, self.values, other.values))

    def __sub__(self, other: Shadowed) -> Shadowed:
        return Shadowed(map(sub, self.values, other.values))

    def __mul__(self, other: Shadowed) -> Shadowed:
        return Shadowed(map(mul, self.values, other.values))

    def __truediv__(self, other: Shadowed) -> Shadowed:
        return Shadowed(map(truediv, self.values, other.values))

    def __neg__(self) -> Shadowed:
        return Shadowed(-value for value in self.values)

    def __abs__(self) -> Shadowed:
        return Shadowed(map(abs, self.values))


Polynomial = list[Shadowed]  # ascending powers
ZERO, ONE = Shadowed.exact(0), Shadowed.exact(1)


def enough_digits(system: System) -> AbstractContextManager[Context]:
    """A context in which to work on this loop's polynomial."""
    roots = (*system.zeros, *system.poles, system.gain)
    spread = sum(abs(math.log10(abs(root))) for root in roots if root)
    digits = _SPARE_DIGITS + min(int(4 * spread), 2000)
    return localcontext(Context(prec=digits, Emin=MIN_EMIN, Emax=MAX_EMAX))


def characteristic(system: System) -> Polynomial:
    """The open loop's denominator plus its numerator, made monic: in s, or in z - 1."""
    if isinstance(system, Continuous) and system.delay:
        raise InputError(
            "With a delay, the analog loop has no characteristic polynomial. The sampled loop has."
        )
    poles = system.poles + (-1 + 0j,) * (system.lag if isinstance(system, Discrete) else 0)
    order = max(len(poles), len(system.zeros))
    if order > MOST_ORDER:
        raise InputError(
            f"The characteristic polynomial has order {order}, samples of delay included. "
            f"Tables are drawn up to order {MOST_ORDER}."
        )
    jitter = random.Random(0)
    above = [_blurred(system.gain, jitter) * term for term in _expand(system.zeros, jitter)]
    total = _plus(_expand(poles, jitter), above)
    while len(total) > 1 and total[-1].is_zero:
        total.pop()
    return monic(total)


def in_z(polynomial: Polynomial) -> Polynomial:
    """From powers of z - 1 to powers of z."""
    result = [polynomial[-1]]
    for term in reversed(polynomial[:-1]):
        result = _plus(_times(result, [-ONE, ONE]), [term])
    return result


def in_w(polynomial: Polynomial, ts: float) -> Polynomial:
    """From powers of z - 1 to powers of w, made monic. Each root at z = -1 lowers the order."""
    period = Shadowed.exact(Decimal(repr(ts)))
    below = [ONE, -period / Shadowed.exact(2)]  # z - 1 = wT / (1 - wT/2)
    result, power = [polynomial[-1]], [ONE]
    for term in reversed(polynomial[:-1]):
        power = _times(power, below)
        result = _plus(_times(result, [ZERO, period]), [term * each for each in power])
    while len(result) > 1 and result[-1].is_zero:
        result.pop()
    return monic(result)


def monic(polynomial: Polynomial) -> Polynomial:
    return [term / polynomial[-1] for term in polynomial]


def _blurred(value: float, jitter: random.Random) -> Shadowed:
    shifts = (jitter.choice((-1, 1)) * jitter.uniform(0.3, 1.0) for _ in range(_SHADOWS))
    values = (value, *(value * (1 + _JITTER * shift) for shift in shifts))
    return Shadowed(Decimal(repr(float(each))) for each in values)


def _expand(roots: Roots, jitter: random.Random) -> Polynomial:
    result = [ONE]
    for root in roots:
        real, imag = _blurred(root.real, jitter), _blurred(root.imag, jitter)
        if not root.imag:
            result = _times(result, [-real, ONE])
        elif root.imag > 0:
            result = _times(result, [real * real + imag * imag, -(real + real), ONE])
    return result


def _plus(first: Polynomial, second: Polynomial) -> Polynomial:
    return [a + b for a, b in zip_longest(first, second, fillvalue=ZERO)]


def _times(polynomial: Polynomial, factor: Polynomial) -> Polynomial:
    result: Polynomial = []
    for power, weight in enumerate(factor):
        result = _plus(result, [ZERO] * power + [weight * term for term in polynomial])
    return result
