"""The roots, to the last bit, of a polynomial in z - 1 whose coefficients have many digits."""

from __future__ import annotations

import cmath
import math
from decimal import Decimal, localcontext
from itertools import accumulate, pairwise

import numpy as np

from loopwright.systems.transfer import Rational, Roots, as_roots

Polynomial = list[Decimal]  # highest power first

FAR_DECADES = 18  # a zero this far out, or this near z = 0, is there to within rounding
GUARD_DIGITS = 25
MOST_SWEEPS = 400
NEAR_ORIGIN = 0.25


def factor(polynomial: Polynomial) -> Rational:
    """The zeros, as z - 1, and the leading coefficient. Uses the present decimal context."""
    polynomial = _without_far_roots(polynomial)
    if not polynomial:
        return Rational(gain=0.0)
    with localcontext() as context:
        # Rounding in the search must be far below that in the coefficients, or a cluster of
        # roots would be found as that of several different polynomials.
        context.prec += GUARD_DIGITS
        rest = _without_far_roots(polynomial[::-1], math.inf)[::-1]
        zeros = (0j,) * (len(polynomial) - len(rest)) + _roots(rest)
    return Rational(zeros, gain=float(polynomial[0]))


def _without_far_roots(polynomial: Polynomial, decades: float = FAR_DECADES) -> Polynomial:
    """Drop leading coefficients for as long as there is a root beyond 10^decades."""
    for start, lead in enumerate(polynomial):
        if lead and not any(
            term and term.adjusted() - lead.adjusted() > decades * power
            for power, term in enumerate(polynomial[start + 1 :], 1)
        ):
            return polynomial[start:]
    return []


def _in_z(polynomial: Polynomial) -> Polynomial:
    """The coefficients of the powers of z."""
    result = list(polynomial)
    for end in range(len(result), 1, -1):
        result[:end] = accumulate(result[:end], lambda total, term: term - total)
    return result


def _roots(polynomial: Polynomial) -> Roots:
    if len(polynomial) == 1:
        return ()
    if len(polynomial) == 2:
        return (complex(-polynomial[1] / polynomial[0]),)
    if len(polynomial) == 3:
        return _quadratic_roots(*polynomial)
    if separate := _polished(polynomial):
        return separate
    # Roots gather around z = 0 and z = 1, and each group is best seen from its own centre.
    in_z = _without_far_roots(_in_z(polynomial)[::-1])[::-1]
    at_origin = len(polynomial) - len(in_z)
    small = [complex(-1)] * at_origin
    small += [guess - 1 for guess in _guesses(in_z) if abs(guess) < NEAR_ORIGIN]
    others = sorted(_guesses(polynomial), key=lambda guess: abs(math.log(abs(guess))))
    return _conjugate_pairs(_refined(polynomial, small + others[len(small) :], at_origin))


def _quadratic_roots(a: Decimal, b: Decimal, c: Decimal) -> Roots:
    centre = -b / (2 * a)
    discriminant = centre * centre - c / a
    spread = abs(discriminant).sqrt()
    if discriminant < 0:
        return _conjugate_pairs([complex(centre, spread), complex(centre, -spread)])
    larger = centre + spread.copy_sign(centre)
    return complex(c / a / larger), complex(larger)


def _polished(polynomial: Polynomial) -> Roots:
    """Ordinary eigenvalues and one Newton step; nothing unless that is sure to be enough."""
    monic = [float(term / polynomial[0]) for term in polynomial]
    if not all(1e-150 < abs(term) < 1e150 for term in monic):
        return ()
    estimates = as_roots(np.roots(monic))
    derivative = differentiated(polynomial)
    roots: list[complex] = []
    for index, root in enumerate(estimates):
        if root.imag >= 0:
            gap = min(
                abs(root - other) for other in (0, *estimates[:index], *estimates[index + 1 :])
            )
            step = _ratio(polynomial, derivative, root)
            if not abs(step) < 1e-9 * gap:  # the error left is about step^2 / gap
                return ()
            roots += [root - step, (root - step).conjugate()] if root.imag else [root - step.real]
    return tuple(roots)


def differentiated(polynomial: Polynomial) -> Polynomial:
    degree = len(polynomial) - 1
    return [(degree - index) * term for index, term in enumerate(polynomial[:-1])]


def _guesses(polynomial: Polynomial) -> list[complex]:
    """Points on circles of the roots' sizes, which the coefficients' Newton polygon gives."""
    hull: list[tuple[int, float]] = []
    for power, term in enumerate(polynomial):
        if term:
            height = term.adjusted() + math.log10(abs(float(term.scaleb(-term.adjusted()))))
            while len(hull) > 1 and _slope(hull[-2], hull[-1]) <= _slope(hull[-1], (power, height)):
                hull.pop()
            hull.append((power, height))
    return [
        cmath.rect(
            10 ** max(_slope(start, end), -300),
            math.pi + 0.3 + math.tau * (power - start[0]) / (end[0] - start[0]),
        )
        for start, end in pairwise(hull)
        for power in range(start[0], end[0])
    ]


def _slope(start: tuple[int, float], end: tuple[int, float]) -> float:
    return (end[1] - start[1]) / (end[0] - start[0])


def _refined(polynomial: Polynomial, roots: list[complex], known: int) -> list[complex]:
    """Aberth's iteration (Newton's, with the roots repelling) on all but the first `known`."""
    derivative = differentiated(polynomial)
    moving = list(range(known, len(roots)))
    for _ in range(MOST_SWEEPS):
        for index in tuple(moving):
            root = roots[index]
            newton = _ratio(polynomial, derivative, root)
            repulsion = sum(1 / (root - other) for other in roots if other != root)
            roots[index] -= newton / ((1 - newton * repulsion) or 1)
            if abs(newton) <= 4e-16 * abs(root):
                moving.remove(index)
        if not moving:
            break
    return roots


def _ratio(above: Polynomial, below: Polynomial, point: complex) -> complex:
    """One polynomial over another at a point."""
    real, imag = Decimal(point.real), Decimal(point.imag)
    twice, square = 2 * real, real * real + imag * imag
    values = []
    for polynomial in above, below:
        last = before = Decimal(0)
        for term in polynomial:  # divide by the quadratic that vanishes at the point
            last, before = term + twice * last - square * before, last
        values += [last - real * before, imag * before]
    a, b, c, d = values
    size = c * c + d * d
    return complex((a * c + b * d) / size, (b * c - a * d) / size) if size else 0j


def _conjugate_pairs(roots: list[complex]) -> Roots:
    """The same roots, each exactly real or one of an exactly conjugate pair."""
    slanted = sorted(roots, key=_lean)
    result: list[complex] = []
    while len(slanted) > 1 and min(-_lean(slanted[0]), _lean(slanted[-1])) > 1e-14:
        upper = slanted.pop()
        del slanted[0]
        result += [upper, upper.conjugate()]
    return (*result, *sorted((complex(root.real) for root in slanted), key=abs))


def _lean(root: complex) -> float:
    return root.imag / abs(root)
