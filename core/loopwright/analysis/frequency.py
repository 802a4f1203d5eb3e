"""Bode data for any system, and the range of frequencies worth showing."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from loopwright.analysis.axis import DB_PER_NEPER, Axis, axis_of
from loopwright.analysis.grid import merged, resonance_points
from loopwright.analysis.margins import Margins
from loopwright.analysis.modes import mode, sample_time
from loopwright.systems.errors import InputError
from loopwright.systems.transfer import Floats, System

_EVEN = np.linspace(0.0, 1.0, 150)
_TOWARD_NYQUIST = np.geomspace(0.5, 1000, 24)  # tan(frequency T/2)
_CLOSEST_DRAWN = 1e-5  # to an undamped root, as a fraction of its frequency
_FLOOR_DB = -400.0  # where a zero gain is drawn
_NEAR = 300.0  # a corner further than this factor from every crossover is left out of the range
_SHOWN_MARGIN_DB = 40.0
_ROOM = 2.5  # the least factor between a feature and the edge of the range


@dataclass(frozen=True)
class BodeCurve:
    """Finite points that draw a frequency response smoothly."""

    frequency: Floats  # rad/s, ascending
    gain_db: Floats
    phase: Floats  # degrees, continuous


def bode(system: System, omega: ArrayLike) -> tuple[Floats, Floats]:
    """Gain in dB and continuous phase in degrees, at frequencies in rad/s.

    The phase starts at -90 degrees for each integrator, less 180 if the low-frequency gain is
    negative. A sampled response repeats beyond pi/T, and its phase runs on.
    """
    try:
        frequency = np.asarray(omega, dtype=float)
    except (TypeError, ValueError):
        raise InputError("Frequencies must be real numbers, in rad/s.") from None
    if not np.isfinite(frequency).all():
        raise InputError("Frequencies must be finite.")
    axis = axis_of(system)
    x, periods = frequency.ravel(), np.zeros(1)
    if axis.ts:
        # Rounding must not carry pi/T itself over into the next period.
        periods = np.sign(x) * np.ceil(np.abs(x) * axis.ts / (2 * math.pi) - 0.5 - 1e-14)
        half_angle = np.clip(x * axis.ts / 2 - math.pi * periods, -math.pi / 2, math.pi / 2)
        x = 2 / axis.ts * np.tan(half_angle)
    gain, phase = axis.bode(np.abs(x))
    phase = np.where(x < 0, 2 * axis.start.phase - phase, phase)
    phase += 2 * periods * (axis.end.phase - axis.start.phase)
    gain_db = np.full_like(gain, -math.inf) if axis.is_zero else DB_PER_NEPER * gain
    return gain_db.reshape(frequency.shape), np.degrees(phase).reshape(frequency.shape)


def bode_curve(system: System, low: float, high: float) -> BodeCurve:
    """The response between two frequencies, crowded around resonances and ending at pi/T."""
    axis = axis_of(system)
    top = min(high, math.pi / axis.ts) if axis.ts else high
    if not 0 < low < top:
        return BodeCurve(np.empty(0), np.empty(0), np.empty(0))
    frequency = low * (top / low) ** _EVEN
    frequency[-1] = top
    x = _drawn_points(axis, frequency)
    gain, phase = axis.bode(x)
    frequency = 2 / axis.ts * np.arctan(x * (axis.ts / 2)) if axis.ts else x
    frequency[0], frequency[-1] = low, top
    gain_db = np.full_like(gain, _FLOOR_DB) if axis.is_zero else DB_PER_NEPER * gain
    return BodeCurve(frequency, gain_db, np.degrees(phase))


def _drawn_points(axis: Axis, frequency: Floats) -> Floats:
    x, extra = frequency, resonance_points(axis)
    if sum(map(len, extra)) > len(frequency):
        extra = [points[1::2] for points in extra]
    extra += [np.array([root.imag]) for root in axis.orders if 0 < abs(root.real) < root.imag]
    if axis.ts:
        tangent = np.tan(np.minimum(frequency * (axis.ts / 2), math.pi / 2))
        if axis.relative_degree:  # a root at z = -1 makes the gain at pi/T infinite
            tangent = np.minimum(tangent, max(_TOWARD_NYQUIST[-1], 2 * tangent[-2]))
        x = 2 / axis.ts * tangent
        extra.append(2 / axis.ts * _TOWARD_NYQUIST)
    if not extra:
        return x
    points = np.concatenate(extra)
    x = merged(axis, x, points[(x[0] < points) & (points < x[-1])])
    for place in axis.undamped:
        x = x[np.abs(x - place) > _CLOSEST_DRAWN * place]
    return x if len(x) else np.array([1 - _CLOSEST_DRAWN, 1 + _CLOSEST_DRAWN]) * frequency[0]


def frequency_range(system: System, margins: Margins) -> tuple[float, float]:
    """Whole decades, at least three, around the crossovers and the corners near them."""
    ts = sample_time(system)
    corners = [mode(root, ts).frequency for root in {*system.zeros, *system.poles}]
    nyquist = math.pi / ts if ts else math.inf
    delay = axis_of(system).delay
    corners = [min(corner, nyquist) for corner in corners if corner]
    corners += [nyquist] if ts else [1 / delay] if delay else []
    anchors = [crossover.frequency for crossover in margins.gain_crossovers]
    limits = [margins.gain, *margins.phase_crossovers[:2]]
    anchors += [
        limit.frequency
        for limit in limits
        if limit and 0 < limit.frequency < math.inf and abs(limit.gain_margin_db) < _SHOWN_MARGIN_DB
    ]
    anchors = anchors or [min(corners, default=1.0)]
    lowest, highest = min(anchors) / _NEAR, max(anchors) * _NEAR
    shown = anchors + [corner for corner in corners if lowest <= corner <= highest]
    low = math.floor(math.log10(min(shown) / _ROOM))
    high = math.ceil(math.log10(max(shown) * _ROOM))
    last = math.ceil(math.log10(nyquist * 1.05)) if ts else math.inf
    high = int(min(high, last))
    while high - low < 3:
        centre = math.log10(min(anchors) * max(anchors)) / 2
        if high < last and high - centre < centre - low + 1e-6:
            high += 1
        else:
            low -= 1
    return 10.0**low, 10.0**high
