"""The root locus, in s or z."""

from __future__ import annotations

import cmath
import math
from collections.abc import Hashable
from functools import partial

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QMenu, QWidget

from loopwright import Analysis, Design, analyze
from loopwright.analysis.close_up import close_up
from loopwright.analysis.geometry import Box
from loopwright.model import gestures
from loopwright.model.cancellation import plant_pole_at, with_pole_cancelled
from loopwright.model.controller import HandleId
from loopwright.model.gestures import LocusPlane
from loopwright.model.part import Role
from loopwright.systems.transfer import Complexes
from loopwright_app.document import Edit
from loopwright_app.plots.grip import Grip, Mover, Pointer
from loopwright_app.plots.handles import begin_root, gain_grip, handle_grip, ink_of, offer_parts
from loopwright_app.plots.locus_notes import Z_PLANE, describe_pole, locus_loop, plane_of
from loopwright_app.plots.plot import Plot
from loopwright_app.plots.polylines import joined
from loopwright_app.plots.scales import Scale
from loopwright_app.plots.sketch import Sketch
from loopwright_app.widgets.choice import Choice
from loopwright_app.wording import point_text
from loopwright_app.workspace import Workspace


class LocusPlot(Plot):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.canvas = self.add_canvas(
            "locus", Scale(), Scale(), self._draw, self._fit, cursor=self._draw_cursor, equal=True
        )
        self.canvas.menu_requested.connect(self._offer_parts)
        self.plane_choice = Choice("Plane of the root locus", {"s": "s", "z": "z"})
        self.plane_choice.chosen.connect(lambda plane: workspace.switch(Z_PLANE, plane == "z"))
        self.range_choice = Choice("Range of the root locus", {True: "close-up", False: "wide"})
        self.range_choice.setToolTip("The close-up shows the dominant poles")
        self.range_choice.chosen.connect(self._choose_range)
        self.range_choice.setContentsMargins(0, 0, 8, 0)
        self._is_close = False
        self._opened_on: Hashable = None
        self._dragged: HandleId | None = None
        self.document.replaced.connect(self._forget_close_up)

    def controls(self) -> list[QWidget]:
        return [self.range_choice, self.plane_choice]

    def subject(self, design: Design) -> Hashable:
        return super().subject(design), self._plane, self._is_close

    def refresh(self, analysis: Analysis) -> None:
        self.plane_choice.show_value(self._plane)
        self.plane_choice.setEnabled(len(analysis.loops) > 1)
        if not self.document.dragging:
            self._offer_close_up(analysis)
        super().refresh(analysis)
        self._dragged = self.workspace.selection if self.holds_pointer else None

    def _offer_close_up(self, analysis: Analysis) -> None:
        """A crowded locus opens in close-up. One that an edit crowds waits to be asked."""
        design = analysis.design
        crowded = not design.is_measured and bool(close_up(locus_loop(self.workspace, analysis)))
        if self.range_choice.parentWidget():  # a plot drawn for a picture has no title row
            self.range_choice.setVisible(crowded)
        subject = super().subject(design), self._plane
        if subject != self._opened_on or not crowded:
            self._is_close = crowded
        self._opened_on = subject
        self.range_choice.show_value(self._is_close)

    def _choose_range(self, is_close: bool) -> None:
        self._is_close = is_close
        self.fit()

    def _forget_close_up(self) -> None:
        self._opened_on = None

    @property
    def _plane(self) -> LocusPlane:
        return plane_of(locus_loop(self.workspace, self.document.analysis))

    def _fit(self, analysis: Analysis) -> Box:
        """The usual range leaves out far roots, but not the one that was just put there."""
        design, loop = analysis.design, locus_loop(self.workspace, analysis)
        box = (self._is_close and close_up(loop)) or loop.locus.view
        handle = design.shaped.handles.get(self._dragged) if self._dragged else None
        point = gestures.locus_point(design, handle, self._plane) if handle else None
        if point is None or self.canvas.frame.view.contains(point):
            return box
        return Box.around([complex(box.left, box.top), complex(box.right), point], 0.15)

    def _draw(self, sketch: Sketch, analysis: Analysis) -> None:
        loop = locus_loop(self.workspace, analysis)
        locus, plane, ink = loop.locus, plane_of(loop), ink_of(loop, analysis)
        if locus.approximate:
            sketch.note("Delay approximated (Padé)", "warning", ("nw",))
        sketch.still(plane, partial(_draw_boundary, plane=plane))
        points = joined(locus.branches(sketch.view))
        sketch.curve(points.real, points.imag, ink, style="solid", strength=0.75)
        own = self._draw_handles(sketch, analysis.design, plane)
        self._draw_fixed_roots(sketch, "pole", _without(list(locus.poles), own["pole"]), plane)
        self._draw_fixed_roots(sketch, "zero", _without(list(locus.zeros), own["zero"]), plane)
        begin = partial(_begin_gain, plane)
        grip = gain_grip(self.workspace, begin, Qt.CursorShape.SizeAllCursor)
        for pole in dict.fromkeys(map(complex, locus.closed_loop)):
            readout = partial(describe_pole, self.workspace, pole, loop.ts)
            unstable = pole.real > 0 if plane == "s" else abs(pole) > 1
            pole_grip = Grip(grip.name, begin, readout, is_gain=_moves(pole, locus.poles))
            sketch.markers([pole], "square", "bad" if unstable else ink, grip=pole_grip)

    def _draw_handles(
        self, sketch: Sketch, design: Design, plane: LocusPlane
    ) -> dict[str, list[complex]]:
        """Returns the roots drawn, by role."""
        drawn: dict[str, list[complex]] = {"pole": [], "zero": []}
        for which, handle in design.shaped.handles.items():
            point = gestures.locus_point(design, handle, plane)
            if point is None:
                continue
            text = partial(_root_text, handle.role.capitalize(), point, plane)
            grip = handle_grip(
                self.workspace, which, partial(begin_root, which, plane), readout=text
            )
            for each in (point, point.conjugate()) if handle.pair else (point,):
                sketch.handle(each, handle.role, grip)
                drawn[handle.role] += [each] * handle.count
            if handle.count > 1:
                sketch.label(point, f"×{handle.count}", "controller")
        return drawn

    def _draw_fixed_roots(
        self, sketch: Sketch, shape: Role, roots: list[complex], plane: LocusPlane
    ) -> None:
        for root in dict.fromkeys(map(complex, roots)):
            count = roots.count(root)
            title = f"Fixed {shape}" if count == 1 else f"{count} fixed {shape}s"
            actions: tuple[tuple[str, Edit], ...] = ()
            if shape == "pole" and plant_pole_at(self.document.design, root, plane) is not None:
                cancel = partial(with_pole_cancelled, point=root, plane=plane)
                actions = (("Cancel this plant pole", cancel),)
            grip = Grip(title, readout=partial(_root_text, title, root, plane), actions=actions)
            sketch.markers([root], shape, "plant", radius=4.5, grip=grip)
            if count > 1:
                sketch.label(root, f"×{count}", "plant")

    def _draw_cursor(self, sketch: Sketch, analysis: Analysis) -> None:
        loop = locus_loop(self.workspace, analysis)
        point = 1j * self.workspace.hovered_true_frequency
        if loop.ts is None:
            sketch.markers([point], "dot", "muted")
        elif abs(point) * loop.ts <= math.pi:
            sketch.markers([cmath.exp(point * loop.ts)], "dot", "muted")

    def _offer_parts(self, menu: QMenu, point: complex) -> None:
        snapped = gestures.snap(point, self._plane, 4 * self.canvas.frame.pixel_size)
        add = partial(gestures.add_at_point, point=snapped, plane=self._plane)
        offer_parts(self.workspace, menu, add)


def _draw_boundary(sketch: Sketch, plane: LocusPlane) -> None:
    sketch.level(0.0)
    if plane == "s":
        sketch.note("s-plane, rad/s", corners=("sw", "se"))
        sketch.upright(0.0, "muted")
        return
    sketch.note("z-plane", corners=("sw",))
    sketch.upright(0.0)
    view = sketch.view
    # Zoomed in on z = 1, the few degrees in view need all the points.
    reach = math.pi if view.left <= 0 else math.asin(min(1.0, max(view.top, -view.bottom)))
    angles = np.linspace(-reach, reach, 97)
    sketch.curve(np.cos(angles), np.sin(angles), "muted", width=1.0, behind=True)


def _without(roots: list[complex], taken: list[complex]) -> list[complex]:
    """`roots` less the nearest one to each of `taken`."""
    for point in taken:
        distances = [abs(root - point) for root in roots]
        if distances and min(distances) <= 1e-6 * (1 + abs(point)):
            roots.pop(distances.index(min(distances)))
    return roots


def _moves(pole: complex, open_loop: Complexes) -> bool:
    """A cancelled pole stays put whatever the gain."""
    return not any(abs(pole - each) <= 1e-9 * abs(pole) for each in open_loop)


def _root_text(title: str, point: complex, plane: LocusPlane) -> str:
    return f"{title} at {plane} = {point_text(point, pair=True, near_one=plane == 'z')}"


def _begin_gain(plane: LocusPlane, design: Design, start: complex) -> Mover:
    loops = analyze(design).loops
    locus = (loops[0] if plane == "s" else loops[-1]).locus
    place = start

    def move(pointer: Pointer) -> Design:
        nonlocal place
        factor, place = locus.gain_at(pointer.point, place)
        return gestures.scale_gain(design, factor)

    return move
