"""Routh's table of a closed loop: in s, or through the w-plane for a sampled one."""

from __future__ import annotations

from dataclasses import dataclass
from decimal import Decimal
from itertools import pairwise, zip_longest
from typing import Literal

from loopwright.analysis.characteristic import (
    ZERO,
    Polynomial,
    Shadowed,
    characteristic,
    enough_digits,
    in_w,
)
from loopwright.systems.transfer import Discrete, System

# How a row was mended. "zero row": it is the derivative of the row above. "epsilon": a small
# positive number stands for its zero pivot. "shifted": it was multiplied by 1 + (-s^2)^k, which is
# positive all along the axis, to move an entry into the pivot's place.
Special = Literal["", "zero row", "epsilon", "shifted"]
_EPSILON_DIGITS = 40


@dataclass(frozen=True)
class RouthEntry:
    """value times epsilon^order, as epsilon goes to 0 from above."""

    value: Decimal
    order: int = 0


@dataclass(frozen=True)
class RouthRow:
    power: int
    entries: tuple[RouthEntry, ...]
    special: Special = ""


@dataclass(frozen=True)
class RouthTable:
    variable: Literal["s", "w"]
    polynomial: tuple[Decimal, ...]  # descending powers
    rows: tuple[RouthRow, ...]
    outside: int  # roots in the right half-plane, or outside the unit circle
    on_boundary: int  # on the imaginary axis or the unit circle, z = -1 included
    at_minus_one: int  # roots at z = -1, which is w = infinity

    @property
    def stable(self) -> bool:
        return not (self.outside or self.on_boundary)


def routh_table(system: System) -> RouthTable:
    """Of the loop closed around `system`."""
    with enough_digits(system):
        polynomial = characteristic(system)
        order = len(polynomial) - 1
        if isinstance(system, Discrete):
            polynomial = in_w(polynomial, system.ts)
        lost = order - len(polynomial) + 1
        rows = _rows(polynomial[::-1])
        shown = tuple(term.shown for term in reversed(polynomial))
    symmetric = next((index - 1 for index, row in enumerate(rows) if row.special == "zero row"), -1)
    # The auxiliary polynomial's roots mirror each other; those not in a pair are on the axis.
    on_axis = rows[symmetric].power - 2 * _sign_changes(rows[symmetric:])
    variable: Literal["s", "w"] = "w" if isinstance(system, Discrete) else "s"
    return RouthTable(variable, shown, tuple(rows), _sign_changes(rows), on_axis + lost, lost)


def _sign_changes(rows: list[RouthRow]) -> int:
    return sum((a.entries[0].value > 0) != (b.entries[0].value > 0) for a, b in pairwise(rows))


def _rows(descending: Polynomial) -> list[RouthRow]:
    order = len(descending) - 1
    above, row = descending[0::2], descending[1::2]
    rows = [RouthRow(order, tuple(RouthEntry(term.shown) for term in above))]
    epsilon: Decimal | None = None
    for power in range(order - 1, -1, -1):
        special: Special = ""
        leading = next((index for index, term in enumerate(row) if not term.is_zero), None)
        entries = None
        if leading is None:
            special = "zero row"
            row = [above[i] * Shadowed.exact(power + 1 - 2 * i) for i in range(len(row))]
        elif leading == 1 and epsilon is None:
            special, epsilon = "epsilon", _small_beside(above + row)
            entries = (RouthEntry(Decimal(1), 1), *(RouthEntry(term.shown) for term in row[1:]))
            # Unlike a bare epsilon, this keeps any roots that the two rows share on the axis.
            row = _with_shifted(row, 1, Shadowed.exact(epsilon) / row[1])
        elif leading:
            special = "shifted"
            row = _with_shifted(row, leading, Shadowed.exact((-1) ** leading))
        entries = entries or tuple(_entry(term.shown, epsilon) for term in row)
        rows.append(RouthRow(power, entries, special))
        ratio = above[0] / row[0]
        pairs = zip_longest(above[1:], row[1:], fillvalue=ZERO)
        above, row = row, [upper - ratio * lower for upper, lower in pairs]
    return rows


def _with_shifted(row: Polynomial, places: int, weight: Shadowed) -> Polynomial:
    """The row, whose first entries are zero, plus a multiple of itself moved to the left."""
    kept = [ZERO] * places + row[places:]
    return [own + weight * moved for own, moved in zip_longest(kept, row[places:], fillvalue=ZERO)]


def _small_beside(terms: Polynomial) -> Decimal:
    spread = max(abs(term.shown.adjusted()) for term in terms)
    return Decimal(1).scaleb(-_EPSILON_DIGITS - 4 * spread)


def _entry(value: Decimal, epsilon: Decimal | None) -> RouthEntry:
    if epsilon is None or not value:
        return RouthEntry(value)
    order = round(value.adjusted() / epsilon.adjusted())
    return RouthEntry(value / epsilon**order, order)
