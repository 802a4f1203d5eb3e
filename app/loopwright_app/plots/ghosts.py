"""Pinned designs, behind the present one in every plot."""

from __future__ import annotations

from contextlib import suppress

import numpy as np

from loopwright import Analysis, InputError
from loopwright.analysis.pinned import pinned_analyses
from loopwright.systems.transfer import Complexes
from loopwright_app.plots.handles import ink_of
from loopwright_app.plots.outlines import loops_on, outline
from loopwright_app.plots.sketch import Sketch
from loopwright_app.theme import Style

LONGEST_NAME = 20  # characters shown on a plot or at the head of a column
NAMED_AT = (0.45, 0.7, 0.25, 0.85, 0.58, 0.12)  # how far along what is in view, pin by pin


def short_name(name: str) -> str:
    name = " ".join(name.split())
    return name if len(name) <= LONGEST_NAME else name[: LONGEST_NAME - 1] + "…"


def draw_ghosts(canvas: str, sketch: Sketch, analysis: Analysis) -> None:
    pinned = pinned_analyses(analysis.design)

    def draw(ghosts: Sketch) -> None:
        for index, other in enumerate(pinned):
            if other is not None:
                with suppress(InputError):  # such as measured data, which has no response in time
                    _draw_ghost(canvas, ghosts, analysis, other, index)

    names = tuple(pin.name for pin in analysis.design.pins)
    sketch.still((tuple(pinned), names, analysis.design.shaped.plane, len(analysis.loops)), draw)


def _draw_ghost(canvas: str, sketch: Sketch, shown: Analysis, pinned: Analysis, index: int) -> None:
    loops = loops_on(canvas, sketch, shown, pinned)
    name = shown.design.pins[index].name
    for loop in loops:
        points = outline(canvas, sketch, pinned, loop)
        beside_analog = len(loops) > 1 and loop is loops[1]
        style: Style = "dashed" if beside_analog and canvas != "control" else "solid"
        sketch.curve(
            points.real,
            points.imag,
            "pinned",
            width=1.3,
            style=style,
            behind=True,
            name=f"{name} ({ink_of(loop, pinned)})",
        )
        if canvas == "locus":
            sketch.markers(loop.locus.closed_loop.tolist(), "square", "pinned", radius=3.0)
        if not beside_analog:
            _name(sketch, points, short_name(name), NAMED_AT[index % len(NAMED_AT)])


def _name(sketch: Sketch, points: Complexes, name: str, fraction: float) -> None:
    frame = sketch.frame
    pixels = frame.pixels(points.real, points.imag)
    offsets = pixels - complex(frame.width, frame.height) / 2
    seen = (np.abs(offsets.real) < frame.width / 2) & (np.abs(offsets.imag) < frame.height / 2)
    travelled = np.where(seen[1:] & seen[:-1], np.abs(np.diff(pixels)), 0.0).cumsum()
    if len(travelled) and travelled[-1]:
        point = complex(points[np.searchsorted(travelled, fraction * travelled[-1])])
        sketch.markers([point], "dot", "pinned", radius=2.5)
        sketch.label(point, name, "pinned")
