"""A rational stand-in for a delay, for the few views that need poles."""

from __future__ import annotations

import math
from functools import cache

import numpy as np

from loopwright.systems.transfer import Continuous, Discrete, Rational, Roots, System, as_roots

# Each order, with the delay phase in radians up to which it errs by less than a degree. All are
# even, so that the approximation keeps the sign of the high-frequency gain.
_ORDERS = ((4, 4.0), (8, 11.0), (12, 18.0), (20, 33.0))


def rational_approximation(system: System) -> Rational:
    """The system in its own variable, with its delay written as roots.

    A lag becomes poles at z = 0, which is exact. A continuous delay becomes a Padé all-pass, of
    an order that follows the true phase for as long as the loop gain is near or above one.
    """
    if isinstance(system, Discrete):
        return Rational(system.zeros, system.poles + (-1 + 0j,) * system.lag, system.gain)
    if not system.delay:
        return Rational(system.zeros, system.poles, system.gain)
    poles = tuple(pole / system.delay for pole in _unit_delay_poles(_order(system)))
    zeros = tuple(-pole.conjugate() for pole in poles)
    return Rational(system.zeros + zeros, system.poles + poles, system.gain)


def _order(system: Continuous) -> int:
    limits = [phase / system.delay for _, phase in _ORDERS[:-1]]
    peaks = [pole.imag for pole in system.poles if pole.imag > limits[0]]
    frequency = np.array(limits + peaks)
    active = frequency[~(np.abs(system.at(1j * frequency)) < 0.9)]
    phase = active.max(initial=0.0) * system.delay
    return next((order for order, limit in _ORDERS if phase < 0.999 * limit), _ORDERS[-1][0])


@cache
def _unit_delay_poles(order: int) -> Roots:
    # In x = s / order the coefficients are of like size.
    coefficients = [
        math.comb(order, power) / math.perm(2 * order, power) * order**power
        for power in range(order, -1, -1)
    ]
    return as_roots(order * np.roots(coefficients))
