"""A first guess at a requirement, on the scale of the present loop."""

from __future__ import annotations

import math

from loopwright.analysis.loop import Loop
from loopwright.analysis.time_range import typical_frequency
from loopwright.model.requirement import Requirement


def suggested(kind: str, loop: Loop) -> Requirement:
    speed = typical_frequency(loop)
    high = min(10 * speed, (loop.nyquist_frequency or math.inf) / 2)
    numbers: dict[str, float] = {
        "error": {"max": 0.1},
        "crossover": {"min": speed / 2},
        "phase-margin": {"min": 45.0},
        "gain-margin": {"min": 6.0},
        "modulus-margin": {"min": 0.5},
        "delay-margin": {"min": 0.3 / speed},
        "disturbance-rejection": {"min": 20.0, "below": speed / 10},
        "input-disturbance-rejection": {"min": 20.0, "below": speed / 10},
        "noise-attenuation": {"min": 20.0, "above": high},
        "control-sensitivity": {"max": 20.0},
        "control-effort": {"max": 10.0},
        "overshoot": {"max": 10.0},
        "rise-time": {"max": 2 / speed},
        "settling-time": {"max": 8 / speed},
        "damping": {"min": 0.5},
        "natural-frequency": {"min": speed / 2},
        "decay-rate": {"min": speed / 2},
    }[kind]
    low, top, above, below = (
        float(f"{numbers[key]:.2g}") if key in numbers else None
        for key in ("min", "max", "above", "below")
    )
    return Requirement(kind, low, top, above, below)
