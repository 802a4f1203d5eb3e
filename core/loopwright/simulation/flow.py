"""The motion of x[k+1] = x[k] + delta x[k], at any k without stepping there."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from loopwright.systems.transfer import Complexes, Floats

Indices = NDArray[np.int64]

_WORST_CONDITION = 1e6  # of eigenvectors that are still trusted
_TABLE_BITS = 8
_DIVERGED = 1e40  # growth beyond which nothing is drawn
_MOST_DIRECTIONS = 200


class Powers:
    """Powers of I + delta by repeated squaring, each kept less I so that slow modes survive."""

    def __init__(self, delta: Floats) -> None:
        self._rungs = {0: np.ascontiguousarray(delta.T)}

    def advance(self, states: Floats, bit: int) -> Floats:
        """States, one a row, 2^bit steps later."""
        while (known := len(self._rungs)) <= bit:
            last = self._rungs[known - 1]
            self._rungs[known] = last @ last + 2 * last
        return states + states @ self._rungs[bit]

    def states(self, start: Floats, steps: Indices) -> Floats:
        bits = int(steps.max(initial=0)).bit_length()
        table = start[None]
        for bit in range(min(bits, _TABLE_BITS)):
            table = np.concatenate([table, self.advance(table, bit)])
        states = table[steps % len(table)]
        for bit in range(_TABLE_BITS, bits):
            chosen = np.flatnonzero(steps & (1 << bit))
            states[chosen] = self.advance(states[chosen], bit)
        return states

    def accumulate(self, pushes: Floats, bit: int = 0) -> Floats:
        """Every x[k] = (I + delta) x[k-1] + pushes[k], by halving rather than by stepping."""
        if len(pushes) < 2:
            return pushes
        states = pushes.copy()
        pairs = self.advance(pushes[:-1:2], bit) + pushes[1::2]
        states[1::2] = self.accumulate(pairs, bit + 1)
        states[2::2] += self.advance(states[1:-1:2], bit)
        return states


@dataclass(frozen=True)
class Spectrum:
    """The modes of a flow, one of each conjugate pair."""

    rates: Complexes  # logarithms of the eigenvalues: per step
    shapes: Complexes  # a row for each mode: its share of the state
    is_sound: bool  # if not, the modes are ill-conditioned and `shapes` gives only directions


class Flow:
    """Free motion from one state: a sum of modes where that is accurate, else matrix powers."""

    def __init__(self, delta: Floats, start: Floats) -> None:
        self.spectrum = _spectrum(delta, start)
        self._powers = Powers(delta)
        self._start = start

    def states(self, steps: Indices) -> Floats:
        """A row for each number of steps."""
        if not self.spectrum.is_sound:
            return self._powers.states(self._start, steps)
        return (np.exp(steps[:, None] * self.spectrum.rates) @ self.spectrum.shapes).real


def step_rates(offsets: Complexes) -> Complexes:
    """log z from z - 1. Rounding is not a drift, and z = 0 is a very fast decay."""
    return np.log(np.where(np.abs(offsets) < 1e-14, 1.0, 1.0 + offsets) + (1e-100 + 0j))


def _spectrum(delta: Floats, start: Floats) -> Spectrum:
    offsets, vectors = np.linalg.eig(delta)
    upper = offsets.imag >= 0
    rates = step_rates(offsets[upper])
    sizes = np.abs(vectors).max(axis=1) + 1e-200
    try:
        inverse = np.linalg.inv(vectors / sizes[:, None])
    except np.linalg.LinAlgError:
        return Spectrum(rates, vectors.T[upper], False)
    shares = inverse @ (start / sizes) * (1 + (offsets.imag > 0))
    # Modes that cancel each other, overall or within the smaller states, have lost their digits.
    cancelling = np.abs(shares).max() / (np.abs(start).max() or 1.0)
    if not max(cancelling, np.abs(inverse).max()) < _WORST_CONDITION:
        return Spectrum(rates, vectors.T[upper], False)
    return Spectrum(rates, (vectors * shares).T[upper], True)


def reduced_flow(step: Callable[[Floats], Floats], start: Floats) -> tuple[Flow, Floats]:
    """The flow of a large linear map within the few directions that it visits, and those, as rows.

    This is Arnoldi's iteration. It suits the map over one delay, which smooths the delayed signal
    at every pass; with n directions the first n steps are exact whatever the map.
    """
    most = min(len(start), _MOST_DIRECTIONS)
    basis, small = np.zeros((most + 1, len(start))), np.zeros((most + 1, most))
    length = float(np.linalg.norm(start)) or 1.0
    basis[0], latest = start / length, np.ones(1)
    for size in range(1, most + 1):
        known, image = basis[:size], step(basis[size - 1])
        for _ in range(2):  # once is not orthogonal enough
            along = known @ image
            image = image - along @ known
            small[:size, size - 1] += along
        rest = small[size, size - 1] = float(np.sqrt(image @ image))
        latest = small[: size + 1, :size] @ latest  # the state after this many steps
        reach = np.abs(latest).max()
        if not (rest > 1e-14 and reach < _DIVERGED):
            break
        if latest[-1] < 1e-10 * reach and _stays_within(small[:size, :size], rest):
            break
        basis[size] = image / rest
    identity = np.eye(size)
    return Flow(np.nan_to_num(small[:size, :size]) - identity, length * identity[0]), basis[:size]


def _stays_within(small: Floats, rest: float) -> bool:
    """Whether what leaks out of the last direction stays negligible for 65,000 steps."""
    power = small
    for bit in range(1, 17):
        power = power @ power
        power /= np.abs(power).max() or 1.0
        if rest * abs(power[-1, 0]) * 2**bit > 1e-8 * np.abs(power[:, 0]).max():
            return False
    return True
