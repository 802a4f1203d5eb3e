"""On the root locus in z: the poles that an RST design is asked for."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from loopwright import Analysis, Design, InputError
from loopwright.analysis.modes import mode
from loopwright.model.gestures import snap
from loopwright.synthesis.rst_request import with_conjugate
from loopwright_app.plots.grip import Pointer
from loopwright_app.plots.locus_notes import locus_loop
from loopwright_app.plots.sketch import Sketch
from loopwright_app.wording import figure, point_text

if TYPE_CHECKING:
    from loopwright_app.panels.rst import RstPanel, Wish

INK = "sampled"


def draw_desired_poles(panel: RstPanel, sketch: Sketch, analysis: Analysis) -> None:
    if locus_loop(panel.workspace, analysis).ts is None:
        return
    poles = panel.request.poles
    try:
        dominant = poles.dominant_roots(panel.ts)
    except InputError:
        dominant = ()  # the panel says why
    for index, root in enumerate(dominant):
        readout = partial(_describe, panel, "Dominant", root)
        grip = panel.grip("Move dominant poles", partial(_aim, panel, index, True), readout=readout)
        sketch.handle(1 + root, "square", grip, INK)
    for index, root in enumerate(poles.auxiliary):
        grip = panel.grip(
            "Move auxiliary pole",
            partial(_aim, panel, index, False),
            readout=partial(_describe, panel, "Auxiliary", root),
            actions=(("Remove auxiliary pole", partial(_remove, panel, index)),),
        )
        for each in with_conjugate(root):
            sketch.handle(1 + each, "shape", grip, INK)
        if poles.auxiliary.index(root) == index and (count := poles.auxiliary.count(root)) > 1:
            sketch.label(1 + root, f"×{count}", INK)


def _aim(panel: RstPanel, index: int, dominant: bool, start: complex) -> Callable[[Pointer], Wish]:
    poles = panel.request.poles

    def wish_at(pointer: Pointer) -> Wish:
        point = snap(pointer.point, "z", pointer.reach)
        if dominant:
            return panel.with_poles(poles.with_dominant_at(index, point, panel.ts))
        return panel.with_poles(poles.with_auxiliary_at(index, point))

    return wish_at


def _remove(panel: RstPanel, index: int, design: Design) -> Design:
    panel.request = panel.with_poles(panel.request.poles.with_auxiliary_at(index, None))
    return panel.revised()


def _describe(panel: RstPanel, title: str, root: complex) -> str:
    text = f"{title}: z = {point_text(1 + root, pair=True, near_one=True)}"
    if root == -1:
        return text
    each = mode(root, panel.ts)
    return f"{text},  {panel.workspace.frequency_text(each.frequency)},  ζ {figure(each.damping)}"
