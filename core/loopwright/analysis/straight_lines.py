"""The straight-line approximation of a Bode plot, as drawn by hand."""

from __future__ import annotations

import math

import numpy as np

from loopwright.analysis.frequency import BodeCurve
from loopwright.analysis.modes import mode, sample_time, side
from loopwright.systems.transfer import System

_LEAST_WIDTH = 1e-6  # decades, of the phase step of an undamped pair


def straight_lines(system: System, low: float, high: float) -> BodeCurve:
    """The corners of both broken lines between two frequencies, in rad/s.

    The phase of a root turns between 10^-ζ and 10^ζ times its corner: a decade either way for a
    real one. Delays have no straight line. A root in z stands at the corner of s = ln(z)/T.
    """
    ts = sample_time(system)
    nyquist = math.pi / ts if ts else math.inf
    terms = [
        (math.log10(each.frequency), max(abs(each.damping), _LEAST_WIDTH), order, side(root, ts))
        for roots, order in ((system.zeros, 1), (system.poles, -1))
        for root in roots
        if root and (each := mode(root, ts)).frequency < nyquist
    ]
    corner, width, orders, sides = np.array(terms, dtype=float).reshape(-1, 4).T
    ends = np.log10([low, max(low, min(high, nyquist))])
    bends = np.concatenate([ends, corner, corner - width, corner + width])
    decades = np.unique(np.clip(bends, *ends))
    beyond = decades[:, None] - corner
    gain, integrators = system.low_frequency_gain, system.integrators
    level = math.log10(abs(gain) or 1e-20) - integrators * math.log10(ts or 1.0)
    gain_db = 20 * (level - integrators * decades + np.maximum(beyond, 0) @ orders)
    turned = (np.clip(beyond / width, -1, 1) + 1) / 2 @ np.where(sides > 0, -orders, orders)
    return BodeCurve(10**decades, gain_db, 90 * (turned - integrators) - 180 * (gain < 0))
