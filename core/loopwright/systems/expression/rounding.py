"""From an exact ratio to a system in floating point."""

from __future__ import annotations

import sys
from fractions import Fraction

from loopwright.systems.errors import InputError
from loopwright.systems.expression.algebra import Factors, Ratio
from loopwright.systems.expression.exact_roots import exact_roots
from loopwright.systems.expression.limits import MAX_LAG, MAX_ORDER
from loopwright.systems.transfer import Continuous, Discrete, Roots, System

_Z_ORIGIN = (-1 + 0j,)


def to_system(ratio: Ratio, ts: float | None) -> System:
    """The system in z if there is a sample time, and otherwise in s."""
    gain = _as_float(ratio.gain, "gain")
    zeros, poles = _roots(ratio.above), _roots(ratio.below)
    if ts is None or ratio.is_constant:
        if ratio.delay < 0:
            raise InputError(
                "A positive exponent is a prediction, which is non-causal. A delay is exp(-T s); "
                "after a denominator, put * before it, as in 1/(s+1)*exp(-2s)."
            )
        return Continuous(zeros, poles, gain, _as_float(ratio.delay, "delay"))
    # Poles at z = 0 stay poles as far as they balance zeros; the rest are a pure delay.
    balancing = min(max(-ratio.shift, 0), max(len(zeros) - len(poles), 0))
    lag = max(-ratio.shift, 0) - balancing
    zeros += _Z_ORIGIN * max(ratio.shift, 0)
    if len(zeros) > MAX_ORDER:
        raise InputError(f"The order is above the limit of {MAX_ORDER}.")
    if lag > MAX_LAG:
        raise InputError(f"The delay is {lag:,} samples; the limit is {MAX_LAG:,}.")
    return Discrete(zeros, poles + _Z_ORIGIN * balancing, gain, ts=ts, lag=lag)


def _roots(factors: Factors) -> Roots:
    return tuple(root for factor in factors for root in exact_roots(factor))


def _as_float(value: Fraction, role: str) -> float:
    if value and not sys.float_info.min <= abs(value) <= sys.float_info.max:
        raise InputError(f"The {role} is too large or too small: sizes go from 1e-307 to 1e308.")
    return float(value)
