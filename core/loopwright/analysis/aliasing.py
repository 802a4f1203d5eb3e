"""What sampling does to a sine, and what a hold passes on."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import ArrayLike

from loopwright.model.hardware import Hold
from loopwright.systems.transfer import Floats


def alias(frequency: float, ts: float) -> float:
    """The slowest sine with the same samples, in rad/s. Negative if it is inverted."""
    folded = math.remainder(frequency, math.tau / ts)
    return folded if abs(folded) > 1e-12 * frequency else 0.0


def images(frequency: float, ts: float, highest: float) -> Floats:
    """Every frequency up to `highest` in the spectrum of a sine's samples, ascending, in rad/s."""
    lowest, rate = abs(alias(frequency, ts)), math.tau / ts
    centres = rate * np.arange(math.ceil(highest / rate) + 1)
    lines = np.unique(np.abs(np.concatenate([centres - lowest, centres + lowest])))
    return lines[lines <= highest]


def hold_response(hold: Hold, frequency: ArrayLike, ts: float) -> tuple[Floats, Floats]:
    """A hold's gain divided by T, and its phase in degrees, at frequencies in rad/s.

    The zero-order hold's phase steps down half a turn wherever its gain passes through zero.
    """
    turn = np.asarray(frequency, dtype=float) * ts
    sinc = np.sinc(turn / math.tau)
    if hold == "zoh":
        return np.abs(sinc), -np.degrees(turn / 2 + math.pi * np.floor(turn / math.tau))
    return np.hypot(1, turn) * sinc**2, np.degrees(np.arctan(turn) - turn)
