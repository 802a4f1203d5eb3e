"""The polynomials of the law S u = T r - R y, and the controller that they make."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

from loopwright.analysis.modes import cancel, side
from loopwright.discrete.holds import hold_equivalent
from loopwright.discrete.sections import ORIGIN
from loopwright.model.controller import Controller, ReferencePath
from loopwright.model.part import MAX_ORDER, Part, Role, second_order_roots
from loopwright.model.root_parts import RealRoot, root_parts
from loopwright.synthesis.diophantine import Polynomial, solve
from loopwright.synthesis.proposal import point_in_z
from loopwright.synthesis.rst_request import RstRequest, circle_roots
from loopwright.systems.errors import InputError
from loopwright.systems.transfer import Continuous, Discrete, Rational, Roots

COMMON = 1e-9  # two roots this close, relative to their distance from z = 1, are one


@dataclass(frozen=True)
class RstLaw:
    """A S + B R = P, with S = fixed_s free_s and R = fixed_r free_r."""

    a: Polynomial
    b: Polynomial  # delay included
    common: Roots  # stable factors that were cancelled from both
    p: Polynomial
    fixed_s: Polynomial
    fixed_r: Polynomial
    free_s: Polynomial
    free_r: Polynomial
    t: Polynomial | None  # None is T = R
    model: Discrete | None  # filters r before T does

    @property
    def s(self) -> Polynomial:
        return self.fixed_s * self.free_s

    @property
    def r(self) -> Polynomial:
        return self.fixed_r * self.free_r

    @property
    def poles_at_origin(self) -> int:
        """The closed-loop poles that P leaves at z = 0."""
        return max(self.a.degree + self.s.degree, self.b.degree + self.r.degree) - self.p.degree

    def controller(self) -> Controller:
        """R/S as plain poles and zeros, with T/S as its reference path."""
        r, s, t = self.r, self.s, self.t
        order = max(r.degree, s.degree, t.degree if t else 0)

        def over_s(above: Polynomial) -> Rational:
            zeros = above.roots + (ORIGIN,) * (order - above.degree)
            return Rational(zeros, s.roots + (ORIGIN,) * (order - s.degree), above.gain / s.gain)

        feedback, path = over_s(r), None
        if t is not None:
            ratio = over_s(t).low_frequency_gain / feedback.low_frequency_gain
            # With an integrator T(1) = R(1), and rounding must not leave a steady error.
            integrates = 0 in self.a.roots + s.roots
            path = ReferencePath(over_s(t).zeros, 1.0 if integrates else ratio)
        parts = _parts("zero", feedback.zeros) + _parts("pole", feedback.poles)
        return Controller(feedback.low_frequency_gain, parts, "z", reference=path)


def rst_law(plant: Discrete, request: RstRequest) -> RstLaw:
    """Raises InputError if no law places these poles."""
    ts = plant.ts
    a, b, common = plant_polynomials(plant)
    fixed_s = Polynomial((0j,) * request.integrator + circle_roots(request.reject, ts))
    # A plant that passes its input straight through needs a sample of delay in the feedback.
    fixed_r = Polynomial(circle_roots(request.block, ts), delay=int(not b.delay))
    _require_solvable(a, b, fixed_s, fixed_r)
    p = Polynomial(_off_origin(request.dominant_roots(ts) + request.auxiliary_roots))
    _require_order(a * fixed_s, b * fixed_r, p, fixed_s, fixed_r)
    free_s, free_r = solve(a * fixed_s, b * fixed_r, p)
    if not free_r.gain:
        raise InputError("The plant has these very poles, so R = 0 and there is no loop. Move one.")
    if not math.isfinite(free_r.gain):
        raise InputError("These poles would take a gain that is too large to compute with.")
    model = _model(request, ts) if request.tracking == "model" else None
    t = _reference_polynomial(request, b, p)
    return RstLaw(a, b, common, p, fixed_s, fixed_r, free_s, free_r, t, model)


def plant_polynomials(plant: Discrete) -> tuple[Polynomial, Polynomial, Roots]:
    """A and B without their common factors, and those factors' roots."""
    if not plant.gain:
        raise InputError("The plant's gain is zero, so no controller can move its poles.")
    zeros, poles = _off_origin(plant.zeros), _off_origin(plant.poles)
    roots = cancel(replace(plant, zeros=zeros, poles=poles), COMMON)
    if lasting := [root for root in roots.hidden if side(root, plant.ts) >= 0]:
        raise InputError(
            f"A and B have a common factor with the root z = {point_in_z(lasting[0])}. No "
            "controller can move that pole, and it is not stable. If the sampling hides it, "
            "change the sample time; otherwise cancel it in the plant, if it is not real."
        )
    delay = plant.lag + plant.relative_degree
    return Polynomial(roots.poles), Polynomial(roots.zeros, plant.gain, delay), roots.hidden


def shared_roots(first: Polynomial, second: Polynomial, tolerance: float = COMMON) -> Roots:
    return cancel(Continuous(first.roots, second.roots), tolerance).hidden


def _off_origin(roots: Roots) -> Roots:
    """A root at z = 0 is no factor of a polynomial in 1/z."""
    return tuple(root for root in roots if abs(root - ORIGIN) > 1e-15)


def _require_solvable(
    a: Polynomial, b: Polynomial, fixed_s: Polynomial, fixed_r: Polynomial
) -> None:
    clashes = (
        (fixed_s, b, "The fixed factor of S and the plant's B", "Drop that factor of S."),
        (fixed_r, a, "The fixed factor of R and the plant's A", "Do not block that frequency."),
        (fixed_s, fixed_r, "The fixed factors of S and R", "Either reject it or block it."),
    )
    for first, second, who, remedy in clashes:
        if shared := shared_roots(first, second):
            raise InputError(
                f"{who} have a common factor with the root z = {point_in_z(shared[0])}, which "
                f"would stay a pole of the loop, on the unit circle. {remedy}"
            )
    if not a.roots + fixed_s.roots:
        raise InputError(
            "The plant has no poles to move, so the equation gives R = 0. Add the integrator."
        )


def _require_order(
    a: Polynomial, b: Polynomial, p: Polynomial, fixed_s: Polynomial, fixed_r: Polynomial
) -> None:
    order = max(
        max(b.degree - 1, p.degree - a.degree) + fixed_s.degree,
        a.degree - 1 + fixed_r.degree,
    )
    if order > MAX_ORDER:
        raise InputError(
            f"The controller would be of order {order}, and the limit is {MAX_ORDER}. Each sample "
            "of delay adds one, so sample more slowly."
        )


def _reference_polynomial(request: RstRequest, b: Polynomial, p: Polynomial) -> Polynomial | None:
    if request.tracking == "error":
        return None
    if 0 in b.roots:
        raise InputError(
            "The plant has a zero at z = 1, so B(1) = 0 and no T gives unit gain. Choose T = R."
        )
    cancelled = {"dominant": _off_origin(request.auxiliary_roots), "model": p.roots}
    shape = Polynomial(cancelled.get(request.tracking, ()))
    return replace(shape, gain=p.at_one / shape.at_one / b.at_one)


def _model(request: RstRequest, ts: float) -> Discrete:
    """The hold equivalent of a second-order system, a sample early: B brings that delay back."""
    pair = request.model or request.dominant
    if pair is None:
        raise InputError("Tracking by a model needs the model's frequency and damping.")
    pair.roots(ts)  # refuses a model that would alias
    poles = second_order_roots(pair.frequency, pair.damping)
    held = hold_equivalent(Continuous(poles=poles, gain=pair.frequency**2), ts)
    return replace(held, zeros=(*held.zeros, ORIGIN))


def _parts(role: Role, roots: Roots) -> tuple[Part, ...]:
    """A delay puts many roots at z = 0, and one part holds them all."""
    at_origin = roots.count(ORIGIN)
    parts = root_parts(role, tuple(root for root in roots if root != ORIGIN))
    return (*parts, RealRoot(role, -1.0, at_origin)) if at_origin else parts
