"""Parts that shape a band of frequencies: lead or lag, notch and low-pass."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

from loopwright.model.part import (
    Handle,
    Part,
    Plane,
    Quantity,
    damping_of,
    second_order_roots,
    unit_gain,
)
from loopwright.systems.errors import InputError
from loopwright.systems.printing import Form
from loopwright.systems.transfer import Rational


def _left_of_axis(root: complex, title: str) -> complex:
    if root.real >= 0:
        raise InputError(f"The roots of a {title.lower()} stay in the stable region.")
    return root


@dataclass(frozen=True)
class LeadLag(Part):
    """(1 + s/zero) / (1 + s/pole): a lead when the zero comes first, and otherwise a lag."""

    kind = "lead-lag"
    zero: float  # corner frequencies, rad/s
    pole: float

    def __post_init__(self) -> None:
        self.require_positive(zero=self.zero, pole=self.pole)

    @classmethod
    def centred(cls, frequency: float, ratio: float) -> LeadLag:
        """A lead with pole/zero = ratio; for a ratio below one, a lag."""
        return cls(frequency / math.sqrt(ratio), frequency * math.sqrt(ratio))

    @property
    def title(self) -> str:
        return "Lead" if self.zero <= self.pole else "Lag"

    @property
    def centre(self) -> float:
        """The frequency of the greatest phase shift, in rad/s."""
        return math.sqrt(self.zero * self.pole)

    @property
    def ratio(self) -> float:
        """The higher corner over the lower one."""
        return max(self.pole / self.zero, self.zero / self.pole)

    def factor(self) -> Rational:
        return unit_gain((complex(-self.zero),), (complex(-self.pole),))

    def handles(self) -> tuple[Handle, ...]:
        return (
            Handle("centre", "shape", complex(-self.centre), lifts=True),
            Handle("zero", "zero", complex(-self.zero)),
            Handle("pole", "pole", complex(-self.pole)),
        )

    def quantities(self, form: Form, plane: Plane) -> tuple[Quantity, ...]:
        if form == "time-constant":
            return (
                Quantity("centre", "ω", self.centre, "rad/s"),
                Quantity("ratio", "ratio", self.ratio),
            )
        return (Quantity("zero", "zero", -self.zero), Quantity("pole", "pole", -self.pole, "rad/s"))

    def with_quantity(self, name: str, value: float) -> Part:
        if name in ("zero", "pole"):
            return self.placed(name, value)
        self.require_positive(**{name: value})
        if name == "centre":
            return self.shaped("centre", value / self.centre, 0.0)
        return self._recentred(self.centre, value if self.zero <= self.pole else 1 / value)

    def placed(self, handle: str, root: complex) -> Part:
        return super().with_quantity(handle, -_left_of_axis(root, self.title).real)

    def shaped(self, handle: str, stretch: float, lift_db: float) -> Part:
        if handle == "centre":
            ratio = self.pole / self.zero * 10 ** (lift_db / 10)
            return self._recentred(self.centre * stretch, ratio)
        return super().with_quantity(handle, getattr(self, handle) * stretch)

    def _recentred(self, frequency: float, ratio: float) -> Part:
        return replace(LeadLag.centred(frequency, ratio), enabled=self.enabled)


@dataclass(frozen=True)
class Notch(Part):
    """A pair of zeros over a better damped pair of poles at the same frequency."""

    kind = "notch"
    frequency: float  # rad/s
    depth: float = 20.0  # dB
    width: float = 0.5  # the damping of the poles

    def __post_init__(self) -> None:
        self.require_positive(frequency=self.frequency, width=self.width)
        if not abs(self.depth) <= 200:
            raise InputError(f"A notch can be 200 dB deep at most, not {self.depth:g} dB.")

    @property
    def title(self) -> str:
        return "Notch"

    @property
    def _zero_damping(self) -> float:
        return self.width * 10 ** (-self.depth / 20)

    @property
    def _shoulder(self) -> float:
        """The upper half-power frequency of a deep notch, over its centre."""
        return self.width + math.hypot(self.width, 1)

    def factor(self) -> Rational:
        return Rational(
            second_order_roots(self.frequency, self._zero_damping),
            second_order_roots(self.frequency, self.width),
        )

    def handles(self) -> tuple[Handle, ...]:
        factor = self.factor()
        return (
            Handle("centre", "shape", complex(-self.frequency), lifts=True),
            Handle("width", "shape", complex(-self.frequency * self._shoulder)),
            Handle("zero", "zero", factor.zeros[0], pair=True, on_bode=False),
            Handle("pole", "pole", factor.poles[0], pair=True, on_bode=False),
        )

    def quantities(self, form: Form, plane: Plane) -> tuple[Quantity, ...]:
        return (
            Quantity("frequency", "ω", self.frequency, "rad/s"),
            Quantity("depth", "depth", self.depth, "dB"),
            Quantity("width", "width", self.width),
        )

    def placed(self, handle: str, root: complex) -> Part:
        damping = damping_of(_left_of_axis(root, self.title))
        zeros, poles = (damping, self.width) if handle == "zero" else (self._zero_damping, damping)
        return replace(self, frequency=abs(root), depth=20 * math.log10(poles / zeros), width=poles)

    def shaped(self, handle: str, stretch: float, lift_db: float) -> Part:
        if handle == "width":
            shoulder = max(self._shoulder * stretch, 1.001)
            return replace(self, width=(shoulder - 1 / shoulder) / 2)
        depth = max(self.depth - lift_db, 0.0) if lift_db else self.depth
        return replace(self, frequency=self.frequency * stretch, depth=depth)


@dataclass(frozen=True)
class LowPass(Part):
    """A second-order low-pass filter."""

    kind = "low-pass"
    frequency: float  # rad/s
    damping: float = math.sqrt(0.5)

    def __post_init__(self) -> None:
        self.require_positive(frequency=self.frequency, damping=self.damping)

    @property
    def title(self) -> str:
        return "Low-pass"

    def factor(self) -> Rational:
        return unit_gain(poles=second_order_roots(self.frequency, self.damping))

    def handles(self) -> tuple[Handle, ...]:
        return (
            Handle("corner", "shape", complex(-self.frequency), lifts=True),
            Handle("pole", "pole", self.factor().poles[0], pair=True, on_bode=False),
        )

    def quantities(self, form: Form, plane: Plane) -> tuple[Quantity, ...]:
        return (
            Quantity("frequency", "ω", self.frequency, "rad/s"),
            Quantity("damping", "ζ", self.damping),
        )

    def placed(self, handle: str, root: complex) -> Part:
        damping = damping_of(_left_of_axis(root, self.title))
        return replace(self, frequency=abs(root), damping=damping)

    def shaped(self, handle: str, stretch: float, lift_db: float) -> Part:
        damping = self.damping * 10 ** (-lift_db / 20)
        return replace(self, frequency=self.frequency * stretch, damping=damping)
