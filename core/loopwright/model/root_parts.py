"""The plainest parts: one real root, or one complex pair."""

from __future__ import annotations

import cmath
from dataclasses import dataclass, replace

from loopwright.model.part import (
    MAX_ORDER,
    Handle,
    Part,
    Plane,
    Quantity,
    Role,
    damping_of,
    second_order_roots,
    unit_gain,
)
from loopwright.systems.errors import InputError
from loopwright.systems.printing import Form
from loopwright.systems.transfer import Rational, Roots

LEAST_DRAGGED_DAMPING = 1e-3  # an undamped pair needs somewhere to start a drag in decibels


def _factor(role: Role, roots: Roots) -> Rational:
    return unit_gain(poles=roots) if role == "pole" else unit_gain(zeros=roots)


def _require_finite(root: complex) -> None:
    if not cmath.isfinite(root):
        raise InputError("A pole or zero must be at a finite place.")


@dataclass(frozen=True)
class RealRoot(Part):
    """A real pole or zero; at 0, an integrator or a differentiator."""

    kind = "real"
    role: Role
    root: float
    count: int = 1  # its multiplicity

    def __post_init__(self) -> None:
        _require_finite(self.root)
        if not 1 <= self.count <= MAX_ORDER:
            raise InputError(f"A root's count is from 1 to {MAX_ORDER}, not {self.count}.")

    @property
    def title(self) -> str:
        name = self.role.capitalize()
        if self.root == 0:
            name = "Integrator" if self.role == "pole" else "Differentiator"
        return name if self.count == 1 else f"{name} ×{self.count}"

    def factor(self) -> Rational:
        return _factor(self.role, (complex(self.root),) * self.count)

    def handles(self) -> tuple[Handle, ...]:
        return (Handle("root", self.role, complex(self.root), count=self.count),)

    def quantities(self, form: Form, plane: Plane) -> tuple[Quantity, ...]:
        if plane == "z":
            return (Quantity("z", "z", 1 + self.root),)
        if form == "time-constant" and self.root:
            return (Quantity("time_constant", "τ", -1 / self.root, "s"),)
        return (Quantity("root", plane, self.root, "rad/s"),)

    def with_quantity(self, name: str, value: float) -> Part:
        if name == "time_constant":
            if value == 0:
                raise InputError(f"A time constant of 0 is no {self.role}. Delete it instead.")
            return replace(self, root=-1 / value)
        return replace(self, root=value - 1 if name == "z" else value)

    def placed(self, handle: str, root: complex) -> Part:
        return replace(self, root=root.real + 0.0)

    def shaped(self, handle: str, stretch: float, lift_db: float) -> Part:
        return replace(self, root=self.root * stretch)


@dataclass(frozen=True)
class ComplexPair(Part):
    """Two conjugate poles or zeros; on the real axis, a double one."""

    kind = "pair"
    role: Role
    root: complex  # the upper one

    def __post_init__(self) -> None:
        _require_finite(self.root)

    @property
    def title(self) -> str:
        return f"{self.role.capitalize()} pair"

    def factor(self) -> Rational:
        return _factor(self.role, (self.root, self.root.conjugate()))

    def handles(self) -> tuple[Handle, ...]:
        return (Handle("root", self.role, self.root, pair=True, lifts=True),)

    def quantities(self, form: Form, plane: Plane) -> tuple[Quantity, ...]:
        if plane == "z":
            return (
                Quantity("z", "z", 1 + self.root.real),
                Quantity("imaginary", "±j", self.root.imag),
            )
        if form == "time-constant":
            return (
                Quantity("frequency", "ω", abs(self.root), "rad/s"),
                Quantity("damping", "ζ", damping_of(self.root)),
            )
        return (
            Quantity("real", plane, self.root.real),
            Quantity("imaginary", "±j", self.root.imag, "rad/s"),
        )

    def with_quantity(self, name: str, value: float) -> Part:
        if name == "frequency":
            self.require_positive(frequency=value)
            return self._with(value, damping_of(self.root))
        if name == "damping":
            if abs(value) > 1:
                raise InputError("A pair's damping is from -1 to 1. Beyond, use two real roots.")
            return self._with(abs(self.root), value)
        if name == "imaginary":
            return self.placed("root", complex(self.root.real, value))
        return self.placed("root", complex(value - 1 if name == "z" else value, self.root.imag))

    def placed(self, handle: str, root: complex) -> Part:
        return replace(self, root=complex(root.real, abs(root.imag)))

    def shaped(self, handle: str, stretch: float, lift_db: float) -> Part:
        damping = damping_of(self.root)
        if lift_db:
            # At its own frequency a pair's gain is 2 * damping, or the inverse for poles.
            change = 10 ** ((lift_db if self.role == "zero" else -lift_db) / 20)
            damping = max(-1.0, min(1.0, (damping or LEAST_DRAGGED_DAMPING) * change))
        return self._with(abs(self.root) * stretch, damping)

    def _with(self, frequency: float, damping: float) -> Part:
        return replace(self, root=second_order_roots(frequency, damping)[0])


def root_parts(role: Role, roots: Roots) -> tuple[Part, ...]:
    """One part for each real root and each pair, slowest first."""
    upper = sorted((root for root in roots if root.imag >= 0), key=abs)
    return tuple(
        ComplexPair(role, root) if root.imag else RealRoot(role, root.real + 0.0) for root in upper
    )
