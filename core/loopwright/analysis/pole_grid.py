"""Lines of constant damping and of constant natural frequency, in s or in z."""

from __future__ import annotations

import math
from functools import lru_cache

import numpy as np

from loopwright.analysis.geometry import Box
from loopwright.systems.transfer import Complexes

DAMPINGS = (0.1, 0.3, 0.5, 0.7, 0.9)
_ALONG = np.linspace(0.0, 1.0, 41)
_CIRCLES = 6


@lru_cache(maxsize=4)
def damping_lines(view: Box, ts: float | None) -> dict[float, Complexes]:
    """The upper half of the ray or spiral of each damping, from zero frequency outward."""
    reach, lines = _reach(view, ts), {}
    for damping in DAMPINGS:
        heading = complex(-damping, math.sqrt(1 - damping**2))
        length = reach if ts is None or reach < 1 / ts else math.pi / ts / heading.imag
        lines[damping] = _mapped(length * heading * _ALONG.astype(complex), ts)
    return lines


@lru_cache(maxsize=4)
def frequency_lines(view: Box, ts: float | None) -> dict[float, Complexes]:
    """The upper half of the line of each round frequency, in rad/s, from the boundary inward."""
    reach = _reach(view, ts)
    least = reach / (_CIRCLES + 2)
    decade = 10.0 ** math.floor(math.log10(least))
    step = next(decade * factor for factor in (1, 2, 5, 10) if decade * factor >= least)
    quarter = 1j * np.exp(0.5j * math.pi * _ALONG)
    frequencies = (step * count for count in range(1, int(reach / step) + 1))
    return {frequency: _mapped(frequency * quarter, ts) for frequency in frequencies}


def _reach(view: Box, ts: float | None) -> float:
    """About the highest natural frequency in view, in rad/s."""
    origin = 0.0 if ts is None else 1.0
    far = math.hypot(max(origin - view.left, 0.1 * view.width), max(view.top, -view.bottom))
    if ts is None:
        return far
    return math.pi / ts if far > 0.6 else -math.log1p(-far) / ts


def _mapped(points: Complexes, ts: float | None) -> Complexes:
    return points if ts is None else np.exp(points * ts)
