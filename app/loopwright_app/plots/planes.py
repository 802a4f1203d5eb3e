"""The s-plane beside the z-plane: where a method puts the left half-plane and the roots."""

from __future__ import annotations

import math
from collections.abc import Hashable
from functools import partial

import numpy as np

from loopwright import Analysis, Design
from loopwright.analysis.geometry import Box
from loopwright.analysis.plane_map import PlaneMap, unit_circle
from loopwright.discrete.methods import METHODS, maps_zeros
from loopwright.discrete.sampling import unsampled_root
from loopwright.model import gestures
from loopwright.model.gestures import LocusPlane
from loopwright.model.part import Role
from loopwright.systems.transfer import Complexes, Discrete
from loopwright_app.plots.grip import Grip
from loopwright_app.plots.handles import begin_root, handle_grip
from loopwright_app.plots.lab import Beside, sampled_loop, shade
from loopwright_app.plots.plot import Plot
from loopwright_app.plots.scales import Scale
from loopwright_app.plots.sketch import Sketch
from loopwright_app.widgets.layout import column, label
from loopwright_app.wording import point_text
from loopwright_app.workspace import Workspace

RULES = {
    "tustin": "the left half-plane becomes the unit disc. The whole axis fits once round it, so "
    "frequencies are warped.",
    "forward": "z = 1 + sT. The left half-plane becomes everything left of z = 1, so a stable pole "
    "can land outside the circle.",
    "backward": "z = 1/(1 − sT). The left half-plane becomes a small disc, so poles gain damping.",
    "exact": "poles go by z = exp(sT). The left half of the primary strip fills the unit disc, and "
    "so does that of every strip above and below.",
}
SHADE = 0.1
FURTHEST = 4.0  # times the usual range: a root beyond this does not widen it


class PlanesPlot(Plot):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        for name, draw, fit in (("s", self._draw_s, self._fit_s), ("z", self._draw_z, self._fit_z)):
            canvas = self.add_canvas(f"planes-{name}", Scale(), Scale(), draw, fit, equal=True)
            self.stack.removeWidget(canvas)
        self.caption = label(wrap=True)
        self.caption.setAccessibleName("How the planes map")
        self.stack.addWidget(Beside(workspace, 26, *((each, 1) for each in self.canvases)), 1)
        self.stack.addLayout(column(self.caption, margin=6))

    def subject(self, design: Design) -> Hashable:
        return super().subject(design), design.ts, design.method

    def refresh(self, analysis: Analysis) -> None:
        design = analysis.design
        plane, rule = design.controller.plane, _map(analysis).rule
        name = {"s": METHODS[design.method], "w": "The w-plane", "z": "Sampling"}[plane]
        zeros = plane != "s" or maps_zeros(design.method)
        caveat = "" if zeros else " The zeros follow no rule of their own."
        self.caption.setText(f"{name}: {RULES[rule]}{caveat}")
        super().refresh(analysis)

    def _fit_s(self, analysis: Analysis) -> Box:
        strip = math.pi / _map(analysis).ts
        roots = [root for _, root in _roots_in_s(analysis) if abs(root) < FURTHEST * strip]
        return Box.around([*roots, strip * (-1.1 + 1.15j), 0.35 * strip], 0.05)

    def _fit_z(self, analysis: Analysis) -> Box:
        roots = [root for _, root in _roots_in_z(analysis) if abs(root) < FURTHEST]
        return Box.around([*roots, -1 + 1j, 1], 0.07)

    def _draw_s(self, sketch: Sketch, analysis: Analysis) -> None:
        design, plane_map, view = analysis.design, _map(analysis), sketch.view
        strip, in_w = math.pi / plane_map.ts, design.controller.plane == "w"
        shade(sketch, Box(min(view.left, 0.0), 0.0, view.bottom, view.top), "analog", SHADE)
        shade(sketch, Box(view.left, view.right, -strip, strip), "axis", 2 * SHADE)
        _draw_guides(sketch, plane_map.grid, plane_map.axis)
        for edge in (strip, -strip):
            sketch.level(edge, "sampled", "dashed")
        sketch.note(f"{'w' if in_w else 's'}-plane, rad/s", corners=("sw",))
        sketch.label(strip * 1j, "jπ/T", "sampled", ("ne", "nw"))
        if not in_w:
            sketch.label(complex(view.left, strip), "primary strip", "muted", ("se",))
        self._draw_roots(sketch, design, _roots_in_s(analysis), "s")

    def _draw_z(self, sketch: Sketch, analysis: Analysis) -> None:
        plane_map, circle = _map(analysis), unit_circle()
        image, axis = plane_map.left_half_plane, plane_map.to_z(plane_map.axis)
        sketch.region(image.real, image.imag, "analog", SHADE)
        sketch.curve(circle.real, circle.imag, "muted", width=1.0, behind=True)
        _draw_guides(sketch, plane_map.to_z(plane_map.grid), axis)
        sketch.note("z-plane", corners=("sw",))
        sketch.markers([axis[0], axis[-1]], "dot", "sampled", radius=3.0)
        sketch.label(axis[-1], "jπ/T", "sampled")
        self._draw_roots(sketch, analysis.design, _roots_in_z(analysis), "z")

    def _draw_roots(
        self, sketch: Sketch, design: Design, roots: list[tuple[Role, complex]], plane: LocusPlane
    ) -> None:
        """Those that can be dragged in this plane are bold."""
        loose = list(roots)
        movable = plane == "z" or design.controller.plane == "s"
        for which, handle in design.shaped.handles.items() if movable else ():
            point = gestures.locus_point(design, handle, plane)
            if point is None:
                continue
            text = partial(_root_text, handle.role, point, plane)
            grip = handle_grip(
                self.workspace, which, partial(begin_root, which, plane), readout=text
            )
            for each in (point, point.conjugate()) if handle.pair else (point,):
                sketch.handle(each, handle.role, grip)
                loose = [x for x in loose if x[0] != handle.role or abs(x[1] - each) > 1e-9]
        symbol = "w" if plane == "s" and design.controller.plane == "w" else plane
        for role, root in dict.fromkeys(loose):
            grip = Grip(role, readout=partial(_root_text, role, root, symbol))
            sketch.markers([root], role, "controller", grip=grip)


def _map(analysis: Analysis) -> PlaneMap:
    return PlaneMap.of(analysis.design, sampled_loop(analysis).ts or 1.0)


def _law(analysis: Analysis) -> Discrete:
    law = sampled_loop(analysis).blocks.controller_z
    assert law is not None
    return law


def _roots_in_z(analysis: Analysis) -> list[tuple[Role, complex]]:
    law = _law(analysis)
    poles: list[tuple[Role, complex]] = [("pole", 1 + pole) for pole in law.poles]
    return poles + [("zero", 1 + zero) for zero in law.zeros]


def _roots_in_s(analysis: Analysis) -> list[tuple[Role, complex]]:
    controller = analysis.design.controller
    roots: list[tuple[Role, complex]] = [("pole", pole) for pole in controller.rational.poles]
    roots += [("zero", zero) for zero in controller.rational.zeros]
    if controller.plane != "z":
        return roots
    return [(role, unsampled_root(root, _law(analysis).ts)) for role, root in roots if root != -1]


def _draw_guides(sketch: Sketch, grid: Complexes, axis: Complexes) -> None:
    sketch.level(0.0)
    sketch.upright(0.0)
    sketch.curve(np.real(grid), np.imag(grid), "analog", width=1.0, strength=0.3, behind=True)
    sketch.curve(axis.real, axis.imag, "analog")


def _root_text(role: str, point: complex, symbol: str) -> str:
    return f"{role.capitalize()} at {symbol} = {point_text(point, near_one=symbol == 'z')}"
