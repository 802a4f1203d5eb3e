"""A simulation kept sample by sample."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from loopwright.model.scenario import Stimulus
from loopwright.simulation.linear_loop import MEASURED, REFERENCE, STATES, U
from loopwright.simulation.pieces import split_time
from loopwright.simulation.process import Process
from loopwright.simulation.signals import reference_values
from loopwright.simulation.trace import before_divergence
from loopwright.systems.transfer import Floats

_OVERFLOWING = 1e300


@dataclass(frozen=True)
class Run:
    """Every sample of a simulation; fewer if it was cancelled or diverged."""

    time: Floats  # seconds
    r: Floats
    y: Floats  # the plant's true output
    measured: Floats  # what the law reads: after the sensor, noise, filter and ADC
    e: Floats  # the reference after any prefilter, less the measurement
    u: Floats  # what the law writes: after the limits and the DAC, before any computation delay
    cancelled: bool = False


def samples_needed(process: Process, count: int) -> int:
    """Samples to simulate for `count` of y, which inside is late by the sensor's delay."""
    return count + math.ceil(process.sensor_delay / process.ts) + 1


def collect(
    process: Process,
    law_lag: int,
    stimuli: Sequence[Stimulus],
    blocks: Iterator[Floats],
    count: int,
    progress: Callable[[float], bool] | None = None,
) -> Run:
    """The first `count` samples from blocks of records."""
    needed, ts = samples_needed(process, count), process.ts
    ahead, offset = split_time(np.array([process.sensor_delay]), ts)
    row = process.output_row(offset[0])
    y, e, measured, u = (np.zeros(needed + law_lag) for _ in range(4))
    done, cancelled = 0, False
    for whole in blocks:
        block = whole[: needed - done]
        part = slice(done, done + len(block))
        steps = np.arange(part.start, part.stop)
        y[part] = block[:, STATES:] @ row
        process.add_early_output(y[part], steps * ts + offset[0], steps)
        e[part], measured[part] = block[:, REFERENCE] - block[:, MEASURED], block[:, MEASURED]
        u[law_lag:][part], done = block[:, U], part.stop
        cancelled = progress is not None and not progress(done / needed)
        if cancelled or not np.isfinite(block[-1]).all():
            break
    y = y[ahead[0] : done][:count]
    end = before_divergence(y, measured[: len(y)], u[: len(y)], limit=_OVERFLOWING)
    time = np.arange(end, dtype=np.float64) * ts
    r = reference_values(stimuli, time)
    return Run(time, r, y[:end], measured[:end], e[:end], u[:end], cancelled)


def envelope(time: Floats, values: Floats, most: int) -> tuple[Floats, Floats, Floats]:
    """The start, least and greatest value of at most `most` spans, so that no spike is lost."""
    starts = np.arange(0, len(time), max(1, math.ceil(len(time) / most)))
    return time[starts], np.minimum.reduceat(values, starts), np.maximum.reduceat(values, starts)
