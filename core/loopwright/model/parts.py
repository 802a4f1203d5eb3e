"""Every kind of part, and the ones a person can add."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

from loopwright.model.filter_parts import LeadLag, LowPass, Notch
from loopwright.model.part import Part, second_order_roots
from loopwright.model.pid_parts import Pi, Pid
from loopwright.model.root_parts import ComplexPair, RealRoot

PART_KINDS: dict[str, type[Part]] = {
    RealRoot.kind: RealRoot,
    ComplexPair.kind: ComplexPair,
    LeadLag.kind: LeadLag,
    Notch.kind: Notch,
    LowPass.kind: LowPass,
    Pi.kind: Pi,
    Pid.kind: Pid,
}


@dataclass(frozen=True)
class Recipe:
    """How to make a part that acts near a given frequency, in rad/s."""

    title: str
    make: Callable[[float], Part]


RECIPES = {
    "pole": Recipe("Pole", lambda w: RealRoot("pole", -w)),
    "zero": Recipe("Zero", lambda w: RealRoot("zero", -w)),
    "pole-pair": Recipe("Pole pair", lambda w: ComplexPair("pole", second_order_roots(w, 0.6)[0])),
    "zero-pair": Recipe("Zero pair", lambda w: ComplexPair("zero", second_order_roots(w, 0.6)[0])),
    "integrator": Recipe("Integrator", lambda w: RealRoot("pole", 0.0)),
    "lead": Recipe("Lead", lambda w: LeadLag.centred(w, 4)),
    "lag": Recipe("Lag", lambda w: LeadLag.centred(w, 1 / 4)),
    "notch": Recipe("Notch", Notch),
    "low-pass": Recipe("Low-pass", LowPass),
    "pi": Recipe("PI", lambda w: Pi(1 / w)),
    "pid": Recipe("PID", lambda w: Pid(3 / w, 1 / (3 * w))),
}
