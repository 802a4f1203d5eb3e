"""From the graph of a root locus to lines that are smooth at a given zoom."""

from __future__ import annotations

import cmath
import math
from collections import defaultdict
from itertools import accumulate

import numpy as np

from loopwright.analysis.geometry import subdivision
from loopwright.analysis.locus_field import Field
from loopwright.analysis.locus_graph import Edge, Graph
from loopwright.systems.transfer import Complexes, Floats

_SAG = 4e-4  # how far a chord may lie from the curve, as a fraction of the radius in view
_KNOT_ERROR = 1e-3  # as a fraction of the chord
_MOST_PIECES = 24  # into which one round cuts a chord
_MOST_ROUNDS = 8


def edge_lines(graph: Graph, centre: complex, radius: float) -> dict[Edge, Complexes]:
    """Each edge as a polyline that is smooth within a disc and within its mirror image."""
    centre = complex(centre.real, abs(centre.imag))
    horizon = 2 * (abs(centre - graph.centre) + radius)
    knots = {edge: _cut(edge, graph.centre, horizon) for edge in graph.edges}
    lines = {edge: np.array(knots[edge]) for edge in graph.edges if edge.is_real}
    curved = [edge for edge in graph.edges if not edge.is_real]
    if curved:
        with np.errstate(all="ignore"):
            smooth = _smoothed(graph.field, [knots[edge] for edge in curved], centre, radius)
        lines.update(zip(curved, smooth, strict=True))
    return lines


def joined_branches(graph: Graph, lines: dict[Edge, Complexes]) -> list[Complexes]:
    """Whole branches in both half-planes, each from a pole or infinity to a zero or infinity.

    Where branches meet, each leaves by the first way out on its right.
    """
    onward: dict[complex, list[tuple[Edge, Complexes]]] = defaultdict(list)
    first = []
    for edge in graph.edges:
        for line in [lines[edge]] if edge.is_real else [lines[edge], lines[edge].conj()]:
            if edge.start in graph.junctions:
                onward[complex(line[0])].append((edge, line))
            else:
                first.append((edge, line))
    branches = []
    for edge, line in first:
        while edge.end in graph.junctions and (ways := onward[complex(line[-1])]):
            back = cmath.phase(line[-2] - line[-1])
            turns = [(cmath.phase(way[1] - way[0]) - back) % math.tau for _, way in ways]
            edge, way = ways.pop(turns.index(min(turns)))
            line = np.concatenate([line, way[1:]])
        branches.append(line)
    return branches + [line for ways in onward.values() for _, line in ways]


def _cut(edge: Edge, centre: float, horizon: float) -> list[complex]:
    """The knots of an edge, with each infinite end a little beyond the horizon."""
    knots = list(edge.knots)
    for node in (edge.start, edge.end):
        knots.reverse()
        if node.is_finite:
            continue
        while len(knots) > 2 and abs(knots[-2] - centre) > horizon:
            knots.pop()
        spoke = knots[-1] - centre
        if edge.is_real:
            knots[-1] = centre + spoke / abs(spoke) * max(horizon, 2 * abs(knots[0] - centre))
        elif abs(spoke) < horizon:
            knots.append(centre + spoke / abs(spoke) * 2 * horizon)
    return knots


def _smoothed(
    field: Field, curves: list[list[complex]], centre: complex, radius: float
) -> list[Complexes]:
    """Fill in all curves at once: cubics through the knots, pulled back onto the locus."""
    points = np.array([knot for curve in curves for knot in curve])
    stops = np.array([0, *accumulate(map(len, curves))])
    first, last = stops[:-1], stops[1:] - 1
    slope = field.slope(points)
    for _ in range(_MOST_ROUNDS):
        chords = points[1:] - points[:-1]
        # The angles from each chord to the curve at its two ends. At a node the slope tells
        # nothing, and the chord is taken for that of a circle.
        leaving, arriving = _bearing(slope[:-1], chords), _bearing(slope[1:], chords)
        leaving[first] = -arriving[first]
        arriving[last - 1] = -leaving[last - 1]
        length = np.abs(chords)
        sag = length * (np.abs(leaving) + np.abs(arriving)) / 8
        # Knots are only nearly on the locus, which shows on a straight chord at a deep zoom.
        sag += _KNOT_ERROR * length * (length > 4 * radius)
        sag[last[:-1]] = 0.0
        in_view = np.abs(points[:-1] + chords / 2 - centre) < radius + 0.6 * length
        wanted = np.fmax(np.ceil(np.sqrt(sag / (_SAG * radius))) * in_view, 1.0)
        places = subdivision(np.minimum(wanted, _MOST_PIECES))
        index = places[:-1].astype(int)
        u = places[:-1] - index
        aside = np.where(u > 0, u * (1 - u) * ((1 - u) * leaving[index] - u * arriving[index]), 0)
        points = np.concatenate([points[index] + chords[index] * (u + 1j * aside), points[-1:]])
        first, last = places.searchsorted(first), places.searchsorted(last)
        points = _settled(field, points, first, last)
        if wanted.max() <= _MOST_PIECES:
            break
        slope = field.slope(points)
    return [points[a : b + 1] for a, b in zip(first.tolist(), last.tolist(), strict=True)]


def _bearing(slope: Complexes, chords: Complexes) -> Floats:
    """The angle from each chord to the direction of rising gain, given the slope of log L."""
    product = slope * chords
    return np.arctan2(product.imag, -product.real)


def _settled(field: Field, points: Complexes, first: np.ndarray, last: np.ndarray) -> Complexes:
    """The points pulled onto the locus. The ends of each curve stay where they are."""
    moved = field.project(points)
    overshoot = np.abs(moved - points)
    overshoot[1:] -= 0.2 * np.abs(points[1:] - points[:-1])
    overshoot[first] = overshoot[last] = 1.0
    return np.where(overshoot < 0, moved, points)
