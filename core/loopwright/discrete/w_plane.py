"""The w-plane, w = (2/T)(z - 1)/(z + 1), where a sampled system looks like a continuous one."""

from __future__ import annotations

import math
from typing import TypeVar

import numpy as np

from loopwright.discrete.methods import discretize
from loopwright.discrete.substitution import ROUNDING, tustin
from loopwright.systems.transfer import Continuous, Discrete, Floats

Frequency = TypeVar("Frequency", float, Floats)


def to_w(system: Discrete) -> Continuous:
    """The same system as a function of w. Each sample of lag becomes an all-pass factor."""
    ts = system.ts
    zeros, above = _roots_in_w(system.zeros, ts)
    poles, below = _roots_in_w(system.poles, ts)
    excess = system.relative_degree
    (zeros if excess > 0 else poles).extend([complex(2 / ts)] * abs(excess))
    zeros += [complex(2 / ts)] * system.lag
    poles += [complex(-2 / ts)] * system.lag
    gain = system.gain * (above / below).real * (-1) ** (excess + system.lag)
    return Continuous(tuple(zeros), tuple(poles), gain)


def from_w(system: Continuous, ts: float) -> Discrete:
    """A function of w as one of z."""
    return discretize(system, ts, "tustin")


def w_frequency(omega: Frequency, ts: float) -> Frequency:
    """The frequency on the w-plane's axis for a true one below pi/T, both in rad/s."""
    return 2 / ts * np.tan(omega * ts / 2)


def true_frequency(nu: Frequency, ts: float) -> Frequency:
    """The true frequency for one on the w-plane's axis, both in rad/s."""
    return 2 / ts * np.arctan(nu * ts / 2)


def _roots_in_w(offsets: tuple[complex, ...], ts: float) -> tuple[list[complex], complex]:
    """The finite roots in w, and the constant in z - root = constant (w - root) / (2/T - w)."""
    roots, constant = [], complex(1)
    bilinear = tustin(ts)
    for offset in offsets:
        root = bilinear.from_z(offset)
        if math.isinf(root.real):
            constant *= 4 / ts
            continue
        constant *= 2 + offset
        square = abs(offset) ** 2
        on_circle = abs(2 * offset.real + square) <= ROUNDING * square
        roots.append(complex(0, root.imag) if on_circle and root.imag else root)
    return roots, constant
