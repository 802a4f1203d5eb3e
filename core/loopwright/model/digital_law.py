"""The part of a design that runs on a computer."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TypeVar

from loopwright.discrete.sections import ORIGIN
from loopwright.model.design import Design
from loopwright.systems.errors import InputError
from loopwright.systems.roots import on_common_poles, split_common
from loopwright.systems.transfer import Continuous, Discrete

S = TypeVar("S", Continuous, Discrete)


@dataclass(frozen=True)
class DigitalLaw:
    """u = controller (prefilter r - y), or u = reference prefilter r - controller y.

    The reference path has the controller's poles.
    """

    controller: Discrete
    reference: Discrete | None = None
    prefilter: Discrete | None = None

    @classmethod
    def of(cls, design: Design) -> DigitalLaw:
        blocks = design.outer_blocks
        controller, reference, prefilter = (
            blocks.controller_z,
            blocks.reference_z,
            blocks.prefilter_z,
        )
        if controller is None:
            raise InputError("A difference equation needs a sample time, and this design has none.")
        if reference is not None:
            # Discretizing an improper controller gives it poles that its reference path lacks.
            controller, reference = on_common_poles(controller, reference)
        if prefilter is not None and prefilter.is_constant and prefilter.gain == 1:
            prefilter = None
        return cls(controller, reference, prefilter)

    def cascades(self) -> dict[str, Discrete]:
        """Filters to run one after another, by name: u = controller(prefilter r - y), or with two
        inputs, u = shared(reference(prefilter r) - feedback y). One that is 1 is left out."""
        paths = {} if self.prefilter is None else {"prefilter": self.prefilter}
        if self.reference is None:
            return paths | {"controller": self.controller}
        reference, feedback, shared = split_two_inputs(self.controller, self.reference)
        paths |= {"reference": reference, "feedback": feedback}
        return paths | ({} if shared.is_constant else {"shared": shared})


def split_two_inputs(controller: S, reference: S) -> tuple[S, S, S]:
    """(reference, feedback, shared), with the poles that are not stable in the shared factor.

    Two filters that each held the integrator would both run away, however small their difference.
    """
    sampled = isinstance(controller, Discrete)
    growths = [(pole.real + sampled * abs(pole) ** 2 / 2, pole) for pole in controller.poles]
    poles = tuple(pole for growth, pole in growths if growth >= -1e-10 * abs(pole))
    origins = (ORIGIN,) * len(poles) if sampled else ()  # which keep every factor causal

    def rest(path: S) -> S:
        return replace(path, poles=split_common(path.poles, poles)[1] + origins)

    if isinstance(controller, Discrete):
        return rest(reference), rest(controller), Discrete(origins, poles, ts=controller.ts)
    return rest(reference), rest(controller), Continuous((), poles)


def method_of(design: Design) -> str:
    """How C(z) came about."""
    return {"s": design.method, "w": "tustin", "z": "direct"}[design.controller.plane]
