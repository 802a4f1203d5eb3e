"""The Nichols chart: gain against phase, over contours of the closed loop's gain."""

from __future__ import annotations

import math
from functools import partial

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QMenu

from loopwright import Analysis, Design, analyze
from loopwright.analysis.corner_track import CornerTrack, marker_frequency
from loopwright.analysis.loop import Loop
from loopwright.analysis.nichols import m_contour, nichols_curve, nichols_view, turns_in
from loopwright.model import gestures
from loopwright.model.controller import HandleId
from loopwright.systems.transfer import Complexes, Floats
from loopwright_app.plots.grip import Mover
from loopwright_app.plots.handles import (
    begin_lift,
    frequency_handles,
    gain_grip,
    handle_grip,
    ink_of,
    ink_unless_unsafe,
    margin_text,
    offer_parts,
    shaped_loop,
)
from loopwright_app.plots.plot import Plot
from loopwright_app.plots.polylines import joined, within
from loopwright_app.plots.scales import Decibels, Degrees
from loopwright_app.plots.sketch import CURVE_REACH, Sketch
from loopwright_app.wording import decibels, degrees, figure
from loopwright_app.workspace import Workspace

M_LEVELS = (6.0, 3.0, 1.0, 0.25, 0.0, -1.0, -3.0, -6.0, -12.0, -20.0)  # dB


class NicholsPlot(Plot):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.canvas = self.add_canvas(
            "nichols",
            Degrees(),
            Decibels(),
            self._draw,
            lambda analysis: nichols_view(shaped_loop(analysis)),
            cursor=self._draw_cursor,
        )
        self.canvas.pointed.connect(self._hover)
        self.canvas.menu_requested.connect(self._offer_parts)

    def _draw(self, sketch: Sketch, analysis: Analysis) -> None:
        sketch.note("Gain, dB", corners=("nw",))
        sketch.note("Phase, °", corners=("se",))
        sketch.level(0.0)
        critical = [turn - 180 for turn in turns_in(sketch.view)]
        for phase in critical:
            sketch.upright(phase)
        grip = gain_grip(self.workspace, begin_lift, Qt.CursorShape.SizeVerCursor)
        for loop in analysis.loops:
            points, ink = nichols_curve(loop)[1], ink_of(loop, analysis)
            sketch.curve(points.real, points.imag, ink, grip=grip)
            sketch.legend(ink, ink, "se")
            _mark_margins(sketch, analysis, loop)
        sketch.markers(map(complex, critical), "plus", "bad", radius=6)
        self._draw_handles(sketch, analysis)
        if self.workspace.is_on("m-contours"):
            sketch.still("m-contours", _draw_m_contours)

    def _draw_handles(self, sketch: Sketch, analysis: Analysis) -> None:
        design, loop = analysis.design, shaped_loop(analysis)
        for which, handle in frequency_handles(design).items():
            corner = marker_frequency(design, handle) or loop.frequency_range[0] / 30
            grip = handle_grip(self.workspace, which, partial(self._begin_corner, which))
            sketch.handle(complex(_points(loop, np.array([corner]))[0]), handle.role, grip)

    def _draw_cursor(self, sketch: Sketch, analysis: Analysis) -> None:
        frequency = self.workspace.hovered_true_frequency
        for loop in analysis.loops:
            if frequency <= (loop.nyquist_frequency or math.inf):
                sketch.markers(_points(loop, np.array([frequency])), "dot", ink_of(loop, analysis))

    def _begin_corner(self, which: HandleId, design: Design, start: complex) -> Mover:
        loop, frame = shaped_loop(analyze(design)), self.canvas.frame

        def place(frequencies: Floats, change: Complexes) -> Complexes:
            with np.errstate(all="ignore"):
                shift = np.degrees(np.angle(change)) + 20j * np.log10(np.abs(change))
                points = _points(loop, frequencies) + shift
            return frame.pixels(points.real, points.imag)

        track = CornerTrack(design, which, math.sqrt(math.prod(loop.frequency_range)), place)
        return lambda pointer: track.design_at(frame.pixel(pointer.point))

    def _nearest(self, point: complex) -> tuple[float, float]:
        """The frequency at which the curve passes nearest to a point, and by how many pixels."""
        frequencies, points = nichols_curve(shaped_loop(self.document.analysis))
        frame = self.canvas.frame
        distances = np.abs(frame.pixels(points.real, points.imag) - frame.pixel(point))
        index = int(np.argmin(distances))
        return self.workspace.on_bode_axis(float(frequencies[index])), float(distances[index])

    def _hover(self, point: complex | None) -> None:
        frequency, distance = (None, math.inf) if point is None else self._nearest(point)
        self.workspace.hover(frequency if distance < 3 * CURVE_REACH else None)

    def _offer_parts(self, menu: QMenu, point: complex) -> None:
        add = partial(gestures.add_at_frequency, frequency=self._nearest(point)[0])
        offer_parts(self.workspace, menu, add)


def _points(loop: Loop, frequencies: Floats) -> Complexes:
    gain_db, phase = loop.bode(np.minimum(frequencies, loop.nyquist_frequency or math.inf))
    return phase + 1j * np.clip(gain_db, -1e4, 1e4)


def _mark_margins(sketch: Sketch, analysis: Analysis, loop: Loop) -> None:
    """From the critical point to the curve. An unstable loop's margins must not look healthy."""
    phase, gain = loop.margins.phase, loop.margins.gain
    bars: list[tuple[float, complex, str]] = []
    if phase:
        bars.append((phase.frequency, phase.phase_margin, f"PM {degrees(phase.phase_margin)}"))
    if gain and math.isfinite(gain.frequency):
        bars.append(
            (gain.frequency, -1j * gain.gain_margin_db, f"GM {decibels(gain.gain_margin_db)}")
        )
    ink = ink_unless_unsafe(loop, ink_of(loop, analysis))
    for frequency, length, text in bars:
        end = complex(_points(loop, np.array([frequency]))[0])
        sketch.line(end - length, end, ink, width=1.5)
        sketch.markers([end], "dot", ink, radius=3.2)
        sides = ("se", "e", "nw", "w", "sw", "ne")
        sketch.label(end, margin_text(text, loop, analysis.loops), ink, sides)


def _draw_m_contours(sketch: Sketch) -> None:
    turns = turns_in(sketch.view)
    points = joined([m_contour(level) + turn for turn in turns for level in M_LEVELS])
    sketch.curve(points.real, points.imag, "axis", width=1.0, strength=0.7, behind=True)
    turn = min(turns, key=lambda turn: abs(turn - 180 - sketch.view.centre.real), default=0.0)
    for level in M_LEVELS:
        seen = within(m_contour(level) + turn, sketch.view)
        if len(seen) and level:
            # Closed contours are named at their top, open ones where they leave on the right.
            at = complex(seen[np.argmax(seen.imag if level > 0 else seen.real)])
            sides = ("n",) if level > 0 else ("nw", "sw")
            sketch.label(at, f"{figure(level)} dB", "muted", sides)
