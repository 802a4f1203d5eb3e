"""Whether a loop around a measured plant is stable, or why the data cannot tell."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from loopwright.analysis.advice import Advice
from loopwright.analysis.axis import axis_of
from loopwright.analysis.frequency import BodeCurve, bode
from loopwright.analysis.measured_margins import UnitGain, encirclements
from loopwright.analysis.measured_path import Path, Trend, plant_points, scatter, start_of, trends
from loopwright.analysis.modes import sample_time, side
from loopwright.analysis.stability import Stability
from loopwright.discrete.w_plane import true_frequency
from loopwright.model.blocks import UNITY
from loopwright.systems.measurement import NEPERS_PER_DB, Measurement, Points, as_complex
from loopwright.systems.transfer import Floats, System

_BEYOND = np.concatenate([np.linspace(0.02, 2, 24), [3, 4, 6, 9, 12]])  # decades from an end
_EVENLY = np.linspace(0.0, 1.0, 24)
_ALIAS_DB = 10.0  # the most that a falling response gains at pi/T from a hold and its aliases
_NEARLY_POSITIVE = 0.7  # the cosine of a phase
_NEARBY = 0.5  # decades for which the very slope of an end is taken to last
_LARGEST_STEP = 120.0  # degrees between two points; a larger one could have gone either way round
_STEP_MATTERS_DB = -6.0
_LARGEST_MISS = 60.0  # degrees, between the first phase and what the first slope implies
_UNDECIDED = "so the data cannot decide whether the loop is stable."

_HIGH_END = Advice(
    f"The loop gain may be above 0 dB beyond the highest measured frequency, {_UNDECIDED}",
    "Lower the gain, measure to a higher frequency, or fit a model.",
)
_LOW_END = Advice(
    f"The loop gain may cross 0 dB below the lowest measured frequency, {_UNDECIDED}",
    "Change the gain, measure from a lower frequency, or fit a model.",
)
_UNCLEAR_START = Advice(
    f"At the lowest measured frequency the phase does not match the slope, {_UNDECIDED}",
    "Measure from below the plant's first corner, leave out noisy points, or fit a model.",
)
_AT_ORIGIN = Advice(
    f"The plant may have a pole or zero at s = 0 that the controller cancels, {_UNDECIDED}",
    "Change the controller's gain or its root at the origin, or fit a model.",
)
_COARSE = Advice(
    f"The phase jumps by over {_LARGEST_STEP:g}° between two measured points, {_UNDECIDED}",
    "Measure more closely there, leave out noisy points, or fit a model.",
)
_ALIASES = Advice(
    "The sampled loop depends on frequencies above those measured, so the data cannot decide "
    "whether it is stable.",
    "Measure to several times the sampling frequency, or fit a model.",
)
_TOO_CLOSE = Advice(
    f"The curve passes -1 more closely than the measured points scatter, {_UNDECIDED}",
    "Design for a larger margin, or measure more precisely around the crossover.",
)
_TOO_FEW = Advice(
    "The curve circles -1 anticlockwise more often than the assumed unstable poles allow.",
    "Raise the assumed number of unstable poles, or check the sign of the data.",
)


@dataclass(frozen=True)
class Verdict:
    stability: Stability
    doubt: Advice | None
    assured_db: tuple[float, float]  # how far the gain may rise and fall with the data deciding


def verdict(
    measurement: Measurement, known: System, path: Path, curve: BodeCurve, crossings: UnitGain
) -> Verdict:
    """By the Nyquist criterion, for the loop `known` times `path`, whose curve is given."""
    ts, axis = sample_time(known), axis_of(known)
    poles = [side(pole, ts) for pole in known.poles]
    poles += [side(pole, None) for pole in path.analog.poles]
    open_loop = measurement.unstable_poles + poles.count(1)
    below, above = _beyond(measurement, known, path, curve)
    starts_above, ends_above = curve.gain_db[0] > 0, curve.gain_db[-1] > 0
    start, miss = origin_phase(measurement, known, path) % -360, start_of(measurement.points)[1]
    # A pole at z = -1 leaves the last quarter turns to an arc at infinity.
    end = curve.phase.item(-1) + 90 * min(axis.relative_degree, 0)
    turns = encirclements(crossings, start if starts_above else None, end if ends_above else None)
    least, most = below.min(initial=math.inf), below.max(initial=-math.inf)
    slope = round(trends(measurement.points)[0].slope)
    doubts = {
        _HIGH_END: above.max(initial=-math.inf) > 0,
        _LOW_END: least <= 0 < most,
        _UNCLEAR_START: starts_above and miss > _LARGEST_MISS,
        _AT_ORIGIN: slope < 0 if axis.is_zero else slope * axis.integrators > 0,
        _COARSE: _is_coarse(measurement, curve),
        _ALIASES: _aliases_matter(path, curve),
        _TOO_CLOSE: _is_within_scatter(measurement.points, curve, crossings),
        _TOO_FEW: turns + open_loop < 0,
    }
    doubt = next((advice for advice, holds in doubts.items() if holds), None)
    if doubt is not None:
        return Verdict(Stability(False, None, None, open_loop), doubt, (0.0, 0.0))
    unstable = turns + open_loop
    unmoved = known.poles if axis.is_zero else axis.hidden
    marginal = any(side(pole, ts) == 0 for pole in unmoved)
    rise = -max(above.max(initial=-math.inf), -math.inf if starts_above else most)
    assured = float(rise), float(least) if starts_above else math.inf
    return Verdict(Stability(not (unstable or marginal), unstable, turns, open_loop), None, assured)


def origin_phase(measurement: Measurement, known: System, path: Path) -> float:
    """Minus 180 degrees for each factor of the loop whose low-frequency gain is negative."""
    modelled = axis_of(known).start_phase + axis_of(path.analog).start_phase
    return start_of(measurement.points)[0] % -360 + 180.0 * round(modelled / math.pi)


def _beyond(
    measurement: Measurement, known: System, path: Path, curve: BodeCurve
) -> tuple[Floats, Floats]:
    """The loop gain in dB beyond each end of the curve, should the data keep its trend.

    An end is empty if no gain there could make the loop unstable.
    """
    if not known.gain:
        return np.empty(0), np.empty(0)
    low, high = trends(measurement.points)
    first, last, ts = curve.frequency.item(0), curve.frequency.item(-1), sample_time(known)
    peaks = np.array([root.imag * (1 + 1e-9) for root in axis_of(known).orders if root.imag > 0])
    higher = last * 10**_BEYOND
    if ts:
        peaks = true_frequency(peaks, ts)
        higher = last * (0.999999 * math.pi / ts / last) ** _EVENLY
    lower = np.append(first * 10**-_BEYOND, peaks[peaks < first])
    higher = np.empty(0) if path.reaches_nyquist else np.append(higher, peaks[peaks > last])
    frequency = np.concatenate([lower, higher])
    gain, phase = bode(known, frequency)
    if path.analog != UNITY:
        gain, phase = np.add((gain, phase), bode(path.analog, frequency))
    below = gain[: len(lower)] + _continued(low, np.log10(lower / first), round(low.slope))
    below = np.append(below, curve.gain_db[0])
    turned = phase[: len(lower)] + plant_points(measurement.points).phase[0]
    if not round(low.slope) and np.cos(np.radians(turned)).min() > _NEARLY_POSITIVE:
        below = np.empty(0)
    if path.reaches_nyquist:
        return below, higher
    if ts and axis_of(known).relative_degree < 0:  # a pole at z = -1
        return below, np.array([math.inf])
    decades = np.log10(higher / high.frequency)
    plant = _continued(high, decades, min(round(high.slope), 0))
    if ts:  # the sampled curve can end before the data does
        measured = plant_points(measurement.points).bode(higher)[0]
        plant = np.where(decades < 0, measured, plant) + _ALIAS_DB * higher * ts / math.pi
    return below, np.append(gain[len(lower) :] + plant, curve.gain_db[-1])


def _continued(trend: Trend, decades: Floats, final_slope: int) -> Floats:
    near = decades.clip(-_NEARBY, _NEARBY)
    return trend.gain_db + 20 * (trend.slope * near + final_slope * (decades - near))


def _is_coarse(measurement: Measurement, curve: BodeCurve) -> bool:
    jumps = _jumps(measurement.points)
    gains = np.interp(jumps, curve.frequency, curve.gain_db, left=-math.inf, right=-math.inf)
    return bool((gains > _STEP_MATTERS_DB).any())


@lru_cache(maxsize=8)
def _jumps(points: Points) -> Floats:
    """The frequencies on both sides of each doubtful step of the phase."""
    cells = np.flatnonzero(np.abs(np.diff(points.phase)) > _LARGEST_STEP)
    return points.frequency[np.union1d(cells, cells + 1)]


def _is_within_scatter(points: Points, curve: BodeCurve, crossings: UnitGain) -> bool:
    near = np.abs(curve.gain_db) < 3
    frequency = np.append(curve.frequency[near], crossings.frequency)
    gain = np.append(curve.gain_db[near], np.zeros(len(crossings.phase)))
    margin = np.append(curve.phase[near], crossings.phase) % 360 - 180
    distance = np.hypot(NEPERS_PER_DB * gain, np.radians(margin))
    return bool((distance < np.interp(frequency, points.frequency, scatter(points)) + 1e-4).any())


def _aliases_matter(path: Path, curve: BodeCurve) -> bool:
    """Whether what is unknown of a sampled loop could carry its curve across -1."""
    if path.unknown is None:
        return False
    share = path.unknown * np.exp(-NEPERS_PER_DB * path.points.gain_db.clip(-1000))
    values = as_complex(curve.gain_db, curve.phase)
    doubt = np.abs(values) * np.interp(curve.frequency, path.points.frequency, share)
    return bool((doubt > np.abs(1 + values)).any())
