"""A controller: a gain and a list of parts."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

from loopwright.model.part import MAX_ORDER, Handle, Part, Plane
from loopwright.model.root_parts import root_parts
from loopwright.systems.errors import InputError
from loopwright.systems.thrift import cached_property
from loopwright.systems.transfer import Continuous, Discrete, Rational, Roots, System


@dataclass(frozen=True)
class ReferencePath:
    """The second input of a law u = Cr r - C y.

    Cr has the poles of C, these zeros, and `ratio` times its low-frequency gain. Held so, it
    follows the gain and poles of C through a drag. The set-point weights of a PI or PID need none
    of this: they belong to the part.
    """

    zeros: Roots = ()
    ratio: float = 1.0


REQUESTED = -1


@dataclass(frozen=True)
class HandleId:
    """Names a handle in a way that survives moving it."""

    part: int  # its index in the controller, or REQUESTED
    name: str

    @property
    def is_requested(self) -> bool:
        """Whether it belongs to a designer's request, and to no part."""
        return self.part == REQUESTED


@dataclass(frozen=True)
class Controller:
    """`gain` times the factor of each part that is switched on."""

    gain: float = 1.0
    parts: tuple[Part, ...] = ()
    plane: Plane = "s"
    delay: float = 0.0  # seconds; in s only
    reference: ReferencePath | None = None
    text: str = ""  # as typed, until an edit makes it untrue

    def __post_init__(self) -> None:
        try:
            rational = self.rational
        except (OverflowError, ZeroDivisionError):
            rational = Rational(gain=math.inf)
        if not math.isfinite(rational.gain):
            raise InputError("The controller's gain is too large to compute with.")
        if max(len(rational.zeros), len(rational.poles)) > MAX_ORDER:
            raise InputError(f"The controller's order is above the limit of {MAX_ORDER}.")
        if not 0 <= self.delay < math.inf or (self.delay and self.plane != "s"):
            raise InputError("A controller's delay must be positive, and the controller in s.")

    @classmethod
    def of(cls, system: System, plane: Plane = "s", reference: System | None = None) -> Controller:
        """A system as plain poles and zeros. `reference` is Cr, with the same poles."""
        if isinstance(system, Discrete):
            plane, delay, poles = "z", 0.0, system.poles + (-1 + 0j,) * system.lag
        else:
            delay, poles = system.delay, system.poles
        gain = system.low_frequency_gain
        path = None
        if reference is not None and gain:
            path = ReferencePath(reference.zeros, reference.low_frequency_gain / gain)
        parts = root_parts("zero", system.zeros) + root_parts("pole", poles)
        return cls(gain, parts, plane, delay, path)

    @cached_property
    def rational(self) -> Rational:
        """The product of the parts, in the variable s, w or z - 1."""
        return _product(self.gain, [part.factor() for part in self.parts if part.enabled])

    @cached_property
    def has_two_inputs(self) -> bool:
        """Whether the reference is treated otherwise than the measurement."""
        weighted = (part.reference_factor() for part in self.parts if part.enabled)
        return self.reference is not None or any(weighted)

    def system(self, ts: float | None) -> System:
        """C in its own plane: Discrete in z, and Continuous in s or w."""
        return self._in_plane(self.rational, ts)

    def reference_system(self, ts: float | None) -> System | None:
        """Cr in the same plane, or None if the controller acts on the error alone."""
        if self.reference is not None:
            zeros, poles = list(self.reference.zeros), self.rational.poles
            # Zeros at z = 0 only match the degree of the poles, and go when a pole is deleted.
            while self.plane == "z" and len(zeros) > len(poles) and -1 in zeros:
                zeros.remove(-1)
            path = Rational(tuple(zeros), poles)
            gain = self.reference.ratio * self.rational.low_frequency_gain
            return self._in_plane(path.with_low_frequency_gain(gain), ts)
        if not self.has_two_inputs:
            return None
        factors = [part.reference_factor() or part.factor() for part in self.parts if part.enabled]
        return self._in_plane(_product(self.gain, factors), ts)

    def _in_plane(self, rational: Rational, ts: float | None) -> System:
        if self.plane != "z":
            return Continuous(rational.zeros, rational.poles, rational.gain, self.delay)
        if ts is None:
            raise InputError("A controller in z needs a sample time.")
        return Discrete(rational.zeros, rational.poles, rational.gain, ts=ts)

    @cached_property
    def handles(self) -> dict[HandleId, Handle]:
        return {
            HandleId(index, handle.name): handle
            for index, part in enumerate(self.parts)
            if part.enabled
            for handle in part.handles()
        }

    def with_gain(self, gain: float) -> Controller:
        return replace(self, gain=gain, text="")

    def with_pole_zero_gain(self, gain: float) -> Controller:
        """The same roots, with this factor before the pole-zero form."""
        return self.with_gain(gain / self.with_gain(1.0).rational.gain)

    def with_parts(self, parts: tuple[Part, ...]) -> Controller:
        return replace(self, parts=parts, text="")

    def followed_by(self, part: Part, gain: float = 1.0) -> Controller:
        """One more part in series, with both inputs of a two-input law."""
        path = self.reference
        if path is not None:
            added = part.reference_factor() or part.factor()
            path = replace(path, zeros=path.zeros + added.zeros)
        parts = (*self.parts, part)
        return replace(self, gain=self.gain * gain, parts=parts, reference=path, text="")

    def with_part(self, index: int, *replacement: Part) -> Controller:
        """The part at `index` replaced by others, or by nothing."""
        return self.with_parts(self.parts[:index] + replacement + self.parts[index + 1 :])


def _product(gain: float, factors: list[Rational]) -> Rational:
    return Rational(
        tuple(zero for factor in factors for zero in factor.zeros),
        tuple(pole for factor in factors for pole in factor.poles),
        gain * math.prod(factor.gain for factor in factors),
    )
