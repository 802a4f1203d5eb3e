"""The greatest gain of a closed-loop response over a band of frequencies."""

from __future__ import annotations

import math

import numpy as np

from loopwright.analysis.axis import DB_PER_NEPER, Axis, Point, Sweep, axis_of
from loopwright.analysis.closed_loop import ClosedGain
from loopwright.analysis.grid import base_grid, merged
from loopwright.analysis.loop import Loop
from loopwright.analysis.loop_factors import controller_of
from loopwright.systems.errors import InputError
from loopwright.systems.transfer import Continuous, Floats, System

_FINE = 2000  # points at which measured data is read, besides its own


class _AnalogPath(Axis):
    """A system in s, read along the axis of a sampled loop."""

    def __init__(self, system: Continuous, ts: float) -> None:
        super().__init__(system)
        self._half = ts / 2
        self.relative_degree = 0  # the axis ends at pi/T, where the gain is finite

    def grid(self) -> Floats:
        angles = base_grid(self) * self._half
        return np.tan(angles[angles < math.pi / 2]) / self._half

    def at(self, x: float) -> Point:
        point = super().at(math.atan(x * self._half) / self._half)
        stretch = 1 + (x * self._half) ** 2
        return Point(
            point.gain, point.phase, point.gain_slope / stretch, point.phase_slope / stretch
        )

    def sweep(self, x: Floats) -> Sweep:
        each = super().sweep(np.arctan(x * self._half) / self._half)
        stretch = 1 + (x * self._half) ** 2
        return Sweep(
            x, each.gain, each.phase, each.gain_slope / stretch, each.phase_slope / stretch
        )


def band_peak_db(loop: System, forward: System | None, low: float, high: float) -> float:
    """The supremum of |forward / (1 + loop)| from `low` to `high` rad/s, for a stable loop.

    Without a forward path it is the sensitivity's. A sampled loop's band ends at pi/T, and its
    forward path may be in s.
    """
    axis = axis_of(loop)
    ahead = None if forward is None else axis_of(forward)
    if axis.ts and isinstance(forward, Continuous):
        ahead = _AnalogPath(forward, axis.ts)
    if axis.ts and low * axis.ts > math.pi * (1 + 1e-12):
        raise InputError("aliased: the band is above the Nyquist frequency")
    if ahead is not None and ahead.is_zero:
        return -math.inf
    start, end = _along(axis, low), _along(axis, high)
    if ahead is not None and _is_unbounded(axis, ahead, start, end):
        return math.inf
    x = base_grid(axis)
    if ahead is not None and ahead is not axis:
        x = merged(axis, x, ahead.grid() if isinstance(ahead, _AnalogPath) else base_grid(ahead))
    # The grid runs on to where the response has reached its limits, so it stands for open ends.
    start = start or min(x.item(0), end)
    end = max(x.item(-1), start) if math.isinf(end) else end
    start = min(start, x.item(-1)) if math.isinf(start) else start
    x = np.concatenate([[start], x[(start < x) & (x < end)], [min(end, 1e140)]])
    for each in filter(None, (axis, ahead)):
        for place in each.undamped:
            x[x == place] *= 1 + 1e-13
    return DB_PER_NEPER * ClosedGain(axis, ahead).summit(axis.sweep(x))[0]


def measured_peak_db(loop: Loop, function: str, low: float, high: float) -> float:
    """The same for "s", "t", "cs" or "gs" of a measured plant. An open band ends with the data."""
    first, last = loop.span
    low, high = low or first, min(high, loop.nyquist_frequency or math.inf)
    high = last if high in (math.inf, loop.nyquist_frequency) else high
    if not first * (1 - 1e-9) <= low <= high <= last * (1 + 1e-9):
        raise InputError("no data: the band reaches beyond the measured frequencies")
    points = np.append(loop.bode_curve(low, high).frequency, np.geomspace(low, high, _FINE))
    frequency = np.clip(points, max(low, first), min(high, last))
    value, law = loop.response(frequency), controller_of(loop).response(frequency)
    with np.errstate(all="ignore"):
        forward = {"s": np.ones_like(value), "t": value, "cs": law, "gs": value / law}[function]
        gains = 20 * np.log10(np.abs(forward / (1 + value)))
    return float(gains[~np.isnan(gains)].max(initial=-math.inf))


def _along(axis: Axis, frequency: float) -> float:
    if axis.ts is None:
        return frequency
    half_angle = frequency * axis.ts / 2
    return 2 / axis.ts * math.tan(half_angle) if half_angle < math.pi / 2 - 1e-12 else math.inf


def _is_unbounded(axis: Axis, ahead: Axis, start: float, end: float) -> bool:
    if not start and ahead.integrators > max(axis.integrators, 0):
        return True
    return math.isinf(end) and ahead.relative_degree < min(axis.relative_degree, 0)
