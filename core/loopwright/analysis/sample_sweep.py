"""The sampled loop's margins as the sample time varies, with all else as designed."""

from __future__ import annotations

import math
from dataclasses import dataclass, fields, replace
from itertools import pairwise

from loopwright.analysis.analysis import Analysis
from loopwright.model.design import Design
from loopwright.systems.errors import InputError
from loopwright.systems.transfer import Discrete

_POINTS = 24  # at least, and fewer than twice as many, across a range
_HALVINGS = 14  # of a step between points, which places an end of stability to four figures
_MOST_ENDS = 4  # that are placed so finely
_FURTHEST_SEARCH = 12  # doublings of the sample time


@dataclass(frozen=True)
class SweepPoint:
    """A margin is not-a-number where the loop is not stable, or has no such limit."""

    ts: float  # seconds
    stable: bool | None  # None where the design cannot be sampled, or measured data cannot tell
    phase_margin: float = math.nan  # degrees
    gain_rise_db: float = math.nan
    gain_fall_db: float = math.nan


class SampleSweep:
    """Remembers its points, which lie on a fixed grid so that hold equivalents are reused too."""

    def __init__(self, design: Design, *, rough: bool = False) -> None:
        """A `rough` sweep has half the points and two figures fewer, to keep up with a drag."""
        if not design.is_measured and isinstance(design.outer_blocks.plant, Discrete):
            raise InputError(
                "The plant is in z, so it holds for one sample time only. Type it in s to see "
                "what other sample times would do."
            )
        self._design = replace(design, shaping="outer")
        self.rough = rough
        self._points: dict[float, SweepPoint] = {}

    def describes(self, design: Design) -> bool:
        """Whether this is the sweep of a design, which may differ in its sample time."""
        names = (each.name for each in fields(Design) if each.name not in ("ts", "shaping"))
        return all(getattr(design, name) == getattr(self._design, name) for name in names)

    def at(self, ts: float) -> SweepPoint:
        if ts not in self._points:
            try:
                self._points[ts] = self._measure(ts)
            except InputError:
                self._points[ts] = SweepPoint(ts, None)
        return self._points[ts]

    def between(self, shortest: float, longest: float) -> list[SweepPoint]:
        """Points that span two sample times, with one on each side of each end of stability."""
        low, high = math.log2(shortest), math.log2(longest)
        step = 2.0 ** math.floor(math.log2((high - low) / _POINTS) + self.rough)
        places = range(math.floor(low / step), math.ceil(high / step) + 1)
        points = [self.at(2.0 ** (place * step)) for place in places]
        changes = [pair for pair in pairwise(points) if _is_change(*pair)]
        for pair in changes[:_MOST_ENDS]:
            points += self._closed_in(*pair)
        return sorted(points, key=lambda point: point.ts)

    def first_unstable(self, start: float) -> float | None:
        """Roughly where the loop is first not stable, doubling the sample time from `start`."""
        first = math.floor(math.log2(start))
        times = (2.0**power for power in range(first, first + _FURTHEST_SEARCH))
        return next((ts for ts in times if self.at(ts).stable is False), None)

    def _closed_in(self, before: SweepPoint, after: SweepPoint) -> list[SweepPoint]:
        tried = []
        for _ in range(_HALVINGS // 2 if self.rough else _HALVINGS):
            middle = self.at(math.sqrt(before.ts * after.ts))
            before, after = (middle, after) if middle.stable == before.stable else (before, middle)
            tried.append(middle)
        return tried

    def _measure(self, ts: float) -> SweepPoint:
        loop = Analysis(replace(self._design, ts=ts)).sampled
        if loop is None or loop.doubt:
            return SweepPoint(ts, None)
        if not loop.stable:
            return SweepPoint(ts, False)
        margins = loop.margins
        return SweepPoint(
            ts,
            True,
            margins.phase.phase_margin if margins.phase else math.nan,
            margins.gain_rise_db or math.nan,
            margins.gain_fall_db or math.nan,
        )


def unstable_spans(points: list[SweepPoint]) -> list[tuple[float, float]]:
    """The first and last sample time of each run of points at which the loop is not stable."""
    spans: list[tuple[float, float]] = []
    previous = None
    for point in points:
        if point.stable is False:
            spans.append((spans.pop()[0] if previous is False else point.ts, point.ts))
        previous = point.stable
    return spans


def end_of_stability(points: list[SweepPoint]) -> float | None:
    """The shortest sample time at which a stable loop stops being so."""
    return next((b.ts for a, b in pairwise(points) if a.stable and b.stable is False), None)


def _is_change(before: SweepPoint, after: SweepPoint) -> bool:
    return {before.stable, after.stable} == {True, False}
