"""The range that a plot needs for the limits of requirements to be seen."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from loopwright.analysis.geometry import Box, nearest_on_polyline
from loopwright.analysis.regions import Scene, regions
from loopwright.analysis.regions.time import deadline

_SPARE = 0.16  # of the range, left beyond a limit
_NEAR_EDGE = 0.42  # of the range, from its centre
_FURTHEST = 3.0  # times the range; room for a limit beyond this would squash the curves flat
_FURTHEST_DECADES = 3.0


def room_for_limits(plot: str, scene: Scene) -> Box:
    """The scene's view, grown to hold each exact limit that is not too far out of it.

    Plots that share their x axis get the same range along it.
    """
    if plot.startswith(("bode", "sensitivity")):
        scene = replace(scene, view=_for_frequencies(scene))
    elif plot in ("response", "control", "error"):
        scene = replace(scene, view=_for_deadlines(scene))
    view = room = scene.view
    shares_x = plot not in ("locus", "nyquist", "nichols")
    for point in _unseen_limits(plot, scene, shares_x):
        bottom, top = _holding(view.bottom, view.top, point.imag, _FURTHEST * view.height)
        room = replace(room, bottom=min(room.bottom, bottom), top=max(room.top, top))
        if not shares_x:
            left, right = _holding(view.left, view.right, point.real, _FURTHEST * view.width)
            room = replace(room, left=min(room.left, left), right=max(room.right, right))
    return room


def _holding(low: float, high: float, value: float, furthest: float) -> tuple[float, float]:
    if not low - furthest <= value <= high + furthest:
        return low, high
    return min(low, value - _SPARE * (high - value)), max(high, value + _SPARE * (value - low))


def _for_frequencies(scene: Scene) -> Box:
    view = room = scene.view
    ends = math.log10(view.left), math.log10(view.right)
    for each in scene.design.requirements:
        marks = (each.min, each.max) if each.kind == "crossover" else (each.above, each.below)
        for mark in filter(None, marks):
            low, high = _holding(*ends, math.log10(scene.along(mark)), _FURTHEST_DECADES)
            if (low, high) != ends:
                room = replace(room, left=min(room.left, 10**low), right=max(room.right, 10**high))
    return room


def _for_deadlines(scene: Scene) -> Box:
    view = scene.view
    times = filter(None, (deadline(each, scene) for each in scene.design.requirements))
    ends = [_holding(view.left, view.right, time, _FURTHEST * view.width)[1] for time in times]
    return replace(view, right=max(ends, default=view.right))


def _unseen_limits(plot: str, scene: Scene, levels_only: bool) -> Iterator[complex]:
    """For each limit that has no edge well within view, the nearest point of an edge."""
    view = scene.view

    def distance(point: complex) -> float:
        offset = point - view.centre
        return max(abs(offset.real) / view.width, abs(offset.imag) / view.height)

    for requirement in scene.design.requirements:
        exact = [each for each in regions(requirement, plot, scene) if not each.approximate]
        for number in requirement.traits.limits:
            points = [
                nearest_on_polyline(np.array(edge.points), view.centre)
                for region in exact
                for edge in region.edges
                if edge.number == number and (edge.moves == "y" or not levels_only)
            ]
            if points and distance(nearest := min(points, key=distance)) > _NEAR_EDGE:
                yield nearest
