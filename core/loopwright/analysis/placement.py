"""Where a new part goes when the user does not point at a place."""

from __future__ import annotations

import math

from loopwright.analysis.loop import Loop
from loopwright.analysis.time_range import typical_frequency
from loopwright.model.design import Design
from loopwright.model.gestures import corner_frequency

# Multiples of the crossover frequency at which each part is usually wanted.
FROM_CROSSOVER = {
    "pole": 5.0,
    "zero": 1.0,
    "pole-pair": 6.0,
    "zero-pair": 3.0,
    "lag": 0.1,
    "notch": 5.0,
    "low-pass": 8.0,
    "pi": 0.15,
    "pid": 0.5,
}
APART = 1.25  # the least ratio to another handle, so that neither hides the other


def useful_frequency(design: Design, loop: Loop, recipe: str) -> float:
    """In rad/s, rounded to two figures."""
    frequency = typical_frequency(loop) * FROM_CROSSOVER.get(recipe, 1.0)
    frequency = min(frequency, 0.7 * (loop.nyquist_frequency or math.inf))
    taken = [corner_frequency(design, handle) for handle in design.shaped.handles.values()]
    while any(frequency / APART < corner < frequency * APART for corner in taken):
        frequency /= APART
    return float(f"{frequency:.2g}")
