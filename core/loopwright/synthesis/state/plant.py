"""The state model of what a design's controller acts on."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import lru_cache, partial
from typing import Any, Literal

import numpy as np

from loopwright.discrete.sampling import sampled_root, split_delay
from loopwright.discrete.sections import ORIGIN
from loopwright.model.design import Design
from loopwright.simulation.law import with_lag
from loopwright.synthesis.state import realization
from loopwright.synthesis.state.model import StateModel
from loopwright.synthesis.state.polynomials import characteristic, factored, from_parts
from loopwright.synthesis.state.precise import Long, Twin, long, precisely
from loopwright.systems.errors import InputError
from loopwright.systems.expression import parse_system, variable_of
from loopwright.systems.expression.typed_matrices import TypedMatrices, typed_matrices
from loopwright.systems.transfer import Continuous, Discrete, System

Plane = Literal["s", "z"]
MOST_STATES = 40


def state_model(plant: Any, plane: Plane | None = None) -> StateModel:
    """The model from the controller's output to the measurement.

    `plant` is a Design, matrices (A, B, C, D) or (A, B, C, D, ts), or a python-control or scipy
    state-space model. A plant typed as ss(...) keeps its coordinates; any other is in controllable
    canonical form. The states of a sensor and of a delay follow. In `plane` "z", the default if
    there is a sample time, a continuous plant becomes its zero-order-hold equivalent.
    """
    design = as_design(plant)
    plane = plane or ("s" if design.ts is None else "z")
    blocks = design.outer_blocks
    first = blocks.plant
    typed = None if design.inner else _typed(design.plant, tuple(design.values.items()))
    if typed is not None:
        first = parse_system(typed.rest, ts=design.ts, parameters=design.values)
    discrete = variable_of(design.plant) == "z"
    if plane == "s":
        if discrete or isinstance(blocks.sensor, Discrete):
            raise InputError("The plant or the sensor is in z and has no model in s. Work in z.")
        return _continuous(typed, first, blocks.sensor, blocks.hold_model)
    if plane != "z":
        raise InputError(f"There is no plane {plane!r} for a state model. Use s or z.")
    if design.ts is None:
        raise InputError("A model in z needs a sample time. Set one in the Digital panel.")
    if blocks.hardware.hold != "zoh":
        raise InputError("The state model in z is for a zero-order hold. Choose that hold.")
    sensors = (blocks.sensor, blocks.filter)
    return _sampled(typed, first, discrete, sensors, design.ts, blocks.hardware.delay)


def as_design(plant: Any) -> Design:
    """A Design as it is, or one with these matrices as its plant and no control yet."""
    if isinstance(plant, Design):
        return plant
    if all(hasattr(plant, name) for name in "ABCD"):
        if getattr(plant, "delay", 0):
            raise InputError("This model has a delay. Pass the Design that it came from.")
        ts = getattr(plant, "ts", None) or getattr(plant, "dt", None)
        plant = (plant.A, plant.B, plant.C, plant.D, float(ts) if ts else None)
    if not isinstance(plant, tuple | list) or len(plant) not in (4, 5):
        raise InputError("Give a Design, a state-space model, (A, B, C, D) or (A, B, C, D, ts).")
    ts = plant[4] if len(plant) == 5 else None
    texts = [matrix_text(real_array(x, name)) for x, name in zip(plant, "ABCD", strict=False)]
    return Design.parse(f"ss({', '.join(texts)}{'' if ts is None else ', -1'})", "0", ts=ts)


def real_array(values: Any, name: str) -> Any:
    try:
        array = np.asarray(values, dtype=complex)
    except (TypeError, ValueError):
        array = np.array(math.nan)
    if array.ndim > 2 or array.imag.any() or not np.isfinite(array).all():
        raise InputError(f"{name} must be finite real numbers, in rows of equal length.")
    return array.real


def matrix_text(matrix: Any) -> str:
    """As it would be typed, at full precision."""
    rows = np.atleast_2d(matrix).tolist()
    text = "; ".join(" ".join(repr(x).removesuffix(".0") for x in row) for row in rows)
    return text if np.size(matrix) == 1 else f"[{text}]"


@lru_cache(maxsize=16)
def _typed(text: str, values: tuple[tuple[str, float], ...]) -> TypedMatrices | None:
    return typed_matrices(text, dict(values))


@lru_cache(maxsize=16)
def _continuous(
    typed: TypedMatrices | None, plant: Continuous, sensor: Continuous, hold: Continuous
) -> StateModel:
    model = _then(_then(_plant(typed, plant, None), sensor, "sensor"), hold, "hold")
    return replace(model, delay=plant.delay + sensor.delay + hold.delay)


@lru_cache(maxsize=16)
def _sampled(
    typed: TypedMatrices | None,
    plant: System,
    discrete: bool,
    sensors: tuple[System, ...],
    ts: float,
    computing: float,
) -> StateModel:
    """Every delay is counted at the input, which makes no difference to the loop."""
    analog = math.prod((x for x in sensors if isinstance(x, Continuous)), start=Continuous())
    digital = math.prod((x for x in sensors if isinstance(x, Discrete)), start=Discrete(ts=ts))
    late = analog.delay + computing * ts + (plant.delay if isinstance(plant, Continuous) else 0)
    lag, advance = split_delay(late, ts)
    if typed is None and isinstance(plant, Discrete) and plant.lag and not plant.poles:
        plant = with_lag(plant, plant.lag - 1)  # a pure delay has a state of its own too
    lag += sum(_proper(x).lag for x in (plant, digital) if isinstance(x, Discrete))
    model = _then(_plant(typed, plant, ts if discrete else None), analog, "sensor")
    sampled = _then(model if discrete else _held(model, ts), digital, "sensor")
    _require_few(sampled.order + lag, lag)
    early = Twin.of(np.zeros(sampled.order))
    if advance:
        part = _held(model, advance * ts).block
        early = early.map(lambda x, y: np.concatenate([y[:-1, -1], x[model.order :]]), part)
    return StateModel(
        sampled.block.map(partial(realization.delayed, lag=lag), early),
        ts,
        sampled.roots + (ORIGIN,) * lag,
        sampled.origins + ("delay",) * lag,
    )


def _plant(typed: TypedMatrices | None, system: System, ts: float | None) -> StateModel:
    """The typed matrices, if any, and then `system` without its delay."""
    a, b, c, d = typed.entries if typed else ((), (), (), (1,))
    order = len(b)
    _require_few(order)
    rows = [[*a[row * order : (row + 1) * order], b[row]] for row in range(order)]
    block = Twin.of([*rows, [*c, *d]], "typed")
    polynomial = block.map(lambda each: characteristic(each[:-1, :-1])).cleaned
    with precisely():
        roots = factored(polynomial, ts is not None).zeros
    model = _then(StateModel(block, ts, roots, ("typed",) * order), system, "canonical")
    if not model.order:
        raise InputError("The plant has no poles, so it has no states. Type a plant with dynamics.")
    return model


def _then(model: StateModel, system: System, origin: str) -> StateModel:
    """`model` followed by `system`, less its delay, in controllable canonical form."""
    if isinstance(system, Discrete):
        system = _proper(system)
    if system.relative_degree < 0:
        name = "sensor" if origin == "sensor" else "plant"
        raise InputError(
            f"The {name} has more zeros than poles, so it has no state-space form. Add a fast pole."
        )
    _require_few(model.order + len(system.poles))
    shift = int(isinstance(system, Discrete))

    def append(block: Long, zeros: Long, poles: Long) -> Long:
        above, below = from_parts(zeros, shift) * long([system.gain])[0], from_parts(poles, shift)
        return realization.series(block, realization.controllable_form(above, below))

    zeros, poles = (
        Twin.of([(x.real, x.imag) for x in roots if x.imag >= 0], origin + role)
        for role, roots in (("zeros", system.zeros), ("poles", system.poles))
    )
    origins = model.origins + (origin,) * len(system.poles)
    block = model.block.map(append, zeros, poles)
    return StateModel(block, model.ts, model.roots + system.poles, origins)


def _proper(system: Discrete) -> Discrete:
    """With as much of its lag as poles as it takes to match its zeros."""
    return with_lag(system, system.lag + min(system.relative_degree, 0))


def _held(model: StateModel, ts: float) -> StateModel:
    roots = tuple(sampled_root(root, ts) for root in model.roots)
    block = model.block.map(realization.held, Twin.of([ts], "period"))
    return StateModel(block, ts, roots, model.origins)


def _require_few(states: int, lag: int = 0) -> None:
    if states > MOST_STATES:
        cause = f", {lag} of them for the delay" if lag else ""
        remedy = "Choose a longer sample time" if lag else "Simplify the plant"
        raise InputError(
            f"The model has {states} states{cause}, and the limit is {MOST_STATES}. {remedy}."
        )
