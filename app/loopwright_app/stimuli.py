"""The names of signals, and the edits that the response plot and the Signals panel share."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from loopwright import Design, analyze
from loopwright.analysis.time_range import typical_frequency
from loopwright.model.scenario import Stimulus

SHAPES = {name: name.capitalize() for name in ("step", "ramp", "parabola", "impulse", "sine")}
ENTRIES = {
    "reference": "at reference",
    "input": "at plant input",
    "output": "at plant output",
    "sensor": "at sensor",
}


def with_stimuli(design: Design, index: int, *replacement: Stimulus) -> Design:
    return replace(design, scenario=design.scenario.with_stimulus(index, *replacement))


def with_setting(index: int, name: str, design: Design, value: Any) -> Design:
    """One field of a stimulus changed. A new sine is given a frequency that suits the loop."""
    old = next(iter(design.scenario.stimuli[index:]), Stimulus())
    new = replace(old, **{name: value})
    if new.shape == "sine" != old.shape and old.frequency == Stimulus().frequency:
        typical = typical_frequency(analyze(design).loops[0])
        new = replace(new, frequency=float(f"{typical / 2:.1g}"))
    return with_stimuli(design, index, new)
