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
from itertools import compress, pairwise

import numpy as np

from loopwright.analysis.locus_field import Field, Saddle

_STRIDE = 0.5  # of the distance to the nearest root or saddle
_MOST_STEPS = 600
_WORTH_ARRAYS = 36  # terms in a step, below which plain numbers are quicker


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


@dataclass
class _Track:
    """An edge while it is being followed."""

    start: Node
    x: complex  # the next guess at a point of the edge
    spoke: complex  # the first step
    reach: float  # from the last knot to the nearest root or saddle
    phase_error: float = 0.0  # radians, at the last guess
    end: Node | None = None

    def __post_init__(self) -> None:
        self.knots = [self.start.point] if self.start.is_finite else []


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
        # These may have to catch a track that is still nearer to something else.
        self.wide_sinks = [self.sinks[node.point] for node in self.junctions if node.order > 8]
        if field.excess:
            self.centre = -sum(root.real * power for root, power in field.factors) / field.excess
            self.infinity = Node(math.inf, field.excess * math.inf, abs(field.excess))
        else:
            self.centre = sum(root.real for root, _ in field.factors) / len(field.factors)
            self.infinity = Node(math.inf, 0.0, field.order_at_infinity)
        self.extent = max(abs(x - self.centre) for x in self.obstacles) or abs(self.centre) or 1.0
        # Where L tends to a constant, its phase is soon lost in rounding.
        self.far = self.extent * (100.0 if field.excess else 1e6 ** (1 / self.infinity.order))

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
        tracks = []
        for node in [*self.nodes, self.infinity]:
            directions = self._exits(node)
            if not node.point.imag:
                directions = [angle for angle in directions if math.sin(angle) > 0.1 / node.order]
            if directions:
                radius = self._radius(node) if node.is_finite else self.far
                origin = node.point if node.is_finite else self.centre
                spokes = (cmath.rect(radius, angle) for angle in directions)
                tracks += [_Track(node, origin + spoke, spoke, radius) for spoke in spokes]
        if len(tracks) * (len(self.field.factors) + 3) > _WORTH_ARRAYS:
            with np.errstate(all="ignore"):
                self._follow_together(tracks)
        else:
            for track in tracks:
                self._follow_alone(track)
        return [
            Edge(track.start, track.end, tuple(track.knots))
            for track in tracks
            if track.end and len(track.knots) > 1
        ]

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

    def _follow_alone(self, track: _Track) -> None:
        factors, obstacles = self.field.factors, self.obstacles
        origin = track.start.point if track.start.is_finite else None
        before = [track.spoke if origin in (None, r) else track.start.point - r for r, _ in factors]
        for _ in range(_MOST_STEPS):
            x, turn, slope, squares = track.x, 0.0, 0j, 0j
            for index, (root, power) in enumerate(factors):
                offset = x - root or math.nan
                # Adding each root's turn since the last point keeps count of whole turns of phase.
                turn += power * cmath.phase(offset / before[index])
                before[index] = offset
                term = power / offset
                slope += term
                squares += term / offset
            gaps = [abs(x - obstacle) for obstacle in obstacles]
            if not self._advance(track, turn, slope, squares, gaps.index(min(gaps))):
                return

    def _follow_together(self, tracks: list[_Track]) -> None:
        """Advance all tracks in step, so that L is evaluated for all of them at once."""
        roots, powers = self.field.roots, self.field.powers
        weights, obstacles = powers.astype(complex), np.array(self.obstacles)
        before = np.array([[track.start.point] for track in tracks]) - roots
        spokes = np.array([[track.spoke] for track in tracks])
        before = np.where(np.isfinite(before) & (before != 0), before, spokes)
        for _ in range(_MOST_STEPS):
            x = np.array([track.x for track in tracks])[:, None]
            offsets = x - roots
            inverse = 1 / offsets
            ratio = offsets / before
            readings = zip(
                np.arctan2(ratio.imag, ratio.real).dot(powers).tolist(),
                inverse.dot(weights).tolist(),
                (inverse * inverse).dot(weights).tolist(),
                np.abs(x - obstacles).argmin(axis=1).tolist(),
                strict=True,
            )
            going = [self._advance(track, *at) for track, at in zip(tracks, readings, strict=True)]
            before = offsets
            if not all(going):
                tracks, before = list(compress(tracks, going)), offsets[going]
                if not tracks:
                    return

    def _advance(
        self, track: _Track, turn: float, slope: complex, squares: complex, nearest: int
    ) -> bool:
        """Correct the guess with the derivatives of log L there, and guess again unless done."""
        if not 0 < abs(slope) < math.inf:
            return False
        track.phase_error += turn
        correction = -1j * track.phase_error / slope
        if abs(correction) > 0.04 * track.reach:
            track.x += correction * min(1.0, 0.3 * track.reach / abs(correction))
            return True
        bend = -squares / slope
        x = track.x + correction * (1 - 0.5 * bend * correction)
        track.knots.append(x)
        obstacle = self.obstacles[nearest]
        track.reach = reach = abs(x - obstacle)
        sink, radius = self.sinks.get(obstacle, (track.start, 0.0))
        for node, within in ((sink, radius), *self.wide_sinks):
            if node.level > track.start.level and abs(x - node.point) < within:
                track.knots.append(node.point)
                track.end = node
                return False
        heading = -abs(slope) / slope * (1 - bend * correction)
        outward = reach > 1.5 * self.extent and (heading / (x - self.centre)).real * reach > 0.4
        if outward and reach > self.far:
            track.end = self.infinity
            return False
        step = heading * reach * (3.0 if outward and self.field.excess else _STRIDE)
        track.x = x + step * (1 - 0.5j * (bend * step).imag)
        return True
