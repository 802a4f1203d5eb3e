"""Where a response must be looked at, so that nothing it does is missed."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from loopwright.simulation.flow import Spectrum
from loopwright.systems.thrift import cached_property
from loopwright.systems.transfer import Complexes, Floats

JUST_BEFORE = 1e-7  # of a period: where the value before a jump is read

_ROUNDING = 4e-15  # of a time
_TURN = 0.35  # radians of the fastest living mode between two instants
_FAINT = 1e-5  # of a response's size: a smaller mode has died
_LONGEST_LIFE = 40.0  # time constants; enough for a pole repeated twelve times
_SMOOTH = 3  # periods; where instants may lie further apart than this, they ignore the beat
_RIPPLE = 3e-4  # of a mode: if it departs this much from its trend within a beat, the beat matters


class Life(NamedTuple):
    """A mode, and for how long it shows."""

    rate: complex  # 1/s
    end: float  # seconds; infinite unless it decays
    is_mode: bool = True
    share: float = 1.0  # its size in the first output at time 0, beside the steady value


def lives(rates: Iterable[complex], constants: float = _LONGEST_LIFE) -> list[Life]:
    """Of modes of unknown size, each taken to last so many time constants."""
    return [_life(complex(rate), constants) for rate in rates if rate and rate.imag >= 0]


def weighed_lives(rates: Complexes, sizes: Floats) -> list[Life]:
    """Of modes with known sizes: a row for each mode, a column for each output."""
    rows, speeds = sizes.tolist(), rates.tolist()
    columns = []
    for column in zip(*rows, strict=True):
        largest = max(1e-300, *column)
        steady = sum([size for size, rate in zip(column, speeds, strict=True) if not rate])
        scale = steady if steady > 1e-10 * largest else 0.01 * largest
        columns.append([size / scale for size in column])
    return [
        _life(rate, math.log(max(max(shares) / _FAINT, 1.0)), shares[0])
        for rate, *shares in zip(speeds, *columns, strict=True)
        if rate and max(shares) > (_FAINT if rate.real < 0 else 1e-13)
    ]


def beating_lives(
    spectrum: Spectrum, period: float, offsets: Floats, y: Complexes, others: Floats
) -> list[Life]:
    """Of the modes of a flow that moves a period at a time.

    For each mode, `y` has its output at the offsets into a period, and `others` its size in each
    other output. A slow mode that ripples within every period also counts as a fast one.
    """
    rates = spectrum.rates / period
    trend = y[:, :1] * np.exp(rates[:, None] * (offsets - offsets[0]))
    size = np.abs(y).max(axis=1)
    ripples = np.abs(y - trend).max(axis=1) > _RIPPLE * size + 1e-9 * size.max(initial=0.0)
    if spectrum.is_sound:
        modes = weighed_lives(rates, np.column_stack([size, others]))
    else:
        modes = lives(rates)
    rippling = set(rates[ripples].tolist())
    ends = [mode.end for mode in modes if mode.rate in rippling]
    return [*modes, beat(period, max(ends))] if ends else modes


def beat(period: float, end: float = math.inf) -> Life:
    """A stand-in that has every period looked into until `end`."""
    return Life(1j * _TURN / period, end, is_mode=False)


def _life(rate: complex, constants: float, share: float = 1.0) -> Life:
    return Life(rate, constants / -rate.real if rate.real < 0 else math.inf, True, share)


@dataclass(frozen=True)
class Grid:
    times: Floats
    complete: bool  # False if the budget allowed only a scattered choice of the instants


@dataclass(frozen=True)
class Pace:
    """The modes of a response and, if a sampler or a delay gives it a beat, what a beat holds."""

    modes: list[Life]
    period: float = 0.0
    offsets: Floats = field(default_factory=lambda: np.zeros(1))  # instants within a period

    @property
    def end(self) -> float:
        """When the last decaying mode has died."""
        ends = [mode.end for mode in self.modes if mode.end < math.inf]
        return max(ends, default=0.0) + 2 * self.period

    def grid(self, start: float, stop: float, budget: int, least: int = 1) -> Grid:
        """Instants from start to stop, at least `least` and at most about `budget` of them."""
        knots, counts = self._stretches(start, stop, (stop - start) / least)
        first, beats = 0.0, 0.0  # floats, since the counts may be beyond any integer type
        if knots[0] > start:
            first = start / self.period // 1
            beats = (math.ceil(knots[0] / self.period) - first) * len(self.offsets)
        total = beats + counts.item(-1) + 1
        places = np.arange(total) if total <= budget else _scattered(total, budget)
        early = int(places.searchsorted(beats)) if beats else 0
        times = np.interp(places[early:] - beats, counts, knots)
        if early:
            whole, offset = np.divmod(places[:early], len(self.offsets))
            beat = (first + whole) * self.period + self.offsets[offset.astype(np.intp)]
            if stop * _ROUNDING > JUST_BEFORE * self.period:  # keep "just before" before
                beat = np.minimum(beat, (first + whole + 1) * self.period * (1 - _ROUNDING))
            times = np.concatenate([beat[(beat >= start) & (beat < knots[0])], times])
        return Grid(times, total <= budget)

    def period_offsets(self, period: float, least: int, jumps: bool) -> Floats:
        """Instants within one period that starts these modes afresh."""
        times = self.grid(0.0, period, 20_000, least).times
        times = times[times < period * (1 - 2 * JUST_BEFORE)]
        return np.append(times, period * (1 - JUST_BEFORE)) if jumps else times

    def _stretches(self, start: float, stop: float, widest: float) -> tuple[Floats, Floats]:
        """Times, from where the beat stops mattering, and the count of instants up to each."""
        time, knots, counts = start, [start], [0.0]
        while time < stop:
            step, until = self._spacing(time)
            step, until = min(max(step, 1e-200 * stop), widest), min(until, stop)
            if self.period and (step < _SMOOTH * self.period or time < self.period):
                until = until if step < _SMOOTH * self.period else self.period
                knots, counts = [min(math.ceil(until / self.period) * self.period, stop)], [0.0]
                knots[0] = max(knots[0], until)
            else:
                counts.append(counts[-1] + math.ceil((until - time) / step))
                knots.append(until)
            time = knots[-1]
        return np.array(knots), np.array(counts)

    def _spacing(self, time: float) -> tuple[float, float]:
        """The spacing that the modes need at a time, and until when."""
        least, until = math.inf, math.inf
        for finest, widest, end in self._needs:
            if finest >= least:
                break
            if end > time:
                step = finest if finest > 0.15 * time else 0.15 * time
                if step >= widest:
                    step = widest
                else:
                    end = min(end, max(10 * finest, 2 * time))
                if step < least:
                    least, until = step, end
        return least, until

    @cached_property
    def _needs(self) -> list[tuple[float, float, float]]:
        """Each mode's first spacing, its widest and its end. A decay may be read ever wider."""
        needs = []
        for rate, end, _, _ in self.modes:
            finest = _TURN / abs(rate)
            widest = _TURN / abs(rate.imag) if rate.imag else math.inf
            needs.append(
                (finest, widest if rate.real < 0 and widest > 1.5 * finest else finest, end)
            )
        return sorted(needs)


def _scattered(total: float, budget: int) -> Floats:
    """The first places in full, then a random choice: a regular one would alias an oscillation."""
    dense = budget // 4
    spread = budget - dense
    jitter = np.random.default_rng(0).random(spread)
    later = dense + (np.arange(spread) + jitter) * ((total - 1 - dense) / spread)
    return np.concatenate([np.arange(dense), np.unique(np.floor(later)), [total - 1]])
