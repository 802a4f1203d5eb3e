"""A S + B R = P, for polynomials given by their roots as z - 1.

The algebra runs in powers of z - 1 with as many digits as the roots call for, so neither fast
sampling nor a long delay costs accuracy: only the final roots are rounded.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from decimal import Context, Decimal, localcontext
from itertools import accumulate, zip_longest

import numpy as np

from loopwright.discrete.sections import ORIGIN
from loopwright.systems.errors import InputError
from loopwright.systems.root_polishing import EPSILON, in_order, polish_together, unsettled
from loopwright.systems.transfer import Complexes, Floats, Roots

Terms = list[Decimal]  # coefficients of the powers of z - 1, highest first
SPARE_DIGITS = 50
NEGLIGIBLE = Decimal("1e-13")  # a leading coefficient this small beside the next is rounding
LARGEST = Decimal("1e200")


@dataclass(frozen=True)
class Polynomial:
    """gain z^-delay prod(1 - root z^-1), with each root stored as z - 1."""

    roots: Roots = ()
    gain: float = 1.0
    delay: int = 0

    @property
    def degree(self) -> int:
        return self.delay + len(self.roots)

    @property
    def at_one(self) -> float:
        return self.gain * complex(math.prod(-root for root in self.roots)).real

    def __mul__(self, other: Polynomial) -> Polynomial:
        roots = self.roots + other.roots
        return Polynomial(roots, self.gain * other.gain, self.delay + other.delay)

    def coefficients(self) -> list[float]:
        """In ascending powers of z^-1, for showing."""
        with localcontext(_context(self.roots, self.degree)):
            terms = _in_z(_expanded(self.roots))
            return [0.0] * self.delay + [self.gain * float(term) for term in terms]


def solve(a: Polynomial, b: Polynomial, p: Polynomial) -> tuple[Polynomial, Polynomial]:
    """(S, R), with R of lower degree than A.

    A and P are monic, A has a root, B has a delay, and A and B have no common root.
    """
    order = a.degree
    total = max(p.degree, order + b.degree - 1)
    with localcontext(_context(a.roots + b.roots + p.roots, total)):
        # Both sides times z^total are polynomials in z - 1.
        divisor = _expanded(a.roots)
        wanted = _expanded(p.roots + (ORIGIN,) * (total - p.degree))
        path = _expanded(b.roots + (ORIGIN,) * (total - b.degree - order + 1))
        # Modulo A the equation is B R = P, which has only as many unknowns as A has roots.
        columns = [_divided(path, divisor)[1]]
        while len(columns) < order:
            columns.insert(0, _divided([*columns[0], Decimal(0)], divisor)[1])
        r = _solved(columns, _divided(wanted, divisor)[1])
        rest = zip_longest(wanted[::-1], _product(path, r)[::-1], fillvalue=Decimal(0))
        s = _divided([x - y for x, y in rest][::-1], divisor)[0]
        delay = 0
        while delay + 1 < order and abs(r[delay]) <= NEGLIGIBLE * abs(r[delay + 1]):
            delay += 1
        return _factored(s, 0), _factored([term / Decimal(b.gain) for term in r[delay:]], delay)


def _context(roots: Roots, degree: int) -> Context:
    """Enough digits for roots that crowd z = 1, powers of z, and the growth of unstable roots."""
    sizes = [math.log10(abs(root)) for root in roots if root]
    growth = math.log10(max([2.0, *(abs(root) for root in roots)]))
    lost = 2 * sum(map(abs, sizes)) + degree * (1 + min(growth, 10))
    return Context(prec=SPARE_DIGITS + math.ceil(lost))


def _expanded(roots: Roots) -> Terms:
    terms = [Decimal(1)]
    for root in roots:
        real, imag = Decimal(root.real), Decimal(root.imag)
        if not imag:
            terms = _product(terms, [Decimal(1), -real])
        elif imag > 0:
            terms = _product(terms, [Decimal(1), -2 * real, real * real + imag * imag])
    return terms


def _product(first: Terms, second: Terms) -> Terms:
    terms = [Decimal(0)] * (len(first) + len(second) - 1)
    for offset, factor in enumerate(second):
        for index, term in enumerate(first, offset):
            terms[index] += factor * term
    return terms


def _divided(terms: Terms, monic: Terms) -> tuple[Terms, Terms]:
    """The quotient, and the remainder with one term fewer than the divisor."""
    order = len(monic) - 1
    terms = [Decimal(0)] * (order - len(terms)) + terms
    for start in range(len(terms) - order):
        for index, factor in enumerate(monic[1:], start + 1):
            terms[index] -= factor * terms[start]
    return terms[:-order], terms[-order:]


def _solved(columns: list[Terms], right: Terms) -> Terms:
    """Gauss-Jordan elimination with partial pivoting."""
    rows = [list(row) for row in zip(*columns, right, strict=True)]
    for step in range(len(rows)):
        best = max(range(step, len(rows)), key=lambda index: abs(rows[index][step]))
        pivot = [term / rows[best][step] for term in rows[best]]
        rows[best] = rows[step]
        rows = [[x - row[step] * y for x, y in zip(row, pivot, strict=True)] for row in rows]
        rows[step] = pivot
    return [row[-1] for row in rows]


def _in_z(terms: Terms) -> Terms:
    terms = list(terms)
    for end in range(len(terms), 1, -1):
        terms[:end] = accumulate(terms[:end], lambda total, term: term - total)
    return terms


def _factored(terms: Terms, delay: int) -> Polynomial:
    lead, roots = terms[0], []
    if len(terms) > 1:
        monic = [term / lead for term in terms]
        if max(map(abs, monic)) > LARGEST:
            raise InputError("These poles would take gains that are too large to compute with.")
        equation = _TwoCentres(np.array(monic, dtype=float), np.array(_in_z(monic), dtype=float))
        roots = polish_together(equation, equation.starts())
    kept = [root for root in roots if abs(root - ORIGIN) > 8 * EPSILON]
    return Polynomial(in_order(kept), float(lead), delay)


@dataclass(frozen=True)
class _TwoCentres:
    """One polynomial in powers of z - 1 and of z, each used where it rounds less.

    The first holds the roots that crowd z = 1, and the second the ring that a delay brings.
    """

    about_one: Floats
    about_zero: Floats

    def starts(self) -> Complexes:
        return unsettled((np.roots(self.about_zero) - 1 + 1e-12j).tolist())

    def step(self, x: complex) -> tuple[complex, float]:
        steps, errors = self.steps(np.array([x], dtype=complex))
        return complex(steps[0]), float(errors[0])

    def steps(self, x: Complexes) -> tuple[Complexes, Floats]:
        near, near_error = _newton(self.about_one, x)
        far, far_error = _newton(self.about_zero, 1 + x)
        far_error = far_error + EPSILON * np.abs(1 + x)
        is_near = ~(far_error < near_error)
        errors = np.where(is_near, near_error, far_error) + EPSILON * np.abs(x)
        return np.where(is_near, near, far), errors


def _newton(terms: Floats, x: Complexes) -> tuple[Complexes, Floats]:
    """Newton's step, and how much of it may be rounding."""
    outside = np.abs(x) > 1  # there, dividing by x^degree avoids overflow
    powers = np.vander(np.where(outside, 1 / x, x), len(terms))
    powers[outside] = powers[outside, ::-1]
    slope = powers[:, 1:] @ (terms[:-1] * np.arange(len(terms) - 1, 0, -1))
    return powers @ terms / slope, 4 * EPSILON * (np.abs(powers) @ np.abs(terms)) / np.abs(slope)
