"""The family that parameter ranges give: a band, or where curves loop, a bundle."""

from __future__ import annotations

import numpy as np

from loopwright import Analysis
from loopwright.analysis.family import Family, family_of
from loopwright.analysis.geometry import Box
from loopwright.analysis.loop import Loop
from loopwright.systems.transfer import Complexes
from loopwright_app.plots.handles import ink_of
from loopwright_app.plots.outlines import loops_on, outline
from loopwright_app.plots.polylines import joined
from loopwright_app.plots.response import SIGNALS
from loopwright_app.plots.sketch import Sketch
from loopwright_app.wording import decibels, degrees

BUNDLED = ("nyquist", "nichols")
CAPTIONED = ("bode-magnitude", "locus", "nyquist", "nichols", "response", "sensitivity-s")
MOST_BAND_POINTS = 400


def draw_family(canvas: str, sketch: Sketch, analysis: Analysis) -> None:
    family = family_of(analysis, sketch.workspace.document.dragging)
    if family is None:
        return
    by_ink: dict[str, list[tuple[Analysis, Loop]]] = {}
    for member in family.members:
        other = member.analysis
        for loop in loops_on(canvas, sketch, analysis, other):
            by_ink.setdefault(ink_of(loop, other), []).append((other, loop))
    for ink, members in by_ink.items():
        if canvas == "locus":
            _draw_poles(sketch, [loop for _, loop in members], ink)
            continue
        lines = [(outline(canvas, sketch, other, loop), loop.stable) for other, loop in members]
        if canvas in BUNDLED:
            _draw_bundle(sketch, [line for line, stable in lines if stable], ink, 0.3)
        else:
            _draw_band(sketch, [line for line, stable in lines if stable], ink)
        unstable = [line for line, stable in lines if not stable]
        if canvas in SIGNALS:
            unstable = [_until_lost(line, sketch.view) for line in unstable]
        _draw_bundle(sketch, unstable, "bad", 0.45)
    _draw_caption(canvas, sketch, analysis, family)


def _until_lost(line: Complexes, view: Box) -> Complexes:
    """A diverging response as far as it first leaves the plot; the rest would hatch all of it."""
    lost = np.flatnonzero((line.imag < view.bottom) | (line.imag > view.top))
    return line[: lost[0] + 1] if len(lost) and lost[0] else line


def _draw_poles(sketch: Sketch, loops: list[Loop], ink: str) -> None:
    for loop in loops:
        poles = loop.locus.closed_loop
        sketch.dots(poles.real, poles.imag, ink if loop.stable else "bad", 1.8)


def _draw_bundle(sketch: Sketch, lines: list[Complexes], ink: str, strength: float) -> None:
    if lines:
        x, y = (points := joined(lines)).real, points.imag
        sketch.curve(x, y, ink, width=1.0, style="solid", strength=strength, behind=True)


def _draw_band(sketch: Sketch, lines: list[Complexes], ink: str) -> None:
    lines = [line for line in lines if len(line)]
    if len(lines) < 2:
        return
    x = np.unique(np.concatenate([line.real for line in lines]))
    x = np.append(x[:: len(x) // MOST_BAND_POINTS + 1], x[-1])
    heights = np.array([np.interp(x, line.real, line.imag) for line in lines])
    edge = np.append(heights.min(axis=0), heights.max(axis=0)[::-1])
    sketch.region(np.append(x, x[::-1]), edge, ink, 0.15)


def _draw_caption(canvas: str, sketch: Sketch, analysis: Analysis, family: Family) -> None:
    if warning := family.warning:
        if canvas in CAPTIONED:
            sketch.note(warning, "bad", ("se", "sw"))
    elif canvas.startswith("bode"):
        for loop in analysis.loops:
            sampled = loop.ts is not None
            phase, gain = family.worst_phase(sampled=sampled), family.worst_gain(sampled=sampled)
            if canvas == "bode-phase" and phase:
                sketch.note(f"worst PM {degrees(phase.margin)}", ink_of(loop, analysis), ("sw",))
            elif canvas == "bode-magnitude" and gain:
                sketch.note(f"worst GM {decibels(gain.margin)}", ink_of(loop, analysis), ("sw",))
