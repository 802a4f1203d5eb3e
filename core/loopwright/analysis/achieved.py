"""The figure of a stable loop that each kind of requirement limits."""

from __future__ import annotations

import cmath
import math
from collections.abc import Callable
from dataclasses import replace

from loopwright.analysis.band_peak import band_peak_db, measured_peak_db
from loopwright.analysis.loop import Loop
from loopwright.analysis.loop_factors import controller_of, plant_of
from loopwright.analysis.modes import Mode, mode
from loopwright.analysis.static_error import worst_error
from loopwright.analysis.step import step_metrics
from loopwright.model.blocks import IDEAL, UNITY
from loopwright.model.requirement import Requirement
from loopwright.simulation.analog import AnalogResponse
from loopwright.simulation.sampled import SampledResponse
from loopwright.systems.errors import InputError
from loopwright.systems.transfer import Continuous, Discrete, System

POLE_KINDS = ("damping", "natural-frequency", "decay-rate")
_PADE_DRIFT = 0.2  # of its size: an approximate pole that moves further stood for no true one


def achieved(requirement: Requirement, loop: Loop) -> float:
    """Raises InputError, with the reason as a phrase, if the loop has no such figure."""
    return float(_MEASURES[requirement.kind](requirement, loop))


def room(requirement: Requirement, value: float) -> float:
    """How far a value lies inside the limits, in their unit; negative outside them."""
    low = math.inf if requirement.min is None else value - requirement.min
    high = math.inf if requirement.max is None else requirement.max - value
    return min(low, high)


def _worst(requirement: Requirement, values: list[float], lacking: str) -> float:
    if not values:
        raise InputError(lacking)
    return min(values, key=lambda value: room(requirement, value))


def _crossover(requirement: Requirement, loop: Loop) -> float:
    frequencies = [each.frequency for each in loop.margins.gain_crossovers]
    return _worst(requirement, frequencies, "no crossover")


def _phase_margin(_: Requirement, loop: Loop) -> float:
    crossover = loop.margins.phase
    return math.inf if crossover is None else abs(crossover.phase_margin)


def _gain_margin(_: Requirement, loop: Loop) -> float:
    limits = (loop.margins.gain_rise_db, loop.margins.gain_fall_db)
    return min(limit or least for limit, least in zip(limits, loop.assured_db, strict=True))


def _delay_margin(_: Requirement, loop: Loop) -> float:
    if loop.ts is None and loop.blocks.model is not None and (system := loop.system).gain:
        # A gain that never falls below one circles -1 for ever under the least delay.
        degree = system.relative_degree
        if degree < 0 or (degree == 0 and abs(system.gain) >= 1):
            return 0.0
    return loop.margins.delay_margin or math.inf


def _driven(loop: Loop) -> System | None:
    """From the plant's input to the measurement."""
    blocks = loop.blocks
    if loop.ts is not None:
        return blocks.plant_z
    assert isinstance(blocks.plant, Continuous) and isinstance(blocks.sensor, Continuous)
    return blocks.hold_model * blocks.plant * blocks.sensor


def _peak(requirement: Requirement, loop: Loop, function: str) -> float:
    if loop.blocks.model is None:
        return measured_peak_db(loop, function, *requirement.band)
    inner = loop.blocks.inner
    output = inner.from_output if inner else None
    paths = {"s": output, "t": loop.system, "cs": controller_of(loop)}
    path = plant_of(loop) if function == "gs" else paths[function]
    return band_peak_db(loop.system, path, *requirement.band)


def _control_effort(requirement: Requirement, loop: Loop) -> float:
    """u is the output of the same loop with the plant moved into its feedback path."""
    blocks, driven = loop.blocks, _driven(loop)
    assert driven is not None
    response: AnalogResponse | SampledResponse
    if loop.ts is None:
        ahead = (blocks.reference or blocks.controller).relative_degree
        if ahead + blocks.prefilter.relative_degree < min(loop.system.relative_degree, 0):
            return math.inf  # an impulse
        response = AnalogResponse(replace(blocks, model=UNITY, sensor=driven, hold_model=UNITY))
    else:
        direct = Discrete(ts=loop.ts)
        response = SampledResponse(replace(blocks, model=direct, sensor=driven, hardware=IDEAL))
    step = step_metrics(response)
    if step.final is None or step.peak is None:
        return math.inf
    return requirement.size * max(abs(step.peak), abs(step.final) * (step.undershoot or 0) / 100)


def _step_figure(requirement: Requirement, loop: Loop) -> float:
    if loop.step is None or loop.step.final is None:
        raise InputError("does not settle")
    if not loop.step.final:
        raise InputError("settles at 0")
    value: float | None = getattr(loop.step, requirement.kind.replace("-", "_"))
    return math.inf if value is None else value


def _modes(loop: Loop) -> tuple[Mode, ...]:
    """The closed-loop poles. Those approximated under a delay are solved for again, exactly."""
    system = loop.system
    if not (isinstance(system, Continuous) and system.delay):
        return loop.poles
    exact = (_true_pole(system, each.root) for each in loop.poles)
    return tuple(mode(root, None) for root in exact if root is not None)


def _true_pole(system: Continuous, guess: complex) -> complex | None:
    """Newton's method on log(-L), which is zero at a closed-loop pole."""
    if any(abs(guess - pole) <= 1e-7 * abs(pole) for pole in system.poles):
        return guess  # cancelled, so the delay does not move it
    s = guess
    try:
        for _ in range(40):
            value = cmath.log(-complex(system.at(s)) * cmath.exp(-system.delay * s))
            if abs(value) < 1e-12:
                return s
            slope = sum(1 / (s - zero) for zero in system.zeros) - system.delay
            step = value / (slope - sum(1 / (s - pole) for pole in system.poles))
            s -= step
            if abs(step) < 1e-12 * abs(s):
                return s
            if abs(s - guess) > _PADE_DRIFT * abs(guess):
                break
    except (ArithmeticError, ValueError):
        pass
    # Below this speed the approximation is sound, and only a double pole defeats the search.
    return guess if abs(guess) * system.delay < 2 else None


def _natural_frequency(requirement: Requirement, loop: Loop) -> float:
    finite = [each.frequency for each in _modes(loop) if each.frequency < math.inf]
    return _worst(requirement, finite or [math.inf], "")


def _decay_rate(_: Requirement, loop: Loop) -> float:
    return min((each.damping * each.frequency for each in _modes(loop)), default=math.inf)


_MEASURES: dict[str, Callable[[Requirement, Loop], float]] = {
    "error": lambda each, loop: worst_error(loop, each.signals),
    "crossover": _crossover,
    "phase-margin": _phase_margin,
    "gain-margin": _gain_margin,
    "modulus-margin": lambda _, loop: loop.modulus.margin,
    "delay-margin": _delay_margin,
    "disturbance-rejection": lambda each, loop: -_peak(each, loop, "s"),
    "input-disturbance-rejection": lambda each, loop: -_peak(each, loop, "gs"),
    "noise-attenuation": lambda each, loop: -_peak(each, loop, "t"),
    "control-sensitivity": lambda each, loop: _peak(each, loop, "cs"),
    "control-effort": _control_effort,
    "overshoot": _step_figure,
    "rise-time": _step_figure,
    "settling-time": _step_figure,
    "damping": lambda _, loop: min((each.damping for each in _modes(loop)), default=1.0),
    "natural-frequency": _natural_frequency,
    "decay-rate": _decay_rate,
}
