"""A sensible crossover and phase margin to start a lead, lag, PI or PID design from."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

import numpy as np

from loopwright.analysis.analysis import analyze
from loopwright.analysis.loop import Loop
from loopwright.model.design import Design
from loopwright.synthesis.compensator import Setting, Target, judged_loop, meet
from loopwright.systems.errors import InputError

# The phase in degrees at which each kind is at its best, and the least and most worth asking.
PHASES = {"lead": (40, 8, 75), "lag": (-6, -45, -2), "pi": (-20, -85, -4), "pid": (15, -70, 50)}
MARGINS = (60.0, 45.0, 75.0, 30.0, 100.0, 120.0, 15.0)
PER_DECADE = 24
APART = 1.3  # the least ratio between two frequencies that are both worth a try
FAR_APART = 8.0  # the same, in a wider search if that finds nothing
TRIES_PER_MARGIN = 5
MOST_TRIES = 24
ROBUST = 0.5  # a modulus margin


def first_target(design: Design, like: Target, setting: Setting) -> tuple[Target | None, float]:
    """A request like this one that can be met, robustly if possible, and a figure of its merit."""
    near = _best(design, setting, _candidates(design, like, setting, APART))
    return (
        near if near[0] else _best(design, setting, _candidates(design, like, setting, FAR_APART))
    )


def _best(
    design: Design, setting: Setting, targets: Iterator[Target]
) -> tuple[Target | None, float]:
    best, best_score = None, -math.inf
    for target in islice(targets, MOST_TRIES):
        try:
            loops = analyze(meet(design, target, setting).design).loops
            score = min(_merit(loop, target.frequency) for loop in loops)
        except InputError:
            continue
        if score >= ROBUST:
            return target, score
        if score > best_score:
            best, best_score = target, score
    return best, best_score


def _merit(loop: Loop, crossover: float) -> float:
    """The modulus margin, halved unless the gain is high below the crossover and low above it."""
    if not loop.stable:
        return -1.0
    is_plain = len(loop.margins.gain_crossovers) == 1 and loop.bode([crossover / 2])[0][0] > 0
    return min(loop.modulus.margin, 0.99) / (1 if is_plain else 2)


def _candidates(design: Design, like: Target, setting: Setting, apart: float) -> Iterator[Target]:
    """For each margin, frequencies at which the phase to add suits the kind, the best first."""
    try:
        loop = judged_loop(setting.base(design))
        crossover = analyze(design).loops[0].margins.phase
        low, high = loop.frequency_range
        present = crossover.frequency if crossover else math.sqrt(low * high)
        if design.ts and design.shaping == "outer":
            high = min(high, math.pi / design.ts / 4)
        low = min(low, high / 1000) / apart**2
        grid = np.geomspace(low, high, round(PER_DECADE * math.log10(high / low)))
        frequencies = np.array([float(f"{each:.2g}") for each in grid])
        phases = loop.bode(frequencies)[1]
    except InputError:
        return
    usual, least, most = PHASES[like.kind]
    for margin in MARGINS:
        missing = (margin - phases + 90) % 180 - 90  # with either sign of the gain
        costs = np.abs(missing - usual) / 30 + np.abs(np.log10(frequencies / present))
        # Half a turn further down, the curve is back in the same place, but too late.
        costs += 10 * (phases < np.nanmax(phases, initial=-math.inf) - 210)
        taken: list[float] = []
        for index in np.argsort(costs):
            frequency = float(frequencies[index])
            is_new = all(not frequency / apart < each < frequency * apart for each in taken)
            if least <= missing[index] <= most and is_new and len(taken) < TRIES_PER_MARGIN:
                taken.append(frequency)
                yield replace(like, frequency=frequency, phase_margin=margin, size=1.0)
