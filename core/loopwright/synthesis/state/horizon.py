"""The regulator over a finite horizon, by dynamic programming."""

from __future__ import annotations

import math
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np

from loopwright.analysis.modes import mode
from loopwright.synthesis.state.feedback import optimal_gain, weighed_states
from loopwright.synthesis.state.gains import feedback_pair
from loopwright.synthesis.state.model import StateModel
from loopwright.synthesis.state.plant import real_array, state_model
from loopwright.synthesis.state.precise import floats
from loopwright.synthesis.state.riccati import input_weight, state_weights
from loopwright.systems.errors import InputError
from loopwright.systems.thrift import cached_property
from loopwright.systems.transfer import Floats

MOST_STEPS = 5000
_USUAL_STEPS = 20


@dataclass(frozen=True, eq=False)
class FiniteHorizon:
    """u[k] = -K[k] x[k] for k below N. From sample k on, the cost is x[k]' P[k] x[k]."""

    model: StateModel
    K: Floats  # (N, states)
    P: Floats  # (N + 1, states, states)
    x: Floats  # (N + 1, states)
    u: Floats  # (N,)
    steady_gain: Floats | None  # of the infinite horizon; None if that has no stabilizing one

    @cached_property
    def cost(self) -> float:
        """The least cost from the initial state."""
        return float(self.x[0] @ self.P[0] @ self.x[0])


def finite_horizon_lqr(
    plant: Any,
    steps: int | None = None,
    q: Any = 1.0,
    r: float = 1.0,
    *,
    final: Any = None,
    initial: Any = None,
) -> FiniteHorizon:
    """Minimizes the sum of x'Qx + Ru² over `steps` samples, plus x' final x at the end.

    `plant` is as for `state_model`, with a sample time; the weights are as for `lqr`. By default
    `final` is Q, the `initial` state is all ones, and `steps` is enough for the gains to settle.
    """
    model = state_model(plant, "z")
    weighed = weighed_states(model)
    running, price = state_weights(q, weighed), input_weight(r)
    last = running if final is None else state_weights(final, weighed, "The final weight")
    start = _initial_state(initial, weighed)
    steady, settled = _steady_state(model, running, price)
    steps = settled if steps is None else steps
    if not (isinstance(steps, Real) and 1 <= steps <= MOST_STEPS and steps == int(steps)):
        raise InputError(f"The horizon must be a whole number of samples from 1 to {MOST_STEPS}.")
    a, b = model.A, model.B[:, 0]
    with np.errstate(all="ignore"):
        gains, costs = _backward(a, b, running, price, last, int(steps))
        states = np.empty((len(costs), len(b)))
        states[0] = start
        for k, gain in enumerate(gains):
            states[k + 1] = a @ states[k] - b * (gain @ states[k])
        result = FiniteHorizon(model, gains, costs, states, -(gains * states[:-1]).sum(1), steady)
        if not (np.abs(states).max() < 1e100 and np.abs(gains).max() < 1e100 > result.cost):
            raise InputError("The state or the cost grows beyond computing. Shorten the horizon.")
    return result


def _backward(
    a: Floats, b: Floats, q: Floats, r: float, final: Floats, steps: int
) -> tuple[Floats, Floats]:
    gains, costs = np.empty((steps, len(b))), np.empty((steps + 1, len(b), len(b)))
    costs[steps] = final
    for k in reversed(range(steps)):
        weighted = b @ costs[k + 1]
        gain = gains[k] = weighted @ a / (r + weighted @ b)
        closed = a - b[:, None] * gain
        # As a sum of squares, which rounding cannot make indefinite.
        costs[k] = q + r * gain[:, None] * gain + closed.T @ costs[k + 1] @ closed
    return gains, costs


def _initial_state(initial: Any, weighed: list[bool]) -> Floats:
    """Past inputs are zero unless they are given."""
    given = real_array(np.ones(sum(weighed)) if initial is None else initial, "The initial state")
    if given.size not in (sum(weighed), len(weighed)):
        raise InputError(f"The initial state needs {sum(weighed)} numbers, not {given.size}.")
    return np.concatenate([given.ravel(), np.zeros(len(weighed) - given.size)])


def _steady_state(model: StateModel, q: Floats, r: float) -> tuple[Floats | None, int]:
    """The infinite horizon's gain, and a horizon over which its slowest mode dies away."""
    try:
        gain, _, roots = optimal_gain(feedback_pair(model, False), q, r)
    except InputError:
        return None, _USUAL_STEPS
    modes = (mode(root, 1.0) for root in roots)
    decay = min((each.damping * each.frequency for each in modes), default=math.inf)
    return floats(gain), int(float(f"{min(max(8 / decay + model.lag, _USUAL_STEPS), 2000):.1g}"))
