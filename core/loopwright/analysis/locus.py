"""The root locus of a loop, as plain geometry."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from loopwright.analysis.geometry import Box, nearest_on_polyline
from loopwright.analysis.locus_drawing import edge_lines, joined_branches
from loopwright.analysis.locus_field import Field, from_factors, net_factors
from loopwright.analysis.locus_graph import Edge, Graph, locus_graph, root_directions
from loopwright.analysis.locus_poles import moving_poles
from loopwright.analysis.locus_view import default_view
from loopwright.systems.pade import rational_approximation
from loopwright.systems.thrift import cached_property
from loopwright.systems.transfer import Complexes, Discrete, System

_LARGEST_LOG = 700.0  # whose exponential is still a float


@dataclass(frozen=True)
class Asymptotes:
    """The rays along which branches go to infinity, or in an improper loop come from it."""

    centre: float
    angles: tuple[float, ...]  # degrees, ascending in (-180, 180]


@dataclass(frozen=True)
class BreakPoint:
    """A place at which branches leave or join the real axis."""

    point: float
    gain: float  # multiple of the present gain


@dataclass(frozen=True)
class RootAngle:
    """The direction in which a branch lies, seen from the complex root at its end."""

    root: complex
    degrees: float  # in (-180, 180]


class Locus:
    """Where the closed-loop poles go as the gain is multiplied by a positive number.

    Points are in true s or true z. A loop whose gain is zero has the locus of a gain of one.
    """

    def __init__(self, system: System) -> None:
        self._system = system
        self._rational = rational_approximation(system)
        self._shift = 1.0 if isinstance(system, Discrete) else 0.0
        self._level = math.log(abs(system.gain) or 1.0)
        self._field = Field(
            net_factors(self._rational.zeros, self._rational.poles), system.gain < 0
        )

    @property
    def approximate(self) -> bool:
        """Whether a Padé approximation stands in for a delay."""
        return not isinstance(self._system, Discrete) and self._system.delay != 0

    @cached_property
    def poles(self) -> Complexes:
        return np.array(self._rational.poles, dtype=complex) + self._shift

    @cached_property
    def zeros(self) -> Complexes:
        return np.array(self._rational.zeros, dtype=complex) + self._shift

    @cached_property
    def closed_loop(self) -> Complexes:
        """The closed-loop poles at the present gain, with those that a zero cancels."""
        return np.array(self._moving + self._cancelled(), dtype=complex) + self._shift

    @cached_property
    def view(self) -> Box:
        """A range that holds the dominant poles and the landmarks near them."""
        return default_view(self._graph, self._system, self._moving)

    def branches(self, view: Box) -> tuple[Complexes, ...]:
        """Polylines in the order of rising gain, smooth within `view`.

        A branch that passes through infinity is two lines. A cancelled pole has none.
        """
        radius = math.hypot(view.width, view.height) / 2 or 1.0
        lines = edge_lines(self._graph, view.centre - self._shift, radius)
        return tuple(line + self._shift for line in joined_branches(self._graph, lines))

    def gain_at(self, point: complex, near: complex) -> tuple[float, complex]:
        """The gain multiple and the place closest to `point` on the branch through `near`.

        Where branches meet, every way on is open. The multiple is always positive and finite.
        """
        if not self._graph.edges:
            return 1.0, near
        target, held = (complex(x.real - self._shift, abs(x.imag)) for x in (point, near))
        radius = max(abs(target - held), 1e-6 * self._field.clearance(held), 1e-12 * abs(held))
        lines = edge_lines(self._graph, target, 1.5 * radius or 1.0)
        grabbed = min(lines, key=lambda edge: abs(nearest_on_polyline(lines[edge], held) - held))
        places = {edge: nearest_on_polyline(lines[edge], target) for edge in self._route(grabbed)}
        edge = min(places, key=lambda edge: abs(places[edge] - target))
        place = self._onto_locus(places[edge], edge, lines[edge], held)
        gain = self._multiple(-self._field.log(place).real)
        return gain, (place.conjugate() if point.imag < 0 else place) + self._shift

    @cached_property
    def asymptotes(self) -> Asymptotes | None:
        count = abs(self._field.excess)
        if not count:
            return None
        first = 0 if self._field.negative else 180
        angles = sorted(_principal((first + 360 * k) / count) for k in range(count))
        return Asymptotes(self._graph.centre + self._shift, tuple(angles))

    @cached_property
    def break_points(self) -> tuple[BreakPoint, ...]:
        """In ascending order."""
        real = [node for node in self._graph.junctions if not node.point.imag]
        return tuple(
            BreakPoint(node.point.real + self._shift, self._multiple(node.level))
            for node in sorted(real, key=lambda node: node.point.real)
        )

    @cached_property
    def departures(self) -> tuple[RootAngle, ...]:
        """One for each branch that leaves a complex pole."""
        return self._root_angles(-1)

    @cached_property
    def arrivals(self) -> tuple[RootAngle, ...]:
        """One for each branch that reaches a complex zero."""
        return self._root_angles(1)

    @cached_property
    def _graph(self) -> Graph:
        return locus_graph(self._field)

    @cached_property
    def _moving(self) -> list[complex]:
        return moving_poles(self._graph, from_factors(self._field.factors, self._system.gain))

    def _cancelled(self) -> list[complex]:
        left = list(self._rational.poles)
        if len(left) == sum(-power for _, power in self._field.factors if power < 0):
            return []
        for root, power in self._field.factors:
            if power < 0:
                left = sorted(left, key=lambda pole: abs(pole - root))[-power:]
        return left

    def _multiple(self, level: float) -> float:
        return math.exp(max(-_LARGEST_LOG, min(level - self._level, _LARGEST_LOG)))

    def _route(self, edge: Edge) -> list[Edge]:
        """The edges that a pole on this one can reach as the gain only rises or only falls."""
        edges, junctions = self._graph.edges, self._graph.junctions
        later, earlier = [edge], [edge]
        for known in later:
            if known.end in junctions:
                later += [each for each in edges if each.start is known.end and each not in later]
        for known in earlier:
            if known.start in junctions:
                earlier += [e for e in edges if e.end is known.start and e not in earlier]
        return later + earlier[1:]

    def _onto_locus(self, place: complex, edge: Edge, line: Complexes, held: complex) -> complex:
        """A place on a chord, moved onto the curve and just short of a gain of zero or infinity."""
        for node, end, inner in ((edge.start, line[0], line[1]), (edge.end, line[-1], line[-2])):
            if node.is_finite and math.isinf(node.level):
                others = [abs(root - end) for root, _ in self._field.factors if root != end]
                least = 1e-3 * min([abs(inner - end), *others])
                least = min(least, abs(held - end) or least)  # else taking hold would move it
                if abs(place - end) < 1e-3 * least:
                    place = complex(end + least * (inner - end) / abs(inner - end))
        for _ in range(0 if edge.is_real else 5):
            with np.errstate(all="ignore"):
                moved = complex(self._field.project(np.array([place]))[0])
            if abs(moved - place) < 0.8 * min(abs(place - line[0]), abs(place - line[-1])):
                place = moved
        return place

    def _root_angles(self, sign: int) -> tuple[RootAngle, ...]:
        return tuple(
            RootAngle(root + self._shift, _principal(math.degrees(angle)))
            for root, power in self._field.factors
            if root.imag and power * sign > 0
            for angle in root_directions(self._field, root, power)
        )


def _principal(degrees: float) -> float:
    return 180 - (180 - degrees) % 360
