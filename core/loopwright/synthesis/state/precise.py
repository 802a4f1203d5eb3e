"""Small matrices in long decimals.

Reachability matrices are as badly conditioned as matrices come: fast sampling or a spread of time
constants costs them several digits for each state. With digits to spare, the textbook formulas can
be used as they stand, in the user's own coordinates.
"""

from __future__ import annotations

import random
from collections.abc import Callable, Iterable
from contextlib import AbstractContextManager
from dataclasses import dataclass
from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal, getcontext, localcontext
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from loopwright.systems.thrift import cached_property
from loopwright.systems.transfer import Floats

Long = NDArray[Any]  # of Decimal
DIGITS = 200
ZERO, ONE = Decimal(0), Decimal(1)

_TWIN_DIGITS = 170  # fewer, so that the twin's rounding errors are never the same
_MEANT_DIGITS = 12  # a number with more is taken to have been rounded to a float
_ROUNDED_SHAKE, _EXACT_SHAKE = Decimal("1e-14"), Decimal("1e-50")
_NOISE = Decimal("1e-120")
_SIGNIFICANT = Decimal("0.1")


def precisely(digits: int = DIGITS) -> AbstractContextManager[Context]:
    return localcontext(Context(prec=digits, Emax=MAX_EMAX, Emin=MIN_EMIN))


def long(values: Any) -> Long:
    """Floats count as the shortest decimal that stands for them."""
    array = np.array(values, dtype=object)
    return np.array([_decimal(value) for value in array.flat], dtype=object).reshape(array.shape)


def _decimal(value: Any) -> Decimal:
    if isinstance(value, Fraction):
        with precisely():
            return Decimal(value.numerator) / value.denominator
    return value if isinstance(value, Decimal) else Decimal(repr(float(value)))


def floats(values: Long) -> Floats:
    return np.array(values, dtype=float) + 0.0


def without_noise(values: Long) -> Long:
    """With exact zeros for what rounding in the last digits has left beside the largest entry."""
    return values * (np.abs(values) > _NOISE * np.abs(values).max())


def zeros(*shape: int) -> Long:
    return np.full(shape, ZERO, dtype=object)


def identity(size: int) -> Long:
    matrix = zeros(size, size)
    np.fill_diagonal(matrix, ONE)
    return matrix


def krylov(a: Long, b: Long, count: int) -> Long:
    """b, a b, a² b and so on, as rows."""
    rows = zeros(count, len(b))
    for index in range(count):
        rows[index] = a @ rows[index - 1] if index else b
    return rows


def solve(matrix: Long, right: Long) -> Long:
    """An x with matrix x = right, for independent rows. Spare unknowns are left at zero."""
    count, unknowns = matrix.shape
    work = np.column_stack([matrix, right])
    pivots = []
    for index in range(count):
        pivot = int(np.argmax(np.abs(work[index, :unknowns])))
        row = work[index] / work[index, pivot]
        work = work - np.outer(work[:, pivot], row)
        work[index] = row
        pivots.append(pivot)
    result = zeros(unknowns, work.shape[1] - unknowns)
    result[pivots] = work[:, unknowns:]
    return result[:, 0] if right.ndim == 1 else result


def exponential(matrix: Long) -> Long:
    """By Taylor's series, scaling and squaring."""
    size = np.abs(matrix).sum(axis=1).max()
    squarings = max(0, 20 + round(3.33 * (size.adjusted() + 1))) if size else 0
    small = matrix / Decimal(2) ** squarings
    total = identity(len(matrix))
    for power in range(getcontext().prec // 7, 0, -1):
        total = identity(len(matrix)) + small @ total / power
    for _ in range(squarings):
        total = total @ total
    return total


@dataclass(frozen=True, eq=False)
class Twin:
    """An array, and the same worked out from data moved by some times their rounding errors.

    What differs much between the two is zero as far as the data can tell. Each datum moves in
    proportion to itself, so no choice of units for the states or for time affects the verdict.
    """

    value: Long
    shaken: Long

    @classmethod
    def of(cls, values: Any, seed: str = "") -> Twin:
        """Data with different seeds move independently."""
        value, generator = long(values), random.Random(seed)
        with precisely():
            moved = [x + x * _shake(x, generator) for x in value.flat]
        return cls(value, np.array(moved, dtype=object).reshape(value.shape))

    def map(self, function: Callable[..., Long], *others: Twin) -> Twin:
        with precisely():
            value = function(self.value, *(other.value for other in others))
        with precisely(_TWIN_DIGITS):
            return Twin(value, function(self.shaken, *(other.shaken for other in others)))

    @cached_property
    def cleaned(self) -> Long:
        """With exact zeros for what is only noise."""
        with precisely():
            known = np.abs(self.value - self.shaken) < _SIGNIFICANT * np.abs(self.value)
            return self.value * known

    def rank(self, *, leading: bool = False) -> int:
        """By elimination, always on the entry that the two agree on best.

        With `leading`, only the rows count that come before the first dependent one.
        """
        rest, rank = self, 0
        while rest.value.size:
            with precisely(20):
                doubts = list(_doubts(rest.value[: 1 if leading else None], rest.shaken))
            if min(doubts) >= _SIGNIFICANT:
                break
            row, column = divmod(doubts.index(min(doubts)), rest.value.shape[1])
            rest, rank = rest.map(_elimination(row, column)), rank + 1
        return rank


def _shake(value: Decimal, generator: random.Random) -> Decimal:
    rounded = len(value.normalize().as_tuple().digits) > _MEANT_DIGITS
    size = Decimal(generator.uniform(0.3, 3.0) * generator.choice((-1, 1)))
    return size * (_ROUNDED_SHAKE if rounded else _EXACT_SHAKE)


def _doubts(value: Long, shaken: Long) -> Iterable[Decimal]:
    pairs = zip(value.flat, shaken.flat, strict=False)
    return (abs((x - y) / x) if x else ONE for x, y in pairs)


def _elimination(row: int, column: int) -> Callable[[Long], Long]:
    def eliminate(matrix: Long) -> Long:
        rest = matrix - np.outer(matrix[:, column], matrix[row] / matrix[row, column])
        return np.delete(np.delete(rest, row, 0), column, 1)

    return eliminate
