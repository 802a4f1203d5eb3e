"""The part of the plane that a root locus shows at first."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import pairwise

from loopwright.analysis.geometry import Box
from loopwright.analysis.locus_graph import Graph

_MARGIN = 0.12
_GAP = 6.0  # a landmark this many times farther out than all nearer ones is left off
_SPAN = 15.0  # and so is one this many times farther out than the dominant poles
_CROWDED = 0.12  # with all that matters this close to z = 1, the whole circle shows nothing


def default_view(
    graph: Graph, roots: Iterable[complex], closed_loop: Sequence[complex], *, sampled: bool
) -> Box:
    """The range to show, in true s or z, given roots in the loop's own variable (s or z - 1)."""
    crossings = sorted(_crossings(graph, sampled), key=abs)[:2]
    landmarks = [*roots, *crossings, *closed_loop]
    landmarks += [node.point for node in graph.junctions if not node.point.imag]
    landmarks += _loop_tops(graph)
    core = _dominant_radius(graph, closed_loop, sampled) or min(
        (abs(point) for point in landmarks if point), default=1.0
    )
    if crossings and abs(crossings[0]) < _SPAN * core:
        core = max(core, abs(crossings[0]))
    radius = _reach(map(abs, landmarks), core, _SPAN)
    if sampled and (radius > _CROWDED and core > _CROWDED / 4):
        points = [1 + point for point in landmarks]
        radius = max([2.8, *(abs(1 + pole) for pole in closed_loop if abs(1 + pole) < 10)])
        return Box.around([-1, 1, 1j, *(z for z in points if abs(z) <= radius)], _MARGIN / 2)
    # Some height and some of the unstable side, even if every landmark is real and stable.
    frame = [0.1 * radius, -0.3 * radius, 0.3j * radius]
    held = [point for point in landmarks if abs(point) <= radius] + frame
    return Box.around([point + sampled for point in held], _MARGIN)


def _decay(point: complex, sampled: bool) -> float:
    """How far inside the stable region a point lies, to first order."""
    return -point.real - (abs(point) ** 2 / 2 if sampled else 0.0)


def _dominant_radius(graph: Graph, closed_loop: Sequence[complex], sampled: bool) -> float:
    """The distance of the slowest closed-loop pole that no zero masks, and of any unstable one."""
    zeros = [root for root, power in graph.field.factors if power > 0]
    moving = sorted((pole for pole in closed_loop if pole), key=lambda p: _decay(p, sampled))
    visible = (
        pole for pole in moving if all(abs(pole - zero) > 0.35 * abs(pole) for zero in zeros)
    )
    slowest = next(visible, moving[-1] if moving else 0j)
    unstable = [pole for pole in moving if _decay(pole, sampled) < 0]
    return max(abs(pole) for pole in [slowest, *unstable])


def _reach(distances: Iterable[float], core: float, span: float) -> float:
    reach = core
    for distance in sorted(distances):
        if distance > min(_GAP * reach, span * core):
            break
        reach = max(reach, distance)
    return reach


def _crossings(graph: Graph, sampled: bool) -> list[complex]:
    """Roughly where complex branches cross the stability boundary."""
    found = []
    for edge in graph.edges:
        if edge.is_real:
            continue
        decays = [_decay(knot, sampled) for knot in edge.knots]
        for (a, before), (b, after) in pairwise(zip(edge.knots, decays, strict=True)):
            if before * after < 0 and min(abs(before), abs(after)) > 1e-12 * abs(a):
                found.append(a + (b - a) * before / (before - after))
                break
    return found


def _loop_tops(graph: Graph) -> list[complex]:
    """The highest point of each curve that stays finite, so that loops are shown whole."""
    return [
        max(edge.knots, key=lambda knot: knot.imag)
        for edge in graph.edges
        if edge.start.is_finite and edge.end.is_finite and not edge.is_real
    ]
