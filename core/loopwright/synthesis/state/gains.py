"""Ackermann's formula for the gain and for the observer, on the modes that can be moved."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from loopwright.analysis.modes import side
from loopwright.synthesis.state import poles as pole_sets
from loopwright.synthesis.state.model import StateModel
from loopwright.synthesis.state.polynomials import from_roots, row_times
from loopwright.synthesis.state.precise import (
    ZERO,
    Long,
    Twin,
    identity,
    krylov,
    long,
    precisely,
    solve,
)
from loopwright.synthesis.state.realization import joined, parts, with_integrator
from loopwright.synthesis.state.structure import Structure, reachability_rows
from loopwright.systems.errors import InputError
from loopwright.systems.printing import number
from loopwright.systems.thrift import cached_property
from loopwright.systems.transfer import Floats, Roots


@dataclass(frozen=True, eq=False)
class Pair:
    """(A, B) for a gain K, or (A', C') for an observer's L. Roots are in s or as z - 1."""

    block: Twin  # [A B; C D], or its transpose
    ts: float | None
    movable: Roots
    fixed: Roots
    lag: int = 0  # further poles, of past inputs, which stay at z = 0 unless they are given

    @property
    def a(self) -> Long:
        return self.block.value[:-1, :-1]

    @property
    def b(self) -> Long:
        return self.block.value[:-1, -1]

    def require_weighed(self, q: Floats) -> None:
        """LQR leaves a mode on the stability boundary where it is, unless that costs something."""
        if (
            all(side(root, self.ts) for root in self.movable)
            or np.linalg.eigvalsh(q)[0] > 1e-9 * q.max()
        ):
            return
        mixture = long(np.sqrt(np.arange(len(q)) + np.pi))  # any without a pattern
        block = self.block.map(
            lambda each, weights: joined(*parts(each)[:2], mixture @ weights, ZERO), Twin.of(q, "q")
        )
        roots = self.movable + self.fixed + (-1 + 0j,) * self.lag
        for root in Structure(block, self.ts, roots).unobservable_roots:
            if not side(root, self.ts):
                raise InputError(
                    f"The mode at {place_text(root, self.ts)} costs nothing, so the optimal gain "
                    "would leave it undamped. Give its states some weight in Q."
                )

    def gain(self, poles: Roots) -> Long:
        """[0 ... 0 1] W^-1 P(A), for poles at their true places."""
        with precisely():
            return row_times(self._last_row, from_roots(poles), self.a)

    def completed(self, poles: Roots, name: str) -> Roots:
        """With any that were left to the delay. Raises InputError for the wrong number."""
        least, most = len(self.movable), len(self.movable) + self.lag
        if not least <= len(poles) <= most:
            count = f"{least} to {most}" if self.lag else str(least)
            raise InputError(
                f"The number of {name} must be {count}, not {len(poles)}: one for each state that "
                "can be moved. A pair counts as two."
            )
        return poles + (0j,) * (most - len(poles))

    @cached_property
    def _last_row(self) -> Long:
        rank = len(self.movable) + self.lag
        return solve(krylov(self.a, self.b, rank), identity(rank)[-1])


@lru_cache(maxsize=16)
def feedback_pair(model: StateModel, integral: bool) -> Pair:
    structure = model.structure
    fixed = structure.unreachable_roots
    _require_stable(fixed, model.ts, "reached from the input", "actuator")
    block: Twin = model.block
    movable = pole_sets.without(model.roots, fixed)
    lag = min(model.lag, movable.count(-1))
    if integral:
        period = None if model.ts is None else long([model.ts])[0]
        block = block.map(lambda each: with_integrator(each, period))
        if reachability_rows(block).rank(leading=True) == structure.reachable_rank:
            raise InputError(
                f"The plant has a zero at {place_text(0j, model.ts)}, so no constant input holds "
                "its output, and an integrator cannot be stabilized. Switch integral action off."
            )
        movable = (0j, *movable)
    return Pair(block, model.ts, pole_sets.without(movable, (-1 + 0j,) * lag), fixed, lag)


@lru_cache(maxsize=16)
def observer_pair(model: StateModel) -> Pair:
    """For the states that are not past inputs."""
    model = model.undelayed
    fixed = model.structure.unobservable_roots
    _require_stable(fixed, model.ts, "seen in the output", "sensor")
    movable = pole_sets.without(model.roots, fixed)
    return Pair(model.block.map(np.transpose), model.ts, movable, fixed)


def current_gain(pair: Pair, poles: Roots) -> Long:
    """The L of a current observer, for which A L is the predicting observer's."""
    if 0 in poles:
        return pair.gain(pole_sets.without(poles, (0j,)))
    if -1 in pair.movable:
        raise InputError(
            "The plant has a pole at z = 0, which a current observer cannot move. Put an observer "
            "pole at 0, or choose the predicting observer."
        )
    # The error moves by A - L C A, so the output row is C A.
    ahead = pair.block.map(lambda x: np.column_stack([x[:, :-1], x[:, :-1] @ x[:-1, -1]]))
    return replace(pair, block=ahead).gain(poles)


def place_text(root: complex, ts: float | None) -> str:
    """Of a root in s or z - 1, with its conjugate."""
    root = pole_sets.tidied(root)
    text = f"s = {number(root.real)}" if ts is None else f"z = {number(root.real + 1, 8)}"
    return f"{text} ± {number(abs(root.imag))}j" if root.imag else text


def _require_stable(fixed: Roots, ts: float | None, verb: str, device: str) -> None:
    for root in fixed:
        if side(root, ts) >= 0:
            aliased = ts is not None and (root.imag or root.real < -1)
            also = " or the sample time" if aliased else ""
            raise InputError(
                f"The mode at {place_text(root, ts)} is not stable and cannot be {verb}, so no "
                f"controller can stabilize the plant. Change the {device}{also}."
            )
