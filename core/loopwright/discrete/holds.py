"""What a continuous system looks like between a hold and a sampler."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import lru_cache

from loopwright.discrete.sampling import check_sample_time, sampled_root, split_delay
from loopwright.discrete.z_transform import transform_numerator
from loopwright.systems.errors import InputError
from loopwright.systems.transfer import Continuous, Discrete, Roots

Z_ORIGIN: Roots = (complex(-1),)


def hold_equivalent(system: Continuous, ts: float, hold: str = "zoh") -> Discrete:
    """The samples of the output for a held input, exact for any delay.

    "zoh" holds each sample. "foh" is the causal first-order hold, which extrapolates the last two.
    """
    check_sample_time(ts)
    if system.relative_degree < 0:
        raise InputError(
            "The plant is improper (more zeros than poles), so each step of the hold would give "
            "an impulse. Add a fast pole to it, or remove the sample time."
        )
    lag, advance = split_delay(system.delay, ts)
    if not (system.poles or advance):
        return Discrete(gain=system.gain, ts=ts, lag=lag)
    if hold == "zoh":
        return _equivalent(system, ts, 1)
    # The hold is ((1 - 1/z) / sT)^2 T (1 + sT): the triangle hold, late by a sample, with a lead.
    led = _equivalent(system, ts, 2, (complex(-1 / ts),))
    return replace(led, poles=led.poles + Z_ORIGIN, gain=led.gain * ts)


def triangle_equivalent(system: Continuous, ts: float) -> Discrete:
    """The ramp-invariant model of a proper system: exact for straight lines between samples."""
    return _equivalent(system, ts, 2)


def impulse_equivalent(system: Continuous, ts: float) -> Discrete:
    """T times the z-transform of a strictly proper system's impulse response."""
    result = _equivalent(system, ts, 0)
    return replace(result, zeros=result.zeros + Z_ORIGIN)


def _equivalent(system: Continuous, ts: float, order: int, lead: Roots = ()) -> Discrete:
    """(z - 1)^order T/z Z{system lead / (sT)^order}."""
    lag, advance = split_delay(system.delay, ts)
    # Dragging the gain leaves the roots alone, so they are cached without it.
    shape = _unit_equivalent(system.zeros + lead, system.poles, ts, order, advance)
    gain = shape.gain * system.gain
    if not math.isfinite(gain):
        raise InputError(
            f"At a sample time of {ts:g} s the sampled model's gain is too large to compute with. "
            "Shorten the sample time."
        )
    return Discrete(shape.zeros, shape.poles, gain, ts=ts, lag=lag)


@lru_cache(maxsize=256)
def _unit_equivalent(zeros: Roots, poles: Roots, ts: float, order: int, advance: float) -> Discrete:
    # A cancelled pole, of the system or of the hold, gets a zero at exactly the same place.
    visible_zeros, visible_poles, hidden = [], [*poles, *[0j] * order], []
    for zero in zeros:
        if zero in visible_poles:
            visible_poles.remove(zero)
            hidden.append(sampled_root(zero, ts))
        else:
            visible_zeros.append(zero)
    sampled_poles = tuple(sampled_root(pole, ts) for pole in poles)
    numerator = transform_numerator(visible_zeros, visible_poles, ts, order, advance)
    return Discrete((*hidden, *numerator.zeros), sampled_poles, numerator.gain, ts=ts)
