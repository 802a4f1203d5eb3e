"""Peaks of the closed loop's frequency response: modulus margin, resonance and bandwidth."""

from __future__ import annotations

import cmath
import math
from dataclasses import dataclass

import numpy as np

from loopwright.analysis.axis import DB_PER_NEPER, Axis, Point, Sweep, magnitude, magnitudes
from loopwright.analysis.bracket import solve
from loopwright.analysis.crossings import Crossings
from loopwright.analysis.grid import Mask, base_grid, cell_range, merged, smooth_cells, zoom
from loopwright.systems.transfer import Floats

_HALF_POWER = math.log(2) / 2  # nepers
_COARSEST_PHASE_STEP = 0.8  # radians; a finer cell holds at most one peak
_NO_BETTER = 1e-7  # nepers
_MOST_PEAKS = 24
_TINY = 1e-150


@dataclass(frozen=True)
class Modulus:
    """The closest approach of the Nyquist curve to -1."""

    margin: float  # the infimum of |1 + L|
    frequency: float  # rad/s; infinite if the curve only tends to that distance


@dataclass(frozen=True)
class ClosedLoopShape:
    """The response from reference to output, relative to its value at zero frequency.

    All are None if the loop is not stable, or that value is zero or infinite.
    """

    bandwidth: float | None  # rad/s, of the first fall to half power; None if there is none
    resonant_peak_db: float | None  # 0 if there is no peak
    resonant_frequency: float | None  # rad/s; None if there is no peak


NO_SHAPE = ClosedLoopShape(None, None, None)


def modulus(crossings: Crossings) -> Modulus:
    """The modulus margin, which is one over the peak of the sensitivity."""
    axis = crossings.axis
    sensitivity = ClosedGain(axis, None)
    height, x = sensitivity.peak(crossings.sweep)
    margin = magnitude(-height)
    return Modulus(margin if margin > 1e-12 else 0.0, axis.frequency(x))


def closed_loop_shape(crossings: Crossings, forward: Axis) -> ClosedLoopShape:
    """The shape of forward / (1 + L), for a stable loop."""
    axis = crossings.axis
    if forward.is_zero or forward.integrators != max(axis.integrators, 0):
        return NO_SHAPE
    closed = ClosedGain(axis, forward)
    sweep = crossings.sweep
    if forward is not axis:
        sweep = axis.sweep(merged(forward, merged(axis, sweep.x, base_grid(forward))))
    level = closed.at_origin()
    if closed.at(sweep.x.item(0))[0] < level - _NO_BETTER:
        # With L(0) next to -1, the closed loop has a pole far slower than any of the open loop.
        sweep = axis.sweep(np.append(sweep.x[0] * np.logspace(-8, -0.5, 16), sweep.x))
    edge = closed.first_fall(sweep, level - _HALF_POWER)
    height, x = closed.peak(sweep)
    peaks = height > level + _NO_BETTER
    return ClosedLoopShape(
        bandwidth=None if edge is None else axis.frequency(edge),
        resonant_peak_db=DB_PER_NEPER * (height - level) if peaks else 0.0,
        resonant_frequency=axis.frequency(x) if peaks else None,
    )


@dataclass(frozen=True)
class ClosedGain:
    """The log gain of forward / (1 + loop); without a forward path, of the sensitivity."""

    loop: Axis
    forward: Axis | None

    def at(self, x: float) -> tuple[float, float]:
        """The height and its slope."""
        point = self.loop.at(x)
        value = cmath.rect(magnitude(point.gain), point.phase)
        distance = 1 + value or _TINY
        slope = -(complex(point.gain_slope, point.phase_slope) * value / distance).real
        if self.forward is None:
            return -math.log(abs(distance)), slope
        ahead = point if self.forward is self.loop else self.forward.at(x)
        return ahead.gain - math.log(abs(distance)), ahead.gain_slope + slope

    def along(self, sweep: Sweep) -> tuple[Floats, Floats]:
        """The same at every point of a sweep of the loop."""
        value = magnitudes(sweep.gain) * np.exp(1j * sweep.phase)
        distance = 1 + value + _TINY
        share = value / distance
        height = -np.log(np.abs(distance))
        slope = sweep.phase_slope * share.imag - sweep.gain_slope * share.real
        ahead = self._ahead(sweep)
        return (height, slope) if ahead is None else (height + ahead.gain, slope + ahead.gain_slope)

    def peak(self, sweep: Sweep) -> tuple[float, float]:
        """The supremum of the height, and its x."""
        best, place = self.summit(sweep)
        for limit, x in ((self.at_origin(), 0.0), (self._at_infinity(sweep), math.inf)):
            if limit >= best - 1e-11:
                return max(limit, best), x
        return best, place

    def summit(self, sweep: Sweep) -> tuple[float, float]:
        """The greatest height from the sweep's first point to its last, and its x."""
        if self._winding(sweep).any():
            sweep = zoom(self.loop, sweep, self._may_hide_peak)
        height, slope = self.along(sweep)
        top = int(height.argmax())
        best, place = height.item(top), sweep.x.item(top)
        summits = (slope[:-1] > 0) & (slope[1:] <= 0) & smooth_cells(self.loop, sweep.x)
        cells = summits.nonzero()[0]
        ceiling = self._bounds(sweep)[1] if len(cells) > 2 else np.full(len(summits), math.inf)
        for cell in cells[np.argsort(-ceiling[cells])][:_MOST_PEAKS].tolist():
            if ceiling[cell] <= best + _NO_BETTER:
                break
            ends = sweep.x.item(cell), sweep.x.item(cell + 1)
            x = solve(lambda x: self.at(x)[1], ends, (slope.item(cell), slope.item(cell + 1)))
            best, place = max((best, place), (self.at(x)[0], x))
        return best, place

    def at_origin(self) -> float:
        """The limit of the height at zero frequency, where a forward path must keep it finite."""
        if self.forward is None:
            return -_log_distance(self.loop.start)
        integrates = self.loop.integrators > 0
        below = self.loop.low_gain if integrates else _log_distance(self.loop.start)
        return self.forward.low_gain - below

    def first_fall(self, sweep: Sweep, level: float) -> float | None:
        """The least x at which the height is down to a level that it starts above."""

        def may_hide_fall(sweep: Sweep) -> Mask:
            doubtful = self._winding(sweep) & (self._floor(sweep) < level)
            fallen = np.logical_or.accumulate(self.along(sweep)[0] < level)[:-1]
            return doubtful & ~fallen & (doubtful.cumsum() <= _MOST_PEAKS)

        sweep = zoom(self.loop, sweep, may_hide_fall)
        height, slope = self.along(sweep)
        fallen = height[1:] < level
        dips = (slope[:-1] < 0) & (slope[1:] > 0) & (self._floor(sweep) < level)
        for cell in (fallen | dips).nonzero()[0].tolist():
            left, right = sweep.x.item(cell), sweep.x.item(cell + 1)
            if not fallen[cell]:
                slopes = slope.item(cell), slope.item(cell + 1)
                right = solve(lambda x: self.at(x)[1], (left, right), slopes)
            values = height.item(cell) - level, self.at(right)[0] - level
            if values[1] < 0:
                return solve(lambda x: self.at(x)[0] - level, (left, right), values)
        return None

    def _ahead(self, sweep: Sweep) -> Sweep | None:
        if self.forward is None:
            return None
        return sweep if self.forward is self.loop else self.forward.sweep(sweep.x)

    def _winding(self, sweep: Sweep) -> Mask:
        coarse = np.abs(sweep.phase[1:] - sweep.phase[:-1]) > _COARSEST_PHASE_STEP
        return coarse & smooth_cells(self.loop, sweep.x)

    def _forward_range(self, sweep: Sweep) -> tuple[Floats | float, Floats | float]:
        ahead = self._ahead(sweep)
        return (0.0, 0.0) if ahead is None else cell_range(ahead.x, ahead.gain, ahead.gain_slope)

    def _floor(self, sweep: Sweep) -> Floats:
        """The least that the height can be in each cell, whatever the phase."""
        high = cell_range(sweep.x, sweep.gain, sweep.gain_slope)[1]
        return self._forward_range(sweep)[0] - np.log1p(magnitudes(high))

    def _bounds(self, sweep: Sweep) -> tuple[Floats, Floats]:
        """The least and the most that the height can be in each cell, where L is negative."""
        low, high = cell_range(sweep.x, sweep.gain, sweep.gain_slope)
        below, above = 1 - magnitudes(high), magnitudes(low) - 1
        nearest = np.maximum(np.maximum(below, above), _TINY)
        furthest = np.maximum(-np.minimum(below, above), _TINY)
        least, most = self._forward_range(sweep)
        return least - np.log(furthest), most - np.log(nearest)

    def _may_hide_peak(self, sweep: Sweep) -> Mask:
        """Branch and bound: a cell with a whole turn of phase is sure to reach its lower bound."""
        assured, ceiling = self._bounds(sweep)
        winding = self._winding(sweep)
        whole_turn = winding & (np.abs(sweep.phase[1:] - sweep.phase[:-1]) > 2 * math.pi)
        best = max(self.along(sweep)[0].max(), assured[whole_turn].max(initial=-math.inf))
        promising = winding & (ceiling > best - _NO_BETTER)
        # Where the gain is flat all turns are alike, and the first will do.
        alike = promising & (ceiling < best + _NO_BETTER)
        promising[alike.nonzero()[0][2:]] = False
        return promising & (promising.cumsum() <= 8 * _MOST_PEAKS)

    def _at_infinity(self, sweep: Sweep) -> float:
        if self.forward is None:
            end = self.loop.end
            return -_log_distance(end._replace(phase=math.pi) if self.loop.delay else end)
        return self._bounds(sweep)[0].item(-1) if self.loop.delay else self.at(sweep.x.item(-1))[0]


def _log_distance(point: Point) -> float:
    """The log of |1 + L|."""
    return math.log(abs(1 + cmath.rect(magnitude(point.gain), point.phase)) or _TINY)
