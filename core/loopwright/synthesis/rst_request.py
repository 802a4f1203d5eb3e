"""What is asked of an RST design, and the geometry of dragging its poles."""

from __future__ import annotations

import cmath
import math
from dataclasses import dataclass, replace
from typing import Literal, get_args

from loopwright.discrete.sampling import sampled_root, unsampled_root
from loopwright.model.part import MAX_ORDER, damping_of, second_order_roots
from loopwright.synthesis.compensator import FREQUENCIES, require_within
from loopwright.synthesis.proposal import point_in_z, written
from loopwright.systems.errors import InputError
from loopwright.systems.transfer import Roots

Tracking = Literal["unit-gain", "dominant", "error", "model"]
AT_NYQUIST = 1e-3  # relative; pi/T typed to four figures is pi/T
LEAST_DECAY = 1e-9  # damping


@dataclass(frozen=True)
class Pair:
    """Second-order dynamics, as they would be in s."""

    frequency: float  # rad/s
    damping: float

    def __post_init__(self) -> None:
        require_within("natural frequency", self.frequency, *FREQUENCIES)
        require_within("damping", self.damping, LEAST_DECAY, 1e6)

    def roots(self, ts: float) -> Roots:
        """As z - 1: the upper, or slower, one first."""
        first, second = second_order_roots(self.frequency, self.damping)
        if first.imag * ts > math.pi * (1 + 1e-12):
            raise InputError(
                f"Poles at {written(self.frequency)} rad/s with a damping of "
                f"{written(self.damping)} would ring above the Nyquist frequency, "
                f"{written(math.pi / ts)} rad/s. Slow them down, or sample faster."
            )
        root = sampled_root(first, ts)
        if not first.imag or not root.imag:
            return root, sampled_root(second, ts)
        return complex(root.real, abs(root.imag)), complex(root.real, -abs(root.imag))


@dataclass(frozen=True)
class RstRequest:
    """Every closed-loop pole that is not asked for goes to z = 0."""

    dominant: Pair | None = None
    auxiliary: Roots = ()  # as z - 1; of a pair, only the upper one
    integrator: bool = False
    reject: tuple[float, ...] = ()  # rad/s, of sinusoidal disturbances
    block: tuple[float, ...] = ()  # rad/s, at which the loop is opened; infinity stands for pi/T
    tracking: Tracking = "unit-gain"
    model: Pair | None = None  # for tracking by a model; None takes the dominant pair

    def __post_init__(self) -> None:
        if self.tracking not in get_args(Tracking):
            choices = ", ".join(get_args(Tracking))
            raise InputError(f"There is no tracking '{self.tracking}'. Use {choices}.")
        if len(self.auxiliary) + len(self.reject) + len(self.block) > MAX_ORDER:
            raise InputError(f"That is more poles and factors than the limit of {MAX_ORDER}.")
        for root in self.auxiliary:
            require_inside(root)
        for frequency in self.reject + self.block:
            if frequency != math.inf:
                require_within("frequency to reject or block", frequency, *FREQUENCIES)

    def dominant_roots(self, ts: float) -> Roots:
        return self.dominant.roots(ts) if self.dominant else ()

    @property
    def auxiliary_roots(self) -> Roots:
        return tuple(each for root in self.auxiliary for each in with_conjugate(root))

    def resampled(self, factor: float) -> RstRequest:
        """For `factor` times the sample time, with the auxiliary poles as fast as they were."""

        def moved(root: complex) -> complex:
            if not root.imag and root.real <= -1:
                return root  # it has no place in s
            root = sampled_root(unsampled_root(root, 1.0), factor)
            return complex(root.real, abs(root.imag))

        return replace(self, auxiliary=tuple(map(moved, self.auxiliary)))

    def with_dominant_at(self, index: int, point: complex, ts: float) -> RstRequest:
        """A dominant pole put at a point in z. A complex one takes its conjugate along."""
        require_inside(point - 1)
        if not point:
            raise InputError("A pole at z = 0 has no frequency. Clear the frequency instead.")
        s, pair = unsampled_root(point - 1, ts), self.dominant
        if s.imag or pair is None or pair.damping <= 1:
            return replace(self, dominant=Pair(abs(s), damping_of(s)))
        other = second_order_roots(pair.frequency, pair.damping)[1 - index].real
        frequency = math.sqrt(s.real * other)
        return replace(self, dominant=Pair(frequency, -(s.real + other) / (2 * frequency)))

    def with_auxiliary_at(self, index: int, point: complex | None) -> RstRequest:
        """An auxiliary pole put at a point in z, or with None, removed."""
        moved = () if point is None else (complex(point.real - 1, abs(point.imag)),)
        return replace(self, auxiliary=self.auxiliary[:index] + moved + self.auxiliary[index + 1 :])


def with_conjugate(root: complex) -> Roots:
    return (root, root.conjugate()) if root.imag else (root,)


def upper_roots(roots: Roots) -> Roots:
    """One root for each real one and each pair, whether or not both of a pair are listed."""
    upper = [root for root in roots if not root.imag < 0]
    unmatched = [root for root in upper if root.imag]
    for root in roots:
        if root.imag < 0:
            mirror = root.conjugate()
            twin = next((x for x in unmatched if cmath.isclose(x, mirror, rel_tol=1e-9)), None)
            if twin is None:
                upper.append(mirror)
            else:
                unmatched.remove(twin)
    return tuple(upper)


def require_inside(root: complex) -> None:
    if not (abs(root) <= 2 and 2 * root.real + abs(root) ** 2 < -LEAST_DECAY * abs(root)):
        raise InputError(
            f"A pole at z = {point_in_z(root)} is not inside the unit circle, so the loop would "
            "not be stable."
        )


def circle_roots(frequencies: tuple[float, ...], ts: float) -> Roots:
    """The roots, as z - 1, of the factor that vanishes at each frequency."""
    roots: Roots = ()
    for frequency in frequencies:
        share = 1.0 if frequency == math.inf else frequency * ts / math.pi
        if share > 1 + AT_NYQUIST:
            raise InputError(
                f"{written(frequency)} rad/s is above the Nyquist frequency, "
                f"{written(math.pi / ts)} rad/s. Give its alias, or sample faster."
            )
        at_nyquist = share > 1 - AT_NYQUIST
        roots += with_conjugate(-2 + 0j if at_nyquist else sampled_root(1j * frequency, ts))
    return roots
