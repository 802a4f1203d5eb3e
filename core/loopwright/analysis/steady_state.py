"""System type, error constants and steady-state errors."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from loopwright.analysis.modes import sample_time
from loopwright.systems.transfer import Discrete, Floats, System

_ROUNDING = 1e-10  # terms that agree this closely cancel


@dataclass(frozen=True)
class SteadyState:
    """The loop at low frequency. Each value is math.inf where it is infinite.

    The errors are the final r - y for r = 1, t and t^2/2, through any sensor and prefilter. A
    loop that is not stable settles to no error, so there they are infinite.
    """

    type: int  # net integrators
    error_constant: float  # the limit of s^type L, or of ((z - 1)/T)^type L
    kp: float
    kv: float  # 1/s
    ka: float  # 1/s^2
    step_error: float
    ramp_error: float
    parabola_error: float


def steady_state(loop: System, forward: System, settles: bool) -> SteadyState:
    """The figures of a loop whose output is forward / (1 + loop) times the reference."""
    order, constant = loop.integrators, _constant(loop)
    kp, kv, ka = (_limit(constant, order - power) for power in range(3))
    excess, size = _leading_error(loop, forward) if settles else (-1, 1.0)
    step, ramp, parabola = (_limit(size, power - excess) for power in range(3))
    return SteadyState(order, constant, kp, kv, ka, step, ramp, parabola)


def _limit(size: float, poles_at_origin: int) -> float:
    if not size or poles_at_origin < 0:
        return 0.0
    return math.inf if poles_at_origin else size


def _constant(system: System) -> float:
    return system.low_frequency_gain / (sample_time(system) or 1.0) ** system.integrators + 0.0


def _leading_error(loop: System, forward: System) -> tuple[int, float]:
    """The power and coefficient of the first term of (1 + loop - forward) / (1 + loop)."""
    poles = max(loop.integrators, forward.integrators, 0)
    count = poles + 3
    one = np.eye(count)[poles]
    around, around_size = _series(loop, poles, count)
    ahead, ahead_size = _series(forward, poles, count)
    # The paths are compared first, so that a high gain which they share cannot swamp the 1.
    difference = around - ahead
    difference[np.abs(difference) <= _ROUNDING * (around_size + ahead_size)] = 0.0
    above, below = one + difference, one + around
    above[np.abs(above) <= _ROUNDING * one] = 0.0
    if not (above.any() and below.any()):
        return 0, 0.0
    top, bottom = int(above.nonzero()[0][0]), int(below.nonzero()[0][0])
    return top - bottom, float(above[top] / below[bottom])


def _series(system: System, shift: int, count: int) -> tuple[Floats, Floats]:
    """The power series of x^shift times the system, in x = s or (z - 1)/T.

    With it comes the size of what was summed for each term, by which to judge its rounding.
    """
    unit = sample_time(system) or 1.0
    factors = [(unit / zero, 1) for zero in system.zeros if zero]
    factors += [(unit / pole, -1) for pole in system.poles if pole]
    if isinstance(system, Discrete):
        factors.append((-unit + 0j, -system.lag))
    # The series of x times the logarithmic derivative gives each term from those before it.
    rates = [-sum(n * rate**k for rate, n in factors).real for k in range(1, count + 1)]
    speed = sum(abs(n * rate) for rate, n in factors)
    if not isinstance(system, Discrete):
        rates[0] -= system.delay
        speed += system.delay
    terms = [_constant(system)]
    for k in range(1, count):
        terms.append(sum(rates[i] * terms[k - 1 - i] for i in range(k)) / k)
    sizes = [abs(terms[0]) * speed**k for k in range(count)]
    padding = [0.0] * (shift - system.integrators)
    return np.array((padding + terms)[:count]), np.array((padding + sizes)[:count])
