"""A system along its frequency axis, as a log gain and a continuous phase.

A sampled system is a continuous one in w = (2/T)(z - 1)/(z + 1), so both kinds are functions of
one variable x from 0 to infinity: the frequency itself, or (2/T) tan(frequency T/2).
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from loopwright.analysis.modes import UNDAMPED, cancel, sample_time
from loopwright.discrete.w_plane import to_w
from loopwright.systems.thrift import cached_property
from loopwright.systems.transfer import Continuous, Discrete, Floats, Roots, System

DB_PER_NEPER = 20 / math.log(10)
_LOG_OF_ZERO = -1e4  # stands for the log of a zero gain, and keeps differences finite
_LARGEST_LOG = 300.0  # the square of its exponential is still in range


class Point(NamedTuple):
    """The response at one x."""

    gain: float  # nepers
    phase: float  # radians
    gain_slope: float  # per unit of x
    phase_slope: float


@dataclass(frozen=True)
class Sweep:
    """The response at each of several x, with the units of a Point."""

    x: Floats
    gain: Floats
    phase: Floats
    gain_slope: Floats
    phase_slope: Floats


def magnitude(gain: float) -> float:
    """exp(gain), held within range."""
    return math.exp(min(gain, _LARGEST_LOG))


def magnitudes(gain: Floats) -> Floats:
    return np.exp(np.minimum(gain, _LARGEST_LOG))


class Axis:
    """Gain and phase summed root by root, so that the phase never needs unwrapping."""

    def __init__(self, system: System) -> None:
        self.ts = sample_time(system)
        self.is_zero = not system.gain
        roots = cancel(system)
        self.hidden: Roots = roots.hidden
        self.lag, self.delay = 0, 0.0
        if isinstance(system, Discrete):
            # A lag that makes up for missing poles is part of the rational function.
            borrowed = min(system.lag, max(-system.relative_degree, 0))
            self.lag = system.lag - borrowed
            poles = roots.poles + (-1 + 0j,) * borrowed
            visible = to_w(Discrete(roots.zeros, poles, system.gain, ts=system.ts))
        else:
            visible, self.delay = Continuous(roots.zeros, roots.poles, system.gain), system.delay
        self.rational = visible
        self.orders = _orders(visible)  # positive for a zero, negative for a pole
        self.integrators = -self.orders.pop(0j, 0)
        self.relative_degree = visible.relative_degree
        self.log_gain = math.log(abs(visible.gain)) if visible.gain else _LOG_OF_ZERO
        flips = sum(order for root, order in self.orders.items() if root.real > 0 and not root.imag)
        self.start_phase = -math.pi if (visible.gain < 0) != (flips % 2 == 1) else 0.0
        # Of each root: its distance from the axis, its place along it, its order, and the half
        # turns that it adds to the phase as x passes it.
        self._terms = [
            (abs(root.real), root.imag, order, -order if root.real > 0 else order)
            for root, order in self.orders.items()
        ]
        if self.integrators:
            self._terms.append((0.0, 0.0, -self.integrators, -self.integrators))
        table = np.array(self._terms, dtype=float).reshape(-1, 4).T
        self._distance, self._place = table[0, :, None], table[1, :, None]
        self._order, self._turn = table[2], table[3]
        self._turn_rate = table[3] * table[0]

    @cached_property
    def undamped(self) -> list[float]:
        """The x of each root on the axis, where the phase jumps, ascending."""
        return sorted(root.imag for root in self.orders if not root.real and root.imag > 0)

    @cached_property
    def low_gain(self) -> float:
        """The log of the limit of x^integrators times the gain, as x goes to 0."""
        return self.log_gain + sum(n * math.log(abs(root)) for root, n in self.orders.items())

    @cached_property
    def start(self) -> Point:
        """The limit at the origin, from along the positive real axis."""
        flat = self.is_zero or not self.integrators
        gain = self.low_gain if flat else self.integrators * math.inf
        return Point(gain, self.start_phase, 0.0, 0.0)

    @cached_property
    def end(self) -> Point:
        """The limit at infinity (z = -1) along the positive real axis, with no continuous delay."""
        flat = self.is_zero or not self.relative_degree
        gain = self.log_gain if flat else -self.relative_degree * math.inf
        unstable = sum(order for root, order in self.orders.items() if root.real > 0)
        return Point(gain, self.start_phase - math.pi * (unstable + self.lag), 0.0, 0.0)

    def frequency(self, x: float) -> float:
        """The true frequency at x, in rad/s."""
        return x if self.ts is None else 2 * math.atan(x * self.ts / 2) / self.ts

    def at(self, x: float) -> Point:
        """The response at one x > 0; for single points this is far quicker than numpy."""
        gain = gain_slope = phase_slope = 0.0
        phase = self.start_phase
        for distance, place, order, turn in self._terms:
            offset = x - place
            square = offset * offset + distance * distance or math.ulp(x) ** 2
            gain += order * math.log(square)
            phase += turn * math.atan2(offset, distance)
            gain_slope += order * offset / square
            phase_slope += turn * distance / square
        if self.lag and self.ts:
            tangent = x * self.ts / 2
            phase -= 2 * self.lag * math.atan(tangent)
            phase_slope -= self.lag * self.ts / (1 + tangent * tangent)
        return Point(
            self.log_gain + gain / 2, phase - self.delay * x, gain_slope, phase_slope - self.delay
        )

    def sweep(self, x: Floats) -> Sweep:
        """The response and its slopes at points that avoid the roots."""
        offset = x - self._place
        square = offset * offset + self._distance * self._distance
        inverse = 1 / square
        phase_slope = self._turn_rate @ inverse - self.delay
        if self.lag and self.ts:
            phase_slope -= self.lag * self.ts / (1 + (x * (self.ts / 2)) ** 2)
        gain = self.log_gain + self._order @ np.log(square) / 2
        return Sweep(x, gain, self._phase(x, offset), self._order @ (offset * inverse), phase_slope)

    def bode(self, x: Floats) -> tuple[Floats, Floats]:
        """Gain in nepers and phase in radians at any x >= 0. On a root the gain is infinite."""
        offset = x - self._place
        with np.errstate(divide="ignore"):
            gain = self.log_gain + self._order @ np.log(np.hypot(offset, self._distance))
        phase = self._phase(x, offset)
        if self.integrators:
            phase[x == 0] -= self.integrators * math.pi / 2
        return gain, phase

    def _phase(self, x: Floats, offset: Floats) -> Floats:
        phase = self.start_phase + self._turn @ np.arctan2(offset, self._distance)
        if self.lag and self.ts:
            phase -= 2 * self.lag * np.arctan(x * (self.ts / 2))
        return phase - self.delay * x if self.delay else phase


@lru_cache(maxsize=32)
def axis_of(system: System) -> Axis:
    """The system's Axis, shared by everything that asks for it."""
    return Axis(system)


def _orders(system: Continuous) -> dict[complex, int]:
    """The net multiplicity of each root, with those within rounding of the axis put on it."""
    orders: dict[complex, int] = {}
    for roots, order in ((system.zeros, 1), (system.poles, -1)):
        for root in roots:
            if root.imag and abs(root.real) <= UNDAMPED * abs(root.imag):
                root = complex(0.0, root.imag)
            orders[root] = orders.get(root, 0) + order
    return {root: order for root, order in orders.items() if order}
