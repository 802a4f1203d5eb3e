"""Rules of thumb: how a loop that is like a second-order system turns one figure into another."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

_RISE = 1.8  # rise time times natural frequency, at a damping near 0.5


@dataclass(frozen=True)
class Rule:
    forward: Callable[[float], float]  # from a requirement's limit to what is drawn
    backward: Callable[[float], float]
    approximate: bool = True


EXACT = Rule(float, float, approximate=False)


def _reciprocal(product: float) -> Rule:
    def other(value: float) -> float:
        return product / max(value, 1e-30)

    return Rule(other, other)


def _damping_for(overshoot: float) -> float:
    if not 0 < overshoot < 100:
        return float(overshoot <= 0)
    decrement = -math.log(overshoot / 100)
    return decrement / math.hypot(math.pi, decrement)


def _overshoot_for(damping: float) -> float:
    if damping >= 1:
        return 0.0
    return 100 * math.exp(-math.pi * max(damping, 0.0) / math.sqrt(1 - max(damping, 0.0) ** 2))


def rate_for_settling(band: float) -> Rule:
    """The decay rate whose envelope enters the band at the settling time."""
    return _reciprocal(-math.log(band))


DAMPING_FOR_MARGIN = Rule(lambda margin: margin / 100, lambda damping: 100 * damping)
DAMPING_FOR_OVERSHOOT = Rule(_damping_for, _overshoot_for)
MARGIN_FOR_OVERSHOOT = Rule(
    lambda overshoot: 100 * _damping_for(overshoot), lambda margin: _overshoot_for(margin / 100)
)
FREQUENCY_FOR_RISE = _reciprocal(_RISE)
