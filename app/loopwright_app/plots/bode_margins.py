"""Crossovers and margins, marked on the Bode plot."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TypeVar

from loopwright import Analysis
from loopwright.analysis.loop import Loop
from loopwright_app.plots.handles import bode_loops, ink_of, ink_unless_unsafe
from loopwright_app.plots.sketch import Sketch
from loopwright_app.wording import decibels, degrees

MOST_MARKED = 12  # crossovers; a delay has them without end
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
                _bar(sketch, loop, ink, complex(frequency), -crossover.gain_margin_db, text)


def mark_phase_margins(sketch: Sketch, analysis: Analysis) -> None:
    for loop in bode_loops(analysis):
        margins, ink = loop.margins, ink_of(loop, analysis)
        crossovers = _with_headline(margins.gain_crossovers, margins.phase)
        phases = loop.bode([each.frequency for each in crossovers])[1]
        for crossover, phase in zip(crossovers, phases, strict=True):
            margin = crossover.phase_margin
            text = f"PM {degrees(margin)}" if crossover == margins.phase else ""
            _bar(sketch, loop, ink, complex(crossover.frequency, phase - margin), margin, text)


def _with_headline(crossovers: Sequence[Crossover], headline: Crossover | None) -> list[Crossover]:
    marked = list(crossovers[:MOST_MARKED])
    return marked if headline is None or headline in marked else [*marked, headline]


def _bar(sketch: Sketch, loop: Loop, ink: str, foot: complex, height: float, text: str) -> None:
    """From the critical level to the curve."""
    ink = ink_unless_unsafe(loop, ink)
    sketch.line(foot, foot + 1j * height, ink, width=1.5 if text else 1.0)
    sketch.markers([foot + 1j * height], "dot", ink, radius=3.2 if text else 2.2)
    if text:
        middle = foot + 0.5j * height
        anchor = middle if sketch.frame.holds(sketch.frame.pixel(middle)) else foot
        sides = ("w", "sw", "nw", "e", "ne", "se", "s", "n")
        sketch.label(
            anchor, text if loop.stable or loop.doubt else f"{text}, not stable", ink, sides
        )
