"""The closed-loop poles as places on the locus, which costs little however long the delay."""

from __future__ import annotations

import cmath
import math

from loopwright.analysis.locus_field import Field
from loopwright.analysis.locus_graph import Edge, Graph

_MOST_STEPS = 200


def moving_poles(graph: Graph, level: float) -> list[complex]:
    """The poles that no zero cancels, at the gain whose logarithm is `level`."""
    poles = []
    for edge in graph.edges:
        if edge.start.level < level <= edge.end.level:
            if level == edge.end.level and not edge.end.is_finite:
                continue
            if edge.end.level - level < 1e-14 * (1 + abs(level)) and edge.end.is_finite:
                pole = edge.end.point
            else:
                pole = _on_edge(graph, edge, level)
            poles += [complex(pole.real)] if edge.is_real else [pole, pole.conjugate()]
    return poles


def _on_edge(graph: Graph, edge: Edge, level: float) -> complex:
    field, knots = graph.field, edge.knots
    low, high = 0, len(knots) - 1
    while high - low > 1:
        middle = (low + high) // 2
        if -field.log(knots[middle]).real < level:
            low = middle
        else:
            high = middle
    before, after = knots[low], knots[high]
    if not edge.end.is_finite and high == len(knots) - 1:
        while -field.log(after).real < level and abs(after) < 1e150:
            before, after = after, graph.centre + 16 * (after - graph.centre)
    if not edge.start.is_finite and low == 0:
        while -field.log(before).real > level and abs(before) < 1e150:
            before, after = graph.centre + 16 * (before - graph.centre), before
    if edge.is_real and not (edge.start.is_finite and edge.end.is_finite):
        before, after = _near_part(graph, edge, before, after, level)
    return _between(field, before, after, level)


def _near_part(
    graph: Graph, edge: Edge, before: complex, after: complex, level: float
) -> tuple[complex, complex]:
    """Shorten a bracket that reaches far out along the real axis."""
    inner, outer = (before, after) if edge.start.is_finite else (after, before)
    sign = 1 if edge.start.is_finite else -1
    for _ in range(_MOST_STEPS):
        nearer = inner + (outer - inner) / 32
        if nearer == inner or sign * (level + graph.field.log(nearer).real) > 0:
            break
        outer = nearer
    return (inner, outer) if sign > 0 else (outer, inner)


def _between(field: Field, before: complex, after: complex, level: float) -> complex:
    """Newton's method on log L, falling back on halving when it leaves the bracket."""
    # Phase is counted from a point of this branch, so that a neighbour cannot be mistaken for it.
    anchor = before if field.clearance(before) else after
    offsets = [anchor - root or (before - after) for root, _ in field.factors]
    turns = math.remainder(field.log(anchor).imag, math.tau) if field.clearance(anchor) else 0.0
    base = level + turns * 1j
    base += sum(
        power * math.log(abs(d)) for d, (_, power) in zip(offsets, field.factors, strict=True)
    )
    is_real = not (before.imag or after.imag)
    x = (before + after) / 2
    for _ in range(_MOST_STEPS):
        error, slope = base, 0j
        for (root, power), offset in zip(field.factors, offsets, strict=True):
            if x == root:
                return x
            error += power * cmath.log((x - root) / offset)
            slope += power / (x - root)
        if not slope:
            break
        step = -error.real / slope.real if is_real else -error / slope
        if abs(error.real if is_real else error) < 1e-8 and abs(step) < 1e-7 * abs(after - before):
            return x + step
        if abs(step) < 1e-15 * abs(x):
            break
        if 0 < ((x + step - before) / (after - before)).real < 1:
            x += step
            continue
        if not is_real:
            x -= 1j * error.imag / slope
        before, after = (x, after) if error.real > 0 else (before, x)
        if before == after:
            break
        x = (before + after) / 2
    return x
