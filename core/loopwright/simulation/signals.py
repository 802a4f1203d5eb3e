"""Exact continuous signals: impulse responses of rational functions."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from loopwright.model.scenario import Stimulus
from loopwright.simulation.chain import Chain
from loopwright.simulation.flow import Powers
from loopwright.simulation.pace import Pace, lives, weighed_lives
from loopwright.simulation.pieces import Pieces, growth, split_time
from loopwright.systems.roots import split_common
from loopwright.systems.transfer import Continuous, Floats, Rational, Roots

_CROWDED = 1e5  # residues this much larger than the response would cancel each other's digits
_INTEGRATIONS = {"impulse": 0, "step": 1, "ramp": 2, "parabola": 3}


@dataclass(frozen=True)
class Signal:
    """Some outputs from time 0 on."""

    at: Callable[[Floats], Floats]  # a row for each instant, a column for each output
    pace: Pace


@dataclass(frozen=True)
class StepCurve:
    """The response to a unit step of the reference: nothing until `delay`, then the signal."""

    signal: Signal  # its first output is y
    delay: float  # seconds
    final: float | None  # None if the path from the reference itself does not settle
    beat: float = 0.0  # seconds; set if y exists only at multiples of it


def transform(stimulus: Stimulus) -> Continuous:
    """The Laplace transform of a stimulus, with its start as a delay."""
    if stimulus.shape == "sine":
        pole = 1j * stimulus.frequency
        gain = stimulus.size * stimulus.frequency
        return Continuous((), (pole, pole.conjugate()), gain, stimulus.start)
    return Continuous((), (0j,) * _INTEGRATIONS[stimulus.shape], stimulus.size, stimulus.start)


def reference_values(stimuli: Sequence[Stimulus], times: Floats) -> Floats:
    """The reference at some instants, without any impulses."""
    total = np.zeros(len(times))
    for stimulus in stimuli:
        if stimulus.entry != "reference" or stimulus.shape == "impulse":
            continue
        age = times - stimulus.start
        shape: Floats | float
        if stimulus.shape == "step":
            shape = 1.0
        elif stimulus.shape == "sine":
            shape = np.sin(stimulus.frequency * age)
        else:
            power = _INTEGRATIONS[stimulus.shape] - 1
            shape = age**power / math.factorial(power)
        total += stimulus.size * shape * (age >= -1e-14 * stimulus.start)
    return total


def final_value(
    path: Sequence[Rational], loop: Sequence[Rational], integration: Callable[[Rational], float]
) -> float | None:
    """The limit of path / (1 + loop) at zero frequency, each given as its factors.

    `integration` scales an integrator of a factor to the common variable.
    """

    def asymptote(factors: Sequence[Rational]) -> tuple[int, float]:
        order, gain = 0, 1.0
        for one in factors:
            if one.zeros or one.poles:
                order += one.integrators
                gain *= one.low_frequency_gain * integration(one) ** one.integrators
            else:
                gain *= one.gain
        return order, gain

    above, path_gain = asymptote(path)
    below, loop_gain = asymptote(loop)
    if below < 0 or not loop_gain:
        below, loop_gain = 0, 1.0
    elif below == 0:
        loop_gain += 1
    if above < below or not path_gain:
        return 0.0
    return path_gain / loop_gain if above == below and loop_gain else None


def over_common_poles(systems: Sequence[Rational]) -> tuple[Roots, list[Roots]]:
    """The least common denominator once exact cancellations are made, and each numerator on it."""
    reduced = [split_common(system.zeros, system.poles)[1:] for system in systems]
    poles: Roots = ()
    for _, own in reduced:
        poles += split_common(poles, own)[2]
    return poles, [zeros + split_common(poles, own)[1] for zeros, own in reduced]


def impulse_responses(systems: Sequence[Rational]) -> Signal:
    """One output for each system, without any delay, and without the impulses at time 0."""
    poles, numerators = over_common_poles(systems)
    gains = [system.gain for system in systems]
    return _from_residues(poles, numerators, gains) or _from_states(poles, numerators, gains)


def _from_residues(poles: Roots, numerators: list[Roots], gains: list[float]) -> Signal | None:
    if len(set(poles)) < len(poles):
        return None
    upper = [pole for pole in poles if pole.imag >= 0]
    rows = []
    for pole in upper:
        others = [other for other in poles if other != pole]
        below = math.prod([pole - other for other in others])
        crowding = math.prod([max(abs(pole), abs(other)) for other in others])
        if not (below and crowding < _CROWDED * abs(below)):
            return None
        share = (2 if pole.imag else 1) / below
        rows.append(
            [
                gain * share * math.prod([pole - zero for zero in zeros])
                for zeros, gain in zip(numerators, gains, strict=True)
            ]
        )
    rates = np.array(upper, dtype=complex)
    residues = np.array(rows, dtype=complex).reshape(len(upper), len(gains))

    def at(times: Floats) -> Floats:
        return (np.exp(times[:, None] * rates) @ residues).real

    return Signal(at, Pace(weighed_lives(rates, np.abs(residues))))


def _from_states(poles: Roots, numerators: list[Roots], gains: list[float]) -> Signal:
    """For repeated and crowded poles: powers of the motion over a short step."""
    sizes = [abs(pole) for pole in poles if pole] or [1.0]
    chain, step = Chain(poles, min(sizes)), 1 / max(sizes)
    rows = [chain.tap(zeros, gain).row for zeros, gain in zip(numerators, gains, strict=True)]
    pieces = Pieces.of_free_motion(chain.a, np.array(rows), np.array([step]))
    powers = Powers(growth(chain.a, step))

    def at(times: Floats) -> Floats:
        steps, offsets = split_time(times, step)
        return pieces.at(offsets, powers.states(chain.b, steps))

    return Signal(at, Pace(lives(poles)))
