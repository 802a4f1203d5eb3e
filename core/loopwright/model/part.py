"""What every part of a controller offers."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar, Literal

from loopwright.systems.errors import InputError
from loopwright.systems.printing import Form
from loopwright.systems.transfer import Rational

Plane = Literal["s", "z", "w"]
Role = Literal["pole", "zero"]
MAX_ORDER = 100  # of a controller


@dataclass(frozen=True)
class Handle:
    """A place by which a part can be dragged."""

    name: str
    role: Literal["pole", "zero", "shape"]  # a "shape" handle is a frequency, not a root
    root: complex  # in the controller's variable; of a pair, the upper one
    pair: bool = False
    lifts: bool = False  # whether dragging it up and down on the Bode magnitude means anything
    on_bode: bool = True  # false for roots that a shape handle stands for on frequency plots
    count: int = 1  # how many roots lie there, and move together


@dataclass(frozen=True)
class Quantity:
    """One number of a part, as a person would type it."""

    name: str
    symbol: str
    value: float
    unit: str = ""


@dataclass(frozen=True)
class Part(ABC):
    """One factor of a controller. Its variable is s, w or z - 1, as the controller's plane says."""

    kind: ClassVar[str]
    enabled: bool = field(default=True, kw_only=True)

    @property
    @abstractmethod
    def title(self) -> str: ...

    @abstractmethod
    def factor(self) -> Rational: ...

    def reference_factor(self) -> Rational | None:
        """What acts on the reference in place of `factor`, with the same poles; None if that."""
        return None

    @abstractmethod
    def handles(self) -> tuple[Handle, ...]: ...

    @abstractmethod
    def quantities(self, form: Form, plane: Plane) -> tuple[Quantity, ...]: ...

    @abstractmethod
    def placed(self, handle: str, root: complex) -> Part:
        """The part with this root at `root`, or as near as its kind allows."""

    @abstractmethod
    def shaped(self, handle: str, stretch: float, lift_db: float) -> Part:
        """The part with this handle at `stretch` times its frequency and `lift_db` higher."""

    def with_quantity(self, name: str, value: float) -> Part:
        change: dict[str, Any] = {name: value}
        return replace(self, **change)

    def require_positive(self, **values: float) -> None:
        for name, value in values.items():
            if not 0 < value < math.inf:
                what = name.replace("_", " ")
                raise InputError(f"The {what} of a {self.kind} must be positive, not {value:g}.")


def second_order_roots(frequency: float, damping: float) -> tuple[complex, complex]:
    """The roots of s^2 + 2 damping frequency s + frequency^2: the upper, or slower, one first."""
    if abs(damping) < 1:
        root = frequency * complex(-damping + 0.0, math.sqrt(1 - damping**2))
        return root, root.conjugate()
    spread = damping + math.copysign(math.sqrt(damping**2 - 1), damping)
    return complex(-frequency / spread), complex(-frequency * spread)


def damping_of(root: complex) -> float:
    return -root.real / abs(root) + 0.0 if root else 1.0


def unit_gain(zeros: tuple[complex, ...] = (), poles: tuple[complex, ...] = ()) -> Rational:
    """These roots in time-constant form: with a low-frequency gain of one."""
    return Rational(zeros, poles).with_low_frequency_gain(1.0)
