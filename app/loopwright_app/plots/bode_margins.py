"""Crossovers and margins, marked on the Bode plot."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TypeVar

from loopwright import Analysis
from loopwright.analysis.loop import Loop
from loopwright_app.plots.handles import bode_loops, ink_of, ink_unless_unsafe, margin_text
from loopwright_app.plots.sketch import Sketch
from loopwright_app.wording import decibels, degrees

MOST_MARKED = 12  # crossovers; a delay has them without end
BESIDE = ("w", "sw", "nw", "e", "ne", "se", "s", "n")
Crossover = TypeVar("Crossover")


def mark_gain_margins(sketch: Sketch, analysis: Analysis) -> None:
    for loop in bode_loops(analysis):
        margins, ink = loop.margins, ink_of(loop, analysis)
        unity = [complex(each.frequency) for each in margins.gain_crossovers[:MOST_MARKED]]
        sketch.markers(unity, "dot", ink, radius=3.2)
        for crossover in _with_headline(margins.phase_crossovers, margins.gain):
            frequency = min(max(crossover.frequency, sketch.view.left), 1e300)
            text = f"GM {decibels(crossover.gain_margin_db)}" if crossover == margins.gain else ""
            if crossover.frequency in (frequency, 0.0):
                _bar(sketch, analysis, loop, complex(frequency), -crossover.gain_margin_db, text)


def mark_phase_margins(sketch: Sketch, analysis: Analysis) -> None:
    for loop in bode_loops(analysis):
        margins = loop.margins
        crossovers = _with_headline(margins.gain_crossovers, margins.phase)
        phases = loop.bode([each.frequency for each in crossovers])[1]
        for crossover, phase in zip(crossovers, phases, strict=True):
            margin = crossover.phase_margin
            text = f"PM {degrees(margin)}" if crossover == margins.phase else ""
            _bar(sketch, analysis, loop, complex(crossover.frequency, phase - margin), margin, text)


def _with_headline(crossovers: Sequence[Crossover], headline: Crossover | None) -> list[Crossover]:
    marked = list(crossovers[:MOST_MARKED])
    return marked if headline is None or headline in marked else [*marked, headline]


def _bar(
    sketch: Sketch, analysis: Analysis, loop: Loop, foot: complex, height: float, text: str
) -> None:
    """From the critical level to the curve."""
    ink = ink_unless_unsafe(loop, ink_of(loop, analysis))
    if text or sketch.view.contains(foot + 1j * height):
        sketch.line(foot, foot + 1j * height, ink, width=1.5 if text else 1.0)
    sketch.markers([foot + 1j * height], "dot", ink, radius=3.2 if text else 2.2)
    if text:
        loops = bode_loops(analysis)
        anchor, sides = _label_place(sketch, foot, height, loop is not loops[0])
        sketch.label(anchor, margin_text(text, loop, loops), ink, sides)


def _label_place(
    sketch: Sketch, foot: complex, height: float, is_second: bool
) -> tuple[complex, tuple[str, ...]]:
    """Beside the bar. If that is too short, across the critical level, away from the curve."""
    frame, line = sketch.frame, sketch.theme.small_lettering.height
    base, middle = frame.pixel(foot), frame.pixel(foot + 0.5j * height)
    beyond = base + (1j if height > 0 else -1j) * line * (0.6 + is_second)
    if abs(middle - base) < 1.3 * line and frame.holds(beyond + (beyond - base) / 2):
        return frame.point(beyond), (("w", "e") if height > 0 else ("e", "w")) + BESIDE[1:3]
    return (foot + 0.5j * height if frame.holds(middle) else foot), BESIDE
