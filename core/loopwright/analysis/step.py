"""Measures of the unit step response, found on the exact response and not on a plot of it."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from loopwright.analysis.step_search import Survey
from loopwright.simulation.pace import Life
from loopwright.simulation.signals import StepCurve

_NONE = 1e-6  # of the final value: a smaller overshoot or undershoot is none
_VISIBLE, _ABSENT = 0.1, 1e-11  # sizes of a mode beside the steady value
_MOST_SWINGS = 60  # more cycles than this in one plot are a smear
_ROUND = (1.0, 1.2, 1.5, 2.0, 2.5, 3.0, 4.0, 5.0, 6.0, 8.0, 10.0)


class Response(Protocol):
    @property
    def step(self) -> StepCurve: ...


@dataclass(frozen=True)
class StepMetrics:
    """Times are seconds from the step. With a final value of 0 only the peak has a meaning."""

    final: float | None  # None if y does not settle, as behind an unstable prefilter
    overshoot: float | None = None  # % of final
    undershoot: float | None = None  # % of final
    rise_time: float | None = None  # from first reaching 10 % to first reaching 90 %
    settling_time: float | None = None  # the last time outside the band
    delay_time: float | None = None  # first reaching 50 %
    peak_time: float | None = None  # None without overshoot
    peak: float | None = None  # the value then; the final value without overshoot
    band: float = 0.02  # of final


def step_metrics(response: Response, band: float = 0.02) -> StepMetrics:
    """Of a stable loop, without limits or quantization."""
    curve = response.step
    if curve.final is None:
        return StepMetrics(None, band=band)
    with np.errstate(all="ignore"):
        survey = Survey(curve, band)
    high, low = survey.extreme(1), survey.extreme(-1)
    if not curve.final:
        peak = max(high, low, key=lambda extreme: abs(extreme.value))
        time = peak.time if peak.value else None
        return StepMetrics(0.0, peak_time=time, peak=peak.value * survey.unit, band=band)
    overshoots = high.value > 1 + _NONE
    start, half, end = (survey.first_reaching(level) for level in (0.1, 0.5, 0.9))
    return StepMetrics(
        final=curve.final,
        overshoot=100 * (high.value - 1) if overshoots else 0.0,
        undershoot=-100 * low.value if low.value < -_NONE else 0.0,
        rise_time=None if start is None or end is None else end - start,
        settling_time=survey.settling_time(),
        delay_time=half,
        peak_time=high.time if overshoots else None,
        peak=curve.final * (high.value if overshoots else 1.0),
        band=band,
    )


def horizon(response: Response, metrics: StepMetrics | None) -> float:
    """A round duration, in seconds, that shows the step response settle, swing or diverge."""
    curve = response.step
    pace = curve.signal.pace
    modes = [mode for mode in pace.modes if mode.is_mode]
    lasting = max(modes, key=lambda mode: (mode.end, mode.rate.real), default=None)
    cycle = math.tau / abs(lasting.rate.imag) if lasting and lasting.rate.imag else math.inf
    if metrics is not None and metrics.settling_time and metrics.settling_time > curve.delay:
        peak = metrics.peak_time if metrics.peak_time and (metrics.overshoot or 0) > 0.5 else 0.0
        rise = (metrics.delay_time or 0.0) + (metrics.rise_time or 0.0)
        settled = max(1.4 * metrics.settling_time, min(1.4 * peak, 3 * metrics.settling_time))
        span = min(settled, max(_MOST_SWINGS * cycle, 3 * rise))
    elif lasting is None:
        span = 2 * curve.delay or 10 * pace.period or 1.0
    else:
        decay = -lasting.rate.real
        if decay > 1e-9 * abs(lasting.rate) and metrics is not None:
            span = min(6 / decay, _MOST_SWINGS * cycle)
        else:  # growth by a factor of thirty, but some cycles and not too many
            span = min(3.5 / abs(decay) if decay else math.inf, 10 * cycle)
            span = max(span, min(2 * cycle, 3 * span)) if cycle < math.inf else span
        span = max(span, _emergence(modes)) + curve.delay
    return round_up(max(span, 4 * pace.period, 8 * curve.beat))


def _emergence(modes: list[Life]) -> float:
    """When a growing mode that starts too small to see has become twice the steady value."""
    times = (
        math.log(2 / mode.share) / mode.rate.real if mode.share < _VISIBLE else 0.0
        for mode in modes
        if mode.rate.real > 1e-9 * abs(mode.rate) and mode.share > _ABSENT
    )
    return min(times, default=0.0)


def round_up(value: float) -> float:
    decade = math.floor(math.log10(value))
    return next(
        rounded
        for factor in _ROUND
        if (rounded := float(f"{factor}e{decade}")) >= value * (1 - 1e-9)
    )
