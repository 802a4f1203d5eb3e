"""What a student works out by hand on a root locus, as layers to switch on."""

from __future__ import annotations

import cmath
import math

from loopwright import Analysis
from loopwright.analysis.loop import Loop
from loopwright.model.edits import gain_in
from loopwright.model.gestures import LocusPlane
from loopwright.model.part import damping_of
from loopwright_app.plots.sketch import Sketch
from loopwright_app.wording import degrees, figure, point_text
from loopwright_app.workspace import Layer, Workspace

Z_PLANE = "z-plane"  # a switch: show the sampled loop's locus where there are both
ANGLE_PIXELS = 26.0
MOST_CRITICAL_GAINS = 3


def locus_loop(workspace: Workspace, analysis: Analysis) -> Loop:
    """The loop whose locus is shown."""
    return analysis.loops[-1 if workspace.is_on(Z_PLANE) else 0]


def plane_of(loop: Loop) -> LocusPlane:
    return "s" if loop.ts is None else "z"


def describe_pole(workspace: Workspace, pole: complex, ts: float | None) -> str:
    text = point_text(pole, pair=True, near_one=ts is not None)
    if ts is not None and pole:
        pole = cmath.log(pole) / ts
    if pole.imag:
        text += f",  ζ {figure(damping_of(pole))}"
    return f"{text},  {_gain_text(workspace, 1.0)}"


def _gain_text(workspace: Workspace, multiple: float) -> str:
    gain = gain_in(workspace.document.design.shaped, workspace.form)
    return f"K = {figure(gain * multiple, 4)}"


def _draw_asymptotes(sketch: Sketch, analysis: Analysis) -> None:
    asymptotes = locus_loop(sketch.workspace, analysis).locus.asymptotes
    if asymptotes is None:
        return
    centre, view = complex(asymptotes.centre), sketch.view
    reach = abs(centre - view.centre) + view.width + view.height
    for angle in asymptotes.angles:
        sketch.line(
            centre, centre + cmath.rect(reach, math.radians(angle)), "muted", style="dashed"
        )
    sketch.markers([centre], "dot", "muted", radius=2.5)
    sketch.label(centre, f"centre {figure(centre.real)}", "muted")


def _draw_break_points(sketch: Sketch, analysis: Analysis) -> None:
    loop = locus_loop(sketch.workspace, analysis)
    for each in loop.locus.break_points:
        point = complex(each.point)
        where = point_text(point, near_one=loop.ts is not None)
        sketch.markers([point], "dot", "text", radius=2.5)
        sketch.label(point, f"{where}, {_gain_text(sketch.workspace, each.gain)}")


def _draw_angles(sketch: Sketch, analysis: Analysis) -> None:
    locus = locus_loop(sketch.workspace, analysis).locus
    length = ANGLE_PIXELS * sketch.theme.scale * sketch.frame.pixel_size
    for each in (*locus.departures, *locus.arrivals):
        if each.root.imag > 0:
            tip = each.root + cmath.rect(length, math.radians(each.degrees))
            sketch.line(each.root, tip, "text")
            sketch.label(tip, degrees(each.degrees))


def _draw_critical_gains(sketch: Sketch, analysis: Analysis) -> None:
    loop = locus_loop(sketch.workspace, analysis)
    crossovers = [each for each in loop.margins.phase_crossovers if math.isfinite(each.frequency)]
    for each in sorted(crossovers, key=lambda c: abs(c.gain_margin_db))[:MOST_CRITICAL_GAINS]:
        point = 1j * each.frequency
        if loop.ts is not None:
            point = cmath.exp(point * loop.ts)
        sketch.markers([point, point.conjugate()], "dot", "text", radius=2.5)
        sketch.label(point, _gain_text(sketch.workspace, 10 ** (each.gain_margin_db / 20)))


LOCUS_NOTES = (
    Layer("critical-gains", {"locus": _draw_critical_gains}, "Critical gains", on=False),
    Layer("locus-asymptotes", {"locus": _draw_asymptotes}, "Asymptotes", on=False),
    Layer("break-points", {"locus": _draw_break_points}, "Break points", on=False),
    Layer("locus-angles", {"locus": _draw_angles}, "Departure and arrival angles", on=False),
)
