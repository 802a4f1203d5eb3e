"""Jury's table of a sampled loop."""

from __future__ import annotations

from dataclasses import dataclass
from decimal import Decimal
from typing import Literal

from loopwright.analysis.characteristic import (
    ZERO,
    Polynomial,
    Shadowed,
    characteristic,
    enough_digits,
    in_z,
)
from loopwright.systems.transfer import Discrete

_MOST_DECADES = 9  # each row squares the size of the last, so beyond this one is scaled to 1


@dataclass(frozen=True)
class Condition:
    """Stability needs `larger` to exceed `smaller`."""

    larger: Decimal
    smaller: Decimal
    excess: Decimal  # their difference; 0 where that is only rounding

    @property
    def holds(self) -> bool:
        return self.excess > 0


@dataclass(frozen=True)
class JuryRow:
    """The first row needs |first| < last, and the others |first| > |last|."""

    entries: tuple[Decimal, ...]  # from the constant term up
    condition: Condition
    scaled: bool = False  # divided by its largest entry, which changes no condition


@dataclass(frozen=True)
class JuryTable:
    polynomial: tuple[Decimal, ...]  # descending powers of z
    at_one: Condition  # P(1) > 0
    at_minus_one: Condition  # (-1)^n P(-1) > 0
    rows: tuple[JuryRow, ...]
    # After a row whose ends are equal in size, the next starts with zero or is all zeros.
    singular: Literal["", "zero pivot", "zero row"] = ""

    @property
    def stable(self) -> bool:
        conditions = (self.at_one, self.at_minus_one, *(row.condition for row in self.rows))
        return all(condition.holds for condition in conditions)


def jury_table(system: Discrete) -> JuryTable:
    """Of the loop closed around `system`. It ends at a row of three, or where it is singular."""
    with enough_digits(system):
        row = in_z(characteristic(system))
        polynomial = tuple(term.shown for term in reversed(row))
        alternating = (-term if power % 2 else term for power, term in enumerate(reversed(row)))
        ends = [_condition(sum(terms, ZERO), ZERO) for terms in (row, alternating)]
        rows: list[JuryRow] = []
        singular: Literal["", "zero pivot", "zero row"] = ""
        scaled = False
        while len(row) > 1:
            first, last = abs(row[0]), abs(row[-1])
            condition = _condition(first, last) if rows else _condition(last, first)
            rows.append(JuryRow(tuple(term.shown for term in row), condition, scaled))
            row = [row[0] * row[k] - row[-1] * row[-1 - k] for k in range(len(row) - 1)]
            if not condition.excess:
                singular = "zero row" if all(term.is_zero for term in row) else "zero pivot"
            if singular or len(row) < 3:
                break
            row, scaled = _in_range(row)
    return JuryTable(polynomial, ends[0], ends[1], tuple(rows), singular)


def _condition(larger: Shadowed, smaller: Shadowed) -> Condition:
    return Condition(larger.shown, smaller.shown, (larger - smaller).shown)


def _in_range(row: Polynomial) -> tuple[Polynomial, bool]:
    largest = abs(max(row, key=lambda term: abs(term.shown)))
    if abs(largest.shown.adjusted()) <= _MOST_DECADES:
        return row, False
    return [term / largest for term in row], True
