"""The root locus as a graph: curves that lead, with rising gain, from node to node.

Each curve is followed along the line on which the phase of L is 180°, in steps shorter than the
distance to any root or saddle. It therefore cannot cross over to another branch, and no
polynomial is ever expanded. Only the upper half-plane is kept, and the size of the gain plays no
part, so one graph serves every gain of the same sign.
"""

from __future__ import annotations

import cmath
import math
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

from loopwright.analysis.locus_field import Field, Saddle

_STRIDE = 0.5  # of the distance to the nearest root or saddle
_MOST_STEPS = 600


@dataclass(frozen=True, eq=False)
class Node:
    """A pole, a zero, a meeting of branches, or the point at infinity."""

    point: complex
    level: float  # log of the gain at which the locus is here: -inf at a pole, inf at a zero
    order: int  # how many branches start, end or meet

    @property
    def is_finite(self) -> bool:
        return cmath.isfinite(self.point)


@dataclass(frozen=True, eq=False)
class Edge:
    """A curve between two nodes. At an infinite node its knots stop far beyond every root."""

    start: Node
    end: Node
    knots: tuple[complex, ...]
    is_real: bool = False


@dataclass(frozen=True)
class Graph:
    field: Field
    centre: float  # of the asymptotes if there are any, else of the roots
    junctions: tuple[Node, ...]
    edges: tuple[Edge, ...]


@lru_cache(maxsize=16)
def locus_graph(field: Field) -> Graph:
    if not field.factors:
        return Graph(field, 0.0, (), ())
    tracer = _Tracer(field)
    edges = (*tracer.real_edges(), *tracer.complex_edges())
    return Graph(field, tracer.centre, tuple(tracer.junctions), edges)


def root_directions(field: Field, root: complex, power: int) -> list[float]:
    """The angles, in radians, at which the branches that start or end at a root lie from it."""
    phase = field.log(root).imag
    return [math.remainder((math.tau * k - phase) / power, math.tau) for k in range(abs(power))]


class _Tracer:
    def __init__(self, field: Field) -> None:
        self.field = field
        self.junctions = [
            Node(saddle.point, -field.log(saddle.point).real, saddle.order)
            for saddle in field.saddles
            if self._is_on_locus(saddle)
        ]
        self.nodes = self.junctions + [
            Node(root, math.copysign(math.inf, power), abs(power))
            for root, power in field.factors
            if root.imag >= 0
        ]
        # Seen from the upper half-plane, a mirror image is never the nearer of the two.
        self.obstacles = [root for root, _ in field.factors if root.imag >= 0]
        self.obstacles += [saddle.point for saddle in field.saddles]
        self.sinks = {
            node.point: (node, self._radius(node)) for node in self.nodes if node.level > -math.inf
        }
        if field.excess:
            self.centre = -sum(root.real * power for root, power in field.factors) / field.excess
            self.infinity = Node(math.inf, field.excess * math.inf, abs(field.excess))
        else:
            self.centre = sum(root.real for root, _ in field.factors) / len(field.factors)
            self.infinity = Node(math.inf, 0.0, field.order_at_infinity)
        self.extent = max(abs(x - self.centre) for x in self.obstacles) or abs(self.centre) or 1.0
        # Where L tends to a constant, its phase is soon lost in rounding.
        self.far = self.extent * (1e4 if field.excess else 1e6 ** (1 / self.infinity.order))

    def real_edges(self) -> list[Edge]:
        nodes = [node for node in self.nodes if not node.point.imag]
        nodes.sort(key=lambda node: -node.point.real)
        stops = [
            (self.infinity, complex(self.centre + self.far)),
            *((node, node.point) for node in nodes),
            (self.infinity, complex(self.centre - self.far)),
        ]
        edges, on_locus = [], self.field.negative
        for (right, x_right), (left, x_left) in pairwise(stops):
            if right.is_finite and math.isinf(right.level) and right.order % 2:
                on_locus = not on_locus
            if on_locus and right.level < left.level:
                edges.append(Edge(right, left, (x_right, x_left), is_real=True))
            elif on_locus:
                edges.append(Edge(left, right, (x_left, x_right), is_real=True))
        return edges

    def complex_edges(self) -> list[Edge]:
        edges = []
        for node in [*self.nodes, self.infinity]:
            directions = self._exits(node)
            if not node.point.imag:
                directions = [angle for angle in directions if math.sin(angle) > 0.1 / node.order]
            if directions:
                radius = self._radius(node) if node.is_finite else self.far
                edges += [self._follow(node, cmath.rect(radius, angle)) for angle in directions]
        return edges

    def _is_on_locus(self, saddle: Saddle) -> bool:
        error = math.remainder(self.field.log(saddle.point).imag, math.tau)
        return abs(error) < (1e-12 if saddle.point.imag else 1.0)

    def _radius(self, node: Node) -> float:
        """How far from a node its branches are still nearly straight spokes."""
        gaps = [abs(node.point - x) for x in self.obstacles if x != node.point]
        if node.point.imag:
            gaps.append(2 * node.point.imag)
        # The more branches meet, the flatter L is, and the farther out they can be told apart.
        share = 0.25 if math.isinf(node.level) else max(0.25, 1e-4 ** (1 / node.order))
        return share * min(gaps, default=abs(node.point) or 1.0)

    def _exits(self, node: Node) -> list[float]:
        """The directions in which the gain rises from a node."""
        field, order = self.field, node.order
        if node.level == math.inf:
            return []
        if node.is_finite and node.level == -math.inf:
            return root_directions(field, node.point, -order)
        if node.is_finite:
            scale = field.clearance(node.point)
            terms = (
                power * (scale / (root - node.point)) ** order for root, power in field.factors
            )
            phase = -cmath.phase(sum(terms))
        elif field.excess:
            phase = 0.0 if field.negative else math.pi
        elif field.negative:
            terms = (
                power * ((root - self.centre) / self.extent) ** order
                for root, power in field.factors
            )
            phase = 0.0 if sum(terms).real > 0 else math.pi
        else:
            return []
        return [(phase + math.tau * k) / order for k in range(order)]

    def _follow(self, start: Node, spoke: complex) -> Edge:
        factors = self.field.factors
        if start.is_finite:
            x, knots = start.point + spoke, [start.point]
            offsets = [start.point - root or spoke for root, _ in factors]
        else:
            x, knots = self.centre + spoke, []
            offsets = [spoke] * len(factors)
        error, reach = 0.0, abs(spoke)
        for _ in range(_MOST_STEPS):
            # Summing each root's turn since the last point keeps count of whole turns of phase.
            slope = bend = 0j
            for index, (root, power) in enumerate(factors):
                offset = x - root
                error += power * cmath.phase(offset / offsets[index])
                offsets[index] = offset
                term = power / offset
                slope += term
                bend -= term / offset
            if not slope:
                break
            correction = -1j * error / slope
            if abs(correction) > 0.03 * reach:
                x += correction * min(1.0, 0.3 * reach / abs(correction))
                continue
            bend /= slope
            x += correction * (1 - 0.5 * bend * correction)
            knots.append(x)
            gaps = [abs(x - obstacle) for obstacle in self.obstacles]
            reach = min(gaps)
            sink, radius = self.sinks.get(self.obstacles[gaps.index(reach)], (start, 0.0))
            if reach < radius and sink.level > start.level:
                return Edge(start, sink, (*knots, sink.point))
            heading = -abs(slope) / slope * (1 - bend * correction)
            outward = reach > 2 * self.extent and (heading / (x - self.centre)).real * reach > 0.5
            if outward and reach > self.far:
                break
            step = heading * reach * (4.0 if outward and self.field.excess else _STRIDE)
            x += step * (1 - 0.5j * (bend * step).imag)
        return Edge(start, self.infinity, (*knots, x) if len(knots) < 2 else tuple(knots))
