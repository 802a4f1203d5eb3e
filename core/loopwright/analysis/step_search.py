"""Finding the peaks and crossings of a step response."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from loopwright.simulation.signals import StepCurve
from loopwright.systems.transfer import Floats

_LEVELS = (0.1, 0.5, 0.9)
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
        self._time, self._y = grid.times, self._at(grid.times)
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
        index = self._first(level)
        if index is None:
            return None
        return self._crossing(index - 1, level) if index else self._true_time(0.0)

    def settling_time(self) -> float | None:
        index = self._last_outside()
        if index is None:
            return self._true_time(0.0)
        if index == len(self._y) - 1:
            return None
        return self._crossing(index, 1 + (self._band if self._y[index] > 1 else -self._band))

    def _at(self, times: Floats) -> Floats:
        y = self._curve.signal.at(times)[:, 0] / self.unit
        return y if np.isfinite(y).all() else np.nan_to_num(y, posinf=0.0, neginf=0.0)

    def _add(self, times: Floats) -> None:
        self._time, order = np.unique(np.concatenate([self._time, times]), return_index=True)
        self._y = np.concatenate([self._y, self._at(times)])[order]

    def _first(self, level: float) -> int | None:
        reached = self._y >= level - 1e-12
        index = int(reached.argmax())
        return index if reached[index] else None

    def _last_outside(self) -> int | None:
        outside = np.abs(self._y[::-1] - 1) > self._band + 1e-12
        index = int(outside.argmax())
        return len(outside) - 1 - index if outside[index] else None

    def _crossings(self) -> list[int]:
        """The gaps, each named by the point before it, that hold a crossing."""
        if not self._curve.final:
            return []
        gaps = [index - 1 for level in _LEVELS if (index := self._first(level))]
        last = self._last_outside()
        return gaps if last is None or last == len(self._y) - 1 else [*gaps, last]

    def _suspects(self) -> list[int]:
        """The gaps that hold a crossing, or a peak that may decide a measure."""
        y = self._y
        slopes = np.diff(y)
        turns = np.flatnonzero(slopes[:-1] * slopes[1:] < 0) + 1
        values, top, bottom = y[turns], int(y.argmax()), int(y.argmin())
        peaks = [top, bottom]
        if len(turns):
            # A peak between points stands above the best of them by less than the step beside it.
            doubt = np.abs(slopes[turns - 1] - slopes[turns]) / 2
            last = self._last_outside() or 0
            contests = [
                values + doubt - y[top],
                y[bottom] - values + doubt,
                np.where(turns > last, np.abs(values - 1) + doubt - self._band, -1.0),
                *(
                    np.where(turns < first, values + doubt - level, -1.0)
                    for level in _LEVELS
                    if (first := self._first(level)) and first > turns[0]
                ),
            ]
            for lead in contests:
                close = np.flatnonzero((lead > 0) & (doubt > 1e-9))
                peaks += turns[close[:1]].tolist()
                peaks += turns[close[np.argsort((lead - doubt)[close])[-_MOST_PEAKS:]]].tolist()
        gaps = {*self._crossings(), *peaks, *(peak - 1 for peak in peaks)}
        return [gap for gap in gaps if 0 <= gap < len(y) - 1]

    def _fill_in(self) -> None:
        """After a scattered first look, look again in full round the peak and the settling time."""
        pace = self._curve.signal.pace
        for find in (self._last_outside, lambda: int(self._y.argmax())):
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
