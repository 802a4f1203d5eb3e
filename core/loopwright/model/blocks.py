"""The blocks of one loop as systems, checked to fit together."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Literal

from loopwright.discrete.filters import anti_aliasing
from loopwright.discrete.holds import hold_equivalent
from loopwright.discrete.methods import discretize
from loopwright.discrete.w_plane import from_w
from loopwright.model.controller import Controller
from loopwright.model.hardware import Hardware
from loopwright.model.scenario import Entry
from loopwright.systems.errors import InputError
from loopwright.systems.expression import parse_system, variable_of
from loopwright.systems.measurement import NoModelError
from loopwright.systems.roots import feedback
from loopwright.systems.thrift import cached_property
from loopwright.systems.transfer import Continuous, Discrete, System

HoldModel = Literal["none", "delay", "lag"]
UNITY = Continuous()
IDEAL = Hardware()


@dataclass(frozen=True)
class InnerLoop:
    """The paths to y with only an inner loop closed. All three have the same poles."""

    closed: Continuous  # from the outer controller: Ci G/(1 + Ci G)
    from_input: Continuous  # from the real plant's input: G/(1 + Ci G)
    from_output: Continuous  # from its output: 1/(1 + Ci G)


@dataclass(frozen=True)
class Blocks:
    """u = controller (prefilter r - sensor y), or with a `reference` path in place of the first
    product: u = reference prefilter r - controller sensor y."""

    model: System | None  # of the plant; None while that is measured data
    sensor: System
    controller: System
    reference: System | None
    prefilter: System
    ts: float | None
    hardware: Hardware
    hold_model: Continuous  # stands for the hold in the analog loop
    controller_z: Discrete | None = None
    reference_z: Discrete | None = None
    prefilter_z: Discrete | None = None
    inner: InnerLoop | None = None  # `model` is then its closed loop

    @property
    def plant(self) -> System:
        """Raises NoModelError for a measured plant, and so does all that is made from it."""
        if self.model is None:
            raise NoModelError
        return self.model

    def disturbance_path(self, entry: Entry) -> System:
        """From the real plant's "input" or "output" to y, with this loop open."""
        if self.inner is None:
            return self.plant if entry == "input" else UNITY
        return self.inner.from_input if entry == "input" else self.inner.from_output

    @property
    def is_analog(self) -> bool:
        """Whether the loop exists in continuous time as well."""
        blocks = (self.controller, self.model, self.sensor, self.prefilter)
        return not any(isinstance(block, Discrete) for block in blocks)

    @cached_property
    def analog_loop(self) -> Continuous | None:
        loop = self.hold_model
        for block in (self.controller, self.plant, self.sensor):
            if isinstance(block, Discrete):
                return None
            loop *= block
        return None if isinstance(self.prefilter, Discrete) else loop

    @cached_property
    def filter(self) -> Continuous:
        if self.hardware.filter == "none":
            return UNITY
        return anti_aliasing(self.hardware.filter, self.hardware.cutoff)

    @cached_property
    def plant_z(self) -> Discrete | None:
        """From the controller's output to its input: delay, hold, plant, sensor and filter."""
        if self.ts is None:
            return None
        analog = replace(self.filter, delay=self.hardware.delay * self.ts)
        digital = Discrete(ts=self.ts)
        for block in (self.plant, self.sensor):
            if isinstance(block, Discrete):
                digital *= block
            else:
                analog *= block
        return hold_equivalent(analog, self.ts, self.hardware.hold) * digital

    @cached_property
    def sampled_loop(self) -> Discrete | None:
        if self.controller_z is None or self.plant_z is None:
            return None
        return self.controller_z * self.plant_z


def read_block(
    name: str, text: str, ts: float | None, values: dict[str, float], *, allow_w: bool = False
) -> System:
    """A block's expression as a system. A fault names the block."""
    try:
        variable = "w" if allow_w and "w" not in values and variable_of(text) == "w" else "s"
        return parse_system(text, ts=ts, parameters=values, variable=variable)
    except InputError as error:
        raise InputError(f"{name.capitalize()}: {error}") from None


def close_inner_loop(inner: Controller, plant: System) -> InnerLoop:
    controller = inner.system(None) if inner.plane == "s" else None
    if not isinstance(controller, Continuous) or not isinstance(plant, Continuous):
        raise InputError("An inner loop is analog: its controller and the plant must be in s.")
    loop = controller * plant
    if loop.delay:
        raise InputError(
            "An inner loop cannot contain a delay. Move the delay to the sensor of the outer loop."
        )
    _require_well_posed(loop)
    closed = feedback(loop)
    scale = closed.gain / loop.gain if loop.gain else 1.0
    return InnerLoop(
        closed,
        Continuous(plant.zeros + controller.poles, closed.poles, plant.gain * scale),
        Continuous(loop.poles, closed.poles, scale),
    )


def assemble(
    plant: System | InnerLoop | None,
    controller: Controller,
    sensor: System = UNITY,
    prefilter: System = UNITY,
    *,
    ts: float | None = None,
    method: str = "tustin",
    prewarp: float | None = None,
    hardware: Hardware = IDEAL,
    hold_model: HoldModel = "none",
) -> Blocks:
    """Raises InputError unless the blocks make a loop that can be analyzed."""
    inner, plant = (plant, plant.closed) if isinstance(plant, InnerLoop) else (None, plant)
    law, reference = controller.system(ts), controller.reference_system(ts)
    if controller.plane == "w":
        law, reference = _from_w(law, ts), reference and _from_w(reference, ts)
    named = {"plant": plant, "sensor": sensor, "controller": law, "prefilter": prefilter}
    for name, block in {**named, "reference path": reference}.items():
        _require_causal(name, block)
    if isinstance(plant, Discrete):
        _require_all_digital(sensor, hardware)
    law_z, reference_z, prefilter_z = (
        discretize(block, ts, method, prewarp if method == "tustin" else None)
        if isinstance(block, Continuous) and ts is not None
        else (block if isinstance(block, Discrete) else None)
        for block in (law, reference, prefilter)
    )
    hold = _hold_model(hold_model, ts)
    blocks = Blocks(
        plant,
        sensor,
        law,
        reference,
        prefilter,
        ts,
        hardware,
        hold,
        law_z,
        reference_z,
        prefilter_z,
        inner,
    )
    if plant is None:
        _require_finite(law)
        return blocks
    for loop in (blocks.analog_loop, blocks.sampled_loop):
        if loop is not None:
            _require_well_posed(loop)
    return blocks


def _from_w(system: System, ts: float | None) -> Discrete:
    if ts is None:
        raise InputError("A controller in w needs a sample time.")
    return system if isinstance(system, Discrete) else from_w(system, ts)


def _hold_model(kind: HoldModel, ts: float | None) -> Continuous:
    if ts is None or kind == "none":
        return UNITY
    if kind == "delay":
        return Continuous(delay=ts / 2)
    return Continuous(poles=(complex(-2 / ts),), gain=2 / ts)


def _require_causal(name: str, block: System | None) -> None:
    if isinstance(block, Discrete) and block.relative_degree + block.lag < 0:
        raise InputError(
            f"The {name} in z is not causal: with more zeros than poles it would need future "
            "samples. Add a pole, at z = 0 for instance."
        )


def _require_all_digital(sensor: System, hardware: Hardware) -> None:
    """A plant in z has no signal between its samples for anything analog to act on."""
    if isinstance(sensor, Continuous) and not sensor.is_constant:
        raise InputError("The plant is in z, so the sensor must be in z too, or a constant.")
    if hardware.filter != "none" or hardware.hold != "zoh" or hardware.delay % 1:
        raise InputError(
            "A plant in z already includes its hold, so it takes no other hold, no anti-aliasing "
            "filter and no fraction of a sample of delay. Type the plant in s to use them."
        )


def _require_finite(loop: System) -> None:
    if not math.isfinite(loop.gain):
        raise InputError("The loop gain is too large to compute with.")


def _require_well_posed(loop: System) -> None:
    _require_finite(loop)
    if isinstance(loop, Discrete):
        instant = loop.relative_degree + loop.lag == 0
    else:
        instant = loop.relative_degree == 0 and not loop.delay
    if instant and abs(1 + loop.gain) < 1e-12:
        raise InputError(
            "1 + L is zero at infinite frequency, so the loop has no solution. Change the gain."
        )
