"""The Kalman decomposition, given the sizes of its parts. Call these under `precisely`."""

from __future__ import annotations

from itertools import accumulate, pairwise

import numpy as np

from loopwright.synthesis.state.precise import (
    ZERO,
    Long,
    identity,
    krylov,
    solve,
    without_noise,
    zeros,
)
from loopwright.synthesis.state.realization import joined, parts

Sizes = tuple[int, int, int, int]  # reachable and observable, reachable, observable, neither


def slices(sizes: Sizes) -> list[slice]:
    return [slice(start, stop) for start, stop in pairwise(accumulate(sizes, initial=0))]


def decompose(block: Long, sizes: Sizes) -> tuple[Long, Long]:
    """The block in the new basis, and that basis. Each part's own basis is orthonormal."""
    a, b, c, d = parts(block)
    both, only_reached, only_seen, neither = sizes
    everything = identity(len(b))
    reached = krylov(a, b, both + only_reached)
    seen = krylov(a.T, c, both + only_seen)
    hidden = _projector(_reached_unseen(a, reached, seen[:both]))
    untouched = _basis(everything - _projector(seen) - hidden, neither)
    rows = (
        _basis(_projector(reached) - hidden, both),
        _basis(hidden, only_reached),
        _basis(everything - _projector(np.vstack([reached, untouched])), only_seen),
        untouched,
    )
    basis = np.vstack(rows).T
    moved = solve(basis, np.column_stack([a @ basis, b]))
    result = joined(moved[:, :-1], moved[:, -1], c @ basis, d)
    # The last row is the output, which sees; the last column is the input, which reaches.
    is_reached = np.repeat([True, True, False, False, True], [*sizes, 1])
    is_seen = np.repeat([True, False, True, False, True], [*sizes, 1])
    result[np.outer(~is_reached, is_reached) | np.outer(is_seen, ~is_seen)] = ZERO
    return without_noise(result), without_noise(basis)


def _reached_unseen(a: Long, reached: Long, seen: Long) -> Long:
    """Rows that span it: p(A) B, A p(A) B and so on, for the denominator p in lowest terms."""
    both = len(seen)
    if both == len(reached):
        return zeros(0, len(a))
    first = reached[both]
    if both:
        first = first - solve(seen @ reached[:both].T, seen @ first) @ reached[:both]
    return krylov(a, first, len(reached) - both)


def _projector(rows: Long) -> Long:
    """Onto the span of independent rows."""
    total = zeros(rows.shape[1], rows.shape[1])
    for row in rows:
        rest = row - total @ row
        rest = rest - total @ rest
        total = total + np.outer(rest, rest / (rest @ rest))
    return total


def _basis(projector: Long, count: int) -> Long:
    """Orthonormal rows in its range, as near to the old states as may be."""
    rows = zeros(count, len(projector))
    for index in range(count):
        lengths = (projector * projector).sum(axis=1)
        longest = int(np.argmax(lengths.astype(float)))
        rows[index] = projector[longest] / lengths[longest].sqrt()
        projector = projector - np.outer(projector @ rows[index], rows[index])
    return rows
