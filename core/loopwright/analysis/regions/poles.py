"""Regions for the closed-loop poles: rays, lines and circles in s, and their images in z.

In z only the unit disc is shaded: a pole outside it fails every requirement anyway.
"""

from __future__ import annotations

import cmath
import math
from collections.abc import Callable, Iterator
from functools import lru_cache

import numpy as np

from loopwright.analysis.geometry import Box
from loopwright.analysis.regions import rules
from loopwright.analysis.regions.shapes import (
    Edge,
    Points,
    Reading,
    Region,
    Scene,
    box,
    upright,
    with_hole,
)
from loopwright.model.part import damping_of
from loopwright.model.requirement import Requirement
from loopwright.systems.transfer import Complexes, Floats

_DAMPING_RULES = {
    "damping": rules.EXACT,
    "phase-margin": rules.DAMPING_FOR_MARGIN,
    "overshoot": rules.DAMPING_FOR_OVERSHOOT,
}
_MOST_DAMPING = 0.9995  # beyond, the rays lie on each other


def damping(requirement: Requirement, scene: Scene) -> Iterator[Region]:
    rule, number = _DAMPING_RULES[requirement.kind], requirement.traits.limits[0]
    least = min(rule.forward(getattr(requirement, number)), _MOST_DAMPING)
    outline, line, anchor = _damping_shape(least, scene.loops[0].ts is not None, scene.view)
    edge = Edge(line, number, _reading(scene, lambda s: rule.backward(damping_of(s))))
    yield Region(outline, (edge,), anchor, ("e", "ne", "w", "se"), rule.approximate)


def decay_rate(requirement: Requirement, scene: Scene) -> Iterator[Region]:
    exact, number = requirement.kind == "decay-rate", requirement.traits.limits[0]
    rule = rules.EXACT if exact else rules.rate_for_settling(scene.design.settling_band)
    rate, view, ts = rule.forward(getattr(requirement, number)), scene.view, scene.loops[0].ts
    reading = _reading(scene, lambda s: rule.backward(-s.real))
    if ts is None:
        outline = box(-rate, max(view.right, -rate), view.bottom, view.top)
        edge = upright(-rate, view.bottom, view.top, number, reading)
        anchor: complex | None = complex(-rate, view.bottom + 0.15 * view.height)
    else:
        edge = Edge(_circle(math.exp(-rate * ts), view), number, reading)
        outline, anchor = with_hole(_circle(1.0, view), edge.points), _shown(edge.points, view, 0.3)
    yield Region(outline, (edge,), anchor, ("w", "e", "s"), rule.approximate)


def natural_frequency(requirement: Requirement, scene: Scene) -> Iterator[Region]:
    exact, view, ts = requirement.kind == "natural-frequency", scene.view, scene.loops[0].ts
    rule = rules.EXACT if exact else rules.FREQUENCY_FOR_RISE
    reading = _reading(scene, lambda s: rule.backward(abs(s)))
    for number in requirement.traits.limits:
        if (limit := getattr(requirement, number)) is None:
            continue
        frequency = rule.forward(limit)
        outline, line = _slower_than(frequency * (ts or 1.0), ts is not None, view)
        if exact and number == "max":
            reach = max(_reach(view), 2 * frequency)
            whole = box(-reach, reach, -reach, reach) if ts is None else _circle(1.0, view)
            outline = with_hole(whole, outline)
        edges = (Edge(line, number, reading),)
        yield Region(outline, edges, _shown(line, view, 0.65), ("sw", "w", "s"), rule.approximate)


def _reading(scene: Scene, of_s: Callable[[complex], float]) -> Reading:
    ts = scene.loops[0].ts
    return of_s if ts is None else lambda z: of_s(cmath.log(z or 1e-30) / ts)


def _reach(view: Box) -> float:
    """A distance from the origin that is well out of view."""
    return 2 * max(map(abs, (view.left, view.right, view.bottom, view.top)))


def _mirrored(upper: Complexes) -> Points:
    """A line that starts on the real axis, with its conjugate before it."""
    return tuple(np.concatenate([upper[:0:-1].conj(), upper]).tolist())


def _angles(view: Box) -> Floats:
    """From 0 to pi, with enough of them in view when it is a speck around z = 1."""
    even, seen = np.linspace(0.0, math.pi, 41), max(view.top, -view.bottom)
    return even if seen > 0.8 else np.union1d(even, np.linspace(0.0, 2 * seen, 25))


def _shown(line: Points, view: Box, share: float) -> complex | None:
    """The point this far along those that are in view."""
    seen = [point for point in line if view.contains(point)]
    return seen[int(share * (len(seen) - 1))] if seen else None


@lru_cache(maxsize=16)
def _circle(radius: float, view: Box) -> Points:
    return _mirrored(radius * np.exp(1j * _angles(view)))


@lru_cache(maxsize=16)
def _damping_shape(least: float, sampled: bool, view: Box) -> tuple[Points, Points, complex | None]:
    """The outline, the edge, and a place for the label."""
    heading = complex(-least, math.sqrt(1 - least**2))
    if sampled:
        line = _mirrored(np.exp(_angles(view) * heading / heading.imag))
        return with_hole(_circle(1.0, view), line), line, _shown(line, view, 0.78)
    reach = _reach(view)
    line = _mirrored(np.array([0, reach * heading]))
    corners = (complex(line[-1].real, reach), complex(reach, reach))
    outline = (*line, *corners, *(corner.conjugate() for corner in corners[::-1]))
    ray = tuple((heading * np.linspace(0.0, reach, 80)).tolist())
    return outline, line, _shown(ray, view, 0.75)


@lru_cache(maxsize=16)
def _slower_than(radius: float, sampled: bool, view: Box) -> tuple[Points, Points]:
    """The outline and edge of |s| < radius; if `sampled`, of its image, with s in units of 1/T."""
    if not sampled:
        line = _mirrored(radius * np.exp(1j * np.linspace(0.0, math.pi, 41)))
        return line, line
    turn = np.linspace(0.0, math.asin(min(1.0, math.pi / radius)), 31)
    line = _mirrored(np.exp(-radius * np.exp(-1j * turn)))
    rim = _mirrored(np.exp(1j * np.linspace(0.0, min(radius, math.pi), 41)))
    return line + rim[::-1], line
