"""One feedback loop, analog or sampled, with everything computed when first asked for."""

from __future__ import annotations

import math
from dataclasses import replace

from numpy.typing import ArrayLike

from loopwright.analysis.axis import axis_of
from loopwright.analysis.closed_loop import (
    NO_SHAPE,
    ClosedLoopShape,
    Modulus,
    closed_loop_shape,
    modulus,
)
from loopwright.analysis.crossings import Crossings
from loopwright.analysis.frequency import BodeCurve, bode, bode_curve, frequency_range
from loopwright.analysis.locus import Locus
from loopwright.analysis.margins import Margins, margins
from loopwright.analysis.modes import Mode, mode, sample_time, side
from loopwright.analysis.nyquist import NyquistCurve, nyquist_curve
from loopwright.analysis.stability import Stability, stability
from loopwright.analysis.steady_state import SteadyState, steady_state
from loopwright.analysis.step import StepMetrics, horizon, step_metrics
from loopwright.discrete.holds import hold_equivalent
from loopwright.discrete.w_plane import to_w
from loopwright.model.blocks import Blocks
from loopwright.model.design import Design
from loopwright.simulation.analog import AnalogResponse
from loopwright.simulation.sampled import SampledResponse
from loopwright.simulation.trace import Trace
from loopwright.systems.thrift import cached_property
from loopwright.systems.transfer import Complexes, Continuous, Discrete, Floats, System


class Loop:
    """The open loop `system` of a design, under negative feedback."""

    # A loop around measured data (see measured_loop.py) overrides these.
    is_measured = False
    doubt = ""  # why the data cannot decide whether the loop is stable
    span = (0.0, math.inf)  # the frequencies at which the response is known, in rad/s
    assured_db = (math.inf, math.inf)  # the least rise and fall of gain, where margins give None

    def __init__(self, design: Design, system: System) -> None:
        self._design = design
        self.system = system
        self.blocks: Blocks = design.blocks
        self.ts = sample_time(system)  # seconds; None for an analog loop
        self._last_trace: tuple[float, Trace] | None = None

    @property
    def nyquist_frequency(self) -> float | None:
        """pi/T in rad/s; None for an analog loop."""
        return None if self.ts is None else math.pi / self.ts

    def bode(self, omega: ArrayLike) -> tuple[Floats, Floats]:
        """The open loop's gain in dB and continuous phase in degrees, at frequencies in rad/s."""
        return bode(self.system, omega)

    def response(self, omega: ArrayLike) -> Complexes:
        """The open loop's complex value at frequencies in rad/s."""
        return self.system.response(omega)

    def bode_curve(self, low: float, high: float) -> BodeCurve:
        """Points that draw the open loop between two frequencies in rad/s."""
        return bode_curve(self.system, low, high)

    @cached_property
    def frequency_range(self) -> tuple[float, float]:
        """The whole decades worth showing, in rad/s."""
        return frequency_range(self.system, self.margins)

    @property
    def stable(self) -> bool:
        return self.stability.stable

    @cached_property
    def stability(self) -> Stability:
        return stability(self.system, self._crossings)

    @cached_property
    def margins(self) -> Margins:
        return margins(self._crossings, self.stable)

    @cached_property
    def modulus(self) -> Modulus:
        return modulus(self._crossings)

    @cached_property
    def steady_state(self) -> SteadyState:
        return steady_state(self.system, self.forward, self._settles)

    @cached_property
    def closed_loop(self) -> ClosedLoopShape:
        if not self._settles:
            return NO_SHAPE
        return closed_loop_shape(self._crossings, axis_of(self.forward))

    @cached_property
    def forward(self) -> System:
        """From the reference to the plant's output with the loop open."""
        blocks = self.blocks
        if self.ts is not None:
            return _sampled_forward(blocks, self.ts)
        path = blocks.hold_model
        for block in (blocks.prefilter, blocks.reference or blocks.controller, blocks.plant):
            assert isinstance(block, Continuous)
            path *= block
        return path

    @cached_property
    def poles(self) -> tuple[Mode, ...]:
        """The closed-loop poles, hidden ones too, slowest first."""
        shift = 0.0 if self.ts is None else 1.0
        modes = [mode(root - shift, self.ts) for root in self.locus.closed_loop.tolist()]
        return tuple(sorted(modes, key=lambda each: (each.frequency, -each.root.imag)))

    @property
    def poles_are_approximate(self) -> bool:
        """Whether `poles` rest on a Padé approximation of a delay. Nothing else here does."""
        return isinstance(self.system, Continuous) and self.system.delay != 0

    @cached_property
    def nyquist(self) -> NyquistCurve:
        return nyquist_curve(self.system)

    @cached_property
    def locus(self) -> Locus:
        return Locus(self.system)

    @cached_property
    def simulation(self) -> AnalogResponse | SampledResponse:
        """The closed loop in time."""
        return AnalogResponse(self.blocks) if self.ts is None else SampledResponse(self.blocks)

    @cached_property
    def step(self) -> StepMetrics | None:
        """Of a unit step in the reference; None if the output does not settle."""
        return step_metrics(self.simulation, self._design.settling_band) if self._settles else None

    @cached_property
    def horizon(self) -> float:
        """A duration worth plotting, in seconds."""
        return horizon(self.simulation, self.step)

    def trace(self, duration: float) -> Trace:
        """The response to the design's scenario, over `duration` seconds."""
        if self._last_trace is None or self._last_trace[0] != duration:
            self._last_trace = duration, self.simulation.trace(self._design.scenario, duration)
        return self._last_trace[1]

    @cached_property
    def _crossings(self) -> Crossings:
        return Crossings(axis_of(self.system))

    @property
    def _settles(self) -> bool:
        """The prefilter is outside the loop, and has to be stable by itself."""
        prefilter = self.blocks.prefilter if self.ts is None else self.blocks.prefilter_z
        poles = prefilter.poles if prefilter else ()
        return self.stable and all(side(pole, self.ts) < 0 for pole in poles)


class LoopInW(Loop):
    """A sampled loop as a continuous one in w. What is not in frequency is the sampled loop's."""

    def __init__(self, sampled: Loop) -> None:
        assert isinstance(sampled.system, Discrete)
        super().__init__(sampled._design, to_w(sampled.system))
        self._sampled = sampled

    @cached_property
    def stability(self) -> Stability:
        # A mode hidden at z = -1 lies at infinity in w, where no verdict could see it.
        return self._sampled.stability

    @cached_property
    def steady_state(self) -> SteadyState:
        return self._sampled.steady_state

    @cached_property
    def forward(self) -> System:
        assert isinstance(self._sampled.forward, Discrete)
        return to_w(self._sampled.forward)

    @cached_property
    def simulation(self) -> AnalogResponse | SampledResponse:
        return self._sampled.simulation

    @property
    def _settles(self) -> bool:
        return self._sampled._settles


def _sampled_forward(blocks: Blocks, ts: float) -> Discrete:
    plant, hardware = blocks.plant, blocks.hardware
    waiting = Continuous(delay=hardware.delay * ts)
    if isinstance(plant, Discrete):
        held = replace(plant, lag=plant.lag + round(hardware.delay))
    else:
        held = hold_equivalent(waiting * plant, ts, hardware.hold)
    law = blocks.reference_z or blocks.controller_z
    assert law is not None and blocks.prefilter_z is not None
    return blocks.prefilter_z * law * held
