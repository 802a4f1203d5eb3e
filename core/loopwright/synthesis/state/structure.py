"""What the input can reach and the output can see."""

from __future__ import annotations

import numpy as np

from loopwright.analysis.modes import side
from loopwright.synthesis.state import kalman
from loopwright.synthesis.state.poles import true_places
from loopwright.synthesis.state.polynomials import characteristic, factored
from loopwright.synthesis.state.precise import Long, Twin, floats, krylov, precisely
from loopwright.systems.thrift import cached_property
from loopwright.systems.transfer import Floats, Roots


def reachability_rows(block: Twin) -> Twin:
    """B, AB, A²B and so on."""
    return block.map(lambda each: krylov(each[:-1, :-1], each[:-1, -1], len(each) - 1))


class Structure:
    """The ranks and verdicts of one model. No choice of units affects them."""

    def __init__(self, block: Twin, ts: float | None, roots: Roots) -> None:
        self._block, self._dual = block, block.map(np.transpose)
        self._ts, self._roots = ts, roots
        self._reached, self._seen = reachability_rows(block), reachability_rows(self._dual)
        self.order = len(roots)
        self.reachable_rank = self._reached.rank(leading=True)
        self.observable_rank = self._seen.rank(leading=True)

    @property
    def reachability_matrix(self) -> Floats:
        """[B AB A²B ...]."""
        return floats(self._reached.cleaned.T)

    @property
    def observability_matrix(self) -> Floats:
        """[C; CA; CA²; ...]."""
        return floats(self._seen.cleaned)

    @property
    def reachable(self) -> bool:
        """Whether the input can take the state from the origin to anywhere."""
        return self.reachable_rank == self.order

    @cached_property
    def controllable(self) -> bool:
        """Whether it can take the state from anywhere to the origin."""
        return self.reachable or self._dies_out(self._block, self._reached, self.reachable_rank)

    @property
    def stabilizable(self) -> bool:
        return all(side(root, self._ts) < 0 for root in self.unreachable_roots)

    @property
    def observable(self) -> bool:
        """Whether the input and the output tell what the state was at first."""
        return self.observable_rank == self.order

    @cached_property
    def reconstructable(self) -> bool:
        """Whether they tell what it is now."""
        return self.observable or self._dies_out(self._dual, self._seen, self.observable_rank)

    @property
    def detectable(self) -> bool:
        return all(side(root, self._ts) < 0 for root in self.unobservable_roots)

    @cached_property
    def sizes(self) -> tuple[int, int, int, int]:
        """How many states are reachable and observable, only the one, only the other, neither."""
        reached, seen = self.reachable_rank, self.observable_rank
        both = min(reached, seen)
        if max(reached, seen) < self.order:
            hankel = self._seen.map(lambda o, r: o[:seen] @ r[:reached].T, self._reached)
            both = max(hankel.rank(), reached + seen - self.order)
        return both, reached - both, seen - both, self.order - reached - seen + both

    @cached_property
    def decomposition(self) -> tuple[Long, Long]:
        """[A B; C D] in Kalman's form, and the basis that takes it there."""
        with precisely():
            return kalman.decompose(self._block.value, self.sizes)

    @cached_property
    def grouped_roots(self) -> tuple[Roots, ...]:
        """The eigenvalues, in s or as z - 1, of each of the four parts."""
        left, groups = list(self._roots), []
        for part in kalman.slices(self.sizes)[1:]:
            group = []
            # The model's own eigenvalues are exact where it matters: on the boundary.
            for rough in self._eigenvalues(part):
                group.append(left.pop(int(np.argmin(np.abs(np.subtract(left, rough))))))
            groups.append(tuple(group))
        return tuple(left), *groups

    @property
    def unreachable_roots(self) -> Roots:
        return self.grouped_roots[2] + self.grouped_roots[3]

    @property
    def unobservable_roots(self) -> Roots:
        return self.grouped_roots[1] + self.grouped_roots[3]

    @property
    def unreachable_poles(self) -> Roots:
        return true_places(self.unreachable_roots, self._ts)

    @property
    def unobservable_poles(self) -> Roots:
        return true_places(self.unobservable_roots, self._ts)

    def _eigenvalues(self, part: slice) -> Roots:
        if part.start == part.stop:
            return ()
        with precisely():
            polynomial = characteristic(self.decomposition[0][part, part])
            return factored(polynomial, self._ts is not None).zeros

    def _dies_out(self, block: Twin, rows: Twin, rank: int) -> bool:
        """Whether n samples bring every free motion into the span of the first rows."""
        if self._ts is None:
            return False

        def stacked(each: Long, spanning: Long) -> Long:
            power = np.linalg.matrix_power(each[:-1, :-1], self.order)
            return np.vstack([spanning[:rank], power.T])

        return block.map(stacked, rows).rank() == rank
