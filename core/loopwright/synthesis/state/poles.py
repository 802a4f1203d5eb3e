"""Sets of desired poles, as true points of s or z: where they start, and how they are dragged."""

from __future__ import annotations

import cmath
import math
from collections import Counter
from collections.abc import Iterable

from loopwright.analysis.modes import mode
from loopwright.discrete.sampling import sampled_root
from loopwright.systems.errors import InputError
from loopwright.systems.transfer import Roots

OBSERVER_SPEED = 3.0  # times the natural frequency of the state feedback's dominant poles
_NEAR = 5.0  # a ratio of natural frequencies
_FASTEST_PATTERN = 1.5  # rad a sample; beyond it, a pair would near the Nyquist frequency


def checked(poles: Iterable[complex], name: str) -> Roots:
    """In exactly conjugate pairs, each upper one first."""
    try:
        given = [complex(pole) for pole in poles]
    except (TypeError, ValueError):
        raise InputError(f"The {name} must be a list of numbers.") from None
    if not all(abs(pole) < 1e30 for pole in given):
        raise InputError(f"The {name} must be finite, and below 1e30 in size.")
    given = [tidied(pole) for pole in given]
    upper = [pole for pole in given if pole.imag > 0]
    for pole in (pole.conjugate() for pole in given if pole.imag < 0):
        upper.sort(key=lambda other: abs(other - pole))
        if not upper or not cmath.isclose(upper.pop(0), pole, rel_tol=1e-9):
            upper = [pole]
            break
    if upper:
        raise InputError(f"The {name} must be real or in conjugate pairs: a+bj needs a-bj.")
    return paired(given)


def tidied(pole: complex) -> complex:
    """On the real axis, if only rounding keeps it off."""
    return pole if abs(pole.imag) > 1e-14 * abs(pole) else complex(pole.real)


def paired(poles: Iterable[complex]) -> Roots:
    """The real poles and the upper ones, each of those followed by its conjugate."""
    upper = (pole for pole in poles if pole.imag >= 0)
    return tuple(x for pole in upper for x in ((pole, pole.conjugate()) if pole.imag else (pole,)))


def without(roots: Roots, taken: Roots) -> Roots:
    return tuple((Counter(roots) - Counter(taken)).elements())


def true_places(roots: Roots, ts: float | None) -> Roots:
    """Of roots held in s or as z - 1."""
    return roots if ts is None else tuple(root + 1 for root in roots)


def held_roots(poles: Roots, ts: float | None) -> Roots:
    return poles if ts is None else tuple(pole - 1 for pole in poles)


def natural_speed(roots: Roots, ts: float | None, delay: float = 0.0) -> float:
    """A closed-loop frequency in rad/s that a plant with these roots reaches without strain."""
    modes = [mode(root, ts) for root in roots]
    corners = sorted(each.frequency for each in modes if 0 < each.frequency < math.inf)
    slowest = [0.0] * roots.count(0) + corners
    speed = 1.5 * (slowest[:2][-1] or corners[0]) if corners else 1.0 if ts is None else 0.3 / ts
    speed = min(speed, 0.6 / ts if ts else math.inf, 2 / delay if delay else math.inf)
    return float(f"{max([speed, *(x.frequency for x in modes if x.damping < -0.5)]):.2g}")


def observer_speed(poles: Roots, ts: float | None) -> float:
    """Goes by the second slowest pole if that is near: the slowest may be an integrator's."""
    frequencies = (mode(root, ts).frequency for root in held_roots(poles, ts))
    slowest = sorted(filter(None, frequencies))[:2] or [1.0]
    return OBSERVER_SPEED * (slowest[-1] if slowest[-1] < _NEAR * slowest[0] else slowest[0])


def suggested(roots: Roots, ts: float | None, speed: float) -> Roots:
    """Poles for open-loop roots: the slow ones on an arc of radius `speed`, the fast ones damped.

    Fast, well-damped ones stay where they are, since moving them takes gain and buys nothing.
    """
    fast: list[complex] = []
    for root in (root for root in roots if root.imag >= 0):
        each = mode(root, ts)
        if each.frequency >= speed and each.damping >= 0.5:
            fast += paired([each.root])
        elif each.frequency >= speed:
            fast += _placed(each.frequency, math.pi / 4 if root.imag else 0.0, ts)
    count = len(roots) - len(fast)
    # Butterworth's angles, but within 60°: at high orders his outer poles are barely damped.
    widest = min(math.pi / 3, math.pi / 2 * (1 - 1 / max(count, 1)))
    turns = [widest * step / max(count - 1, 1) for step in range(count - 1, -1, -2)]
    return (*(pole for turn in turns for pole in _placed(speed, turn, ts)), *fast)


def _placed(frequency: float, turn: float, ts: float | None) -> Roots:
    """A real pole, or a pair at an angle from the negative real axis of s, in three figures."""
    if ts is not None and frequency * ts > _FASTEST_PATTERN:
        return (complex(round(math.exp(-frequency * ts), 3)),) * (2 if turn else 1)
    root = -cmath.rect(frequency, -turn)
    root = root if ts is None else sampled_root(root, ts)
    decimals = 2 - math.floor(math.log10(abs(root)))
    pole = complex(round(root.real + (ts is not None), decimals), round(root.imag, decimals) + 0.0)
    return (pole, pole.conjugate()) if turn else (pole,)


def moved(poles: Roots, held: complex, point: complex) -> Roots:
    """One pole dragged to a point.

    A pair on the real axis is a double pole. A real pole that leaves the axis takes the nearest
    other real one as its conjugate, and without one it slides along the axis.
    """
    taken = [held, held.conjugate()] if held.imag else [held]
    others = [pole for pole in without(poles, (held,)) if not pole.imag]
    if point.imag and not held.imag and others:
        taken.append(min(others, key=lambda pole: abs(pole - held)))
    upper = complex(point.real, abs(point.imag))
    new = (upper, upper.conjugate()) if len(taken) == 2 else (complex(point.real),)
    return paired([*new, *without(poles, tuple(taken))])
