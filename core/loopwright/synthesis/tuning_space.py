"""A controller's numbers as a point to search over. Each coordinate is the log of a factor."""

from __future__ import annotations

import cmath
import math
from collections.abc import Collection
from dataclasses import dataclass

from loopwright.model.controller import Controller
from loopwright.model.part import Part, damping_of, second_order_roots
from loopwright.model.root_parts import ComplexPair, RealRoot
from loopwright.systems.transfer import Floats

_RINGING = -1.5  # z - 1, left of which a real root is not moved


@dataclass(frozen=True)
class Knob:
    """One number of one part."""

    part: int
    name: str
    start: float
    frequency: float | None = None  # rad/s, if the number places a corner
    sense: int = 1  # -1 for a time, which grows as its frequency falls


class Space:
    """The first coordinate scales the controller's gain at `frequency`, the others its knobs.

    So moving a corner leaves the crossover about where it is. Integrators and undamped pairs are
    there for a reason, and have no knobs.
    """

    def __init__(
        self, controller: Controller, ts: float | None, frequency: float, keep: Collection[int]
    ) -> None:
        self._start, self._ts = controller, ts or 1.0
        self._in_z = controller.plane == "z"
        self._point = cmath.exp(1j * frequency * self._ts) - 1 if self._in_z else 1j * frequency
        self.knobs = [
            knob
            for index, part in enumerate(controller.parts)
            if part.enabled and index not in keep
            for knob in self._knobs(index, part)
        ]
        self._level = self._unit_level(controller) * (controller.gain or 1.0)

    @property
    def size(self) -> int:
        return 1 + len(self.knobs)

    def controller(self, x: Floats, sign: int = 1, digits: int = 17) -> Controller:
        """Raises InputError where a part cannot take its numbers."""
        parts = list(self._start.parts)
        for knob, step in zip(self.knobs, x[1:].tolist(), strict=True):
            if step:
                value = float(f"{knob.start * math.exp(step):.{digits}g}")
                parts[knob.part] = self._turned(parts[knob.part], knob.name, value)
        shaped = self._start.with_parts(tuple(parts))
        gain = sign * self._level * math.exp(x[0]) / self._unit_level(shaped)
        return shaped.with_gain(float(f"{gain:.{digits}g}"))

    def _unit_level(self, controller: Controller) -> float:
        rational = controller.rational if controller.gain else controller.with_gain(1.0).rational
        level = abs(complex(rational.at(self._point)) / (controller.gain or 1.0))
        return level if 0 < level < math.inf else 1.0

    def _knobs(self, index: int, part: Part) -> list[Knob]:
        if isinstance(part, ComplexPair):
            root = self._in_s(part.root)
            if not root or abs(damping_of(root)) < 1e-9:
                return []
            frequency = Knob(index, "frequency", abs(root), abs(root))
            return [frequency, Knob(index, "damping", damping_of(root))]
        if self._in_z and isinstance(part, RealRoot):
            corner = abs(part.root) / self._ts
            return [Knob(index, "root", part.root, corner)] if part.root else []
        return [
            Knob(index, each.name, each.value, *_corner(each.value, each.unit))
            for each in part.quantities("time-constant", self._start.plane)
            if each.value and math.isfinite(each.value)
        ]

    def _turned(self, part: Part, name: str, value: float) -> Part:
        if isinstance(part, ComplexPair):
            root = self._in_s(part.root)
            frequency = value if name == "frequency" else abs(root)
            damping = max(-1.0, min(1.0, value)) if name == "damping" else damping_of(root)
            root = second_order_roots(frequency, damping)[0]
            return part.placed("root", cmath.exp(root * self._ts) - 1 if self._in_z else root)
        if self._in_z and isinstance(part, RealRoot):
            return part.placed("root", max(value, min(_RINGING, part.root)))
        return part.with_quantity(name, value)

    def _in_s(self, root: complex) -> complex:
        if not self._in_z:
            return root
        return cmath.log(1 + root) / self._ts if root != -1 else 0j


def _corner(value: float, unit: str) -> tuple[float | None, int]:
    if unit == "s":
        return 1 / abs(value), -1
    return abs(value) if unit == "rad/s" else None, 1
