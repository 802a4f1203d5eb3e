"""A state-space model with one input and one output."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any, Literal

from loopwright.synthesis.state.precise import Twin, floats
from loopwright.synthesis.state.realization import controllable_form, transfer
from loopwright.synthesis.state.structure import Structure
from loopwright.systems.errors import InputError
from loopwright.systems.thrift import cached_property
from loopwright.systems.transfer import Floats, Roots

CanonicalForm = Literal["controllable", "observable"]


@dataclass(frozen=True, eq=False, repr=False)
class StateModel:
    """dx/dt = A x + B u, or with `ts` x[k+1] = A x[k] + B u[k], and y = C x + D u."""

    block: Twin  # [A B; C D]
    ts: float | None  # seconds
    roots: Roots  # the eigenvalues of A, in s or as z - 1
    origins: tuple[str, ...]  # of each state: "typed", "canonical", "sensor", "hold" or "delay"
    delay: float = 0.0  # seconds, at the input of a continuous model

    def __repr__(self) -> str:
        matrices = ", ".join(f"{name}={getattr(self, name).tolist()}" for name in "ABCD")
        return f"StateModel({matrices}, ts={self.ts})"

    @property
    def order(self) -> int:
        return len(self.origins)

    @property
    def lag(self) -> int:
        """How many of the states, the last ones, are past inputs."""
        return self.origins.count("delay")

    @property
    def A(self) -> Floats:
        return floats(self.block.cleaned[:-1, :-1])

    @property
    def B(self) -> Floats:
        return floats(self.block.cleaned[:-1, -1:])

    @property
    def C(self) -> Floats:
        return floats(self.block.cleaned[-1:, :-1])

    @property
    def D(self) -> Floats:
        return floats(self.block.cleaned[-1:, -1:])

    @cached_property
    def structure(self) -> Structure:
        """Reachability, observability and their relatives."""
        return Structure(self.block, self.ts, self.roots)

    @cached_property
    def polynomials(self) -> Twin:
        """The transfer function's numerator and denominator, as two rows."""
        return self.block.map(transfer)

    @cached_property
    def undelayed(self) -> StateModel:
        """Without the past inputs, which an observer knows and need not estimate."""
        if not self.lag:
            return self
        order = self.order - self.lag
        kept = [*range(order), -1]
        block = self.block.map(lambda each: each[kept][:, kept])
        return StateModel(block, self.ts, self.roots[:order], self.origins[:order])

    def canonical(self, form: CanonicalForm) -> StateModel:
        """A companion form of the same transfer function, with nothing cancelled.

        It is a change of coordinates only if the model is reachable (for "controllable") or
        observable (for "observable").
        """
        if form not in ("controllable", "observable"):
            raise InputError(
                f"There is no canonical form {form!r}. Use controllable or observable."
            )
        block = self.polynomials.map(lambda rows: controllable_form(*rows))
        return self._in_form(block if form == "controllable" else block.map(lambda each: each.T))

    def kalman_decomposition(self) -> tuple[StateModel, Floats]:
        """The model in states x' with x = T x', and T. See `Structure.sizes` for their order."""
        block, basis = self.structure.decomposition
        return self._in_form(Twin(block, block)), floats(basis)

    def to_control(self) -> Any:
        """A control.StateSpace."""
        if self.delay:
            raise InputError("python-control cannot hold a continuous delay. Use the model in z.")
        import control

        return control.ss(self.A, self.B, self.C, self.D, self.ts or 0)

    def _in_form(self, block: Twin) -> StateModel:
        return replace(self, block=block, origins=("canonical",) * self.order)
