"""The Nyquist plot, to scale or with its radius compressed."""

from __future__ import annotations

import math
from collections.abc import Hashable
from functools import partial

import numpy as np
from numpy.typing import ArrayLike, NDArray
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QMenu, QWidget

from loopwright import Analysis, Design, analyze
from loopwright.analysis.corner_track import CornerTrack, marker_frequency
from loopwright.analysis.geometry import Box
from loopwright.analysis.loop import Loop
from loopwright.analysis.nyquist import COMPRESSED_VIEW, compress, expand
from loopwright.model import gestures
from loopwright.model.controller import HandleId
from loopwright.systems.transfer import Complexes, Floats
from loopwright_app.plots.grip import Mover, Pointer
from loopwright_app.plots.handles import (
    frequency_handles,
    gain_grip,
    handle_grip,
    ink_of,
    ink_unless_unsafe,
    offer_parts,
    shaped_loop,
)
from loopwright_app.plots.plot import Plot
from loopwright_app.plots.scales import Scale, Ticks
from loopwright_app.plots.sketch import CURVE_REACH, Sketch
from loopwright_app.widgets.choice import Choice
from loopwright_app.wording import figure
from loopwright_app.workspace import Workspace

COMPRESSED = "compressed-radius"  # a switch
CIRCLE = np.exp(1j * np.linspace(0, math.tau, 61))
MIRROR_STRENGTH = 0.4
RIM_PIXELS = 8.0  # inside the edge, where the way round at infinity is drawn


def on_nyquist(workspace: Workspace, values: ArrayLike) -> Complexes:
    """Where values of the loop gain are drawn."""
    return compress(values) if workspace.is_on(COMPRESSED) else np.asarray(values, dtype=complex)


def from_nyquist(workspace: Workspace, point: complex) -> complex:
    return complex(expand(point)) if workspace.is_on(COMPRESSED) else point


class _Radius(Scale):
    """Compressed, only the unit disc is to scale, and the rim stands for infinity."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace

    def ticks(self, low: float, high: float, most: float) -> Ticks:
        if not self._workspace.is_on(COMPRESSED):
            return super().ticks(low, high, most)
        return Ticks([(x, figure(x if abs(x) < 2 else x * math.inf)) for x in range(-2, 3)], [])


class NyquistPlot(Plot):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        scale = _Radius(workspace)
        self.canvas = self.add_canvas(
            "nyquist", scale, scale, self._draw, self._fit, cursor=self._draw_cursor, equal=True
        )
        self.canvas.pointed.connect(self._hover)
        self.canvas.menu_requested.connect(self._offer_parts)
        self.radius_choice = Choice("Radius", {"near": "near −1", "whole": "whole"})
        self.radius_choice.setToolTip("The whole curve fits when its radius is compressed")
        self.radius_choice.chosen.connect(lambda key: workspace.switch(COMPRESSED, key == "whole"))

    def controls(self) -> list[QWidget]:
        return [self.radius_choice]

    def subject(self, design: Design) -> Hashable:
        return super().subject(design), self._compressed

    def refresh(self, analysis: Analysis) -> None:
        self.radius_choice.show_value("whole" if self._compressed else "near")
        super().refresh(analysis)

    @property
    def _compressed(self) -> bool:
        return self.workspace.is_on(COMPRESSED)

    def _fit(self, analysis: Analysis) -> Box:
        if self._compressed:
            return COMPRESSED_VIEW
        return shaped_loop(analysis).nyquist.view

    def _draw(self, sketch: Sketch, analysis: Analysis) -> None:
        sketch.still("axes", _draw_axes)
        for loop in analysis.loops:
            ink, verdict = ink_of(loop, analysis), loop.stability
            counts = (verdict.unstable_poles, verdict.encirclements, verdict.open_loop_unstable)
            unknown = "?" if loop.doubt else "∞"
            z, n, p = (unknown if count is None else figure(count, 6) for count in counts)
            if loop is analysis.loops[0]:
                sketch.note("Z = N + P" + ", P assumed" * loop.is_measured, "text", ("nw",))
            sketch.note(f"{z} = {n} + {p}", ink_unless_unsafe(loop, ink), ("nw",))
        for loop in analysis.loops:
            self._draw_loop(sketch, loop, ink_of(loop, analysis), loop is shaped_loop(analysis))
        sketch.markers([-1 + 0j], "plus", "bad", radius=6)
        self._draw_handles(sketch, analysis)

    def _draw_loop(self, sketch: Sketch, loop: Loop, ink: str, closed: bool) -> None:
        """`closed` adds the negative frequencies, the arcs at infinity and the arrows."""
        if closed and loop.nyquist.arcs:
            self._draw_arcs(sketch, loop, ink)
        grip = gain_grip(self.workspace, self._begin_gain, Qt.CursorShape.SizeAllCursor)
        for branch in loop.nyquist.branches:
            points = on_nyquist(self.workspace, branch.points)
            if closed:
                if not (self._compressed and loop.nyquist.arcs):
                    _draw_faint(sketch, points.conj(), ink)
                _draw_arrows(sketch, points, ink)
            sketch.curve(points.real, points.imag, ink, grip=grip)

    def _draw_arcs(self, sketch: Sketch, loop: Loop, ink: str) -> None:
        if self._compressed:
            points = loop.nyquist.compressed_contour()
            _draw_faint(sketch, points, ink)
            radius = 2.0
            at_infinity = np.abs(points) > radius * (1 - 1e-9)
        else:
            view = sketch.view
            if not (view.left < -1 and view.right > 0 and view.bottom < 0 < view.top):
                return  # a rim that did not hold -1 and the origin would count the turns wrongly
            radius = 2 * (view.width + view.height)
            far = loop.nyquist.contour(radius)
            at_infinity = np.abs(far) > radius * (1 - 1e-9)
            points, beyond = _on_rim(far, view, RIM_PIXELS * sketch.frame.pixel_size)
            rim = np.where(beyond, points, np.nan)
            sketch.curve(
                rim.real, rim.imag, ink, width=1.5, style="dotted", strength=0.7, behind=True
            )
        strides = np.abs(np.diff(points)) * (at_infinity[1:] & at_infinity[:-1])
        if strides.any():
            index = int(np.searchsorted(strides.cumsum(), 0.4 * strides.sum()))
            sketch.arrow(points[index], points[index + 1], ink, 0.7)
            sketch.label(points[index], "at ∞", "muted", ("w", "e", "s", "n"))

    def _draw_handles(self, sketch: Sketch, analysis: Analysis) -> None:
        design, loop = analysis.design, shaped_loop(analysis)
        handles = frequency_handles(design)
        if not handles:
            return
        lowest = loop.nyquist.branches[0].frequency
        corners = [
            marker_frequency(design, each) or lowest[lowest > 0][0] for each in handles.values()
        ]
        values = loop.response(_within(loop, corners))
        points = on_nyquist(self.workspace, values)
        seen = _in_view(sketch, points)
        if not seen.all():
            # A marker out of view waits where the curve leaves the plot on its way there.
            frequencies, curve = self._whole_curve(loop)
            inside = _in_view(sketch, curve) & (frequencies > 0)
            if inside.any():
                apart = np.abs(np.log(frequencies[inside] / np.array(corners)[:, None]))
                points = np.where(seen, points, curve[inside][apart.argmin(axis=1)])
        for (which, handle), point, is_seen in zip(handles.items(), points, seen, strict=True):
            grip = handle_grip(self.workspace, which, partial(self._begin_corner, which, is_seen))
            sketch.handle(complex(point), handle.role, grip, waiting=not is_seen)

    def _whole_curve(self, loop: Loop) -> tuple[Floats, Complexes]:
        branches = loop.nyquist.branches
        frequencies = np.concatenate([branch.frequency for branch in branches])
        return frequencies, on_nyquist(self.workspace, np.concatenate([b.points for b in branches]))

    def _draw_cursor(self, sketch: Sketch, analysis: Analysis) -> None:
        frequency = self.workspace.hovered_true_frequency
        for loop in analysis.loops:
            if frequency <= (loop.nyquist_frequency or math.inf):
                points = on_nyquist(self.workspace, loop.response([frequency]))
                sketch.markers(points, "dot", ink_of(loop, analysis))

    def _begin_gain(self, design: Design, start: complex) -> Mover:
        held = from_nyquist(self.workspace, start)

        def move(pointer: Pointer) -> Design:
            return gestures.pull_gain(design, held, from_nyquist(self.workspace, pointer.point))

        return move

    def _begin_corner(
        self, which: HandleId, is_seen: bool, design: Design, start: complex
    ) -> Mover:
        """A marker that waits at the edge moves its corner in proportion, from where that is."""
        loop = shaped_loop(analyze(design))
        corner = marker_frequency(design, design.shaped.handles[which])
        ratio = None if is_seen or not corner else self._nearest(start)[0] / corner

        def place(frequencies: Floats, change: Complexes) -> Complexes:
            with np.errstate(all="ignore"):
                values = loop.response(_within(loop, frequencies * (ratio or 1.0)))
                return on_nyquist(self.workspace, values if ratio else values * change)

        track = CornerTrack(design, which, math.sqrt(math.prod(loop.frequency_range)), place)
        return lambda pointer: track.design_at(pointer.point)

    def _nearest(self, point: complex) -> tuple[float, float]:
        """The frequency at which the curve passes nearest to a point, and how near."""
        frequencies, points = self._whole_curve(shaped_loop(self.document.analysis))
        distances = np.where(frequencies > 0, np.abs(points - point), np.inf)
        index = int(np.argmin(distances))
        return float(frequencies[index]), float(distances[index])

    def _hover(self, point: complex | None) -> None:
        frequency, distance = (0.0, math.inf) if point is None else self._nearest(point)
        near = distance < 3 * CURVE_REACH * self.canvas.frame.pixel_size
        self.workspace.hover(self.workspace.on_bode_axis(frequency) if near else None)

    def _offer_parts(self, menu: QMenu, point: complex) -> None:
        frequency = self.workspace.on_bode_axis(self._nearest(point)[0])
        offer_parts(self.workspace, menu, partial(gestures.add_at_frequency, frequency=frequency))


def _draw_axes(sketch: Sketch) -> None:
    sketch.level(0.0)
    sketch.upright(0.0)
    sketch.curve(CIRCLE.real, CIRCLE.imag, "axis", width=1.0, behind=True)


def _within(loop: Loop, frequencies: ArrayLike) -> Floats:
    """The nearest frequencies at which the loop has a value."""
    low, high = loop.span
    return np.clip(frequencies, low, min(high, loop.nyquist_frequency or math.inf))


def _on_rim(points: Complexes, view: Box, inset: float) -> tuple[Complexes, NDArray[np.bool_]]:
    """Points beyond a rounded rim inside the view, drawn in towards the origin until they are on
    it, and which those are."""
    across = np.where(
        points.real < 0, min(view.left + inset, -1.01), max(view.right - inset, inset)
    )
    up = np.where(points.imag < 0, min(view.bottom + inset, -inset), max(view.top - inset, inset))
    reach = ((points.real / across) ** 6 + (points.imag / up) ** 6) ** (1 / 6)
    return points / np.maximum(reach, 1.0), reach > 1


def _in_view(sketch: Sketch, points: Complexes) -> NDArray[np.bool_]:
    view, offsets = sketch.view, points - sketch.view.centre
    return (np.abs(offsets.real) < 0.49 * view.width) & (np.abs(offsets.imag) < 0.48 * view.height)


def _draw_faint(sketch: Sketch, points: Complexes, ink: str) -> None:
    sketch.curve(
        points.real,
        points.imag,
        ink,
        width=1.5,
        style="solid",
        strength=MIRROR_STRENGTH,
        behind=True,
    )


def _draw_arrows(sketch: Sketch, points: Complexes, ink: str) -> None:
    """One arrow a third of the way along what is in view, and its mirror image."""
    inside = _in_view(sketch, points)
    travelled = (np.abs(np.diff(points)) * (inside[1:] & inside[:-1])).cumsum()
    if len(travelled) and travelled[-1] > 0:
        index = int(np.searchsorted(travelled, travelled[-1] / 3))
        here, onward = complex(points[index]), complex(points[index + 1])
        sketch.arrow(here, onward, ink)
        sketch.arrow(onward.conjugate(), here.conjugate(), ink, MIRROR_STRENGTH)
