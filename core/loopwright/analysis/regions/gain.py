"""Regions on plots of gain, in dB, against frequency."""

from __future__ import annotations

import math
from collections.abc import Iterator

from loopwright.analysis.regions.rules import rate_for_settling
from loopwright.analysis.regions.shapes import (
    Edge,
    Reading,
    Region,
    Scene,
    box,
    from_decibels,
    level,
    to_decibels,
    upright,
)
from loopwright.analysis.static_error import asymptote, demand
from loopwright.model.requirement import Number, Requirement

GATE = 0.022  # half the width of a region that belongs to one frequency, as a share of the view
_LOW_END = 0.09  # of the view, which stands for frequencies that tend to zero
_MOST_GATES = 4
_BESIDE = ("w", "e", "sw", "se")


def low_frequency_floor(requirement: Requirement, scene: Scene) -> Iterator[Region]:
    """Below the least low-frequency asymptote that keeps the error within its limit."""
    needed, view = demand(scene.loops[0], requirement.signals), scene.view
    if needed is None or not 0 < (constant := needed.constant(requirement.max or 0.0)) < math.inf:
        return
    if asymptote(scene.loops[0].system).order > needed.order:
        return  # the error is zero at any gain, wherever the curve enters the view
    ends = (view.left, view.left * scene.across(_LOW_END))
    top = tuple(complex(x, to_decibels(constant) - needed.order * to_decibels(x)) for x in ends)
    bottom = min(view.bottom, top[1].imag)

    def limit_at(point: complex) -> float:
        return needed.limit(from_decibels(point.imag + needed.order * to_decibels(point.real)))

    outline = (*top, complex(ends[1], bottom), complex(ends[0], bottom))
    edge = Edge(top, "max", limit_at, "y")
    anchor = complex(ends[0], min(top[1].imag, view.bottom + 0.2 * view.height))
    yield Region(outline, (edge,), anchor, ("e",), not needed.exact)


def crossover_range(requirement: Requirement, scene: Scene) -> Iterator[Region]:
    if requirement.min is not None:
        yield from _below_unity(scene.along(requirement.min), scene, "min", scene.frequency_at)
    view = scene.view
    if requirement.max is not None and (x := scene.along(requirement.max)) < view.right:
        top = max(view.top, 0.0)
        edge = upright(x, 0.0, top, "max", scene.frequency_at)
        yield Region(box(x, view.right, 0.0, top), (edge,), complex(x, top / 2), ("e", "w"))


def crossover_for_settling(requirement: Requirement, scene: Scene) -> Iterator[Region]:
    """With a good phase margin, the slowest closed-loop pole is near the crossover."""
    rule = rate_for_settling(scene.design.settling_band)
    x = scene.along(rule.forward(requirement.max or 0.0))
    yield from _below_unity(x, scene, "max", lambda at: rule.backward(scene.frequency_at(at)), True)


def _below_unity(
    x: float, scene: Scene, number: Number, value_at: Reading, approximate: bool = False
) -> Iterator[Region]:
    view = scene.view
    if x > view.left:
        x, bottom = min(x, 2 * view.right), min(view.bottom, 0.0)
        edge = upright(x, bottom, 0.0, number, value_at)
        anchor = complex(x, bottom * (0.7 if approximate else 0.4))
        yield Region(box(view.left, x, bottom, 0.0), (edge,), anchor, _BESIDE, approximate)


def margin_gates(requirement: Requirement, scene: Scene) -> Iterator[Region]:
    """At each phase crossover, the gains that lie too near 0 dB."""
    limit, view, spread = requirement.min or 0.0, scene.view, scene.across(GATE)
    crossovers = [each for loop in scene.loops for each in loop.margins.phase_crossovers]
    crossovers.sort(key=lambda each: abs(each.gain_margin_db))
    places = apart([each.frequency or view.left for each in crossovers[:_MOST_GATES]], spread)
    for x in places:
        left, right = snapped(x, spread) / spread, snapped(x, spread) * spread
        edges = tuple(
            level(left, right, y, "min", lambda at: abs(at.imag)) for y in (-limit, limit)
        )
        anchor = complex(x, limit) if x == places[0] else None
        yield Region(box(left, right, -limit, limit), edges, anchor, ("n", "ne", "nw"))


def snapped(frequency: float, spread: float) -> float:
    """Moved by a pixel or so, so that a gate keeps its place while its frequency barely moves."""
    step = math.log(spread) / 3
    return math.exp(step * round(math.log(frequency) / step))


def apart(frequencies: list[float], spread: float) -> list[float]:
    """Those that the gate around an earlier one does not cover."""
    kept: list[float] = []
    for x in frequencies:
        if all(not other / spread <= x <= other * spread for other in kept):
            kept.append(x)
    return kept


def loop_gain_in_band(requirement: Requirement, scene: Scene) -> Iterator[Region]:
    """Where the loop gain is high, S is about 1/L; where it is low, T is about L."""
    if (requirement.min or 0.0) > 0:
        rejects = requirement.kind == "disturbance-rejection"
        yield from _in_band(requirement, scene, 1 if rejects else -1, not rejects, True)


def ceiling_in_band(requirement: Requirement, scene: Scene) -> Iterator[Region]:
    yield from _in_band(requirement, scene, 1 if requirement.min is None else -1, True, False)


def sensitivity_peak(requirement: Requirement, scene: Scene) -> Iterator[Region]:
    view, y = scene.view, -to_decibels(requirement.min or 1.0)
    edge = level(view.left, view.right, y, "min", lambda at: from_decibels(-at.imag))
    anchor = complex(view.left * scene.across(0.3), y)
    yield Region(box(view.left, view.right, y, max(y, view.top)), (edge,), anchor)


def _in_band(
    requirement: Requirement, scene: Scene, sign: int, ceiling: bool, approximate: bool
) -> Iterator[Region]:
    """Beyond the level `sign` times the limit: above it for a `ceiling`, else below."""
    view = scene.view
    low, high = map(scene.along, requirement.band)
    left, right = max(low, view.left), min(high, view.right)
    if left > right:
        return
    number: Number = "max" if requirement.min is None else "min"
    y = sign * getattr(requirement, number)
    far = max(view.top, y) if ceiling else min(view.bottom, y)
    edges = [level(left, right, y, number, lambda at: sign * at.imag)]
    if requirement.above and low == left:
        edges.append(upright(left, y, far, "above", scene.frequency_at))
    if requirement.below and high == right:
        edges.append(upright(right, y, far, "below", scene.frequency_at))
    anchor = complex(math.sqrt(left * right), y + (0.25 if ceiling else -0.1) * view.height)
    anchor = anchor if view.contains(anchor) else complex(anchor.real, y)
    sides = ("n", "nw", "ne", "w", "s") if ceiling else ("s", "se", "sw", "e", "n")
    yield Region(box(left, right, y, far), tuple(edges), anchor, sides, approximate)
