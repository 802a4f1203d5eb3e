"""Turning a controller in s into one in z."""

from __future__ import annotations

import math
from dataclasses import replace

from loopwright.discrete.holds import hold_equivalent, impulse_equivalent, triangle_equivalent
from loopwright.discrete.sampling import (
    check_sample_time,
    sampled_root,
    split_delay,
    unsampled_root,
)
from loopwright.discrete.substitution import Substitution, tustin
from loopwright.systems.errors import InputError
from loopwright.systems.transfer import Continuous, Discrete

METHODS = {
    "tustin": "Tustin (bilinear)",
    "backward": "Backward Euler",
    "forward": "Forward Euler",
    "zoh": "Step invariant (ZOH)",
    "foh": "Ramp invariant (FOH)",
    "matched": "Matched pole-zero",
    "matched-delayed": "Matched, one sample delay",
    "impulse": "Impulse invariant",
    "impulse-unscaled": "Impulse invariant, unscaled",
}


def discretize(
    system: Continuous, ts: float, method: str = "tustin", prewarp: float | None = None
) -> Discrete:
    """A controller in z by one of METHODS. Only Tustin uses `prewarp`, in rad/s.

    Tustin keeps stability and the shape of the frequency response, and is the usual choice.
    Backward Euler suits an ideal derivative, and the matched methods keep a notch in its place.
    """
    check_sample_time(ts)
    substitution = _substitution(ts, method, prewarp)
    lag = _whole_lag(system.delay, ts) if system.delay else 0
    if not (system.zeros or system.poles):
        return Discrete(gain=system.gain, ts=ts, lag=lag)
    _check_degree(system, method)
    if substitution:
        result = substitution.apply(system, ts, lag)
    elif method == "zoh":
        result = hold_equivalent(system, ts)
    elif method == "foh":
        result = triangle_equivalent(system, ts)
    elif method.startswith("impulse"):
        result = impulse_equivalent(system, ts).scaled(1.0 if method == "impulse" else 1 / ts)
    else:
        result = replace(_matched(system, ts, delayed=method == "matched-delayed"), lag=lag)
    if not math.isfinite(result.gain):
        raise InputError(
            f"At a sample time of {ts:g} s the controller's gain in z is too large to compute "
            "with. Lower its order, or choose a sample time nearer its time constants."
        )
    return result


def root_to_z(root: complex, ts: float, method: str, prewarp: float | None = None) -> complex:
    """z - 1 for the place where a method puts a pole at `root`."""
    substitution = _substitution(ts, method, prewarp)
    return substitution.to_z(root) if substitution else sampled_root(root, ts)


def root_from_z(offset: complex, ts: float, method: str, prewarp: float | None = None) -> complex:
    """The pole in s that a method puts at z = 1 + offset; infinite if there is none."""
    substitution = _substitution(ts, method, prewarp)
    return substitution.from_z(offset) if substitution else unsampled_root(offset, ts)


def maps_zeros(method: str) -> bool:
    """Whether each zero moves by the same rule as a pole, whatever the other roots are."""
    return method not in ("zoh", "foh", "impulse", "impulse-unscaled")


def _substitution(ts: float, method: str, prewarp: float | None) -> Substitution | None:
    if method == "tustin":
        return tustin(ts, prewarp)
    if method in ("forward", "backward"):
        return Substitution(ts, 1.0 if method == "backward" else 0.0)
    if method not in METHODS:
        raise InputError(f"There is no method '{method}'. Choose one of {', '.join(METHODS)}.")
    return None


def _whole_lag(delay: float, ts: float) -> int:
    lag, advance = split_delay(delay, ts)
    if advance:
        raise InputError(
            f"The controller's delay of {delay:g} s is {delay / ts:.6g} samples, and a difference "
            f"equation can only wait whole samples. Make it {lag * ts:.12g} s, or move the delay "
            "into the plant, where any length is exact."
        )
    return lag


def _check_degree(system: Continuous, method: str) -> None:
    if system.relative_degree < 0 and method not in ("backward", "tustin"):
        raise InputError(
            f"The controller is improper (more zeros than poles), which the method '{method}' "
            "cannot turn into a causal one. Add a fast pole to filter the derivative, or use "
            "'backward' or 'tustin'."
        )
    if system.relative_degree == 0 and method.startswith("impulse"):
        raise InputError(
            f"The method '{method}' needs a strictly proper controller (more poles than zeros): "
            "this one's impulse response holds an impulse, which cannot be sampled. Add a fast "
            "pole, or use another method such as 'tustin' or 'zoh'."
        )


def _matched(system: Continuous, ts: float, *, delayed: bool) -> Discrete:
    zeros = tuple(sampled_root(zero, ts) for zero in system.zeros)
    poles = tuple(sampled_root(pole, ts) for pole in system.poles)
    from_infinity = max(system.relative_degree - delayed, 0)
    high_pass = system.relative_degree == 0 and system.integrators < 0

    def weight(root: complex, offset: complex) -> complex:
        """A factor in z over the same factor in s, at the frequency where the gains match."""
        if high_pass:
            return 2 + offset
        return offset / root if offset else ts

    above = math.prod(map(weight, system.poles, poles))
    below = math.prod(map(weight, system.zeros, zeros)) * 2**from_infinity
    gain = system.gain * (above / below).real if below else math.inf
    return Discrete(zeros + (complex(-2),) * from_infinity, poles, gain, ts=ts)
