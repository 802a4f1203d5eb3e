"""A transfer function of chosen order that follows a measured response."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from loopwright.analysis.frequency import bode
from loopwright.synthesis.fit_steps import Target, first_guess, misfit, polished
from loopwright.systems.errors import InputError
from loopwright.systems.expression import parse_system
from loopwright.systems.measurement import Measurement, Points
from loopwright.systems.printing import expression
from loopwright.systems.thrift import cached_property
from loopwright.systems.transfer import Continuous, Floats, Roots, System

MOST_POLES = 20
_DIGITS = 5
_ROUGH_POINTS, _FINE_POINTS = 300, 2000
_DELAYS_TRIED, _GUESSES_POLISHED = 24, 3
_NEAR_ORIGIN = 0.4  # of the lowest frequency; a slower root may be an integrator
_NO_WORSE = 1.03
_POOR_DB, _POOR_DEGREES = 1.5, 10.0


@dataclass(frozen=True)
class Mismatch:
    """A model less the data, at each measured frequency."""

    frequency: Floats  # rad/s
    gain_db: Floats
    phase: Floats  # degrees, within half a turn

    @classmethod
    def of(cls, model: System, points: Points) -> Mismatch:
        gain, phase = bode(model, points.frequency)
        gain = (gain - points.gain_db).clip(-1000, 1000)
        return cls(points.frequency, gain, (phase - points.phase + 180) % 360 - 180)

    @cached_property
    def typical(self) -> tuple[float, float]:
        """The root mean square in dB and degrees, with each decade counting alike."""
        weights = np.gradient(np.log(self.frequency))
        gain, phase = (np.average(x**2, weights=weights) for x in (self.gain_db, self.phase))
        return math.sqrt(gain), math.sqrt(phase)

    @property
    def worst(self) -> tuple[float, float]:
        return float(np.abs(self.gain_db).max()), float(np.abs(self.phase).max())


@dataclass(frozen=True)
class Fit:
    text: str  # the plant's expression
    model: Continuous  # exactly what the text says
    mismatch: Mismatch
    cautions: tuple[str, ...]


def fit(
    measurement: Measurement,
    poles: int,
    zeros: int,
    *,
    delay: bool = False,
    progress: Callable[[float], None] = lambda _: None,
) -> Fit:
    """The model with the least squared error in log gain and phase that the search finds.

    It has as many unstable poles as the measurement assumes, unless that would split a pair.
    """
    points = measurement.points
    _check(measurement, poles, zeros, delay)
    rough, fine = Target.of(points, _ROUGH_POINTS), Target.of(points, _FINE_POINTS)
    delays = _delays(rough, poles + zeros) if delay else [0.0]
    guesses = []
    for done, seconds in enumerate(delays):
        progress(0.4 * done / len(delays))
        for guess in first_guess(rough, poles, zeros, seconds):
            guesses.append(_with_unstable(guess, measurement.unstable_poles))
    guesses.sort(key=lambda guess: misfit(guess, rough))
    better = []
    for done, guess in enumerate(guesses[: _GUESSES_POLISHED * (1 + delay)]):
        progress(0.4 + 0.07 * done)
        better.append(polished(guess, rough, delay))
    progress(0.85)
    best = polished(min(better, key=lambda each: misfit(each, rough)), fine, delay)
    text = expression(fine.in_seconds(_simplest(best, fine, delay)), digits=_DIGITS)
    model = parse_system(text)
    assert isinstance(model, Continuous)
    mismatch = Mismatch.of(model, points)
    return Fit(text, model, mismatch, _cautions(model, mismatch, measurement))


def _check(measurement: Measurement, poles: int, zeros: int, delay: bool) -> None:
    if not 0 <= poles <= MOST_POLES:
        raise InputError(f"A fit has up to {MOST_POLES} poles.")
    if not 0 <= zeros <= poles:
        raise InputError("A fit has no more zeros than poles.")
    if poles < measurement.unstable_poles:
        raise InputError("The fit needs at least as many poles as are assumed to be unstable.")
    if poles + zeros + delay >= 2 * len(measurement.points):
        raise InputError(f"{len(measurement.points)} points are too few for a model of this order.")


def _delays(target: Target, roots: int) -> list[float]:
    """Each root turns the phase by a quarter turn at most; the rest of the lag is the delay's."""
    lag, width = (target.value[0] - target.value[-1]).imag, np.ptp(target.s.imag)
    low, high = max(lag - roots * math.pi / 2, 0.0), max(lag + roots * math.pi / 2, 1.0)
    return [0.0, *(np.linspace(low, high, _DELAYS_TRIED)[not low :] / width).tolist()]


def _with_unstable(model: Continuous, count: int) -> Continuous:
    """Poles mirrored in the imaginary axis, which keeps the gain, until `count` are unstable."""
    # Those in the middle of the data are the surest, and keep their side longest.
    roots = sorted((x for x in model.poles if x.imag >= 0), key=lambda x: abs(math.log(abs(x))))
    poles: list[complex] = []
    for root in sorted(roots, key=lambda x: x.real <= 0):
        size = 2 if root.imag else 1
        unstable = size <= count
        count -= size * unstable
        root = complex(abs(root.real) * (1 if unstable else -1), root.imag)
        poles += [root, root.conjugate()][:size]
    return replace(model, poles=tuple(poles))


def _simplest(model: Continuous, target: Target, delay: bool) -> Continuous:
    """With exact integrators and no delay, wherever that follows the data as well."""
    limit, lowest = _NO_WORSE * misfit(model, target) + 1e-5, target.s.imag.item(0)

    def at_origin(roots: Roots, reach: float) -> Roots:
        return tuple(0j if abs(root) < reach else root for root in roots)

    if delay and model.delay * target.s.imag[-1] < 0.1:
        prompt = polished(replace(model, delay=0.0), target, False)
        if misfit(prompt, target) <= limit:
            model, delay = prompt, False
    slow = {abs(root) for root in model.zeros + model.poles if abs(root) < _NEAR_ORIGIN * lowest}
    for size in sorted(slow, reverse=True):
        zeros, poles = (at_origin(roots, size * 1.001) for roots in (model.zeros, model.poles))
        if not (0 in zeros and 0 in poles):
            simpler = polished(replace(model, zeros=zeros, poles=poles), target, delay)
            if misfit(simpler, target) <= limit:
                return simpler
    return model


def _cautions(model: Continuous, mismatch: Mismatch, measurement: Measurement) -> tuple[str, ...]:
    found = []
    gain, phase = mismatch.typical
    if gain > _POOR_DB or phase > _POOR_DEGREES:
        found.append("The fit is poor. Try more poles or zeros, a delay, or a narrower range.")
    unstable = sum(pole.real > 0 for pole in model.poles)
    if unstable != measurement.unstable_poles:
        found.append(
            f"The model has {unstable} unstable poles, not the {measurement.unstable_poles} "
            "assumed, so its verdict may differ from the data's."
        )
    low, high = measurement.points.span
    if any(x and not low / 10 < abs(x) < high * 10 for x in model.zeros + model.poles):
        found.append("A pole or zero lies far outside the data. A lower order may do as well.")
    return tuple(found)
