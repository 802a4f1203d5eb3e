"""PI and filtered PID in standard form. The controller's gain is their Kp.

The set-point weights b and c are the shares of the reference that the proportional and the
derivative term act on. The integral term always acts on the whole error.
"""

from __future__ import annotations

import cmath
import math
from dataclasses import dataclass, replace

from loopwright.model.part import (
    Handle,
    Part,
    Plane,
    Quantity,
    damping_of,
    second_order_roots,
)
from loopwright.systems.errors import InputError
from loopwright.systems.printing import Form
from loopwright.systems.roots import polynomial_roots
from loopwright.systems.transfer import Rational

LARGEST_WEIGHT = 100.0


def _require_weights(**weights: float) -> None:
    for name, weight in weights.items():
        if not 0 <= weight <= LARGEST_WEIGHT:
            raise InputError(
                f"The set-point weight {name} is from 0 to {LARGEST_WEIGHT:g}, and usually at "
                f"most 1, not {weight:g}."
            )


@dataclass(frozen=True)
class Pi(Part):
    """1 + 1/(ti s)."""

    kind = "PI"
    ti: float  # seconds
    b: float = 1.0

    def __post_init__(self) -> None:
        self.require_positive(integral_time=self.ti)
        _require_weights(b=self.b)

    @property
    def title(self) -> str:
        return "PI"

    def factor(self) -> Rational:
        return Rational((complex(-1 / self.ti),), (0j,))

    def reference_factor(self) -> Rational | None:
        if self.b == 1:
            return None
        if self.b == 0:
            return Rational((), (0j,), 1 / self.ti)
        return Rational((complex(-1 / (self.b * self.ti)),), (0j,), self.b)

    def handles(self) -> tuple[Handle, ...]:
        return (Handle("zero", "zero", complex(-1 / self.ti)),)

    def quantities(self, form: Form, plane: Plane) -> tuple[Quantity, ...]:
        weights = () if self.b == 1 else (Quantity("b", "b", self.b),)
        return (Quantity("ti", "Ti", self.ti, "s"), *weights)

    def placed(self, handle: str, root: complex) -> Part:
        if root.real >= 0:
            raise InputError("The zero of a PI stays in the stable region.")
        return replace(self, ti=-1 / root.real)

    def shaped(self, handle: str, stretch: float, lift_db: float) -> Part:
        return replace(self, ti=self.ti / stretch)


@dataclass(frozen=True)
class Pid(Part):
    """1 + 1/(ti s) + td s/(1 + td s/n)."""

    kind = "PID"
    ti: float  # seconds
    td: float
    n: float = 10.0
    b: float = 1.0
    c: float = 1.0

    def __post_init__(self) -> None:
        self.require_positive(integral_time=self.ti, derivative_time=self.td, filter_ratio=self.n)
        _require_weights(b=self.b, c=self.c)

    @property
    def title(self) -> str:
        return "PID"

    @property
    def _filter_time(self) -> float:
        return self.td / self.n

    def factor(self) -> Rational:
        # The numerator is 1 + (ti + tf) s + ti (td + tf) s^2.
        tf = self._filter_time
        frequency = 1 / math.sqrt(self.ti * (self.td + tf))
        zeros = second_order_roots(frequency, (self.ti + tf) * frequency / 2)
        return Rational(zeros, (0j, complex(-1 / tf)), 1 + self.n)

    def reference_factor(self) -> Rational | None:
        if self.b == self.c == 1:
            return None
        tf = self._filter_time
        numerator = (self.ti * (self.b * tf + self.c * self.td), self.b * self.ti + tf, 1.0)
        path = Rational(polynomial_roots(numerator), (0j, complex(-1 / tf)))
        return path.with_low_frequency_gain(1 / self.ti)

    def handles(self) -> tuple[Handle, ...]:
        slow, fast = self.factor().zeros
        pole = Handle("filter", "pole", complex(-1 / self._filter_time))
        if slow.imag:
            return Handle("zeros", "zero", slow, pair=True, lifts=True), pole
        return Handle("slow", "zero", slow), Handle("fast", "zero", fast), pole

    def quantities(self, form: Form, plane: Plane) -> tuple[Quantity, ...]:
        weights = (Quantity("b", "b", self.b), Quantity("c", "c", self.c))
        return (
            Quantity("ti", "Ti", self.ti, "s"),
            Quantity("td", "Td", self.td, "s"),
            Quantity("n", "N", self.n),
            *(() if self.b == self.c == 1 else weights),
        )

    def placed(self, handle: str, root: complex) -> Part:
        if root.real >= 0:
            raise InputError("The roots of a PID stay in the stable region.")
        if not cmath.isfinite(root):
            raise InputError("A root of a PID cannot be infinitely fast.")
        slow, fast = self.factor().zeros
        if handle == "filter":
            return self._with_roots(slow, fast, -1 / root.real)
        if handle == "zeros":
            return self._with_roots(root, root.conjugate(), self._filter_time)
        return self._with_roots(root.real, fast if handle == "slow" else slow, self._filter_time)

    def shaped(self, handle: str, stretch: float, lift_db: float) -> Part:
        root = next(each.root for each in self.handles() if each.name == handle) * stretch
        if handle != "zeros":
            return self.placed(handle, root)
        zeros = second_order_roots(abs(root), damping_of(root) * 10 ** (lift_db / 20))
        return self._with_roots(*zeros, self._filter_time)

    def _with_roots(self, first: complex, second: complex, filter_time: float) -> Part:
        ti = -(1 / first + 1 / second).real - filter_time
        td = (1 / (first * second)).real / ti - filter_time if ti > 0 else 0.0
        if td <= 0:
            raise InputError("The filter pole of a PID stays faster than its zeros.")
        return replace(self, ti=ti, td=td, n=td / filter_time)
