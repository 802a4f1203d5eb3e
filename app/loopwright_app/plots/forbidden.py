"""The regions that requirements forbid, shaded on every plot, with edges to drag."""

from __future__ import annotations

from functools import partial

import numpy as np
from PySide6.QtCore import Qt

from loopwright import Analysis, Design
from loopwright.analysis.geometry import Box
from loopwright.analysis.loop import Loop
from loopwright.analysis.regions import Edge, Region, Scene, regions
from loopwright.analysis.regions.room import room_for_limits
from loopwright.analysis.regions.shapes import Points
from loopwright.model.requirement import Requirement
from loopwright.model.requirement_edits import with_dragged
from loopwright.model.requirement_text import describe, limit_text
from loopwright.systems.transfer import Complexes
from loopwright_app.plots.grip import Grip, Mover
from loopwright_app.plots.handles import bode_loops
from loopwright_app.plots.locus_notes import locus_loop
from loopwright_app.plots.nyquist import COMPRESSED, from_nyquist, on_nyquist
from loopwright_app.plots.sketch import Sketch
from loopwright_app.workspace import Workspace

RULES_OF_THUMB = "rules-of-thumb"  # a switch
OPACITY, APPROXIMATE_OPACITY = 0.17, 0.09
CURSORS = {
    "x": Qt.CursorShape.SizeHorCursor,
    "y": Qt.CursorShape.SizeVerCursor,
    "both": Qt.CursorShape.SizeAllCursor,
}


class Shading:
    """Draws on one canvas. Most regions stand still in a drag, so their sketches are kept."""

    def __init__(self, workspace: Workspace, canvas: str) -> None:
        self._workspace, self._canvas = workspace, canvas

    def draw(self, sketch: Sketch, analysis: Analysis) -> None:
        design, workspace = analysis.design, self._workspace
        if not design.requirements or design.shaping != "outer":
            return
        setting = workspace.hertz, workspace.is_on(COMPRESSED), design.locked
        scene = self._scene(sketch.view, analysis)
        for index, requirement in enumerate(design.requirements):
            for region in regions(requirement, self._canvas, scene):
                if region.approximate and not workspace.is_on(RULES_OF_THUMB):
                    continue
                shade = partial(self._shade, region, index, requirement, design.locked)
                sketch.still((region, index, requirement, setting), shade)

    def widen(self, box: Box, analysis: Analysis) -> Box:
        design = analysis.design
        to_scale = self._canvas != "nyquist" or not self._workspace.is_on(COMPRESSED)
        if design.requirements and design.shaping == "outer" and to_scale:
            return room_for_limits(self._canvas, self._scene(box, analysis))
        return box

    def _scene(self, view: Box, analysis: Analysis) -> Scene:
        loops: tuple[Loop, ...] = analysis.loops
        design, warp = analysis.design, None
        if self._canvas.startswith("bode"):
            loops, warp = bode_loops(analysis), design.ts if design.shaped.plane == "w" else None
        elif self._canvas == "locus":
            loops = (locus_loop(self._workspace, analysis),)
        return Scene(design, loops, view, warp)

    def _shade(
        self, region: Region, index: int, requirement: Requirement, locked: bool, sketch: Sketch
    ) -> None:
        rough = region.approximate
        outline = self._placed(region.outline)
        opacity = APPROXIMATE_OPACITY if rough else OPACITY
        sketch.region(outline.real, outline.imag, "forbidden", opacity)
        title, remark = requirement.traits.title.lower(), " (approx.)" if rough else ""
        for edge in region.edges:
            grip = Grip(
                f"Change {title} {'limit' if edge.number in ('min', 'max') else 'band'}",
                None if locked else partial(self._begin, index, edge),
                partial(self._readout, requirement, remark),
                CURSORS[edge.moves],
            )
            line = self._placed(edge.points)
            sketch.curve(
                line.real,
                line.imag,
                "forbidden",
                width=1.0 if rough else 1.5,
                style="dashed" if rough else "solid",
                grip=grip,
                behind=True,
            )
        if region.anchor is not None:
            limit = limit_text(requirement, hertz=self._workspace.hertz)
            anchor = complex(self._placed((region.anchor,))[0])
            where = " as ω → 0" if requirement.kind == "error" else ""
            text = f"{requirement.traits.short} {limit}{where}{remark}"
            sketch.label(anchor, text, "warning", region.sides)

    def _placed(self, points: Points) -> Complexes:
        if self._canvas == "nyquist":
            return on_nyquist(self._workspace, points)
        return np.array(points, dtype=complex)

    def _readout(self, requirement: Requirement, remark: str) -> str:
        return describe(requirement, hertz=self._workspace.hertz).split(" for ")[0] + remark

    def _begin(self, index: int, edge: Edge, design: Design, start: complex) -> Mover:
        def value_at(point: complex) -> float:
            on_plot = from_nyquist(self._workspace, point) if self._canvas == "nyquist" else point
            return edge.value_at(on_plot)

        return lambda pointer: with_dragged(design, index, edge.number, value_at(pointer.point))
