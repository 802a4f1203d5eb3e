"""The geometry of the Nichols chart. A point is phase in degrees + j gain in dB."""

from __future__ import annotations

import math
from functools import lru_cache

import numpy as np

from loopwright.analysis.geometry import Box
from loopwright.analysis.loop import Loop
from loopwright.systems.transfer import Complexes, Floats

_GAIN_REACH = 35.0  # dB on either side of the critical point
_PHASE_REACH = 300.0  # degrees on either side of it; a delay turns without end
_MOST_TURNS = 5


@lru_cache(maxsize=32)
def m_contour(level_db: float) -> Complexes:
    """Where |L/(1 + L)| has this level, for phases between -360 and 0 degrees."""
    # The contour bends fastest where T is near 1, at both ends.
    angles = np.pi * (1 - np.cos(np.linspace(0.02, math.pi - 0.02, 101)))
    closed = 10 ** (level_db / 20) * np.exp(1j * angles)
    value = closed / (1 - closed)
    return np.degrees(np.angle(-value)) - 180 + 20j * np.log10(np.abs(value))


def turns_in(view: Box) -> list[float]:
    """The shifts, in degrees, that bring a copy of the chart's first turn into view."""
    first, last = math.floor(view.left / 360) + 1, math.ceil(view.right / 360)
    return [360.0 * turn for turn in range(max(first, last - _MOST_TURNS + 1), last + 1)]


def nichols_curve(loop: Loop) -> tuple[Floats, Complexes]:
    """Frequencies in rad/s, and the open loop at each, well beyond the range that matters."""
    low, high = loop.frequency_range
    curve = loop.bode_curve(low / 30, max(high * 30, loop.nyquist_frequency or 0.0))
    return curve.frequency, curve.phase + 1j * curve.gain_db


def nichols_view(loop: Loop) -> Box:
    """The curve near 0 dB, and the critical point that it passes."""
    points = nichols_curve(loop)[1]
    middle = points[np.argmin(np.abs(points.imag))]
    if crossover := loop.margins.phase:
        middle = complex(loop.bode([crossover.frequency])[1][0])
    critical = 360.0 * math.floor(middle.real / 360 - 1e-9) + 180
    nearest = min(max(middle.imag, -150.0), 150.0)
    bottom, top = min(nearest - 10, -_GAIN_REACH), max(nearest + 10, _GAIN_REACH)
    shown = points.real[(bottom < points.imag) & (points.imag < top)]
    left = max(shown.min(initial=critical - 45), critical - _PHASE_REACH)
    right = min(shown.max(initial=critical + 90), critical + _PHASE_REACH)
    return Box(left - 20, right + 20, bottom, top)
