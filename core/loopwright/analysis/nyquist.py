"""The Nyquist curve of a loop, closed by its arcs at infinity."""

from __future__ import annotations

import cmath
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from loopwright.analysis.geometry import Box
from loopwright.analysis.nyquist_sampling import BoundaryPole, Sweep
from loopwright.systems.thrift import cached_property
from loopwright.systems.transfer import Complexes, Floats, System

_INFINITY = 2.0  # its radius in the compressed view
_SPIRAL_PITCH = 0.1  # between turns at infinity, in the compressed view
_SPIRAL_ROOM = 0.2
_ARC_STEP = math.radians(3)
# Sizes of L up to which the default view holds a crossing, a whole curve, and any point.
_NEAR_CROSSING, _SMALL_CURVE, _SURROUNDINGS = 12.0, 4.0, 1.7

COMPRESSED_VIEW = Box.around([-2.25, 2.25, 2.25j])


@dataclass(frozen=True, eq=False)
class NyquistBranch:
    """An unbroken part of the curve, at positive frequencies."""

    frequency: Floats  # rad/s, ascending
    points: Complexes


@dataclass(frozen=True)
class Arc:
    """A turn at infinity: the image of a detour round a boundary pole, or of s = infinity."""

    start_angle: float  # radians
    sweep: float  # radians, negative for clockwise

    def mirrored(self) -> Arc:
        """The matching arc at the negative frequency."""
        return Arc(-self.start_angle - self.sweep, self.sweep)


@dataclass(frozen=True, eq=False)
class NyquistCurve:
    """The curve at negative frequencies is the mirror image of `branches`."""

    branches: tuple[NyquistBranch, ...]
    joints: tuple[Arc | None, ...]  # before, between and after the branches

    @property
    def arcs(self) -> tuple[Arc, ...]:
        """Every arc of the whole contour, in the order of travel from frequency zero."""
        return tuple(arc for arc, _ in self._legs() if arc)

    def contour(self, radius: float) -> Complexes:
        """The whole closed curve, with whatever lies beyond `radius` drawn on that circle."""
        return self._closed(lambda z: z * (radius / np.maximum(np.abs(z), radius)), radius, 0.0)

    def compressed_contour(self) -> Complexes:
        """The whole closed curve through `compress`, within COMPRESSED_VIEW.

        Arcs that would lie on each other spiral outwards, so that each turn can be counted.
        """
        arcs = self.arcs
        turns = sum(-arc.sweep for arc in arcs) / math.tau
        overlap = turns > 0.75
        pitch = min(_SPIRAL_PITCH, _SPIRAL_ROOM / turns) if overlap else 0.0
        return self._closed(compress, _INFINITY, pitch)

    @cached_property
    def view(self) -> Box:
        """A range that holds -1, the unit circle and the crossings near them."""
        crossings = [x for branch in self.branches for x in _crossings(branch.points)]
        left = 1.1 * min([-1.3, *(x for x in crossings if x > -_NEAR_CROSSING)])
        held = [complex(left), 1 + 1j]
        for branch in self.branches:
            size = np.abs(branch.points)
            if size.max() <= max(_SMALL_CURVE, -1.2 * left):
                held += _extremes(branch.points)
            elif size.min() < _SURROUNDINGS:
                held += _extremes(branch.points[size < _SURROUNDINGS])
        return Box.around(held, 0.06)

    def _legs(self) -> Iterator[tuple[Arc | None, Complexes]]:
        """Each part of the whole contour, with the arc that leads into it."""
        for arc, branch in zip(self.joints, self.branches, strict=False):
            yield arc, branch.points
        for index in range(len(self.branches), 0, -1):
            arc = self.joints[index]
            if arc and index < len(self.branches):
                arc = arc.mirrored()
            yield arc, self.branches[index - 1].points[::-1].conj()

    def _closed(
        self, squeeze: Callable[[Complexes], Complexes], radius: float, pitch: float
    ) -> Complexes:
        legs = list(self._legs())
        parts = []
        previous = legs[-1][1]
        for arc, points in legs:
            if arc:
                # The branches stop just short of their limiting angles: meet them where they are.
                start = cmath.phase(previous[-1])
                slack = math.remainder(cmath.phase(points[0]) - start - arc.sweep, math.tau)
                steps = math.ceil(-arc.sweep / _ARC_STEP)
                along = np.arange(steps + 1) / steps
                growth = -pitch * arc.sweep / math.tau
                angles = start + (arc.sweep + slack) * along
                parts.append((radius + growth * along) * np.exp(1j * angles))
                radius += growth
            parts.append(squeeze(points))
            previous = points
        return np.concatenate([*parts, parts[0][:1]])


def nyquist_curve(system: System) -> NyquistCurve:
    """The curve of an open loop, with its delay exact. Boundary poles count as stable."""
    sweep = Sweep(system)
    branches = tuple(NyquistBranch(*sweep.sample(*stretch)) for stretch in sweep.stretches)
    ends = [sweep.stretches[0][0], *(high for _, high in sweep.stretches)]
    return NyquistCurve(branches, tuple(_arc(end) for end in ends))


def compress(points: ArrayLike) -> Complexes:
    """Leave the unit disc as it is, and bring the rest of the plane within radius 2.

    Outside the disc the radius is 2 - 1/(1 + ln|L|), which keeps decades of gain apart.
    """
    values = np.asarray(points, dtype=complex)
    size = np.clip(np.abs(values), 1.0, None)
    with np.errstate(invalid="ignore"):
        return values * ((_INFINITY - 1 / (1 + np.log(size))) / size)


def expand(points: ArrayLike) -> Complexes:
    """The inverse of `compress`. At and beyond the rim it gives a very large finite value."""
    values = np.asarray(points, dtype=complex)
    size = np.clip(np.abs(values), 1.0, None)
    return values * (np.exp(1 / np.clip(_INFINITY - size, 0.01, None) - 1) / size)


def _arc(end: BoundaryPole) -> Arc | None:
    return Arc(end.angle, -math.pi * end.order) if end.order > 0 else None


def _crossings(points: Complexes) -> list[float]:
    """Roughly where a branch meets the real axis."""
    side = np.sign(points.imag)
    changes = np.flatnonzero(side[1:] != side[:-1])
    changes += np.abs(points.imag[changes + 1]) < np.abs(points.imag[changes])
    return [float(x) for x in points.real[changes]]


def _extremes(points: Complexes) -> list[complex]:
    top = 1j * float(np.abs(points.imag).max())
    return [float(points.real.min()) + top, float(points.real.max()) + top]
