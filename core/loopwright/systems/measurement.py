"""A frequency response that is known only as measured points."""

from __future__ import annotations

import hashlib
import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from loopwright.systems.errors import InputError
from loopwright.systems.thrift import cached_property
from loopwright.systems.transfer import Complexes, Floats

MOST_POINTS = 500_000  # so that a design that holds them stays within the limit on files
MOST_UNSTABLE = 100
NEPERS_PER_DB = math.log(10) / 20
_OUTLINE_POINTS = 1200
_OUTLINE_TOLERANCE = 1e-4  # nepers and radians: 0.001 dB or 0.006 degrees
_LARGEST_DB = 1000.0
_ONE_TURN = 370.0  # degrees; a phase that spans more has been unwrapped already


class NoModelError(InputError):
    """What was asked for needs a transfer function, and the plant is only data."""

    def __init__(self, subject: str = "This") -> None:
        super().__init__(
            f"{subject} needs a transfer function, and the plant is measured data. Fit a model to "
            "it first (Design > Fit a model to the data)."
        )


class Points:
    """Gain in dB and continuous phase in degrees at ascending frequencies in rad/s.

    Immutable. It hashes and compares by a digest, at the same small cost however long it is.
    """

    def __init__(self, frequency: Floats, gain_db: Floats, phase: Floats) -> None:
        table = np.array([frequency, gain_db, phase], dtype=float) + 0.0
        table.flags.writeable = False
        self.frequency: Floats = table[0]
        self.gain_db: Floats = table[1]
        self.phase: Floats = table[2]

    @classmethod
    def tidied(cls, frequency: ArrayLike, gain_db: ArrayLike, phase: ArrayLike) -> Points:
        """From rows in any order: sorted, repeats averaged and the phase unwrapped.

        Rows at frequency zero, and rows that lack a finite value, are left out.
        """
        table = np.array([frequency, gain_db, phase], dtype=float)
        table = table[:, np.isfinite(table).all(axis=0) & (table[0] > 0)]
        table = table[:, np.argsort(table[0], kind="stable")]
        _, first = np.unique(np.log(table[0]), return_index=True)
        _require_usable(table, len(first))
        omega, gain, angle = table
        if len(first) < len(omega):
            counts = np.diff(first, append=len(omega))
            offsets = (angle - np.repeat(angle[first], counts) + 180) % 360 - 180
            angle = angle[first] + np.add.reduceat(offsets, first) / counts
            omega, gain = omega[first], np.add.reduceat(gain, first) / counts
        if np.ptp(angle) > _ONE_TURN:
            angle = np.unwrap(angle, discont=300, period=360)
        if np.ptp(angle) <= _ONE_TURN:
            angle = np.unwrap(angle, discont=180 + 1e-6, period=360)
        return cls(omega, gain, angle)

    @classmethod
    def of_response(cls, frequency: ArrayLike, response: ArrayLike) -> Points:
        with np.errstate(divide="ignore"):
            gain_db = 20 * np.log10(np.abs(np.asarray(response)))
        return cls.tidied(frequency, gain_db, np.angle(np.asarray(response), deg=True))

    def __len__(self) -> int:
        return len(self.frequency)

    def __eq__(self, other: Any) -> bool:
        return isinstance(other, Points) and self._digest == other._digest

    def __hash__(self) -> int:
        return hash(self._digest)

    def __repr__(self) -> str:
        return f"<{len(self)} points from {self.span[0]:g} to {self.span[1]:g} rad/s>"

    @property
    def span(self) -> tuple[float, float]:
        return self.frequency.item(0), self.frequency.item(-1)

    def bode(self, omega: ArrayLike) -> tuple[Floats, Floats]:
        """Straight lines between the points, as on a Bode plot; not-a-number beyond them."""
        low, high = self.span
        omega = np.asarray(omega, dtype=float)
        inside = (omega >= low * (1 - 1e-12)) & (omega <= high * (1 + 1e-12))
        place = np.log(np.where(inside, omega, np.nan))
        gain, phase = (np.interp(place, self._places, y) for y in (self.gain_db, self.phase))
        return gain, phase

    def response(self, omega: ArrayLike) -> Complexes:
        return as_complex(*self.bode(omega))

    def between(self, low: float, high: float) -> Points:
        """The points from one frequency to another, in rad/s."""
        kept = (self.frequency >= low * (1 - 1e-9)) & (self.frequency <= high * (1 + 1e-9))
        if kept.all():
            return self
        return Points.tidied(self.frequency[kept], self.gain_db[kept], self.phase[kept])

    def negated(self) -> Points:
        turn = -180.0 if self.phase[0] > 0 else 180.0
        return Points.tidied(self.frequency, self.gain_db, self.phase + turn)

    @cached_property
    def outline(self) -> Points:
        """Few enough of the points to work on in each frame of a drag.

        The point furthest from the lines through those chosen so far is added next, so no peak
        is lost, as it would be by taking every nth point or by averaging.
        """
        if len(self) <= _OUTLINE_POINTS:
            return self
        x = self._places
        value = NEPERS_PER_DB * self.gain_db + 1j * np.radians(self.phase)
        evenly = np.searchsorted(x, np.linspace(x[0], x[-1], _OUTLINE_POINTS // 6))
        kept = np.union1d(evenly.clip(max=len(x) - 1), [len(x) - 1])
        while (room := _OUTLINE_POINTS - len(kept)) > 0:
            miss = np.abs(value - np.interp(x, x[kept], value[kept]))
            worst = np.maximum.reduceat(miss, kept)
            bar = max(_OUTLINE_TOLERANCE, worst.max() / 4)
            if worst.max() <= bar:
                break
            found = np.flatnonzero(miss == np.repeat(worst, np.diff(kept, append=len(x))))
            found = found[miss[found] > bar]
            kept = np.union1d(kept, found[np.argsort(-miss[found])[:room]])
        return Points(self.frequency[kept], self.gain_db[kept], self.phase[kept])

    @cached_property
    def _places(self) -> Floats:
        return np.log(self.frequency)

    @cached_property
    def _digest(self) -> bytes:
        columns = (self.frequency, self.gain_db, self.phase)
        return hashlib.sha256(b"".join(column.tobytes() for column in columns)).digest()


@dataclass(frozen=True)
class Measurement:
    """A measured plant. Its response cannot tell how many unstable poles it has: the user does."""

    points: Points
    name: str = ""
    unstable_poles: int = 0

    def __post_init__(self) -> None:
        if self.unstable_poles not in range(MOST_UNSTABLE + 1):
            raise InputError(
                f"The number of unstable poles must be a whole number from 0 to {MOST_UNSTABLE}."
            )

    @property
    def assumption(self) -> str:
        """Such as "assuming the plant has no unstable poles"."""
        count = self.unstable_poles
        return f"assuming the plant has {count or 'no'} unstable pole{'s' * (count != 1)}"


def as_complex(gain_db: Floats, phase: Floats) -> Complexes:
    """The values that have these gains in dB and phases in degrees."""
    with np.errstate(invalid="ignore"):
        size = np.exp(NEPERS_PER_DB * np.minimum(gain_db, _LARGEST_DB))
        return size * np.exp(1j * np.radians(phase))


def _require_usable(table: Floats, distinct: int) -> None:
    if distinct < 2:
        raise InputError("A measured response needs values at two or more frequencies above zero.")
    if distinct > MOST_POINTS:
        raise InputError(
            f"The response has {distinct:,} frequencies, above the limit of {MOST_POINTS:,}."
        )
    if np.abs(table[1]).max() > _LARGEST_DB:
        raise InputError(f"The gain goes beyond {_LARGEST_DB:g} dB. Is it a ratio, not in dB?")
    if not (table[0, 0] > 1e-15 and table[0, -1] < 1e15 and np.abs(table[2]).max() < 1e9):
        raise InputError("The frequencies or phases are too extreme to be a measured response.")
