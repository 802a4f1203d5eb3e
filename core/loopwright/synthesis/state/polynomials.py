"""Polynomials in long decimals, in descending powers of s or z. Call these under `precisely`."""

from __future__ import annotations

from collections.abc import Iterable
from decimal import Context, Decimal
from fractions import Fraction

import numpy as np

from loopwright.synthesis.state.precise import ONE, Long, krylov, long, without_noise, zeros
from loopwright.systems.expression.exact_roots import exact_roots
from loopwright.systems.expression.polynomials import from_fractions
from loopwright.systems.transfer import Rational

_KEPT = Context(prec=40)


def from_roots(roots: Iterable[complex]) -> Long:
    return from_parts(long([(x.real, x.imag) for x in roots if x.imag >= 0]))


def from_parts(roots: Long, origin: int = 0) -> Long:
    """The monic polynomial of rows (real - origin, imaginary), each a real root or a pair."""
    total = np.array([ONE])
    for offset, imaginary in roots:
        real = offset + origin
        factor = [ONE, -2 * real, real * real + imaginary**2] if imaginary else [ONE, -real]
        total = np.convolve(total, factor)
    return total


def characteristic(a: Long) -> Long:
    """det(xI - a), by way of a similar Hessenberg matrix."""
    h, size = a.copy(), len(a)
    for k in range(1, size - 1):
        pivot = k + int(np.argmax(np.abs(h[k:, k - 1])))
        h[[k, pivot]] = h[[pivot, k]]
        h[:, [k, pivot]] = h[:, [pivot, k]]
        if h[k, k - 1]:
            weights = h[k + 1 :, k - 1] / h[k, k - 1]
            h[k + 1 :] -= np.outer(weights, h[k])
            h[:, k] += h[:, k + 1 :] @ weights
    minors: list[Long] = [np.array([ONE])]
    for k in range(size):
        minor: Long = np.convolve(minors[k], long([ONE, -h[k, k]]))
        chain = ONE
        for row in range(k - 1, -1, -1):
            chain *= h[row + 1, row]
            minor[-row - 1 :] -= minors[row] * (chain * h[row, k])
        minors.append(minor)
    return minors[-1]


def numerator(a: Long, b: Long, c: Long, d: Decimal, denominator: Long) -> Long:
    """Of c (xI - a)^-1 b + d, over the characteristic polynomial of a and as long as it."""
    series = np.concatenate([[d], krylov(a, b, len(a)) @ c])
    return np.convolve(denominator, series)[: len(denominator)]


def row_times(row: Long, polynomial: Long, a: Long) -> Long:
    """row polynomial(a)."""
    total = zeros(len(row))
    for coefficient in polynomial:
        total = total @ a + row * coefficient
    return total


def about_one(polynomial: Long) -> Long:
    """In powers of z - 1."""
    values = list(polynomial)
    for end in range(len(values), 1, -1):
        for index in range(1, end):
            values[index] += values[index - 1]
    return np.array(values)


def factored(polynomial: Long, discrete: bool) -> Rational:
    """Its leading coefficient and its roots, in s or as z - 1, with those at 0 and 1 exact."""
    values = np.trim_zeros(without_noise(polynomial), "f")
    if not len(values):
        return Rational(gain=0.0)
    at_origin = 0
    if discrete:
        kept = np.trim_zeros(values, "b")
        at_origin, values = len(values) - len(kept), without_noise(about_one(kept))
    roots = exact_roots(from_fractions([Fraction(_KEPT.plus(value)) for value in values]))
    return Rational(roots + (-1 + 0j,) * at_origin, (), float(values[0]))
