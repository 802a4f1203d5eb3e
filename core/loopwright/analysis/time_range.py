"""How long to watch a scenario."""

from __future__ import annotations

import math

import numpy as np

from loopwright.analysis.loop import Loop
from loopwright.analysis.step import round_up
from loopwright.model.scenario import Entry, Scenario, Stimulus
from loopwright.simulation.sampled import SampledResponse
from loopwright.simulation.trace import Trace

MOST_STEPPED = 100_000  # samples of a loop with noise or limits that one frame may simulate
_CYCLES = 3  # of a sine
_MOST_CYCLES = 40  # more in one plot are a smear
_SETTLED = 0.02  # of the largest excursion
_SATURATED_STRETCH = 20.0  # times the linear loop's duration, searched for an end to saturation
_MOST_STRETCH = 1000.0  # how much longer than the reference's a disturbance's response is watched


def scenario_horizon(loop: Loop, scenario: Scenario) -> float:
    """A round duration, in seconds, in which every signal starts and its effect is seen."""
    ends = (each.start + _effect(loop, each) for each in scenario.stimuli)
    span = max(ends, default=loop.horizon)
    return round_up(span + _time_saturated(loop, scenario, span))


def typical_frequency(loop: Loop) -> float:
    """The crossover in rad/s or, without one, the middle of the range that matters."""
    crossover = loop.margins.phase
    return crossover.frequency if crossover else math.sqrt(math.prod(loop.frequency_range))


def affordable_trace(loop: Loop, scenario: Scenario, duration: float) -> Trace:
    """The response to the loop's scenario, cut short where stepping it would stall the window."""
    if loop.ts and duration > MOST_STEPPED * loop.ts:
        simulation = loop.simulation
        if isinstance(simulation, SampledResponse) and simulation.cost(scenario, duration):
            duration = MOST_STEPPED * loop.ts
    return loop.trace(duration)


def _time_saturated(loop: Loop, scenario: Scenario, span: float) -> float:
    """Until u last leaves a limit, after which the loop settles as a linear one; 0 if never."""
    low, high = loop.blocks.hardware.limits
    if not (loop.ts and loop.stable) or (low, high) == (-math.inf, math.inf):
        return 0.0
    long = min(_SATURATED_STRETCH * span, 0.1 * MOST_STEPPED * loop.ts)
    trace = loop.simulation.trace(scenario, long)
    last = float(trace.time[(trace.u <= low) | (trace.u >= high)].max(initial=0.0))
    return last if last < long - span else 0.0


def _effect(loop: Loop, stimulus: Stimulus) -> float:
    if not loop.stable:
        span = max(loop.horizon, _time_to_diverge(loop))
    elif stimulus.entry == "reference":
        span = loop.horizon
    else:
        span = _time_to_recover(loop, stimulus.entry)
    if stimulus.shape != "sine":
        return span
    cycle = math.tau / _slowest_seen(loop, stimulus.frequency)
    return min(max(span + cycle, _CYCLES * cycle), _MOST_CYCLES * cycle) if loop.stable else span


def _slowest_seen(loop: Loop, frequency: float) -> float:
    """A sampled loop answers a fast sine at its alias, unless that all but stands still."""
    alias = frequency if loop.ts is None else abs(math.remainder(frequency, math.tau / loop.ts))
    return alias if alias * loop.horizon > 0.5 else frequency


def _time_to_diverge(loop: Loop) -> float:
    """For the fastest-growing mode to triple, unless that takes too many of its cycles."""
    growing = [mode for mode in loop.poles if mode.damping < 0]
    fastest = max(growing, key=lambda mode: -mode.damping * mode.frequency, default=None)
    if fastest is None:  # the start of a drift could pass for a loop that settles
        return 0.0 if any(mode.root.imag for mode in loop.poles) else 3 * loop.horizon
    return min(math.log(3) / -fastest.damping, _MOST_CYCLES * math.tau) / fastest.frequency


def _time_to_recover(loop: Loop, entry: Entry) -> float:
    """A disturbance also stirs the modes that the reference does not, such as cancelled ones."""
    slowest = min((mode.damping * mode.frequency for mode in loop.poles), default=math.inf)
    long = min(8 / slowest, _MOST_STRETCH * loop.horizon) if slowest > 0 else 0.0
    if long <= loop.horizon or not loop.blocks.hardware.is_linear:
        return loop.horizon
    trace = loop.simulation.trace(Scenario((Stimulus("step", entry),)), long)
    if not len(trace.y):  # too large to simulate from the very start
        return loop.horizon
    excursion = np.abs(trace.y - trace.y[-1])
    unsettled = trace.time[excursion > _SETTLED * excursion.max()]
    return max(loop.horizon, 1.3 * float(unsettled.max(initial=0.0)))
