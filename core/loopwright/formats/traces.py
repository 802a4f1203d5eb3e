"""Simulated responses as CSV."""

from __future__ import annotations

from collections.abc import Callable, Iterator

from loopwright.analysis.analysis import Analysis
from loopwright.analysis.time_range import affordable_trace, scenario_horizon
from loopwright.simulation.run import Run

_ROWS_AT_ONCE = 2000


def trace_csv(analysis: Analysis) -> str:
    """The curves of the response plot, one loop after the other. A jump is two rows at one time."""
    loops = [loop for loop in analysis.loops if loop.stable] or analysis.loops
    duration = max(scenario_horizon(loop, analysis.design.scenario) for loop in loops)
    lines = ["loop,time,r,y,e,u"]
    for loop in analysis.loops:
        trace = affordable_trace(loop, analysis.design.scenario, duration)
        name = "analog" if loop.ts is None else "sampled"
        columns = (each.tolist() for each in (trace.time, trace.r, trace.y, trace.e, trace.u))
        lines += [",".join([name, *map(repr, row)]) for row in zip(*columns, strict=True)]
    return "\n".join(lines) + "\n"


def run_csv(run: Run, progress: Callable[[float], object] | None = None) -> Iterator[bytes]:
    """A row for every sample, at full precision, in pieces. `progress` gets the fraction done."""
    yield b"k,time,r,y,measured,e,u\n"
    signals = (run.time, run.r, run.y, run.measured, run.e, run.u)
    for first in range(0, len(run.time), _ROWS_AT_ONCE):
        if progress is not None:
            progress(first / len(run.time))
        columns = [map(repr, each[first : first + _ROWS_AT_ONCE].tolist()) for each in signals]
        rows = enumerate(zip(*columns, strict=True), first)
        yield "".join(f"{k},{','.join(row)}\n" for k, row in rows).encode("ascii")
