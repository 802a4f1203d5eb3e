"""The closed-loop poles that move with the gain."""

from __future__ import annotations

import cmath
import math
from bisect import bisect_left

from loopwright.analysis.locus_field import Field
from loopwright.analysis.locus_graph import Edge, Graph
from loopwright.systems.roots import closed_loop_poles
from loopwright.systems.transfer import Rational

_MANY = 60  # branches, beyond which walking along each is quicker than solving for all at once
_MOST_STEPS = 200


def moving_poles(graph: Graph, system: Rational) -> list[complex]:
    """The closed-loop poles of a system without common factors, whose locus is `graph`."""
    if graph.field.excess < _MANY or not system.gain:
        return list(closed_loop_poles(system))
    level = math.log(abs(system.gain))
    poles = []
    for edge in graph.edges:
        if edge.start.level < level <= edge.end.level:
            pole = _between(graph.field, *_bracket(graph, edge, level), level)
            poles += [complex(pole.real)] if edge.is_real else [pole, pole.conjugate()]
    return poles if _add_up(poles, system) else list(closed_loop_poles(system))


def _add_up(poles: list[complex], system: Rational) -> bool:
    """Whether the poles have the sum that feedback leaves unchanged.

    They may not where L is flat over a whole region, as it is round many deadbeat poles.
    """
    error = abs(sum(poles) - sum(system.poles))
    return len(poles) == len(system.poles) and error <= 1e-9 * sum(map(abs, system.poles))


def _bracket(graph: Graph, edge: Edge, level: float) -> tuple[complex, complex]:
    """The knots between which the logarithm of the gain passes `level`."""
    knots = edge.knots
    index = bisect_left(knots, level, 1, len(knots) - 1, key=lambda x: -graph.field.log(x).real)
    return knots[index - 1], knots[index]


def _between(field: Field, before: complex, after: complex, level: float) -> complex:
    """Newton's method on log L, falling back on halving when it leaves the bracket."""
    # Phase is counted from a point of this branch, so that a neighbour cannot be mistaken for it.
    is_real = not (before.imag or after.imag)
    x = (before + after) / 2
    anchor = x if is_real else max(before, after, key=field.clearance)
    log = field.log(anchor)
    base = complex(level + log.real, math.remainder(log.imag, math.tau))
    for _ in range(_MOST_STEPS):
        error, slope = base, 0j
        for root, power in field.factors:
            if x == root:
                return x
            error += power * cmath.log((x - root) / (anchor - root))
            slope += power / (x - root)
        if not slope or before == after:
            break
        step = -error / slope
        if abs(error) < 1e-8 or abs(step) < 1e-15 * abs(x):
            return x + step
        if 0 < ((x + step - before) / (after - before)).real < 1:
            x += step
            continue
        x -= 0 if is_real else 1j * error.imag / slope
        before, after = (x, after) if error.real > 0 else (before, x)
        x = (before + after) / 2
    return x
