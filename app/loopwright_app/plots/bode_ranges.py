"""The ranges a Bode plot opens with."""

from __future__ import annotations

import math

import numpy as np

from loopwright import Analysis
from loopwright.analysis.geometry import Box
from loopwright_app.plots.handles import bode_loops

GAIN_REACH = 70.0  # dB shown beyond the range that holds 0 dB and the margins
PHASE_REACH = 200.0  # degrees shown below the last crossover that matters; a delay never stops
NYQUIST_REACH = 100.0  # times the highest frequency of interest, within which pi/T is shown


def frequency_span(analysis: Analysis) -> tuple[float, float]:
    """What matters of every loop on the Bode plot, in rad/s."""
    loops = bode_loops(analysis)
    low, high = loops[0].frequency_range
    nyquist = loops[-1].nyquist_frequency
    if nyquist is not None and nyquist < high * NYQUIST_REACH:
        low = min(low, nyquist / 30)
        high = max(high, 1.6 * nyquist) if len(loops) > 1 else 1.6 * nyquist
    return low, high


def magnitude_box(analysis: Analysis) -> Box:
    span = frequency_span(analysis)
    loops = bode_loops(analysis)
    gains = np.concatenate([loop.bode_curve(*span).gain_db for loop in loops])
    held = [0.0, *(-loop.margins.gain.gain_margin_db for loop in loops if loop.margins.gain)]
    held = [min(max(level, -150.0), 150.0) for level in held]
    # A zero on the axis, as Tustin's at pi/T, dives without limit: go by the bulk of the curve.
    low, high = np.percentile(gains[gains > -1000], [2, 99.5]) if gains.max() > -1000 else (0, 0)
    bottom = min(max(low, min(*held, high) - GAIN_REACH), min(held) - 15)
    top = max(min(high, max(*held, low) + GAIN_REACH + 20), max(held) + 15)
    pad = 0.06 * (top - bottom)
    return Box(*span, bottom - pad, top + pad)


def phase_box(analysis: Analysis) -> Box:
    span = frequency_span(analysis)
    loops = bode_loops(analysis)
    phases = np.concatenate([loop.bode_curve(*span).phase for loop in loops])
    held = [float(phases[0]), float(phases.max())]
    for loop in loops:
        if crossover := loop.margins.phase:
            phase = float(loop.bode([crossover.frequency])[1][0])
            held += [phase, phase - crossover.phase_margin]
    if len(held) == 2:
        held.append(360.0 * round((held[0] + 179) / 360) - 180)
    bottom = min(*held, max(float(phases.min()), min(held) - PHASE_REACH))
    bottom, top = 45 * math.floor(bottom / 45 + 0.02), 45 * math.ceil(max(held) / 45 - 0.02)
    pad = max(0.08 * (top - bottom), 10.0)
    return Box(*span, bottom - 1.4 * pad, top + pad)
