"""Analog low-pass filters to put before a sampler."""

from __future__ import annotations

import cmath
import math
from functools import cache

import numpy as np

from loopwright.systems.errors import InputError
from loopwright.systems.transfer import Continuous, Roots

BESSEL_POLYNOMIALS = {"bessel-2": (1, 3, 3), "bessel-4": (1, 10, 45, 105, 105)}
BUTTERWORTH_ORDERS = {"butterworth-2": 2, "butterworth-4": 4}


def anti_aliasing(kind: str, cutoff: float) -> Continuous:
    """A filter with unit gain at low frequency, 3 dB down at `cutoff`, in rad/s."""
    poles = tuple(pole * cutoff for pole in _unit_poles(kind))
    return Continuous(poles=poles).with_low_frequency_gain(1.0)


@cache
def _unit_poles(kind: str) -> Roots:
    if kind == "none":
        return ()
    if kind == "first-order":
        return (complex(-1),)
    if kind in BUTTERWORTH_ORDERS:
        order = BUTTERWORTH_ORDERS[kind]
        upper = [1j * cmath.rect(1, math.pi * odd / (2 * order)) for odd in range(1, order, 2)]
    elif kind in BESSEL_POLYNOMIALS:
        poles = np.roots(BESSEL_POLYNOMIALS[kind])
        # |D(jw)|^2 is a polynomial in w^2, and doubles at the cutoff.
        power = np.poly(-(poles**2)).real
        power[-1] *= -1
        cutoff = math.sqrt(max(root.real for root in np.roots(power) if not root.imag))
        upper = [complex(pole) / cutoff for pole in poles if pole.imag > 0]
    else:
        raise InputError(f"There is no anti-aliasing filter '{kind}'.")
    return tuple(root for pole in upper for root in (pole, pole.conjugate()))
