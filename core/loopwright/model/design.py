"""The design: the only state there is."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace
from numbers import Real
from typing import Any, Literal

import numpy as np

from loopwright.discrete.methods import METHODS
from loopwright.model.blocks import Blocks, HoldModel, assemble, close_inner_loop, read_block
from loopwright.model.controller import Controller
from loopwright.model.hardware import Hardware
from loopwright.model.parameter import Parameter
from loopwright.model.requirement import Requirement
from loopwright.model.scenario import Scenario
from loopwright.model.sector import Sector
from loopwright.systems.errors import InputError
from loopwright.systems.expression import parse_number, parse_sample_time, variable_of
from loopwright.systems.foreign import as_expression
from loopwright.systems.measurement import Measurement, NoModelError, Points
from loopwright.systems.thrift import cached_property

SETTLING_BANDS = (0.01, 0.02, 0.05)


@dataclass(frozen=True)
class Design:
    """A feedback loop and all that is saved with it. Frozen, and valid once it exists.

    Make one with `Design.parse`, and pass it to `loopwright.analyze`.
    """

    plant: str  # empty while the `measured` data is the plant
    controller: Controller = field(default_factory=Controller)
    sensor: str = "1"
    ts: float | None = None  # seconds; None for an analog loop only
    method: str = "tustin"
    prewarp: float | None = None  # rad/s
    title: str = ""
    prefilter: str = "1"
    inner: Controller | None = None  # analog, in a unity loop of its own around the plant
    shaping: Literal["outer", "inner"] = "outer"
    parameters: tuple[Parameter, ...] = ()
    hold_model: HoldModel = "none"
    hardware: Hardware = field(default_factory=Hardware)
    scenario: Scenario = field(default_factory=Scenario)
    sector: Sector = field(default_factory=Sector)  # of the circle criterion
    settling_band: float = 0.02
    requirements: tuple[Requirement, ...] = ()
    pins: tuple[Pin, ...] = ()
    locked: bool = False  # an exercise: the window will not change the plant or the requirements
    steps: tuple[Step, ...] = ()  # of a lesson
    step: int = 0  # which of them is shown, from 1; 0 before the lesson starts
    measured: Measurement | None = None  # stays beside a model that was fitted to it

    def __post_init__(self) -> None:
        if self.ts is not None and not 0 < self.ts < math.inf:
            raise InputError(f"The sample time must be positive, not {self.ts:g}.")
        if self.method not in METHODS:
            raise InputError(f"There is no method '{self.method}'. Use {', '.join(METHODS)}.")
        if self.prewarp is not None and not 0 < self.prewarp < math.inf:
            raise InputError(f"The prewarp frequency must be positive, not {self.prewarp:g}.")
        if self.settling_band not in SETTLING_BANDS:
            raise InputError("The settling band must be 0.01, 0.02 or 0.05.")
        if self.inner is None and self.shaping == "inner":
            raise InputError("There is no inner loop to shape.")
        if not 0 <= self.step <= len(self.steps):
            raise InputError(f"There is no step {self.step}: the lesson has {len(self.steps)}.")
        if self.inner is not None and self.is_measured:
            raise NoModelError("An inner loop")
        _ = self.outer_blocks, self.blocks  # assembling them finds every other fault

    @classmethod
    def parse(
        cls,
        plant: Any,
        controller: Any = "1",
        sensor: Any = "1",
        ts: float | str | None = None,
        method: str = "tustin",
        prewarp: float | str | None = None,
    ) -> Design:
        """A design from expressions in s or z, or SISO python-control or scipy models.

        The plant may also be measured: what `read_measurement` returns, or python-control's
        frequency response data. `ts` is in seconds, or text such as "50 ms"; `prewarp` is in rad/s.
        Raises InputError, naming the cause.
        """
        measured = _as_measurement(plant)
        given = [_as_text(system) for system in ("" if measured else plant, controller, sensor)]
        period = _common_sample_time(ts, [own for _, own in given])
        plant_text, controller_text, sensor_text = (text for text, _ in given)
        return cls(
            plant_text,
            read_controller(controller_text, period),
            sensor_text,
            period,
            method,
            None if prewarp is None else parse_number(str(prewarp)),
            measured=measured,
        )

    @property
    def is_measured(self) -> bool:
        """Whether the plant is data alone, with no transfer function."""
        return self.measured is not None and not self.plant

    @property
    def values(self) -> dict[str, float]:
        """The present value of each named parameter."""
        return {parameter.name: parameter.value for parameter in self.parameters}

    @property
    def shaped(self) -> Controller:
        """The controller that gestures change."""
        return self.inner if self.inner and self.shaping == "inner" else self.controller

    def with_shaped(self, controller: Controller) -> Design:
        if self.shaping == "inner":
            return replace(self, inner=controller)
        return replace(self, controller=controller)

    @cached_property
    def outer_blocks(self) -> Blocks:
        """The outer loop as systems; its plant has any inner loop closed."""
        plant = None if self.is_measured else read_block("plant", self.plant, self.ts, self.values)
        return assemble(
            close_inner_loop(self.inner, plant) if self.inner and plant else plant,
            self.controller,
            read_block("sensor", self.sensor, self.ts, self.values),
            read_block("prefilter", self.prefilter, self.ts, self.values),
            ts=self.ts,
            method=self.method,
            prewarp=self.prewarp,
            hardware=self.hardware,
            hold_model=self.hold_model,
        )

    @cached_property
    def blocks(self) -> Blocks:
        """The loop being shaped, as systems."""
        if self.shaping == "outer":
            return self.outer_blocks
        return assemble(read_block("plant", self.plant, self.ts, self.values), self.shaped)


@dataclass(frozen=True)
class Pin:
    """A design kept for comparison."""

    name: str
    design: Design


@dataclass(frozen=True)
class Step:
    """One step of a lesson: what to say, and what to show."""

    text: str
    design: Design
    title: str = ""
    views: tuple[str, ...] = ()  # names of views and side panels; none for the usual ones
    switches: tuple[str, ...] = ()  # names of the plot options that are on


def read_controller(
    text: str, ts: float | None, values: dict[str, float] | None = None, plane: str = "s"
) -> Controller:
    """A typed controller as parts. A constant stays in `plane`; other text says its own."""
    system = read_block("controller", text, ts, values or {}, allow_w=True)
    variable: Any = variable_of(text) or plane
    return replace(Controller.of(system, variable), text=text)


def _as_measurement(plant: Any) -> Measurement | None:
    if isinstance(plant, Measurement):
        return plant
    if not hasattr(plant, "omega"):
        return None
    # python-control renamed `fresp` in 0.10.2.
    response = np.asarray(plant.frdata if hasattr(plant, "frdata") else plant.fresp)
    if response.size != np.size(plant.omega):
        raise InputError("The data has several inputs or outputs. Pick one, as in data[0, 0].")
    if plant.dt:
        raise InputError(
            "The data is of a sampled system. Give the response of the plant itself, with dt=0."
        )
    return Measurement(Points.of_response(plant.omega, response.ravel()))


def _as_text(system: Any) -> tuple[str, float | None]:
    if isinstance(system, str | Real):
        return str(system), None
    return as_expression(system)


def _common_sample_time(asked: float | str | None, carried: list[float | None]) -> float | None:
    periods = [] if asked is None else [parse_sample_time(asked)]
    periods += [period for period in carried if period is not None]
    for period in periods:
        if not math.isclose(period, periods[0], rel_tol=1e-9):
            raise InputError(f"The sample times differ: {periods[0]:g} s and {period:g} s.")
    return periods[0] if periods else None
