"""Dragging a root's marker along a Nyquist or Nichols curve."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from loopwright.analysis.geometry import nearest_on_polyline
from loopwright.discrete.w_plane import true_frequency
from loopwright.model.controller import HandleId
from loopwright.model.design import Design
from loopwright.model.gestures import corner_frequency, move_corner, shaped_part
from loopwright.model.part import Handle
from loopwright.systems.errors import InputError
from loopwright.systems.transfer import Complexes, Floats

STEPS_PER_DECADE = 30
DECADES = 3  # on either side
WINDOW = 10  # steps searched at a time, so the marker cannot jump to another turn of the curve

# From frequencies in rad/s, and a factor on the loop's value at each, to places on the screen.
Placement = Callable[[Floats, Complexes], Complexes]


def marker_frequency(design: Design, handle: Handle) -> float:
    """The true frequency, in rad/s, at which a handle sits on the curve."""
    return float(_true(design, np.array([corner_frequency(design, handle)]))[0])


class CornerTrack:
    """Where a marker would be for each corner frequency.

    The curve itself moves with the root, so the track is not the curve: following the track is
    what keeps the marker under the pointer.
    """

    def __init__(self, design: Design, which: HandleId, typical: float, place: Placement) -> None:
        """`typical` is a frequency to start from if the root is at the origin."""
        self._design, self._which = design, which
        corner = corner_frequency(design, design.shaped.handles[which])
        steps = np.arange(-DECADES * STEPS_PER_DECADE, DECADES * STEPS_PER_DECADE + 1)
        corners = (corner or typical) * 10.0 ** (steps / STEPS_PER_DECADE)
        if design.ts and design.shaped.plane == "z":
            corners = corners[corners <= math.pi / design.ts]
        change = np.array([self._change(corner, each) for each in corners])
        places = place(_true(design, corners), change)
        usable = np.isfinite(places)
        self._logs, self._places = np.log(corners[usable]), places[usable]
        self._index = int(np.searchsorted(corners[usable], corner))

    def design_at(self, pointer: complex) -> Design:
        """The design whose marker is nearest to a place on the screen."""
        if len(self._places) < 2:
            raise InputError("This root cannot be dragged along the curve. Use the root locus.")
        distances = np.abs(self._places - pointer)
        previous = -1
        while self._index != previous:
            previous, low = self._index, max(0, self._index - WINDOW)
            self._index = low + int(np.argmin(distances[low : self._index + WINDOW + 1]))
        near = slice(max(0, self._index - 1), self._index + 2)
        places = self._places[near]
        foot, middle = nearest_on_polyline(places, pointer), self._places[self._index]
        lengths = np.concatenate([[0.0], np.abs(np.diff(places)).cumsum()])
        own = self._index - near.start
        forwards = own == 0 or abs(foot - places[0]) > abs(middle - places[0])
        along = lengths[own] + abs(foot - middle) * (1 if forwards else -1)
        frequency = math.exp(np.interp(along, lengths, self._logs[near]))
        return move_corner(self._design, self._which, frequency)

    def _change(self, corner: float, frequency: float) -> complex:
        """The factor on the loop's value at `frequency`, if the corner is moved there."""
        design, which = self._design, self._which
        if not corner:
            handle = design.shaped.handles[which]
            order = (1 if handle.role == "zero" else -1) * (2 if handle.pair else 1)
            return (1 - 1j) ** order
        try:
            moved = shaped_part(design, which, frequency / corner).factor()
        except InputError:
            return complex("nan")
        x = 1j * frequency
        if design.ts and design.shaped.plane == "z":
            x = np.expm1(x * design.ts)
        with np.errstate(all="ignore"):
            return complex(moved.at(x) / design.shaped.parts[which.part].factor().at(x))


def _true(design: Design, frequencies: Floats) -> Floats:
    if design.ts and design.shaped.plane == "w":
        return np.asarray(true_frequency(frequencies, design.ts))
    return frequencies
