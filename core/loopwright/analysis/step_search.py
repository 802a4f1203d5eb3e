"""Finding the peaks and crossings of a step response."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from loopwright.simulation.flow import Indices
from loopwright.simulation.signals import StepCurve
from loopwright.systems.thrift import distinct
from loopwright.systems.transfer import Floats

_LEVELS = (0.1, 0.5, 0.9)
_REACHED = np.array(_LEVELS) - 1e-12
_BUDGET = 60_000  # instants in one look at the response
_ZOOM = np.arange(1, 24) / 24
_ALIKE = 3e-5  # of a swing: the most by which one zoom can miss the top of a peak
_MOST_ZOOMS = 6
_MOST_PEAKS = 150  # that are looked at closely for any one measure
_NEARBY = 500  # scattered instants either side of a find that are looked at again in full


@dataclass(frozen=True)
class Extreme:
    time: float  # seconds
    value: float


class Survey:
    """The response over its whole life, in units of its final value, looked at closely where a
    measure is decided."""

    def __init__(self, curve: StepCurve, band: float) -> None:
        self._curve, self._band = curve, band
        self.unit = curve.final or 1.0
        pace = curve.signal.pace
        grid = pace.grid(0.0, pace.end or 1.0, _BUDGET)
        self._take(grid.times, self._at(grid.times))
        if not grid.complete:
            self._fill_in()
        gaps = self._suspects()
        for _ in range(_MOST_ZOOMS):
            starts, ends = self._time[gaps], self._time[np.add(gaps, 1)]
            self._add((starts[:, None] + (ends - starts)[:, None] * _ZOOM).ravel())
            gaps = [gap for gap in self._crossings() if self._is_rough(gap)]
            if not gaps:
                break

    def extreme(self, sign: int) -> Extreme:
        """The highest point, or for a negative sign the lowest."""
        y = sign * self._y
        index = int(y.argmax())
        # Of peaks too alike to tell apart at the points, as with next to no damping, the first.
        index = int(np.argmax(y >= y[index] - _ALIKE * abs(y[index] - sign * self._y[-1])))
        while index + 1 < len(y) and y[index + 1] > y[index]:
            index += 1
        time, value = float(self._time[index]), float(y[index])
        if 0 < index < len(y) - 1 and not self._curve.beat:
            (early, _, late), (before, _, after) = self._around(index - 1, 3, y)
            rise, fall = (value - before) / (time - early), (after - value) / (late - time)
            if rise > fall and self._is_round(index):
                bend = (fall - rise) / (late - early)
                slope = rise + bend * (time - early)
                time, value = time - slope / (2 * bend), value - slope * slope / (4 * bend)
        return Extreme(self._true_time(time), sign * value)

    def first_reaching(self, level: float) -> float | None:
        """The level is 0.1, 0.5 or 0.9."""
        index = self._first.get(level)
        if index is None:
            return None
        return self._crossing(index - 1, level) if index else self._true_time(0.0)

    def settling_time(self) -> float | None:
        index = self._last_outside
        if index is None:
            return self._true_time(0.0)
        if index == len(self._y) - 1:
            return None
        return self._crossing(index, 1 + (self._band if self._y[index] > 1 else -self._band))

    def _at(self, times: Floats) -> Floats:
        y = self._curve.signal.at(times)[:, 0] / self.unit
        return y if np.isfinite(y).all() else np.nan_to_num(y, posinf=0.0, neginf=0.0)

    def _add(self, times: Floats) -> None:
        values = self._at(times)
        times, order = distinct(np.concatenate([self._time, times]))
        self._take(times, np.concatenate([self._y, values])[order])

    def _take(self, times: Floats, y: Floats) -> None:
        """The points, the first of them at each level, and the last outside the band."""
        self._time, self._y = times, y
        firsts = np.maximum.accumulate(y).searchsorted(_REACHED).tolist()
        self._first = {level: at for level, at in zip(_LEVELS, firsts, strict=True) if at < len(y)}
        outside = (np.abs(y - 1) > self._band + 1e-12).nonzero()[0]
        self._last_outside: int | None = outside.item(-1) if len(outside) else None

    def _crossings(self) -> list[int]:
        """The gaps, each named by the point before it, that hold a crossing."""
        if not self._curve.final:
            return []
        gaps = [index - 1 for level in _LEVELS if (index := self._first.get(level))]
        last = self._last_outside
        return gaps if last is None or last == len(self._y) - 1 else [*gaps, last]

    def _suspects(self) -> list[int]:
        """The gaps that hold a crossing, or a peak that may decide a measure."""
        y = self._y
        slopes = y[1:] - y[:-1]
        turns = (slopes[:-1] * slopes[1:] < 0).nonzero()[0]
        top, bottom = int(y.argmax()), int(y.argmin())
        peaks = {top, bottom, *self._rivals(turns + 1, slopes, y.item(bottom), y.item(top))}
        gaps = {*self._crossings(), *peaks, *(peak - 1 for peak in peaks)}
        return [gap for gap in gaps if 0 <= gap < len(y) - 1]

    def _rivals(self, turns: Indices, slopes: Floats, low: float, high: float) -> list[int]:
        """The peaks that may be the highest, the lowest, outside the band or first at a level."""
        if not len(turns):
            return []
        # A peak between points stands above the best of them by less than the step beside it.
        doubts = np.abs(slopes[turns - 1] - slopes[turns]) / 2
        last, count = self._last_outside or 0, len(slopes)
        contests = [  # a sign, the level to pass, and the points between which that counts
            (1, high, 0, count),
            (-1, low, 0, count),
            (1, 1 + self._band, last, count),
            (-1, 1 - self._band, last, count),
            *((1, level, 0, self._first.get(level) or 0) for level in _LEVELS),
        ]
        sign, level, after, before = np.array(contests).T[:, :, None]
        leads = sign * (self._y[turns] - level)
        close = (leads > -doubts) & (doubts > 1e-9) & (after < turns) & (turns < before)
        if len(turns) <= _MOST_PEAKS:
            return turns[close.any(axis=0)].tolist()
        rivals = []
        for lead, chosen in zip(leads, close, strict=True):
            best = lead[chosen].argsort()[-_MOST_PEAKS:]
            rivals += [*turns[chosen][:1].tolist(), *turns[chosen][best].tolist()]
        return rivals

    def _fill_in(self) -> None:
        """After a scattered first look, look again in full round the peak and the settling time."""
        pace = self._curve.signal.pace
        for find in (lambda: self._last_outside, lambda: int(self._y.argmax())):
            for _ in range(_MOST_ZOOMS):
                index = find() or 0
                start = self._time[max(index - _NEARBY, 0)]
                stop = self._time[min(index + _NEARBY, len(self._time) - 1)]
                grid = pace.grid(start, stop, _BUDGET // 3)
                self._add(grid.times)
                if grid.complete:
                    break

    def _around(self, first: int, count: int, y: Floats) -> tuple[list[float], list[float]]:
        return self._time[first : first + count].tolist(), y[first : first + count].tolist()

    def _is_round(self, index: int) -> bool:
        """Whether a peak bends evenly, as one at a corner or a jump does not."""
        if not 1 < index < len(self._y) - 2:
            return False
        time, y = self._around(index - 2, 5, self._y)
        slopes = [(y[k + 1] - y[k]) / (time[k + 1] - time[k]) for k in range(4)]
        bends = [abs(slopes[k + 1] - slopes[k]) / (time[k + 2] - time[k]) for k in range(3)]
        return max(bends) < 2 * min(bends)

    def _is_rough(self, gap: int) -> bool:
        """Whether the slope in a gap is too unlike its neighbours' to interpolate there."""
        first = max(gap - 1, 0)
        time, y = self._around(first, gap + 3 - first, self._y)
        if time[gap + 1 - first] - time[gap - first] < max(1e-9 * time[-1], self._curve.beat / 4):
            return False
        slopes = [(y[k + 1] - y[k]) / (time[k + 1] - time[k]) for k in range(len(y) - 1)]
        return max(slopes) - min(slopes) > 0.1 * abs(slopes[gap - first])

    def _crossing(self, gap: int, level: float) -> float:
        (start, end), (before, after) = self._around(gap, 2, self._y)
        if self._curve.beat:
            return self._true_time(end)
        share = (level - before) / (after - before)
        third = gap - 1 if gap else 2
        if third < len(self._y) and not self._is_rough(gap):  # a parabola through a neighbour too
            other, value = self._time.item(third), self._y.item(third)
            slope = (after - before) / (end - start)
            bend = (slope - (before - value) / (start - other)) / (end - other)
            share += bend * (end - start) * share * (1 - share) / slope
        return self._true_time(start + min(max(share, 0.0), 1.0) * (end - start))

    def _true_time(self, time: float) -> float:
        beat = self._curve.beat
        return self._curve.delay + ((time / beat + 1e-6) // 1 * beat if beat else time)
