"""What a controller sees of a measured plant: directly, or through a hold and a sampler."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np

from loopwright.analysis.frequency import bode
from loopwright.model.hardware import Hold
from loopwright.systems.measurement import NEPERS_PER_DB, Points, as_complex
from loopwright.systems.transfer import Continuous, Floats

_EVEN_POINTS = 400
_MOST_BANDS = 32  # of width pi/T; what lies higher is counted as unmeasured
_MOST_UNKNOWN = 0.25  # of the sampled response; where more is unknown, the curve ends
_END_DECADES = 1 / 3  # over which the slope at an end is taken


@dataclass(frozen=True)
class Trend:
    """How the data leaves one of its ends. It is used to withhold figures, never to give them."""

    frequency: float  # rad/s
    gain_db: float
    phase: float  # degrees
    slope: float  # in units of 20 dB per decade of rising frequency


@dataclass(frozen=True, eq=False)
class Path:
    points: Points
    analog: Continuous = field(default_factory=Continuous)  # in the points, besides the plant
    # At the same frequencies: the size of the aliases from above the data, which are not known.
    unknown: Floats | None = None
    reaches_nyquist: bool = False


@lru_cache(maxsize=8)
def trends(points: Points) -> tuple[Trend, Trend]:
    """At the low end and at the high end."""
    place = np.log10(points.frequency)
    low = max(int(np.searchsorted(place, place[0] + _END_DECADES)), 3)
    high = max(len(place) - int(np.searchsorted(place, place[-1] - _END_DECADES)), 3)
    found = []
    for end, near in ((0, slice(low)), (-1, slice(-high, None))):
        x = place[near] - place[near].mean()
        slope = float(x @ (points.gain_db[near] - points.gain_db[end]) / (x @ x)) / 20
        gain, phase = points.gain_db.item(end), points.phase.item(end)
        found.append(Trend(points.frequency.item(end), gain, phase, slope))
    return found[0], found[1]


def start_of(points: Points) -> tuple[float, float]:
    """The phase at frequency zero, a multiple of 180 degrees, and the miss in finding it.

    Below its corners a plant is k s^n, whose phase is 90 n degrees from that of k.
    """
    low = trends(points)[0]
    lagless = low.phase - 90 * low.slope
    start = 180.0 * round(lagless / 180)
    return start, abs(lagless - start)


@lru_cache(maxsize=8)
def plant_points(points: Points) -> Points:
    """The outline, with its phase on the turn where that of a typed plant would start."""
    turn = 360.0 * math.ceil(start_of(points)[0] / 360)
    outline = points.outline
    return Points(outline.frequency, outline.gain_db, outline.phase - turn)


@lru_cache(maxsize=8)
def scatter(points: Points) -> Floats:
    """At each frequency, how far the points near it stray from lines through their neighbours.

    In nepers and radians. It measures noise and coarse spacing alike.
    """
    if len(points) < 3:
        return np.zeros(len(points))
    x = np.log(points.frequency)
    value = NEPERS_PER_DB * points.gain_db + 1j * np.radians(points.phase)
    share = (x[1:-1] - x[:-2]) / (x[2:] - x[:-2])
    miss = np.abs(value[1:-1] - value[:-2] - share * (value[2:] - value[:-2]))
    return np.convolve(np.pad(miss, 3, mode="edge"), np.full(5, 1 / 5), mode="valid")


@lru_cache(maxsize=8)
def analog_path(points: Points) -> Path:
    plant = plant_points(points)
    grid = _with_even_points(plant.frequency, *plant.span)
    return Path(Points(grid, *plant.bode(grid)))


@lru_cache(maxsize=8)
def sampled_path(points: Points, analog: Continuous, ts: float, hold: Hold) -> Path | None:
    """The hold equivalent of the plant and `analog`; None if the data does not reach into it.

    Sampling folds every frequency down to below pi/T, so the equivalent is the sum of hold times
    plant over the frequency itself and all its aliases. Those that were measured are summed.
    """
    plant, nyquist = plant_points(points), math.pi / ts
    low, high = plant.span
    if low >= nyquist * (1 - 1e-6):
        return None
    # Bands are taken in pairs, which makes the sum real at pi/T as the whole of it is.
    bands = min(2 * math.floor(high / nyquist / 2 + 1e-12), _MOST_BANDS)
    reach = bands * nyquist if bands else min(high, nyquist)
    measured = plant.frequency[plant.frequency <= reach]
    folded = np.abs(measured - 2 * nyquist * np.round(measured / (2 * nyquist)))
    grid = _with_even_points(folded, low, min(high, nyquist))

    def held(omega: Floats) -> tuple[Floats, Floats]:
        total = np.sum([plant.bode(omega), bode(analog, omega), _hold(omega * ts, hold)], axis=0)
        return total[0], total[1]

    gain, phase = held(grid)
    if bands:
        multiples = 2 * nyquist * np.arange(1, bands // 2 + 1)[:, None]
        mirrored = as_complex(*held(multiples - grid)).sum(axis=0).conj()
        aliases = mirrored + as_complex(*held(multiples[:-1] + grid)).sum(axis=0)
        change = 1 + aliases / (as_complex(gain, phase) + 1e-300)
        gain = gain + np.log(np.abs(change) + 1e-300) / NEPERS_PER_DB
        phase = phase + np.unwrap(np.angle(change, deg=True), period=360)
    # If the response falls at least as 1/frequency from where the sum ends, the rest is this.
    last = plant.bode([reach])[0] + bode(analog, [reach])[0]
    unknown = math.exp(NEPERS_PER_DB * last.item()) * np.sin(grid * ts / 2)
    unknown *= min(max(2 + trends(points)[1].slope, 1.0), 2.0)  # it may be falling more slowly
    if hold == "foh":
        unknown *= 1 + 2 * np.sin(grid * ts / 2)
    trusted = np.flatnonzero(unknown <= _MOST_UNKNOWN * np.exp(NEPERS_PER_DB * gain))
    count = trusted.item(-1) + 1 if len(trusted) else 0
    if count < 2:
        return None
    complete = bool(bands) and count == len(grid)
    if complete:
        phase[-1] = 180.0 * round(phase[-1] / 180)
    known = Points(grid[:count], gain[:count], phase[:count])
    return Path(known, analog, unknown[:count], complete)


def _hold(angle: Floats, hold: Hold) -> tuple[Floats, Floats]:
    """Gain in dB and phase in degrees of a hold, at frequencies given as angles per sample."""
    sinc = np.sinc(angle / math.tau)
    gain = 20 * np.log10(np.abs(sinc) + 1e-300)
    if hold == "zoh":
        return gain, np.degrees(-angle / 2) + 180.0 * (sinc < 0)
    return 2 * gain + 10 * np.log10(1 + angle**2), np.degrees(np.arctan(angle) - angle)


def _with_even_points(frequency: Floats, low: float, high: float) -> Floats:
    """Close enough together for a controller's curve to be straight between them."""
    inner = np.union1d(frequency, np.geomspace(low, high, _EVEN_POINTS))
    inner = inner[(inner > low * (1 + 1e-9)) & (inner < high * (1 - 1e-9))]
    return np.concatenate([[low], inner, [high]])
