"""The part of the plane that a root locus shows at first."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from itertools import pairwise

from loopwright.analysis.geometry import Box
from loopwright.analysis.locus_graph import Graph
from loopwright.systems.transfer import Discrete, System

_MARGIN = 0.1
_GAP = 6.0  # a landmark this many times farther out than all nearer ones is left off
_SPAN = 12.0  # and so is one this many times farther out than the dominant poles
_LONE_ROOT_SPAN = 40.0
_CROWDED = 0.06  # with the dominant poles this close to z = 1, the whole circle shows nothing
_CLOSEST = 1e-11  # to z = 1, that floats can still draw
_CLOSE_UP = 0.35  # the farthest from z = 1 that a view without the whole circle reaches


def default_view(graph: Graph, system: System, closed_loop: Sequence[complex]) -> Box:
    """The range to show, in true s or z, given the moving poles in s or z - 1."""
    sampled = isinstance(system, Discrete)
    roots = [*system.zeros, *system.poles]
    crossings = sorted(_crossings(graph, sampled), key=abs)[:3]
    breaks = [node.point for node in graph.junctions if not node.point.imag]
    shape = [*crossings, *breaks, *_loop_tops(graph)]
    # Beyond this distance a Padé approximation has a shape of its own, which the loop has not.
    trusted = math.inf if isinstance(system, Discrete) or not system.delay else 3.5 / system.delay
    dominant = min(_dominant_radius(graph, closed_loop, sampled), 5 * trusted)
    pairs = sorted((pole for pole in closed_loop if pole.imag > 0), key=abs)
    wanted = [point for point in pairs[:1] + crossings[:1] if abs(point) < trusted]
    core = _core_radius(dominant, roots, wanted, system)
    distances = [abs(root) for root in roots] + [abs(x) for x in shape if abs(x) < trusted]
    radius = _reach(distances, core)
    if sampled and radius > 2 * _CROWDED and (dominant > _CROWDED or core > _CLOSE_UP):
        return _whole_circle(roots, breaks, closed_loop)
    if sampled:
        radius = _reach((distance for distance in distances if distance < _CLOSE_UP), core)
        radius = max(radius, _CLOSEST)
    held = [point for point in (*roots, *shape) if abs(point) <= radius]
    held += [pole for pole in closed_loop if abs(pole) <= 1.6 * radius]
    # Some height and some of the unstable side, even if every landmark is real and stable.
    held += [0.1 * radius, -0.3 * radius, 0.3j * radius]
    return Box.around([point + sampled for point in held], _MARGIN)


def _whole_circle(
    roots: Iterable[complex], breaks: Iterable[complex], closed_loop: Iterable[complex]
) -> Box:
    held: list[complex] = [-1, 1, 1j]
    for offsets, limit in ((roots, 2.5), (breaks, 2.2), (closed_loop, 10.0)):
        held += [1 + offset for offset in offsets if abs(1 + offset) < limit]
    return Box.around(held, 0.7 * _MARGIN)


def _decay(point: complex, sampled: bool) -> float:
    """How far inside the stable region a point lies, to first order."""
    return -point.real - (abs(point) * abs(point) / 2 if sampled else 0.0)


def _dominant_radius(graph: Graph, closed_loop: Sequence[complex], sampled: bool) -> float:
    """The distance of the slowest closed-loop pole that no zero masks, or of an unstable one."""
    zeros = [root for root, power in graph.field.factors if power > 0]
    moving = sorted((pole for pole in closed_loop if pole), key=lambda p: _decay(p, sampled))
    visible = (
        pole for pole in moving if all(abs(pole - zero) > 0.35 * abs(pole) for zero in zeros)
    )
    slowest = next(visible, moving[-1] if moving else 0j)
    unstable = [pole for pole in moving if _decay(pole, sampled) < 0]
    return max(abs(pole) for pole in [slowest, *unstable])


def _core_radius(
    dominant: float, roots: Sequence[complex], wanted: Sequence[complex], system: System
) -> float:
    """The least that must be seen: the dominant poles, and something to place them against."""
    corners = sorted(abs(root) for root in roots if root)
    if isinstance(system, Discrete) or system.delay:
        corners += map(abs, wanted)
    core = dominant or min(corners, default=1.0)
    if corners and (len(corners) > 1 or corners[0] < _LONE_ROOT_SPAN * core):
        core = max(core, min(corners))
    unstable = [pole for pole in system.poles if _decay(pole, isinstance(system, Discrete)) < 0]
    return max([core, *(abs(x) for x in (*wanted, *unstable) if abs(x) < _SPAN * core)])


def _reach(distances: Iterable[float], core: float) -> float:
    reach = core
    for distance in sorted(distances):
        if distance > min(_GAP * reach, _SPAN * core):
            break
        reach = max(reach, distance)
    return reach


def _crossings(graph: Graph, sampled: bool) -> list[complex]:
    """Roughly where complex branches cross the stability boundary."""
    found = []
    for edge in graph.edges:
        decays = [] if edge.is_real else [(x, _decay(x, sampled)) for x in edge.knots]
        for (a, before), (b, after) in pairwise(decays):
            if before * after < 0 and min(abs(before), abs(after)) > 1e-6 * abs(a):
                found.append(a + (b - a) * before / (before - after))
    return found


def _loop_tops(graph: Graph) -> list[complex]:
    """The highest point of each curve that stays finite, so that loops are shown whole."""
    return [
        max(edge.knots, key=lambda knot: knot.imag)
        for edge in graph.edges
        if edge.start.is_finite and edge.end.is_finite and not edge.is_real
    ]
