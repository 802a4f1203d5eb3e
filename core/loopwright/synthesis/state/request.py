"""What the state-feedback panel asks for, in a form that outlasts changes of the plant."""

from __future__ import annotations

import cmath
import math
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Literal

import numpy as np

from loopwright.model.design import Design
from loopwright.synthesis.state import poles as pole_sets
from loopwright.synthesis.state.feedback import (
    StateFeedback,
    design_model,
    lqr,
    state_feedback,
    suggested_poles,
)
from loopwright.synthesis.state.gains import Pair, feedback_pair, observer_pair
from loopwright.synthesis.state.model import StateModel
from loopwright.synthesis.state.plant import Plane, state_model
from loopwright.systems.errors import InputError
from loopwright.systems.transfer import Floats, Roots

OUTPUT, INTEGRAL, INPUT = "y", "integral", "R"
_FINE_SAMPLING = 0.25  # rad a sample, up to which a design in s survives sampling


@dataclass(frozen=True)
class Request:
    """Whatever is None, or no longer fits the plant, is suggested afresh."""

    plane: Plane = "s"
    method: Literal["poles", "lqr"] = "poles"
    poles: Roots | None = None
    observer_poles: Roots | None = None
    integral: bool = False
    current: bool = False
    weights: tuple[tuple[str, float], ...] = ()  # those that the user has set

    @classmethod
    def first(cls, design: Design, prefer_z: bool = False) -> Request:
        """In s, unless the design is in z already, has a delay or is sampled too slowly."""
        if design.ts is None:
            return cls("s")
        try:
            speed = pole_sets.natural_speed(design_model(design, "s").roots, None)
        except InputError:
            return cls("z")
        coarse = speed * design.ts > _FINE_SAMPLING
        return cls("z" if prefer_z or coarse or design.controller.plane != "s" else "s")

    def model(self, design: Design) -> StateModel:
        return design_model(design, self.plane)

    def solve(self, design: Design) -> StateFeedback:
        return _solved(self, design)

    def wanted_poles(self, design: Design) -> Roots:
        model = self.model(design)
        fitting = _fitting(self.poles, feedback_pair(model, self.integral))
        return suggested_poles(model, self.integral) if fitting is None else fitting

    def wanted_observer(self, design: Design) -> Roots | None:
        return _fitting(self.observer_poles, observer_pair(self.model(design)))

    def with_poles(self, design: Design, poles: Roots | None) -> Request:
        """Raises InputError for the wrong number of them."""
        if poles is not None:
            feedback_pair(self.model(design), self.integral).completed(poles, "poles")
        return replace(self, poles=poles)

    def with_observer(self, design: Design, poles: Roots | None) -> Request:
        if poles is not None:
            observer_pair(self.model(design)).completed(poles, "observer poles")
        return replace(self, observer_poles=poles)

    def deadbeat(self, design: Design) -> Request:
        """Every pole at z = 0, where the observer's then follow."""
        count = len(feedback_pair(design_model(design, "z"), self.integral).movable)
        return replace(self, plane="z", method="poles", poles=(0j,) * count, observer_poles=None)

    def in_plane(self, design: Design, plane: Plane) -> Request:
        """With the same poles by z = exp(sT), if they have a counterpart."""
        if plane == self.plane:
            return self
        poles, observer = (_carried(x, plane, design.ts) for x in (self.poles, self.observer_poles))
        return replace(self, plane=plane, poles=poles, observer_poles=observer)

    def with_integral(self, integral: bool) -> Request:
        """The user's poles stay. The integrator's own comes or goes, as the slowest real one."""
        poles, origin = self.poles, float(self.plane == "z")
        if poles and integral != self.integral:
            nearest = min(abs(pole - origin) for pole in poles)
            real = sorted((pole for pole in poles if not pole.imag), key=lambda x: abs(x - origin))
            if integral:
                poles += (complex(origin - float(f"{nearest / 2:.2g}")) if any(poles) else 0j,)
            else:
                poles = pole_sets.without(poles, (real[0],)) if real else None
        return replace(self, integral=integral, poles=poles)

    def weight_values(self, design: Design) -> dict[str, float]:
        """The cost of y², of each state squared, of the integral squared, and of u²."""
        values = _first_weights(design, self.plane)
        if not self.integral:
            del values[INTEGRAL]
        return values | {name: value for name, value in self.weights if name in values}

    def with_weight(self, name: str, value: float) -> Request:
        if name == INPUT and value <= 0:
            raise InputError("R must be positive: control cannot be free.")
        if not (value == 0 or 1e-100 <= value <= 1e100):
            raise InputError("A weight must be 0, or from 1e-100 to 1e100.")
        return replace(self, weights=tuple((dict(self.weights) | {name: value}).items()))

    def costs(self, design: Design) -> tuple[Floats, float]:
        """Q and R."""
        model, values = self.model(design), self.weight_values(design)
        diagonal = [values.get(f"x{index + 1}", 0.0) for index in range(model.order)]
        output = np.append(model.C, [0.0] * self.integral)
        q = np.diag(diagonal + [values.get(INTEGRAL, 0.0)] * self.integral)
        return q + values[OUTPUT] * np.outer(output, output), values[INPUT]


@lru_cache(maxsize=8)
def _solved(request: Request, design: Design) -> StateFeedback:
    plane, integral = request.plane, request.integral
    observer, current = request.wanted_observer(design), request.current and plane == "z"
    if request.method == "lqr":
        q, r = request.costs(design)
        return lqr(
            design, q, r, plane=plane, integral=integral, observer_poles=observer, current=current
        )
    poles = request.wanted_poles(design)
    return state_feedback(
        design, poles, plane=plane, integral=integral, observer_poles=observer, current=current
    )


def _fitting(poles: Roots | None, pair: Pair) -> Roots | None:
    return poles if poles is not None and 0 <= len(poles) - len(pair.movable) <= pair.lag else None


def _carried(poles: Roots | None, plane: Plane, ts: float | None) -> Roots | None:
    if poles is None or ts is None:
        return None
    if plane == "z":
        unique = all(abs(pole.imag) * ts < math.pi and pole.real * ts < 30 for pole in poles)
        return tuple(cmath.exp(pole * ts) for pole in poles) if unique else None
    unique = all(pole.imag or pole.real > 0 for pole in poles)
    return tuple(cmath.log(pole) / ts for pole in poles) if unique else None


def _first_weights(design: Design, plane: Plane) -> dict[str, float]:
    """Q = I and R = 1 for the user's own states.

    Canonical states have no sizes that mean anything, so there the output is weighed, against an
    R that puts the crossover where the plant can have it.
    """
    model = state_model(design, plane)
    typed = float("typed" in model.origins)
    states = {f"x{index + 1}": typed for index in range(model.order - model.lag)}
    if typed:
        return {OUTPUT: 0.0, **states, INTEGRAL: 1.0, INPUT: 1.0}
    roots = model.undelayed.roots
    speed = pole_sets.natural_speed(roots, model.ts, model.lag * (model.ts or 0.0))
    blocks = design.outer_blocks
    with np.errstate(all="ignore"):
        gain = abs(complex(blocks.plant.response(speed) * blocks.sensor.response(speed)))
    price = gain**2 if 1e-40 < gain < 1e40 else 1.0
    rounded = {INTEGRAL: float(f"{(speed / 3) ** 2:.1g}"), INPUT: float(f"{price:.1g}")}
    return {OUTPUT: 1.0, **states, **rounded}
