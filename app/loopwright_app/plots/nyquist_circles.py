"""The modulus-margin circle and the circle criterion, on the Nyquist plot."""

from __future__ import annotations

import math
from functools import lru_cache

from loopwright import Analysis
from loopwright.analysis.circle_criterion import critical_disc, meets_circle_criterion
from loopwright_app.plots.handles import ink_of, ink_unless_unsafe
from loopwright_app.plots.nyquist import CIRCLE, on_nyquist
from loopwright_app.plots.sketch import Sketch
from loopwright_app.wording import figure

is_met = lru_cache(maxsize=4)(meets_circle_criterion)  # the Loop panel asks too


def draw_modulus_circle(canvas: str, sketch: Sketch, analysis: Analysis) -> None:
    for loop in analysis.loops:
        modulus = loop.modulus
        ink = ink_unless_unsafe(loop, ink_of(loop, analysis))
        circle = on_nyquist(sketch.workspace, modulus.margin * CIRCLE - 1)
        sketch.curve(circle.real, circle.imag, ink, width=1.0, style="solid")
        if 0 < modulus.frequency < math.inf:
            touch = on_nyquist(sketch.workspace, loop.response([modulus.frequency]))
            sketch.markers(touch, "dot", ink, radius=3.2)
        remark = "" if loop.stable or loop.doubt else ", not stable"
        sketch.note(f"M {figure(modulus.margin)}{remark}", ink, ("sw",))


def draw_critical_disc(canvas: str, sketch: Sketch, analysis: Analysis) -> None:
    sector = analysis.design.sector
    disc = critical_disc(sector)
    edge, region = (on_nyquist(sketch.workspace, each) for each in (disc.edge, disc.region))
    sketch.region(region.real, region.imag, "forbidden")
    sketch.curve(edge.real, edge.imag, "forbidden", width=1.2, behind=True)
    met = all(is_met(loop, sector) for loop in analysis.loops)
    text = f"[{figure(sector.low)}, {figure(sector.high)}] {'met' if met else 'not met'}"
    sketch.note(f"sector {text}", "good" if met else "bad", ("se",))
