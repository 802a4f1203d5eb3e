"""Every point at which the gain is one, or the phase an odd multiple of 180 degrees."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from loopwright.analysis.axis import Axis, Point, Sweep
from loopwright.analysis.bracket import solve, solve_many
from loopwright.analysis.grid import (
    Indices,
    Mask,
    base_grid,
    cell_range,
    merged,
    smooth_cells,
    zoom,
)
from loopwright.systems.thrift import cached_property
from loopwright.systems.transfer import Floats

ON_LEVEL = 1e-10  # nepers or radians: anything nearer to a level than this is on it
_TURN = 2 * math.pi
_FEW = 8  # crossings that are quicker solved one by one
_FIRST_LISTED = 4  # of an endless series of phase crossings
_SAME_GAIN = 1e-8  # nepers


@dataclass(frozen=True)
class UnitGain:
    """A point at which the gain is one."""

    x: float
    point: Point
    direction: int  # 1 where the gain rises through one, -1 where it falls, 0 where it touches


def turns(phase: float) -> float:
    """The phase in turns from -180 degrees: a whole number on the negative real axis."""
    return phase / _TURN + 0.5


def is_negative(point: Point) -> bool:
    """Whether the response is on the negative real axis, and neither zero nor infinite."""
    return math.isfinite(point.gain) and abs(math.remainder(turns(point.phase), 1)) < 1e-6


class Crossings:
    """The crossings of one response, each found when first asked for."""

    def __init__(self, axis: Axis) -> None:
        self.axis = axis
        self.sweep = axis.sweep(base_grid(axis))

    @cached_property
    def _gain_sweep(self) -> Sweep:
        def margin(sweep: Sweep) -> tuple[Floats, Floats]:
            return np.abs(sweep.gain), sweep.gain_slope

        return self._resolved(self.sweep, margin, "gain")

    @cached_property
    def _clear_of_unit_gain(self) -> Indices:
        return (np.abs(self._gain_sweep.gain) > ON_LEVEL).nonzero()[0]

    @property
    def is_all_pass(self) -> bool:
        """Whether the gain is one at every frequency."""
        return not len(self._clear_of_unit_gain)

    @property
    def starts_above(self) -> bool:
        """Whether the gain exceeds one before the first crossing."""
        return not self.is_all_pass and self._gain_sweep.gain[self._clear_of_unit_gain[0]] > 0

    @property
    def ends_above(self) -> bool:
        return not self.is_all_pass and self._gain_sweep.gain[self._clear_of_unit_gain[-1]] > 0

    @cached_property
    def unit_gain(self) -> tuple[UnitGain, ...]:
        """Every x > 0 at which the gain crosses or touches one, ascending."""
        axis, sweep, clear = self.axis, self._gain_sweep, self._clear_of_unit_gain
        above = sweep.gain[clear] > 0
        found = []
        for place in ((above[1:] != above[:-1]) | (clear[1:] - clear[:-1] > 1)).nonzero()[0]:
            left, right = clear[place : place + 2].tolist()
            direction = int(above[place + 1]) - int(above[place])
            if direction:
                ends = sweep.x.item(left), sweep.x.item(right)
                values = sweep.gain.item(left), sweep.gain.item(right)
                x = solve(lambda x: axis.at(x).gain, ends, values)
            else:
                x = _flattest(sweep.x, sweep.gain_slope, left, right)
            found.append(UnitGain(x, axis.at(x), direction))
        return tuple(found)

    @cached_property
    def negative(self) -> tuple[Floats, Floats]:
        """The x > 0 at which the response is finite and negative, ascending, and the gains there.

        A continuous delay makes the series endless. Then these are the first few, and the two
        nearest to unit gain from above and from below.
        """
        if self.axis.is_zero:
            return np.empty(0), np.empty(0)
        if not self.axis.delay:
            return self._solve_phase(self._resolved(self.sweep, _phase_margin, "phase"), None)
        sweep = zoom(self.axis, self.sweep, self._hides_a_limit)
        x, gain = self._solve_phase(self._resolved(sweep, _phase_margin, "phase"), self._may_limit)
        kept = np.arange(len(x)) < _FIRST_LISTED
        for sign in (1, -1):
            distance = np.where(sign * gain > -ON_LEVEL, sign * gain, math.inf)
            # A series that only creeps toward its limit at infinity has no nearest member.
            limit = sign * self.axis.end.gain
            nearest = distance.min(initial=math.inf)
            if nearest < (limit - _SAME_GAIN if limit >= 0 else math.inf):
                kept[np.argmax(distance <= nearest + ON_LEVEL)] = True
        return x[kept], gain[kept]

    def _resolved(
        self, sweep: Sweep, margin: Callable[[Sweep], tuple[Floats, Floats]], name: str
    ) -> Sweep:
        """The sweep with a point at each turning point that could reach a level.

        The quantity then passes no level twice in a cell. `margin` gives its distance from the
        nearest level, and its slope.
        """
        axis = self.axis
        turning = np.empty(0, dtype=bool)

        def may_turn_twice(sweep: Sweep) -> Mask:
            nonlocal turning
            distance, slope = margin(sweep)
            values = getattr(sweep, name)
            width = sweep.x[1:] - sweep.x[:-1]
            left, right = slope[:-1] * width, slope[1:] * width
            reach = np.abs(left) + np.abs(right)
            near = (np.minimum(distance[:-1], distance[1:]) < reach) & (reach > ON_LEVEL)
            if axis.undamped:
                near &= smooth_cells(axis, sweep.x)
            turning = near & (left * right < 0)
            # The cubic through the ends is monotone unless their slopes far exceed the mean one.
            rise = (values[1:] - values[:-1]) * np.sign(left + right)
            return near & ~turning & (2.9 * rise < reach)

        sweep = zoom(axis, sweep, may_turn_twice)
        cells = turning.nonzero()[0].tolist()
        if not cells:
            return sweep
        slope_name = f"{name}_slope"
        x, slopes = sweep.x.tolist(), getattr(sweep, slope_name).tolist()
        extremes = [
            solve(
                lambda x: getattr(axis.at(x), slope_name),
                (x[i], x[i + 1]),
                (slopes[i], slopes[i + 1]),
            )
            for i in cells
        ]
        return axis.sweep(merged(axis, sweep.x, np.array(extremes)))

    def _may_limit(self, sweep: Sweep, by: float = -ON_LEVEL) -> Mask:
        """The cells that could hold a phase crossing nearer to unit gain than all others."""
        level = np.floor(sweep.phase / _TURN + 0.5)
        crossed = (level[1:] != level[:-1]) & smooth_cells(self.axis, sweep.x)
        low, high = cell_range(sweep.x, sweep.gain, sweep.gain_slope)
        floor = low[crossed & (high < 0)].max(initial=-math.inf)
        ceiling = high[crossed & (low > 0)].min(initial=math.inf)
        return (high > floor + by) & (low < ceiling - by) & (high - low > by)

    def _hides_a_limit(self, sweep: Sweep) -> Mask:
        winding = np.abs(sweep.phase[1:] - sweep.phase[:-1]) > 2 * _TURN
        return winding & self._may_limit(sweep, _SAME_GAIN) & smooth_cells(self.axis, sweep.x)

    def _solve_phase(
        self, sweep: Sweep, wanted: Callable[[Sweep], Mask] | None
    ) -> tuple[Floats, Floats]:
        """The phase crossings: all, or the first few and a few of each wanted cell."""
        distance, _ = _phase_margin(sweep)
        clear = (distance > ON_LEVEL + 1e-15 * np.abs(sweep.phase)).nonzero()[0]
        level = np.floor(sweep.phase[clear] / _TURN + 0.5)
        eventful = (level[1:] != level[:-1]) | (clear[1:] - clear[:-1] > 1)
        places = (eventful & smooth_cells(self.axis, sweep.x[clear])).nonzero()[0].tolist()
        chosen = None if wanted is None else wanted(sweep)
        touches: list[float] = []
        brackets: list[tuple[int, int, int]] = []  # the points on each side, and the level
        for place in places:
            left, right = clear.item(place), clear.item(place + 1)
            first, last = int(level[place]), int(level[place + 1])
            levels = range(first, last, -1) if first > last else range(first + 1, last + 1)
            if chosen is not None:
                if len(brackets) >= _FIRST_LISTED and not chosen[left:right].any():
                    continue
                levels = levels[:_FIRST_LISTED]
            if not levels:
                touches.append(_flattest(sweep.x, sweep.phase_slope, left, right))
            brackets += [(left, right, each) for each in levels]
        return self._solve_levels(sweep, brackets, touches)

    def _solve_levels(
        self, sweep: Sweep, brackets: list[tuple[int, int, int]], known: list[float]
    ) -> tuple[Floats, Floats]:
        axis = self.axis
        if len(brackets) <= _FEW:
            points = sorted(known + [_solve_level(axis, sweep, *each) for each in brackets])
            return np.array(points), np.array([axis.at(x).gain for x in points])
        left, right, level = np.array(brackets).T
        target = (level - 0.5) * _TURN

        def error(x: Floats) -> tuple[Floats, Floats]:
            here = axis.sweep(x)
            return here.phase - target, here.phase_slope

        values = sweep.phase[left] - target, sweep.phase[right] - target
        x = np.sort(np.append(solve_many(error, (sweep.x[left], sweep.x[right]), values), known))
        return x, axis.sweep(x).gain


def _solve_level(axis: Axis, sweep: Sweep, left: int, right: int, level: int) -> float:
    target = (level - 0.5) * _TURN
    ends = sweep.x.item(left), sweep.x.item(right)
    values = sweep.phase.item(left) - target, sweep.phase.item(right) - target
    return solve(lambda x: axis.at(x).phase - target, ends, values)


def _phase_margin(sweep: Sweep) -> tuple[Floats, Floats]:
    return np.abs(sweep.phase % _TURN - math.pi), sweep.phase_slope


def _flattest(x: Floats, slopes: Floats, left: int, right: int) -> float:
    """The point of contact, among those strictly between two that are clear of the level."""
    return x.item(left + 1 + int(np.argmin(np.abs(slopes[left + 1 : right]))))
