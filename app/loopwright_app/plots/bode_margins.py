"""Crossovers and margins, marked on the Bode plot."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple, TypeVar

from loopwright import Analysis
from loopwright.analysis.loop import Loop
from loopwright_app.plots.handles import bode_loops, ink_of, ink_unless_unsafe, margin_text
from loopwright_app.plots.sketch import Sketch
from loopwright_app.wording import decibels, degrees

MOST_MARKED = 12  # crossovers; a delay has them without end
BESIDE = ("w", "sw", "nw", "e", "ne", "se", "s", "n")
SHORT = 2.4  # lines of text: a lower bar leaves no room for a name between curve and level
Crossover = TypeVar("Crossover")


class _Bar(NamedTuple):
    """From the critical level to the curve. Only a loop's headline margin has a text."""

    loop: Loop
    foot: complex
    height: float
    text: str


def mark_gain_margins(sketch: Sketch, analysis: Analysis) -> None:
    bars = []
    for loop in bode_loops(analysis):
        margins = loop.margins
        unity = [complex(each.frequency) for each in margins.gain_crossovers[:MOST_MARKED]]
        sketch.markers(unity, "dot", ink_of(loop, analysis), radius=3.2)
        for crossover in _with_headline(margins.phase_crossovers, margins.gain):
            frequency = min(max(crossover.frequency, sketch.view.left), 1e300)
            text = f"GM {decibels(crossover.gain_margin_db)}" if crossover == margins.gain else ""
            if crossover.frequency in (frequency, 0.0):
                bars.append(_Bar(loop, complex(frequency), -crossover.gain_margin_db, text))
    _draw_bars(sketch, analysis, bars)


def mark_phase_margins(sketch: Sketch, analysis: Analysis) -> None:
    bars = []
    for loop in bode_loops(analysis):
        margins = loop.margins
        crossovers = _with_headline(margins.gain_crossovers, margins.phase)
        phases = loop.bode([each.frequency for each in crossovers])[1]
        for crossover, phase in zip(crossovers, phases, strict=True):
            margin = crossover.phase_margin
            text = f"PM {degrees(margin)}" if crossover == margins.phase else ""
            bars.append(_Bar(loop, complex(crossover.frequency, phase - margin), margin, text))
    _draw_bars(sketch, analysis, bars)


def _with_headline(crossovers: Sequence[Crossover], headline: Crossover | None) -> list[Crossover]:
    marked = list(crossovers[:MOST_MARKED])
    return marked if headline is None or headline in marked else [*marked, headline]


def _draw_bars(sketch: Sketch, analysis: Analysis, bars: list[_Bar]) -> None:
    room = SHORT * sketch.theme.small_lettering.height * sketch.view.height / sketch.frame.height
    cramped = any(bar.text and abs(bar.height) < room for bar in bars)
    named = 0
    for bar in bars:
        ink, top = (
            ink_unless_unsafe(bar.loop, ink_of(bar.loop, analysis)),
            bar.foot + 1j * bar.height,
        )
        if bar.text or sketch.view.contains(top):
            sketch.line(bar.foot, top, ink, width=1.5 if bar.text else 1.0)
            sketch.markers([top], "dot", ink, radius=3.2 if bar.text else 2.2)
        if bar.text:
            anchor, sides = (cramped and _across_level(sketch, bar, named)) or _beside(sketch, bar)
            sketch.label(anchor, margin_text(bar.text, bar.loop, bode_loops(analysis)), ink, sides)
            named += 1


def _beside(sketch: Sketch, bar: _Bar) -> tuple[complex, tuple[str, ...]]:
    middle = bar.foot + 0.5j * bar.height
    return (middle if sketch.view.contains(middle) else bar.foot), BESIDE


def _across_level(sketch: Sketch, bar: _Bar, line: int) -> tuple[complex, tuple[str, ...]] | None:
    """So many lines beyond the critical level, on the side that a falling curve leaves free."""
    frame, is_up = sketch.frame, bar.height > 0
    step = (1j if is_up else -1j) * sketch.theme.small_lettering.height
    place = frame.pixel(bar.foot) + (0.6 + line) * step
    sides = ("w", "e", "sw", "nw") if is_up else ("e", "w", "ne", "nw")
    return (frame.point(place), sides) if frame.holds(place + step / 2) else None
