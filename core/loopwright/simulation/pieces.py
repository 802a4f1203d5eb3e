"""Smooth functions over one period, as polynomials on a graded mesh."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import legendre

from loopwright.simulation.flow import Indices
from loopwright.systems.transfer import Floats

NODE_COUNT = 12
_REACH = 3.0  # radians of a mode in one piece, which the polynomial then fits to 1e-10
_LIFE = 30.0  # time constants after which a mode needs no more room
_MOST_PIECES = 1500
_MANY_INSTANTS = 400
_ON_THE_BEAT = 1e-9  # of a period: an instant this close before a period begins belongs to it

# Radau's points on [-1, 1], which end at 1.
_POINTS = np.sort(legendre.legroots([0] * (NODE_COUNT - 1) + [-1, 1]).real)
_TO_LEGENDRE = np.linalg.inv(legendre.legvander(_POINTS, NODE_COUNT - 1))
_TO_POWERS = np.linalg.inv(np.vander(_POINTS, increasing=True))

NODES = (_POINTS + 1) / 2  # on a piece of length one
# From values at the nodes to the integral from 0, and to the derivative, at the nodes.
INTEGRAL = legendre.legval(_POINTS, legendre.legint(_TO_LEGENDRE, lbnd=-1, scl=0.5)).T
DERIVATIVE = legendre.legval(_POINTS, legendre.legder(_TO_LEGENDRE, scl=2)).T


def mesh(poles: Iterable[complex], period: float, least: int = 1) -> Floats:
    """Lengths of pieces: short while the fast modes that start with the period are alive."""
    modes = [(abs(pole), -pole.real) for pole in poles if pole]
    lengths: list[float] = []
    time, shortest = 0.0, period / _MOST_PIECES
    while time < period * (1 - 1e-12):
        fastest = max((size for size, decay in modes if decay * time < _LIFE), default=0.0)
        length = _REACH / fastest if fastest else period
        length = min(length, period / least, max(0.5 * time, lengths[-1]) if lengths else period)
        if len(lengths) > 100:
            length = max(length, shortest)
        lengths.append(min(length, period - time))
        time += lengths[-1]
    return np.array(lengths)


@dataclass(frozen=True)
class Pieces:
    """Outputs at any offset into a period, as linear functions of the state when it began."""

    starts: Floats
    lengths: Floats
    coefficients: Floats  # (piece, power, output, state)

    @classmethod
    def through(cls, lengths: Floats, values: Floats) -> Pieces:
        """From values at the nodes: (piece, node, output, state)."""
        coefficients = _TO_POWERS @ values.reshape(len(lengths), NODE_COUNT, -1)
        return cls(np.cumsum(lengths) - lengths, lengths, coefficients.reshape(values.shape))

    @classmethod
    def of_free_motion(cls, a: Floats, rows: Floats, lengths: Floats) -> Pieces:
        """rows exp(a t)."""
        growths = {length: growth(a, length * NODES) for length in set(lengths)}
        values = []
        for length in lengths:
            values.append(rows + rows @ growths[length])
            rows = values[-1][-1]
        return cls.through(lengths, np.array(values))

    def at(self, offsets: Floats, states: Floats) -> Floats:
        """A row of outputs for each offset and its state."""
        if len(self.lengths) == 1:
            return self._within(0, offsets, states)
        pieces = np.searchsorted(self.starts[1:], offsets, side="right")
        values = np.empty((len(offsets), self.coefficients.shape[2]))
        for piece in np.unique(pieces):
            chosen = np.flatnonzero(pieces == piece)
            values[chosen] = self._within(piece, offsets[chosen], states[chosen])
        return values

    def _within(self, piece: int, offsets: Floats, states: Floats) -> Floats:
        _, powers, outputs, size = self.coefficients.shape
        place = (offsets - self.starts[piece]) * (2 / self.lengths[piece]) - 1
        terms = self.coefficients[piece].reshape(powers * outputs, size) @ states.T
        terms = terms.reshape(powers, outputs, len(offsets))
        if len(offsets) < _MANY_INSTANTS:  # fewer operations, though more arithmetic
            monomials = np.empty((powers, 1, len(offsets)))
            monomials[0], monomials[1:] = 1.0, place
            return np.add.reduce(terms * np.multiply.accumulate(monomials)).T
        values = terms[-1]
        for term in terms[-2::-1]:
            values *= place
            values += term
        return values.T


def growth(a: Floats, times: Floats | float) -> Floats:
    """exp(a t) - I for each time, to full precision even where it is tiny."""
    scaled = np.multiply.outer(times, a)
    halvings = max(0, math.frexp(np.abs(scaled).sum(axis=-1).max(initial=0.0))[1] + 2)
    scaled = np.ldexp(scaled, -halvings)
    total = scaled / 14
    for term in range(13, 0, -1):
        total = (scaled + scaled @ total) / term
    for _ in range(halvings):
        total = total @ total + 2 * total
    return total


def split_time(times: Floats, period: float) -> tuple[Indices, Floats]:
    """Whole periods, and the seconds left over."""
    whole = np.minimum(np.floor(times * ((1 + 1e-15) / period) + _ON_THE_BEAT), 2.0**62)
    return whole.astype(np.int64), np.minimum(times - whole * period, period)
