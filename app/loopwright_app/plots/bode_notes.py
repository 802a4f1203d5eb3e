"""What a student draws by hand on a Bode plot, as layers to switch on."""

from __future__ import annotations

from loopwright import Analysis
from loopwright.analysis.frequency import BodeCurve
from loopwright.analysis.loop_factors import factor_curves
from loopwright.analysis.straight_lines import straight_lines
from loopwright.systems.transfer import Discrete, Floats
from loopwright_app.plots.handles import bode_loops
from loopwright_app.plots.sketch import Sketch


def draw_straight_lines(canvas: str, sketch: Sketch, analysis: Analysis) -> None:
    if analysis.design.is_measured:
        sketch.note("measured data has no straight lines")
        return
    system = bode_loops(analysis)[0].system
    lines = straight_lines(system, sketch.view.left, sketch.view.right)
    sketch.curve(lines.frequency, _heights(lines, canvas), "text", width=1.0, name="straight lines")
    if canvas == "bode-phase" and (isinstance(system, Discrete) or system.delay):
        sketch.note("straight lines leave out any delay", corners=("ne", "sw"))


def draw_factors(canvas: str, sketch: Sketch, analysis: Analysis) -> None:
    loop, view = bode_loops(analysis)[0], sketch.view
    curves = factor_curves(loop, view.left, view.right, in_w=loop not in analysis.loops)
    for ink, curve in zip(("controller", "plant"), curves, strict=True):
        sketch.curve(curve.frequency, _heights(curve, canvas), ink, width=1.3)
        if canvas == "bode-magnitude":
            sketch.legend(ink, ink)


def _heights(curve: BodeCurve, canvas: str) -> Floats:
    return curve.phase if canvas == "bode-phase" else curve.gain_db
