"""State feedback through an observer, as an ordinary two-input controller."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from loopwright.analysis.modes import side
from loopwright.model.controller import Controller
from loopwright.model.design import Design
from loopwright.synthesis.state import poles as pole_sets
from loopwright.synthesis.state import riccati
from loopwright.synthesis.state.gains import Pair, current_gain, feedback_pair, observer_pair
from loopwright.synthesis.state.law import Law
from loopwright.synthesis.state.model import StateModel
from loopwright.synthesis.state.plant import Plane, as_design, state_model
from loopwright.synthesis.state.polynomials import characteristic, factored
from loopwright.synthesis.state.precise import Long, floats, precisely, zeros
from loopwright.synthesis.state.realization import parts
from loopwright.systems.errors import InputError
from loopwright.systems.transfer import Continuous, Discrete, Floats, Rational, Roots, System


@dataclass(frozen=True, eq=False)
class StateFeedback:
    """u = -K x̂ + reference_gain r or, with integral action, u = -K x̂ - integral_gain ∫(y - r).

    Poles are at their true places in s or z.
    """

    design: Design = field(repr=False)
    model: StateModel = field(repr=False)  # whose states K and L are for
    K: Floats
    L: Floats
    integral_gain: float | None
    reference_gain: float | None
    poles: Roots  # that K placed
    observer_poles: Roots  # that L placed
    fixed_poles: Roots  # of the closed loop too, but moved by neither
    P: Floats | None = None  # of the Riccati equation, for LQR

    @property
    def closed_loop_matrix(self) -> Floats:
        """A - BK. With integral action, the integrator's state is the last."""
        a, b, _, _ = parts(feedback_pair(self.model, self.integral_gain is not None).block.cleaned)
        gain = self.K if self.integral_gain is None else np.append(self.K, self.integral_gain)
        plain, change = floats(a), np.outer(floats(b), gain)
        return np.where(np.abs(plain - change) > 1e-14 * np.abs(change), plain - change, 0.0)


def state_feedback(
    plant: Any,
    poles: Iterable[complex] | None = None,
    *,
    plane: Plane | None = None,
    integral: bool = False,
    observer_poles: Iterable[complex] | None = None,
    current: bool = False,
) -> StateFeedback:
    """Pole placement. Poles may repeat; all at z = 0 is deadbeat; None suggests some.

    `plant` and `plane` are as for `state_model`. Give a pole for each reachable state, and one for
    the integrator; those of a delay stay at z = 0 unless given. The observer's poles are by default
    three times as fast. A `current` observer, in z only, uses y[k] for u[k].
    """
    design = as_design(plant)
    model = design_model(design, plane)
    pair = feedback_pair(model, integral)
    wanted = suggested_poles(model, integral) if poles is None else poles
    placed = pair.completed(pole_sets.checked(wanted, "poles"), "poles")
    gain = pair.gain(placed)
    return _with_observer(design, model, pair, gain, placed, observer_poles, current)


def lqr(
    plant: Any,
    q: Any = 1.0,
    r: float = 1.0,
    *,
    plane: Plane | None = None,
    integral: bool = False,
    observer_poles: Iterable[complex] | None = None,
    current: bool = False,
) -> StateFeedback:
    """The gain that minimizes the integral, or in z the sum, of x'Qx + Ru².

    `q` is a matrix, its diagonal or one number, with the integrator's state last. The past inputs
    of a delay cost nothing unless they are listed. The rest is as for `state_feedback`.
    """
    design = as_design(plant)
    model = design_model(design, plane)
    pair = feedback_pair(model, integral)
    weights = riccati.state_weights(q, weighed_states(model) + [True] * integral)
    gain, cost, roots = optimal_gain(pair, weights, riccati.input_weight(r))
    placed = pole_sets.true_places(roots, model.ts)
    result = _with_observer(design, model, pair, gain, placed, observer_poles, current)
    return replace(result, P=floats(cost))


def design_model(design: Design, plane: Plane | None) -> StateModel:
    """The model, if state feedback can be designed on it."""
    if design.shaping == "inner":
        raise InputError("State feedback designs the outer controller. Shape the outer loop.")
    model = state_model(design, plane)
    if model.delay:
        remedy = "Design in z" if design.ts else "Set a sample time and design in z"
        delay = "The hold's delay of T/2" if design.hold_model == "delay" else "A delay"
        raise InputError(f"{delay} has no finite state in s. {remedy}, where it is exact.")
    if not (model.structure.sizes[0] and model.undelayed.structure.observable_rank):
        raise InputError("The input has no effect on the output through any state. Check B and C.")
    return model


def suggested_poles(model: StateModel, integral: bool) -> Roots:
    movable = feedback_pair(model, integral).movable
    own = feedback_pair(model, False).movable
    speed = pole_sets.natural_speed(own, model.ts, model.lag * (model.ts or 0.0))
    return pole_sets.suggested(movable, model.ts, speed)


def weighed_states(model: StateModel) -> list[bool]:
    return [origin != "delay" for origin in model.origins]


def optimal_gain(pair: Pair, q: Floats, r: float) -> tuple[Long, Long, Roots]:
    """K, P and the roots that K moves, in s or as z - 1."""
    discrete = pair.ts is not None
    pair.require_weighed(q)
    gain, cost = riccati.regulator(pair.a, pair.b, q, r, discrete)
    with precisely():
        roots = list(factored(characteristic(pair.a - np.outer(pair.b, gain)), discrete).zeros)
    if any(side(root, pair.ts) >= 0 for root in roots):
        raise InputError(riccati.NO_SOLUTION)
    for fixed in pair.fixed:
        roots.pop(int(np.argmin(np.abs(np.subtract(roots, fixed)))))
    return gain, cost, tuple(roots)


def _with_observer(
    design: Design,
    model: StateModel,
    pair: Pair,
    gain: Long,
    poles: Roots,
    observer_poles: Iterable[complex] | None,
    current: bool,
) -> StateFeedback:
    ts, order, observer = model.ts, model.order, observer_pair(model)
    if current and ts is None:
        raise InputError("A current observer is a discrete one. Design in z.")
    if observer_poles is None:
        speed = pole_sets.observer_speed(poles, ts)
        observer_poles = pole_sets.suggested(observer.movable, ts, speed)
    seen = observer.completed(pole_sets.checked(observer_poles, "observer poles"), "observer poles")
    correction = current_gain(observer, seen) if current else observer.gain(seen)
    correction = np.concatenate([correction, zeros(model.lag)])
    unmoved = observer.fixed + (-1 + 0j,) * model.lag
    with precisely():
        law = Law(model, gain, correction, current)
        feedback, reference_gain = law.feedback(), law.reference_gain(_sensor_gain(design))
    if not feedback.gain:
        raise InputError(
            "This leaves the plant's poles where they are, so it takes no feedback. "
            "Move a pole, or give a state some weight."
        )
    integral = len(gain) > order
    # The reference enters with the observer's own polynomial, so it excites none of its modes.
    path = Rational(
        pole_sets.held_roots(seen, ts) + unmoved,
        feedback.poles,
        reference_gain * (float(gain[-1]) * (ts or 1.0) if integral else 1.0) / law.lead,
    )
    return StateFeedback(
        replace(design, controller=_controller(feedback, path, ts)),
        model,
        floats(gain[:order]),
        floats(correction),
        float(gain[-1]) if integral else None,
        None if integral else reference_gain,
        poles,
        seen,
        pole_sets.true_places(pair.fixed + unmoved, ts),
    )


def _controller(feedback: Rational, path: Rational, ts: float | None) -> Controller:
    def system(each: Rational) -> System:
        if ts is None:
            return Continuous(each.zeros, each.poles, each.gain)
        return Discrete(each.zeros, each.poles, each.gain, ts=ts)

    try:
        controller = Controller.of(system(feedback), "s", system(path))
        if controller.reference is not None and 0 < abs(controller.reference.ratio) < math.inf:
            return controller
    except (OverflowError, ZeroDivisionError):
        pass
    raise InputError("The gains are too large or too small to compute with. Ask for milder poles.")


def _sensor_gain(design: Design) -> float:
    """At zero frequency, so that the plant's output follows r; 1 if that is 0 or infinite."""
    sensor = design.outer_blocks.sensor
    return 1.0 if sensor.integrators else sensor.low_frequency_gain or 1.0
