"""The bare curve of any loop on any canvas, for ghosts and families."""

from __future__ import annotations

from functools import lru_cache

from loopwright import Analysis
from loopwright.analysis.geometry import Box
from loopwright.analysis.loop import Loop
from loopwright.analysis.nichols import nichols_curve
from loopwright.analysis.nyquist import compress
from loopwright.analysis.sensitivity import KINDS
from loopwright.systems.transfer import Complexes
from loopwright_app.plots.locus_notes import locus_loop
from loopwright_app.plots.nyquist import COMPRESSED
from loopwright_app.plots.polylines import joined
from loopwright_app.plots.response import SIGNALS, drawn_signal, shown_trace
from loopwright_app.plots.sensitivities import SensitivityPlot, TolerancePlot, sensitivity_curves
from loopwright_app.plots.sketch import Sketch

CHARTS = {chart.canvas: chart for chart in SensitivityPlot.charts + TolerancePlot.charts}
KEPT = 256  # curves; those of pins are read in every frame, and so stay
_bode_curve = lru_cache(maxsize=KEPT)(lambda loop, low, high: loop.bode_curve(low, high))


def loops_on(canvas: str, sketch: Sketch, shown: Analysis, other: Analysis) -> list[Loop]:
    """The loops of another design that belong on a canvas as it now shows `shown`."""
    if canvas == "locus":
        in_s = locus_loop(sketch.workspace, shown).ts is None
        loop = other.continuous if in_s else other.sampled
    elif canvas.startswith("bode") and shown.design.shaped.plane == "w":
        loop = other.w_plane
    else:
        return list(other.loops)
    return [] if loop is None else [loop]


def outline(canvas: str, sketch: Sketch, analysis: Analysis, loop: Loop) -> Complexes:
    """Points x + jy, broken at not-a-number."""
    if canvas in SIGNALS:
        time, values = drawn_signal(loop, shown_trace(loop, analysis, sketch.view), SIGNALS[canvas])
        return time + 1j * values
    points = _outline(canvas, loop, sketch.view)
    return (
        compress(points) if canvas == "nyquist" and sketch.workspace.is_on(COMPRESSED) else points
    )


@lru_cache(maxsize=KEPT)
def _outline(canvas: str, loop: Loop, view: Box) -> Complexes:
    if canvas == "locus":
        return joined(list(loop.locus.branches(view)))
    if canvas == "nyquist":
        return joined([branch.points for branch in loop.nyquist.branches])
    if canvas == "nichols":
        return nichols_curve(loop)[1]
    if chart := CHARTS.get(canvas):
        frequencies, gains = sensitivity_curves(loop, view.left, view.right)
        return frequencies + 1j * chart.sign * gains[KINDS.index(chart.kind)]
    curve = _bode_curve(loop, view.left, view.right)
    return curve.frequency + 1j * (curve.phase if canvas == "bode-phase" else curve.gain_db)
