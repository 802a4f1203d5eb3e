"""Grids of damping and natural frequency under the root locus."""

from __future__ import annotations

from loopwright import Analysis
from loopwright.analysis.pole_grid import damping_lines, frequency_lines
from loopwright.systems.transfer import Complexes
from loopwright_app.plots.locus_notes import locus_loop
from loopwright_app.plots.polylines import joined, within
from loopwright_app.plots.sketch import Sketch
from loopwright_app.wording import figure

ALONG_RAY = 0.8  # of the way to the edge, where a name is clear of the notes in the corners
NAMED_FIRST = 0.7  # the damping most looked for, where there is no room to name them all


def draw_damping_grid(canvas: str, sketch: Sketch, analysis: Analysis) -> None:
    ts = locus_loop(sketch.workspace, analysis).ts
    lines = damping_lines(sketch.view, ts)
    _draw_lines(sketch, list(lines.values()))
    for damping, line in sorted(lines.items(), key=lambda item: abs(item[0] - NAMED_FIRST)):
        if len(seen := within(line, sketch.view)):
            at = complex(seen[seen.imag.argmax()])
            if ts is None and sketch.view.contains(ALONG_RAY * at):
                at *= ALONG_RAY
            sketch.label(at, f"ζ {figure(damping)}", "muted", ("s", "sw", "se", "n"))


def draw_frequency_grid(canvas: str, sketch: Sketch, analysis: Analysis) -> None:
    lines = frequency_lines(sketch.view, locus_loop(sketch.workspace, analysis).ts)
    _draw_lines(sketch, list(lines.values()))
    sketch.note("arcs: ωn, rad/s", corners=("se",))
    for frequency, line in lines.items():
        if len(seen := within(line.conj(), sketch.view)):
            sketch.label(seen[len(seen) // 8], figure(frequency), "muted", ("n", "e", "w", "s"))


def _draw_lines(sketch: Sketch, upper_halves: list[Complexes]) -> None:
    points = joined([*upper_halves, *(line.conj() for line in upper_halves)])
    sketch.curve(points.real, points.imag, "axis", width=1.0, strength=0.7, behind=True)
