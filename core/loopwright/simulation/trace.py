"""A response made ready for drawing."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from loopwright.simulation.flow import Indices
from loopwright.systems.errors import InputError
from loopwright.systems.thrift import distinct
from loopwright.systems.transfer import Floats

MOST_POINTS = 1500
LEAST_POINTS = 200
EVEN = np.linspace(0.0, 1.0, LEAST_POINTS)  # shares of the duration that are always drawn
SURVEY = 12_000  # instants looked at, at most, to choose those that are drawn
DIVERGED = 1e30  # a response is cut where it passes this


@dataclass(frozen=True)
class Trace:
    """Polylines on one time axis, in seconds. A jump is two points at one time."""

    time: Floats
    y: Floats  # the plant's true output
    u: Floats  # the controller's output, as the plant receives it
    e: Floats  # the reference after any prefilter, less the measurement
    r: Floats
    sample_time: Floats | None = None  # None for an analog loop
    sample_y: Floats | None = None
    sample_u: Floats | None = None
    between_samples: bool = True  # False for a plant in z, whose y exists only at the samples


def require_duration(duration: float) -> None:
    if not 0 < duration < math.inf:
        raise InputError(f"The duration must be a positive number of seconds, not {duration:g}.")


def before_divergence(*signals: Floats, limit: float = DIVERGED) -> int:
    """How many points come before any signal nears overflow."""
    size = np.abs(signals[0])
    for signal in signals[1:]:
        size = np.maximum(size, np.abs(signal))
    sound = size < limit
    return len(sound) if sound.all() else int(np.argmin(sound))


def with_corners(
    times: Sequence[Floats], jumps: Floats, nudge: Floats | float
) -> tuple[Floats, Floats, Indices]:
    """Times to draw at, times to evaluate at, and which of them are the two corners of a jump."""
    drawn = np.concatenate([jumps, jumps, *times])
    probes = drawn.copy()
    probes[: len(jumps)] -= nudge
    probes, order = distinct(probes)
    return np.maximum.accumulate(drawn[order]), probes, (order < 2 * len(jumps)).nonzero()[0]


def outline(time: Floats, signals: Sequence[Floats], corners: Indices) -> Indices | slice:
    """The points to keep: all if they are few, else the corners and each short span's extremes."""
    if len(time) <= MOST_POINTS:
        return slice(len(time))
    corners = corners[corners < len(time)]
    count = max(MOST_POINTS - len(corners), 300) // (2 * len(signals))
    starts = np.unique(np.searchsorted(time, np.linspace(time[0], time[-1], count)[:-1]))
    spans = np.repeat(np.arange(len(starts)), np.diff(starts, append=len(time)))
    kept = [corners, np.array([0, len(time) - 1])]
    for signal in signals:
        for extreme in (np.minimum, np.maximum):
            found = np.flatnonzero(signal == extreme.reduceat(signal, starts)[spans])
            kept.append(found[np.searchsorted(found, starts)])
    return np.unique(np.concatenate(kept))
