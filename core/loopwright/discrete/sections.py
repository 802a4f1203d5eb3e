"""A system in z as a cascade of second-order sections, made from its roots."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from loopwright.systems.transfer import Discrete, Roots

ORIGIN = -1 + 0j  # z = 0, as z - 1
_DELAY = complex(math.inf)  # a zero at infinity: one sample of delay
_ON_CIRCLE = 1e-14  # of a root's distance from z = 1

Triple = tuple[float, float, float]


@dataclass(frozen=True)
class Section:
    """(b0 + b1 z^-1 + b2 z^-2)/(1 + a1 z^-1 + a2 z^-2)."""

    b: Triple
    a: Triple
    zero_at_one: bool = False  # exactly, which the coefficients alone may be too coarse to say
    pole_at_one: bool = False


def sections(system: Discrete) -> tuple[Section, ...]:
    """The fewest sections whose product is the system, gain and delay included.

    Integrators come last. The gain is shared out in powers of two, so that the peak gain from the
    input grows evenly along the cascade.
    """
    delays = (_DELAY,) * (system.relative_degree + system.lag)
    above, below = _groups(system.zeros + delays), _groups(system.poles)
    count = max(len(above), len(below), 1)
    above += [()] * (count - len(above))
    below += [()] * (count - len(below))
    pairs = []
    for poles in sorted(below, key=_clearance):
        zeros = min(above, key=lambda zeros: _separation(zeros, poles)) if poles else above[0]
        above.remove(zeros)
        pairs.append((zeros, poles))
    pairs.reverse()
    return tuple(
        Section(_triple(zeros, gain), _triple(poles, 1.0), 0 in zeros, 0 in poles)
        for (zeros, poles), gain in zip(pairs, _gains(pairs, system.gain), strict=True)
    )


def _groups(roots: Roots) -> list[Roots]:
    """Conjugates together, and the slowest real root with the fastest: a quadratic holds two
    roots more accurately the further apart they are. A root at z = 0 needs no coefficient."""
    groups: list[Roots] = [(root, root.conjugate()) for root in roots if root.imag > 0]
    real = sorted((root for root in roots if not root.imag and root != ORIGIN), key=abs)
    if len(real) % 2:
        groups.append((real.pop(0),))
    half = len(real) // 2
    return groups + list(zip(real[:half], reversed(real[half:]), strict=True))


def _clearance(poles: Roots) -> tuple[bool, float]:
    """Least for the group whose gain peaks highest."""
    return 0 not in poles, min((1 - abs(1 + pole) for pole in poles), default=math.inf)


def _separation(zeros: Roots, poles: Roots) -> float:
    return min((abs(zero - pole) for zero in zeros for pole in poles), default=math.inf)


def _triple(roots: Roots, gain: float) -> Triple:
    if roots and roots[0].imag:
        offset = roots[0]
        growth = 2 * offset.real + abs(offset) ** 2
        undamped = abs(growth) < _ON_CIRCLE * abs(offset)
        values = [1.0, -2 * (1 + offset.real), 1.0 if undamped else 1 + growth]
    else:
        (p0, p1), (q0, q1), *_ = (
            *((0.0, 1.0) if root == _DELAY else (1.0, -(1 + root.real)) for root in roots),
            *[(1.0, 0.0)] * 2,
        )
        values = [p0 * q0, p0 * q1 + p1 * q0, p1 * q1]
    first, second, third = (gain * value + 0.0 for value in values)
    return first, second, third


def _gains(pairs: list[tuple[Roots, Roots]], gain: float) -> list[float]:
    if len(pairs) == 1 or not gain:
        return [1.0] * (len(pairs) - 1) + [gain]
    finite = [[[root for root in side if root != _DELAY] for side in pair] for pair in pairs]
    sizes = [abs(root) for pair in finite for side in pair for root in side if root]
    # The points lie just outside the circle, so that an undamped root has a finite peak.
    angles = np.concatenate([np.geomspace(min([*sizes, 1.0]) / 4, math.pi, 100), sizes])
    points = np.expm1((1j + 1e-3) * np.minimum(angles, math.pi))
    level, peaks = np.zeros(len(points)), []
    for zeros, poles in finite:
        for roots, sign in ((zeros, 1), (poles, -1)):
            for root in roots:
                level += sign * np.log2(np.abs(points - root) + 1e-300)
        peaks.append(float(level.max()))
    whole = peaks[-1] + math.log2(abs(gain))
    reached = [round(whole * n / len(pairs) - peak) for n, peak in enumerate(peaks[:-1], 1)]
    steps = np.diff([0, *reached]).tolist()
    return [math.ldexp(1.0, step) for step in steps] + [math.ldexp(gain, -reached[-1])]
