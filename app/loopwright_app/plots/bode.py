"""Bode magnitude and phase, with the margins marked."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import partial

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QMenu

from loopwright import Analysis, Design
from loopwright.analysis.frequency import BodeCurve
from loopwright.analysis.geometry import Box
from loopwright.analysis.loop import Loop
from loopwright.model import gestures
from loopwright.model.controller import HandleId
from loopwright_app.plots.bode_margins import mark_gain_margins, mark_phase_margins
from loopwright_app.plots.bode_ranges import magnitude_box, phase_box
from loopwright_app.plots.grip import Grip, Mover
from loopwright_app.plots.handles import (
    begin_lift,
    bode_loops,
    frequency_handles,
    gain_grip,
    handle_grip,
    ink_of,
    offer_parts,
)
from loopwright_app.plots.plot import Plot
from loopwright_app.plots.scales import Decibels, Degrees, Frequency
from loopwright_app.plots.sketch import Sketch
from loopwright_app.wording import decibels, degrees, seconds
from loopwright_app.workspace import Workspace

EDGE_PIXELS = 9.0  # where an integrator's handle waits, from the left edge


class BodePlot(Plot):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._curves: dict[tuple[Loop, float, float], BodeCurve] = {}
        self.magnitude = self.add_canvas(
            "bode-magnitude",
            Frequency(workspace),
            Decibels(),
            self._draw_magnitude,
            magnitude_box,
            cursor=partial(self._draw_cursor, on_phase=False),
            x_labels=False,
        )
        self.phase = self.add_canvas(
            "bode-phase",
            Frequency(workspace),
            Degrees(),
            self._draw_phase,
            phase_box,
            cursor=partial(self._draw_cursor, on_phase=True),
        )
        self.share_x(self.magnitude, self.phase)
        for canvas in self.canvases:
            canvas.pointed.connect(lambda point: workspace.hover(point and point.real))
            canvas.menu_requested.connect(self._offer_parts)

    def _curve(self, loop: Loop, view: Box) -> BodeCurve:
        """Shared by the two canvases."""
        key = (loop, view.left, view.right)
        if key not in self._curves:
            if len(self._curves) > 3:
                self._curves.clear()
            self._curves[key] = loop.bode_curve(view.left, view.right)
        return self._curves[key]

    def _draw_magnitude(self, sketch: Sketch, analysis: Analysis) -> None:
        sketch.note("Magnitude, dB", corners=("sw", "nw"))
        sketch.level(0.0)
        grip = gain_grip(self.workspace, begin_lift, Qt.CursorShape.SizeVerCursor)
        for loop in bode_loops(analysis):
            curve, ink = self._curve(loop, sketch.view), ink_of(loop, analysis)
            sketch.curve(curve.frequency, curve.gain_db, ink, grip=grip)
            sketch.legend(ink if loop is not analysis.w_plane else "sampled, in w", ink)
        mark_gain_margins(sketch, analysis)
        self._draw_nyquist_frequency(sketch, analysis, labelled=False)
        self._draw_handles(sketch, analysis, on_phase=False)

    def _draw_phase(self, sketch: Sketch, analysis: Analysis) -> None:
        sketch.note("Phase, °", corners=("sw", "nw"))
        symbol = "ν, " if analysis.design.shaped.plane == "w" else ""
        sketch.note(symbol + self.workspace.frequency_unit, corners=("se",))
        lowest, highest = (round(edge / 360) for edge in (sketch.view.bottom, sketch.view.top))
        for turn in range(lowest, highest + 2)[:8]:
            sketch.level(360.0 * turn - 180)
        for loop in bode_loops(analysis):
            curve = self._curve(loop, sketch.view)
            sketch.curve(curve.frequency, curve.phase, ink_of(loop, analysis))
        mark_phase_margins(sketch, analysis)
        self._draw_nyquist_frequency(sketch, analysis, labelled=True)
        self._draw_handles(sketch, analysis, on_phase=True)

    def _draw_nyquist_frequency(self, sketch: Sketch, analysis: Analysis, labelled: bool) -> None:
        loop = bode_loops(analysis)[-1]
        if loop.nyquist_frequency is None:
            return
        grip = Grip(
            "Change sample time",
            _begin_sample_time,
            lambda: f"Sample time {seconds(loop.ts)}",
            Qt.CursorShape.SizeHorCursor,
        )
        sketch.upright(loop.nyquist_frequency, "sampled", grip=grip)
        if labelled:
            top = complex(loop.nyquist_frequency, sketch.frame.point(1j).imag)
            sketch.label(top, "π/T", "sampled", ("se", "sw"))

    def _draw_handles(self, sketch: Sketch, analysis: Analysis, *, on_phase: bool) -> None:
        design, loop = analysis.design, bode_loops(analysis)[0]
        handles = frequency_handles(design)
        edge = sketch.frame.point(complex(EDGE_PIXELS * sketch.theme.scale)).real
        corners = [gestures.corner_frequency(design, each) or edge for each in handles.values()]
        shown = np.clip(corners, sketch.view.left, loop.nyquist_frequency or math.inf)
        heights = loop.bode(np.clip(np.minimum(shown, sketch.view.right), *loop.span))[on_phase]
        for (which, handle), corner, at, height in zip(
            handles.items(), corners, shown, heights, strict=True
        ):
            lifts = handle.lifts and not on_phase
            cursor = Qt.CursorShape.SizeAllCursor if lifts else Qt.CursorShape.SizeHorCursor
            grip = handle_grip(self.workspace, which, partial(_begin_corner, which, lifts), cursor)
            point = complex(min(corner, at), height)
            sketch.handle(point, handle.role, grip, waiting=corner == edge)

    def _draw_cursor(self, sketch: Sketch, analysis: Analysis, *, on_phase: bool) -> None:
        frequency = self.workspace.hovered_frequency or 0.0
        sketch.upright(frequency, "muted", "dotted")
        readings = [] if on_phase else [self.workspace.frequency_text(frequency)]
        for loop in bode_loops(analysis):
            if loop.span[0] <= frequency <= min(loop.span[1], loop.nyquist_frequency or math.inf):
                height = float(loop.bode([frequency])[on_phase][0])
                sketch.markers([complex(frequency, height)], "dot", ink_of(loop, analysis))
                readings.append(degrees(height) if on_phase else decibels(height))
        if readings:
            sketch.readout(complex(sketch.frame.across(frequency)), "   ".join(readings))

    def _offer_parts(self, menu: QMenu, point: complex) -> None:
        offer_parts(self.workspace, menu, partial(gestures.add_at_frequency, frequency=point.real))


def _begin_corner(which: HandleId, lifts: bool, design: Design, start: complex) -> Mover:
    return lambda pointer: gestures.move_corner(
        design, which, pointer.point.real, (pointer.point - start).imag if lifts else 0.0
    )


def _begin_sample_time(design: Design, start: complex) -> Mover:
    return lambda pointer: replace(design, ts=float(f"{math.pi / pointer.point.real:.3g}"))
