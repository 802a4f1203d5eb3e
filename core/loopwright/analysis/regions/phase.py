"""Regions around the critical point: on the Bode phase, the Nyquist plot and the Nichols chart."""

from __future__ import annotations

import cmath
import math
from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from loopwright.analysis.axis import axis_of
from loopwright.analysis.loop import Loop
from loopwright.analysis.margins import GainCrossover
from loopwright.analysis.regions.gain import GATE, apart, snapped
from loopwright.analysis.regions.rules import EXACT, MARGIN_FOR_OVERSHOOT, Rule
from loopwright.analysis.regions.shapes import (
    Edge,
    Points,
    Region,
    Scene,
    box,
    from_decibels,
    level,
    to_decibels,
    upright,
)
from loopwright.model.requirement import Number, Requirement

KINDS = ("phase-margin", "delay-margin", "overshoot")
# A margin forbids a line. To be seen and taken hold of, it is drawn with some thickness.
_ARC_THICKNESS = 1.09  # a ratio of radii
_RAY_THICKNESS = 4.0  # degrees
_MOST_TURNS = 6


def on_bode(requirement: Requirement, scene: Scene) -> Iterator[Region]:
    """At the crossover, the phases that lie too near -180 degrees."""
    spread = scene.across(GATE)
    found = [(loop, each) for loop in scene.loops if (each := _deciding(requirement, loop))]
    places = apart([each.frequency for _, each in found], spread)
    for loop, crossover in found:
        if (x := crossover.frequency) in places:
            phase, margin = _phase_at(loop, x), crossover.phase_margin
            if requirement.kind == "delay-margin" and loop.stable:
                margin %= 360
            side = -1 if margin < 0 and loop.stable else 1
            rule = _rule(requirement, scene.frequency_at(x))
            # The plot's own mark already names a phase margin.
            labelled = x == places[0] and requirement.kind != "phase-margin"
            place = (snapped(x, spread), spread)
            yield _gate(requirement, rule, place, round(phase - margin), side, labelled)


def _phase_at(loop: Loop, frequency: float) -> float:
    if loop.ts is None and not loop.is_measured:  # far quicker for one point
        return math.degrees(axis_of(loop.system).at(frequency).phase)
    return float(loop.bode([frequency])[1][0])


def _gate(
    requirement: Requirement,
    rule: Rule,
    place: tuple[float, float],
    critical: float,
    side: int,
    labelled: bool,
) -> Region:
    (x, spread), (number, angle) = place, _angle(requirement, rule)
    left, right, y = x / spread, x * spread, critical + side * angle
    edge = level(left, right, y, number, lambda at: rule.backward(side * (at.imag - critical)))
    anchor = complex(left, (y + critical) / 2) if labelled else None
    return Region(box(left, right, critical, y), (edge,), anchor, ("w", "sw"), rule.approximate)


def on_nyquist(requirement: Requirement, scene: Scene) -> Iterator[Region]:
    """The arc of the unit circle that the curve may not cross."""
    if (rule := _rule_in(requirement, scene)) is None:
        return
    number, angle = _angle(requirement, rule)
    angles = (0.0 if requirement.kind == "delay-margin" else -angle, angle)
    radii = (1 / _ARC_THICKNESS, _ARC_THICKNESS)

    def limit_at(point: complex) -> float:
        return rule.backward(abs(math.degrees(cmath.phase(-point))))

    edges = tuple(
        Edge(tuple(_around(radius, each) for radius in radii), number, limit_at)
        for each in angles
        if each
    )
    anchor = _around(radii[1], angles[0] or angle)
    yield Region(_sector(radii, angles), edges, anchor, ("nw", "n", "w"), rule.approximate)


def on_nichols(requirement: Requirement, scene: Scene) -> Iterator[Region]:
    if (rule := _rule_in(requirement, scene)) is None:
        return
    number, angle = _angle(requirement, rule)
    offsets = (0.0 if requirement.kind == "delay-margin" else -angle, angle)
    half = 0.018 * scene.view.height

    def limit_at(point: complex) -> float:
        return rule.backward(_from_critical(point.real))

    for critical in _critical_phases(scene):
        left, right = (critical + offset for offset in offsets)
        edges = tuple(upright(critical + x, -half, half, number, limit_at) for x in offsets if x)
        anchor = complex(left, half)
        yield Region(box(left, right, -half, half), edges, anchor, ("n", "ne"), rule.approximate)


def gain_margin_on_nyquist(requirement: Requirement, scene: Scene) -> Iterator[Region]:
    """The stretch of the negative real axis that the curve may not cross."""
    ratio = from_decibels(requirement.min or 0.0)
    angles = (-_RAY_THICKNESS, _RAY_THICKNESS)

    def limit_at(point: complex) -> float:
        return abs(to_decibels(abs(point) or 1e-30))

    edges = tuple(Edge(_arc(radius, angles), "min", limit_at, "x") for radius in (1 / ratio, ratio))
    yield Region(_sector((1 / ratio, ratio), angles), edges, edges[0].points[0], ("n", "nw", "ne"))


def gain_margin_on_nichols(requirement: Requirement, scene: Scene) -> Iterator[Region]:
    limit, half = requirement.min or 0.0, 0.018 * scene.view.width
    for critical in _critical_phases(scene):
        left, right = critical - half, critical + half
        edges = tuple(
            level(left, right, y, "min", lambda at: abs(at.imag)) for y in (-limit, limit)
        )
        yield Region(box(left, right, -limit, limit), edges, complex(left, -limit), ("sw", "w"))


def modulus_on_nyquist(requirement: Requirement, scene: Scene) -> Iterator[Region]:
    radius = requirement.min or 0.0
    circle = _disc(radius)
    edge = Edge(circle, "min", lambda at: abs(1 + at))
    yield Region(circle, (edge,), -1 + cmath.rect(radius, 2.4), ("nw", "n", "w"))


def modulus_on_nichols(requirement: Requirement, scene: Scene) -> Iterator[Region]:
    def limit_at(point: complex) -> float:
        return abs(1 + cmath.rect(from_decibels(point.imag), math.radians(point.real)))

    contour = _disc_on_nichols(requirement.min or 0.0)
    for critical in _critical_phases(scene):
        line = outline = tuple(point + critical for point in contour)
        if (requirement.min or 0.0) >= 1:  # the disc holds the origin, so the contour is open
            floor = min(scene.view.bottom, line[0].imag)
            outline = (*line, complex(line[-1].real, floor), complex(line[0].real, floor))
        top = max(line, key=lambda point: point.imag)
        yield Region(outline, (Edge(line, "min", limit_at),), top, ("n", "nw", "ne"))


def _deciding(requirement: Requirement, loop: Loop) -> GainCrossover | None:
    if requirement.kind != "delay-margin":
        return loop.margins.phase
    return min(loop.margins.gain_crossovers, key=lambda each: each.delay_margin, default=None)


def _rule(requirement: Requirement, crossover: float) -> Rule:
    """From the limit to the phase margin that it amounts to."""
    if requirement.kind == "delay-margin":
        rate = math.degrees(crossover)
        return Rule(lambda delay: delay * rate, lambda angle: angle / rate, approximate=False)
    return MARGIN_FOR_OVERSHOOT if requirement.kind == "overshoot" else EXACT


def _rule_in(requirement: Requirement, scene: Scene) -> Rule | None:
    if requirement.kind != "delay-margin":
        return _rule(requirement, 0.0)
    crossover = _deciding(requirement, scene.loops[-1])
    return None if crossover is None else _rule(requirement, crossover.frequency)


def _angle(requirement: Requirement, rule: Rule) -> tuple[Number, float]:
    number = requirement.traits.limits[0]
    return number, min(rule.forward(getattr(requirement, number)), 360.0)


def _critical_phases(scene: Scene) -> list[float]:
    first, last = (math.floor(edge / 360) for edge in (scene.view.left, scene.view.right))
    return [360.0 * turn + 180 for turn in range(last, first - 1, -1)[:_MOST_TURNS]]


def _from_critical(phase: float) -> float:
    return abs(math.remainder(phase + 180, 360))


def _around(radius: float, angle: float) -> complex:
    """A point of the Nyquist plane, by its angle in degrees from the negative real axis."""
    return -cmath.rect(radius, math.radians(angle))


@lru_cache(maxsize=32)
def _arc(radius: float, angles: tuple[float, float]) -> Points:
    count = 2 + int((angles[1] - angles[0]) / 6)
    return tuple((-radius * np.exp(1j * np.radians(np.linspace(*angles, count)))).tolist())


def _sector(radii: tuple[float, float], angles: tuple[float, float]) -> Points:
    return _arc(radii[0], angles) + _arc(radii[1], angles)[::-1]


@lru_cache(maxsize=8)
def _disc(radius: float) -> Points:
    """From the side of the origin, where points crowd because the Nichols chart spreads them."""
    angles = math.pi * (1 - np.cos(np.linspace(0.01, math.pi - 0.01, 81)))
    return tuple((radius * np.exp(1j * angles) - 1).tolist())


@lru_cache(maxsize=8)
def _disc_on_nichols(radius: float) -> Points:
    """With phases counted from the critical point's."""
    values = -np.array(_disc(radius))
    return tuple((np.degrees(np.angle(values)) + 20j * np.log10(np.abs(values))).tolist())
