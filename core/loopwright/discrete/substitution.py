"""The methods that replace s by a ratio in z: forward and backward Euler, and Tustin."""

from __future__ import annotations

import math
from dataclasses import dataclass

from loopwright.systems.errors import InputError
from loopwright.systems.transfer import Continuous, Discrete

ROUNDING = 2e-15


@dataclass(frozen=True)
class Substitution:
    """s = (z - 1) / (step (1 + weight (z - 1)))."""

    step: float  # seconds: the sample time, unless prewarped
    weight: float  # of the newer sample: 0 forward, 1/2 Tustin, 1 backward

    def to_z(self, root: complex) -> complex:
        """z - 1 for a point in s, which may be infinite."""
        scaled = complex(root) * self.step
        divisor = 1 - self.weight * scaled
        if abs(divisor) <= ROUNDING:
            return complex(math.inf)
        offset = scaled / divisor
        return complex(-1) if abs(offset + 1) <= ROUNDING else offset

    def from_z(self, offset: complex) -> complex:
        """The point in s, which may be infinite, for z - 1."""
        divisor = 1 + self.weight * complex(offset)
        return complex(-math.inf) if abs(divisor) <= ROUNDING else offset / (self.step * divisor)

    def apply(self, system: Continuous, ts: float, lag: int = 0) -> Discrete:
        """The rational part of a system in z. With weight 0 it must be proper."""
        excess = system.relative_degree
        gain = complex(system.gain)
        zeros, poles = [], []
        for zero in system.zeros:
            offset = self.to_z(zero)
            if offset == math.inf:
                gain *= -zero
            else:
                gain *= 1 / self.step - self.weight * zero
                zeros.append(offset)
        for pole in system.poles:
            offset = self.to_z(pole)
            if offset == math.inf:
                raise InputError(
                    f"The pole at {pole.real:g} goes to z = infinity with this method and sample "
                    "time, so the result would not be causal. Move the pole, or change either."
                )
            gain /= 1 / self.step - self.weight * pole
            poles.append(offset)
        if self.weight:
            from_infinity = [complex(-1 / self.weight)] * abs(excess)
            (zeros if excess > 0 else poles).extend(from_infinity)
            gain *= self.weight**excess
        return Discrete(tuple(zeros), tuple(poles), gain.real, ts=ts, lag=lag)


def tustin(ts: float, prewarp: float | None = None) -> Substitution:
    """The bilinear map, made exact at the frequency `prewarp`, in rad/s."""
    if prewarp is None:
        return Substitution(ts, 0.5)
    if not prewarp >= 0:
        raise InputError(f"The prewarp frequency must be positive, not {prewarp:g}.")
    half_turn = prewarp * ts / 2
    if half_turn >= math.pi / 2 * (1 - ROUNDING):
        raise InputError(
            f"The prewarp frequency, {prewarp:g} rad/s, must be below the Nyquist frequency "
            f"pi/T = {math.pi / ts:g} rad/s. Lower it, or shorten the sample time."
        )
    return Substitution(ts * (math.tan(half_turn) / half_turn) if half_turn else ts, 0.5)
