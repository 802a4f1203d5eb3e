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
from loopwright.systems.transfer import Complexes

_SAG = 4e-4  # how far a chord may lie from the curve, as a fraction of the radius in view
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
    last = np.array(list(accumulate(map(len, curves)))) - 1
    for _ in range(_MOST_ROUNDS):
        points, slope = _settled(field, points, last)
        chords = points[1:] - points[:-1]
        # The angles from each chord to the curve at its two ends. At a node the slope tells
        # nothing, and the chord is taken for that of a circle.
        leaving, arriving = -np.angle(-slope[:-1] * chords), -np.angle(-slope[1:] * chords)
        first = np.append(0, last[:-1] + 1)
        leaving[first] = -arriving[first]
        arriving[last - 1] = -leaving[last - 1]
        length = np.abs(chords)
        sag = length * (np.abs(leaving) + np.abs(arriving)) / 8
        in_view = np.abs(points[:-1] + chords / 2 - centre) < radius + 0.6 * length
        wanted = np.where(in_view & (sag > 0), np.ceil(np.sqrt(sag / (_SAG * radius))), 1.0)
        wanted[last[:-1]] = 1.0
        pieces = np.minimum(wanted, _MOST_PIECES)
        places = subdivision(pieces)[:-1]
        index = places.astype(int)
        u = places - index
        aside = u * (1 - u) * ((1 - u) * leaving[index] - u * arriving[index])
        aside[~np.isfinite(aside)] = 0.0
        points = np.append(points[index] + chords[index] * (u + 1j * aside), points[-1])
        last = np.searchsorted(places, last)
        if wanted.max() <= _MOST_PIECES:
            break
    points, _ = _settled(field, points, last)
    return [points[a:b] for a, b in zip([0, *(last[:-1] + 1)], last + 1, strict=True)]


def _settled(field: Field, points: Complexes, last: np.ndarray) -> tuple[Complexes, Complexes]:
    """The points pulled onto the locus, and the slope of log L. The ends of each curve stay."""
    moved, slope = field.project(points)
    room = 0.2 * np.abs(points[1:] - points[:-1])
    stay = ~(np.abs(moved - points) < np.append(0.0, room))
    stay[last] = stay[last[:-1] + 1] = True
    return np.where(stay, points, moved), slope
