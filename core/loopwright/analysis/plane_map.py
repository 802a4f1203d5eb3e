"""Where a discretization method puts the s-plane in the z-plane."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from loopwright.discrete.substitution import tustin
from loopwright.model.design import Design
from loopwright.systems.transfer import Complexes

_FAR = 1e3  # stands for infinity in z


@dataclass(frozen=True)
class PlaneMap:
    """The rule by which a design's poles go from s (or w) to z."""

    rule: str  # "forward", "backward", "tustin" or "exact", which is z = exp(sT)
    ts: float
    prewarp: float | None = None

    @classmethod
    def of(cls, design: Design, ts: float) -> PlaneMap:
        plane = design.controller.plane
        if plane != "s":
            return cls("tustin" if plane == "w" else "exact", ts)
        if design.method == "tustin":
            return cls("tustin", ts, design.prewarp)
        return cls(design.method if design.method in ("forward", "backward") else "exact", ts)

    def to_z(self, points: Complexes) -> Complexes:
        step = tustin(self.ts, self.prewarp).step if self.rule == "tustin" else self.ts
        scaled = points * step
        with np.errstate(all="ignore"):
            if self.rule == "exact":
                return np.exp(scaled)
            weight = {"forward": 0.0, "tustin": 0.5, "backward": 1.0}[self.rule]
            return 1 + scaled / (1 - weight * scaled)

    @property
    def left_half_plane(self) -> Complexes:
        """The outline of its image."""
        if self.rule == "forward":
            return np.array([1 - _FAR * 1j, 1 + _FAR * 1j, _FAR * (1j - 1), _FAR * (-1j - 1)])
        return (1 + unit_circle()) / 2 if self.rule == "backward" else unit_circle()

    @property
    def axis(self) -> Complexes:
        """The imaginary axis within the primary strip, from -pi/T to pi/T."""
        return 1j * np.linspace(-math.pi, math.pi, 121) / self.ts

    @property
    def grid(self) -> Complexes:
        """Lines of constant decay and frequency in the strip, parted by not-a-number."""
        gap = np.array([complex("nan+nanj")])
        leftward = -np.expm1(np.linspace(0.0, math.log(7.0), 30)) / self.ts
        lines = [self.axis[::2] - decay / self.ts for decay in (0.5, 1.0, 2.0)]
        lines += [leftward + point for point in self.axis[::15] if abs(point) * self.ts > 0.1]
        return np.concatenate([part for line in lines for part in (line, gap)])


def unit_circle() -> Complexes:
    return np.exp(1j * np.linspace(-math.pi, math.pi, 145))
