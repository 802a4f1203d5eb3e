"""The decimal coefficients to print for a system: as few digits as tell the truth.

Polynomials here are lists in descending powers of s or z. `digits=None` asks for enough digits to
parse back to the same floats. Callers work inside `localcontext(LONG)`.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from decimal import Context, Decimal
from fractions import Fraction
from functools import cache, lru_cache

from loopwright.systems.errors import InputError
from loopwright.systems.expression.exact_roots import exact_roots
from loopwright.systems.expression.limits import MAX_DIGITS
from loopwright.systems.expression.polynomials import from_fractions, shifted
from loopwright.systems.transfer import Roots

Decimals = list[Decimal]

LONG = Context(prec=MAX_DIGITS, traps=[])
_ONE = Decimal(1)
_FULL_DIGITS = (15, 16, 17, 18, 19, 20, 22, 25, 30, 36, 45, 60, 80, 100)
_POLYNOMIAL_DIGITS = (15, 17, 20, 25, 36, 60, 100)
_ON_CIRCLE = {0j: -1, -2 + 0j: 1}  # z = 1 and z = -1, with the c of their factor z + c


@cache
def _context(digits: int) -> Context:
    return Context(prec=min(max(digits, 1), MAX_DIGITS), traps=[])


def rounded(value: Decimal, digits: int) -> Decimal:
    return _context(digits).normalize(value)


@lru_cache(maxsize=256)
def decimal(value: float) -> Decimal:
    """The shortest decimal that gives this float."""
    return Decimal(repr(float(value) + 0.0))


def shortest(values: Decimals, is_enough: Callable[[Decimals], bool]) -> Decimals:
    for digits in _FULL_DIGITS:
        candidate = [rounded(value, digits) for value in values]
        if is_enough(candidate):
            return candidate
    return values


def monic_factor(root: complex, discrete: bool, digits: int | None) -> Decimals:
    """The factor of a real root, or the quadratic of a pair."""
    return list(_monic_factor(root, discrete, digits))


@lru_cache(maxsize=256)  # a drag moves one root and leaves the rest
def _monic_factor(root: complex, discrete: bool, digits: int | None) -> Decimals:
    exact = _exact_factor(root, discrete)
    if digits is None:
        return shortest(exact, lambda values: _root_of(values, discrete) == root)
    if not discrete:
        return [rounded(value, digits) for value in exact]
    roots = (root, root.conjugate()) if root.imag else (root,)
    return _rounded_in_z(exact, roots, 1.0, digits)


def time_constant_factor(root: complex, digits: int | None) -> Decimals:
    """The same in s, scaled to end in 1. The root is not 0."""
    monic = _exact_factor(root, False)
    exact = [value / monic[-1] for value in monic]
    if digits is None:
        return shortest(exact, lambda values: _root_of(values, False) == root)
    return [rounded(value, digits) for value in exact]


def expanded(roots: Roots, gain: float, discrete: bool, digits: int | None) -> Decimals:
    """gain * prod(x - root). Roots at z = 1 and z = -1 join after rounding, so they stay exact."""
    rest = tuple(root for root in roots if not (discrete and root in _ON_CIRCLE))
    upper = [root for root in rest if root.imag >= 0]
    if digits is None:
        exact = _product(gain, (monic_factor(root, discrete, None) for root in upper))
        values = _faithful(exact, rest, discrete)
    else:
        exact = _product(gain, (_exact_factor(root, discrete) for root in upper))
        round_all = _rounded_in_z if discrete else _rounded_in_s
        values = round_all(exact, rest, gain, digits)
    for root in roots if discrete else ():
        if root in _ON_CIRCLE:
            values = _times(values, [_ONE, Decimal(_ON_CIRCLE[root])])
    return values


def _exact_factor(root: complex, discrete: bool) -> Decimals:
    real = decimal(root.real) + discrete
    if not root.imag:
        return [_ONE, -real]
    imaginary = decimal(root.imag)
    return [_ONE, -2 * real, real * real + imaginary * imaginary]


def _root_of(factor: Decimals, discrete: bool) -> complex:
    real = -factor[1] / factor[0] / (len(factor) - 1)
    if len(factor) == 2:
        return complex(real - discrete)
    return complex(real - discrete, (factor[2] / factor[0] - real * real).sqrt())


def _product(gain: float, factors: Iterable[Decimals]) -> Decimals:
    values = [decimal(gain)]
    for factor in factors:
        values = _times(values, factor)
    return values


def _times(values: Decimals, monic: Decimals) -> Decimals:
    result = values + [Decimal(0)] * (len(monic) - 1)
    for offset in range(1, len(monic)):
        for index, value in enumerate(values, offset):
            result[index] += monic[offset] * value
    return result


def _decades(point: complex, roots: Roots, floor: float) -> float:
    """log10 of the size of prod(point - root), with `floor` in place of a distance of zero."""
    total, touching = 0.0, 1e-13 * abs(point)
    for root in roots:
        distance = abs(point - root)
        total += math.log10(distance if distance > touching else floor)
    return total


def _rounded_in_z(values: Decimals, roots: Roots, gain: float, digits: int) -> Decimals:
    """Keeps all but one of the digits of the polynomial's least value on the unit circle."""
    least = _decades(0j, roots, 1.0)
    for root in roots:
        z = root + 1
        if root.imag >= 0 and 0.8 < abs(z) < 1.25 and (root.imag or z.real < 0):
            least = min(least, _decades(z / abs(z) - 1, roots, 1e-2 * abs(root)))
    size = least + math.log10(abs(gain)) if gain else 0.0
    last_place = math.floor(size) + 2 - digits if math.isfinite(size) else 0
    return [rounded(value, max(digits, value.adjusted() - last_place + 1)) for value in values]


def _rounded_in_s(values: Decimals, roots: Roots, gain: float, digits: int) -> Decimals:
    """Keeps the depth of each resonance, where the terms of a long polynomial nearly cancel."""
    lost = 0.0
    for root in roots if len(roots) > 2 else ():
        if root.imag > 10 * abs(root.real):
            terms = _decades(complex(-root.imag), tuple(complex(abs(x)) for x in roots), 1.0)
            lost = max(lost, terms - _decades(1j * root.imag, roots, 1e-3 * root.imag))
    return [rounded(value, digits + max(0, int(lost) - 1)) for value in values]


def _faithful(exact: Decimals, roots: Roots, discrete: bool) -> Decimals:
    """The shortest rounding that keeps every root to twelve digits, and undamped ones undamped."""
    for digits in _POLYNOMIAL_DIGITS:
        values = [rounded(value, digits) for value in exact]
        if values == exact or _has_roots(values, roots, discrete):
            return values
    return exact


def _has_roots(values: Decimals, roots: Roots, discrete: bool) -> bool:
    if not all(value.is_finite() for value in values):
        return False
    polynomial = from_fractions([Fraction(value) for value in values])
    try:
        found = list(exact_roots(shifted(polynomial, 1) if discrete else polynomial))
    except InputError:
        return False
    for root in roots:
        distances = [abs(root - other) for other in found]
        nearest = found.pop(distances.index(min(distances)))
        error = nearest - root
        damping = abs(root) if discrete else abs(root.real)
        if abs(error) > 1e-12 * abs(root) or abs(error.real) > 1e-12 * damping:
            return False
    return True
