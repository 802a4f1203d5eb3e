"""A loop around a measured plant: the frequency side of a Loop, within the measured range."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any, NoReturn

import numpy as np
from numpy.typing import ArrayLike

from loopwright.analysis.axis import axis_of
from loopwright.analysis.closed_loop import Modulus
from loopwright.analysis.frequency import BodeCurve, bode, bode_curve
from loopwright.analysis.grid import resonance_points
from loopwright.analysis.loop import Loop
from loopwright.analysis.margins import Margins
from loopwright.analysis.measured_margins import (
    FLOOR_DB,
    UnitGain,
    closest_approach,
    margins_of,
    unit_gain,
)
from loopwright.analysis.measured_path import Path, analog_path, sampled_path
from loopwright.analysis.measured_verdict import Verdict, origin_phase, verdict
from loopwright.analysis.modes import sample_time
from loopwright.analysis.nyquist import NyquistBranch, NyquistCurve
from loopwright.analysis.stability import Stability
from loopwright.discrete.w_plane import true_frequency, w_frequency
from loopwright.model.design import Design
from loopwright.systems.measurement import Measurement, NoModelError, as_complex
from loopwright.systems.thrift import cached_property
from loopwright.systems.transfer import Complexes, Continuous, Discrete, Floats, System

_NEAR_NYQUIST = math.pi * (1 - np.geomspace(3e-4, 1e-10, 40))  # radians per sample
_SHOWN_IN_W = 200.0  # over T; pi/T itself lies at infinity


def _needs_model(subject: str) -> Any:
    def refuse(self: MeasuredLoop) -> NoReturn:
        raise NoModelError(subject)

    return property(refuse)


class MeasuredLoop(Loop):
    """Its responses are not-a-number outside `span`. What needs a model raises NoModelError.

    While `doubt` is not empty the data cannot decide the verdict: `stable` is then False and the
    counts of `stability` are None, which here does not mean that the loop is unstable.
    """

    is_measured = True

    system = _needs_model("This")
    locus = _needs_model("The root locus")
    poles = _needs_model("Finding the closed-loop poles")
    simulation = step = horizon = _settles = _needs_model("A response in time")
    steady_state = _needs_model("The steady state")
    closed_loop = _needs_model("The bandwidth")

    def __init__(self, design: Design, measurement: Measurement, known: System, path: Path) -> None:
        """The open loop is `known`, the blocks that have a model, times the `path`."""
        self._design, self._known, self._path = design, known, path
        self.measurement = measurement
        self.blocks = design.blocks
        self.ts = sample_time(known)
        self.span = path.points.span
        # Two negative gains make a positive one, whose phase starts at zero.
        self._turn = 360.0 if origin_phase(measurement, known, path) <= -360 else 0.0

    def bode(self, omega: ArrayLike) -> tuple[Floats, Floats]:
        known, measured = bode(self._known, omega), self._path.points.bode(omega)
        return known[0] + measured[0], known[1] + measured[1] + self._turn

    def response(self, omega: ArrayLike) -> Complexes:
        return as_complex(*self.bode(omega))

    def bode_curve(self, low: float, high: float) -> BodeCurve:
        curve = self._curve
        first, last = np.searchsorted(curve.frequency, [low, high]).tolist()
        shown = slice(max(first - 1, 0), last + 1)
        return BodeCurve(curve.frequency[shown], curve.gain_db[shown], curve.phase[shown])

    def scaled(self, factor: float) -> MeasuredLoop:
        """The same loop with its gain multiplied."""
        return MeasuredLoop(self._design, self.measurement, self._known.scaled(factor), self._path)

    def trace(self, duration: float) -> NoReturn:
        raise NoModelError("A response in time")

    @property
    def poles_are_approximate(self) -> bool:
        return False

    @cached_property
    def frequency_range(self) -> tuple[float, float]:
        """The data, with a little room at each side."""
        return self.span[0] / 1.3, self.span[1] * 1.3

    @cached_property
    def stability(self) -> Stability:
        return self._verdict.stability

    @property
    def doubt(self) -> str:  # type: ignore[override]
        return self._verdict.doubt.problem if self._verdict.doubt else ""

    @property
    def remedy(self) -> str:
        """What would let the data decide, while there is `doubt`."""
        return self._verdict.doubt.remedy if self._verdict.doubt else ""

    @property
    def assured_db(self) -> tuple[float, float]:  # type: ignore[override]
        return self._verdict.assured_db

    @cached_property
    def margins(self) -> Margins:
        state = "the data cannot decide" if self.doubt else "the loop is not stable"
        words = f"no gain margin: {state}"
        return margins_of(self._curve, self._unit_gain, self.stable, self.assured_db, words)

    @cached_property
    def modulus(self) -> Modulus:
        """The closest approach to -1 within the data."""
        return closest_approach(self._curve.frequency, self._values)

    @cached_property
    def nyquist(self) -> NyquistCurve:
        """With no arcs at infinity: the data does not say how the contour closes."""
        frequency = self._curve.frequency
        cuts = np.searchsorted(frequency, self._undamped)
        pieces = zip(np.split(frequency, cuts), np.split(self._values, cuts), strict=True)
        branches = tuple(NyquistBranch(*piece) for piece in pieces if len(piece[0]))
        return NyquistCurve(branches, (None,) * (len(branches) + 1))

    @cached_property
    def _undamped(self) -> Floats:
        """The frequencies of the modelled roots on the stability boundary."""
        places = np.array(axis_of(self._known).undamped)
        return true_frequency(places, self.ts) if self.ts else places

    @cached_property
    def _curve(self) -> BodeCurve:
        points = self._path.points
        frequency, gain, phase = points.frequency, points.gain_db, points.phase
        axis = axis_of(self._known)
        if resonance_points(axis) or axis.undamped or (self.ts and axis.relative_degree):
            # The controller has sharp features of its own, or a root at pi/T to stop short of.
            own = bode_curve(self._known, *points.span).frequency
            clear = np.ones(len(frequency), dtype=bool)
            for root in self._undamped:
                clear &= np.abs(frequency - root) > 1e-6 * root
            frequency = np.union1d(frequency[clear], own)
            if self.ts and axis.relative_degree and frequency[-1] * self.ts > _NEAR_NYQUIST[-1]:
                nearer = _NEAR_NYQUIST[: 1 if axis.relative_degree > 0 else None] / self.ts
                frequency = np.union1d(frequency[frequency < nearer[-1]], nearer)
                frequency = frequency[frequency >= points.span[0]]
            gain, phase = points.bode(frequency)
        known = bode(self._known, frequency)
        gain = np.maximum(known[0] + gain, FLOOR_DB)
        return BodeCurve(frequency, gain, known[1] + phase + self._turn)

    @cached_property
    def _values(self) -> Complexes:
        return as_complex(self._curve.gain_db, self._curve.phase)

    @cached_property
    def _unit_gain(self) -> UnitGain:
        return unit_gain(self._curve)

    @cached_property
    def _verdict(self) -> Verdict:
        return verdict(self.measurement, self._known, self._path, self._curve, self._unit_gain)


class MeasuredInW(MeasuredLoop):
    """A sampled loop on the frequency axis of the w-plane."""

    def __init__(self, sampled: MeasuredLoop, period: float) -> None:
        super().__init__(sampled._design, sampled.measurement, sampled._known, sampled._path)
        self.ts, self._period, self._verdict = None, period, sampled._verdict
        curve = sampled._curve
        below = np.minimum(curve.frequency, _NEAR_NYQUIST[-1] / period)
        self._curve = replace(curve, frequency=w_frequency(below, period))
        self.span = self._curve.frequency.item(0), self._curve.frequency.item(-1)
        self.frequency_range = self.span[0] / 1.3, 1.3 * min(self.span[1], _SHOWN_IN_W / period)

    @cached_property
    def margins(self) -> Margins:
        found = super().margins
        finite = tuple(x for x in found.phase_crossovers if x.frequency * self._period < 1e9)
        gain = found.gain
        if gain is not None and gain not in finite:
            gain = replace(gain, frequency=math.inf)
        return replace(found, phase_crossovers=finite, gain=gain)

    def bode(self, omega: ArrayLike) -> tuple[Floats, Floats]:
        return super().bode(true_frequency(np.asarray(omega, dtype=float), self._period))


def analog_loop(design: Design, measurement: Measurement) -> MeasuredLoop | None:
    blocks = design.blocks
    if not blocks.is_analog:
        return None
    assert isinstance(blocks.controller, Continuous) and isinstance(blocks.sensor, Continuous)
    known = blocks.hold_model * blocks.controller * blocks.sensor
    return MeasuredLoop(design, measurement, known, analog_path(measurement.points))


def sampled_loop(design: Design, measurement: Measurement) -> MeasuredLoop | None:
    """None without a sample time, or if the data says nothing below the Nyquist frequency."""
    blocks = design.blocks
    known, hardware = blocks.controller_z, blocks.hardware
    if known is None:
        return None
    analog = replace(blocks.filter, delay=hardware.delay * known.ts)
    if isinstance(blocks.sensor, Discrete):
        known *= blocks.sensor
    else:
        analog *= blocks.sensor
    path = sampled_path(measurement.points, analog, known.ts, hardware.hold)
    return None if path is None else MeasuredLoop(design, measurement, known, path)
