"""What a single root means: its side of the stability boundary, its frequency and its damping."""

from __future__ import annotations

import math
from dataclasses import dataclass

from loopwright.discrete.sampling import unsampled_root
from loopwright.systems.transfer import Discrete, Roots, System

UNDAMPED = 1e-10  # a damping below this is rounding, and the root is on the boundary
_SAME_ROOT = 1e-12  # relative distance within which a zero cancels a pole


@dataclass(frozen=True)
class Mode:
    """A closed-loop pole. One in z has the damping and frequency of s = ln(z)/T."""

    root: complex  # in s, or in z
    damping: float
    frequency: float  # undamped natural frequency, rad/s; infinite at z = 0


def sample_time(system: System) -> float | None:
    return system.ts if isinstance(system, Discrete) else None


def side(root: complex, ts: float | None) -> int:
    """-1 for a stable root, 0 on the boundary, 1 beyond it. With `ts`, the root is z - 1."""
    size = abs(root)
    growth = root.real if ts is None else root.real + size * size / 2
    if abs(growth) <= UNDAMPED * size:
        return 0
    return 1 if growth > 0 else -1


def mode(root: complex, ts: float | None) -> Mode:
    """The mode of a root in s or, with `ts`, of one given as z - 1."""
    if ts is not None and abs(root + 1) < _SAME_ROOT:
        return Mode(0j, 1.0, math.inf)
    s = root if ts is None else unsampled_root(root, ts)
    damping = -s.real / abs(s) if side(root, ts) else 0.0
    return Mode(root if ts is None else root + 1, damping, abs(s))


@dataclass(frozen=True)
class Cancellation:
    """A system's roots, sorted by whether they show in its frequency response."""

    zeros: Roots
    poles: Roots
    hidden: Roots  # the poles that a zero cancels


def cancel(system: System, tolerance: float = _SAME_ROOT) -> Cancellation:
    """Pair each zero with a pole no further from it than `tolerance` times its size."""
    zeros: list[complex] = []
    poles, hidden = _tidied(system.poles), []
    for zero in _tidied(system.zeros):
        reach = tolerance * abs(zero)
        # In w a long lag is one zero many times over, and one vain search is enough.
        for index, pole in enumerate(() if zeros and zero == zeros[-1] else poles):
            if abs(pole - zero) <= reach and (pole.imag * zero.imag > 0 or pole.imag == zero.imag):
                hidden.append(poles.pop(index))
                break
        else:
            zeros.append(zero)
    return Cancellation(tuple(zeros), tuple(poles), tuple(hidden))


def _tidied(roots: Roots) -> list[complex]:
    """A pair that aliases onto the real axis is two real roots, of which one may be cancelled."""
    return [
        root if abs(root.imag) > _SAME_ROOT * abs(root) else complex(root.real) for root in roots
    ]
