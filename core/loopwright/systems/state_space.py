"""Real state-space realizations built from roots, without expanding any polynomial."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from loopwright.systems.errors import InputError
from loopwright.systems.transfer import Floats, Rational, Roots


@dataclass(frozen=True, eq=False)
class StateSpace:
    """c (xI - a)^-1 b + d, in the variable x of the system it came from: s, w or z - 1."""

    a: Floats  # (order, order)
    b: Floats  # (order,)
    c: Floats  # (order,)
    d: float

    @property
    def order(self) -> int:
        return len(self.b)


def realize(system: Rational) -> StateSpace:
    """A cascade of first- and second-order sections, with one state for every pole.

    Any delay or lag is left out. Each section passes signals at about their own size and the gain
    is all in c and d, so the states are of like size on any time scale. `a` is block lower
    triangular with the poles, unrounded, in its diagonal blocks.
    """
    if system.relative_degree < 0:
        raise InputError("A system with more zeros than poles has no state-space form; add a pole.")
    order = len(system.poles)
    a, b, c = np.zeros((order, order)), np.zeros(order), np.zeros(order)
    d, gain, first = 1.0, system.gain, 0
    slowest = min((abs(root) for root in system.poles + system.zeros if root), default=1.0)
    for poles, zeros in _sections(system):
        sizes = [abs(pole) or slowest for pole in poles]
        # Dividing by this brings the section's gain near its poles to about one.
        level = math.prod(max(abs(zero), sizes[0]) for zero in zeros) / math.prod(sizes)
        block, output, through = _section(poles, zeros, sizes)
        last = first + len(poles)
        a[first, :first] = sizes[0] * c[:first]
        a[first:last, first:last] = block
        b[first] = sizes[0] * d
        c[:first] *= through / level
        c[first:last] = [weight / level for weight in output]
        d, gain, first = d * through / level, gain * level, last
    return StateSpace(a, b, gain * c, gain * d)


def _section(
    poles: list[complex], zeros: list[complex], sizes: list[float]
) -> tuple[list[list[float]], list[float], float]:
    """a, c and d of one monic section whose input enters its first state, times sizes[0]."""
    through = float(len(zeros) == len(poles))
    if len(poles) == 1:
        residue = (poles[0] - zeros[0]).real if zeros else 1.0
        return [[poles[0].real]], [residue / sizes[0]], through
    first, second = poles
    # The numerator, less the direct term, is slope (x - second.real) + rest.
    slope = (first + second - sum(zeros)).real if through else float(len(zeros))
    rest = complex(math.prod(second.real - zero for zero in zeros)).real - through * first.imag**2
    block = [[first.real, -(first.imag**2) / sizes[1]], [sizes[1], second.real]]
    return block, [slope / sizes[0], rest / (sizes[0] * sizes[1])], through


def _sections(system: Rational) -> list[tuple[list[complex], list[complex]]]:
    """(poles, zeros) of each section, fastest first, each zero with the nearest free pole."""
    pairs, singles = _split(system.poles)
    zero_pairs, zero_singles = _split(system.zeros)
    while len(pairs) < len(zero_pairs):
        target = zero_pairs[len(pairs)][0]
        singles.sort(key=lambda poles: _distance(poles[0], target))
        pairs.append(sorted(singles.pop(0) + singles.pop(0), key=abs, reverse=True))
    groups = pairs + singles
    given: list[list[complex]] = [[] for _ in groups]
    for waiting in (zero_pairs, zero_singles):
        matches = sorted(
            (_distance(poles[0], zeros[0]), group, index)
            for group, poles in enumerate(groups)
            for index, zeros in enumerate(waiting)
        )
        placed = set()
        for _, group, index in matches:
            if index not in placed and len(given[group] + waiting[index]) <= len(groups[group]):
                given[group] += waiting[index]
                placed.add(index)
    return sorted(zip(groups, given, strict=True), key=lambda section: -abs(section[0][0]))


def _split(roots: Roots) -> tuple[list[list[complex]], list[list[complex]]]:
    pairs = [[root, root.conjugate()] for root in roots if root.imag > 0]
    return pairs, [[root] for root in roots if not root.imag]


def _distance(pole: complex, zero: complex) -> float:
    return abs(pole - zero) / (abs(pole) + abs(zero) or 1.0)
