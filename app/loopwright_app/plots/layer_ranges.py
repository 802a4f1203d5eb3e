"""The room that the loop-shaping layers need beyond a plot's own range."""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace

import numpy as np

from loopwright import Analysis, InputError
from loopwright.analysis.family import family_of
from loopwright.analysis.geometry import Box
from loopwright.analysis.loop_factors import factor_curves
from loopwright.analysis.nyquist import COMPRESSED_VIEW
from loopwright.analysis.pinned import pinned_analyses
from loopwright.systems.transfer import Floats
from loopwright_app.plots.handles import bode_loops
from loopwright_app.plots.response import SIGNALS, shown_trace

FURTHEST_DISC = 6.0  # from the origin; room for more would shrink the curve to a speck


def for_factors(canvas: str, box: Box, analysis: Analysis) -> Box:
    loop = bode_loops(analysis)[0]
    controller, plant = factor_curves(loop, box.left, box.right, in_w=loop not in analysis.loops)
    if canvas == "bode-phase":
        return _taller(box, [controller.phase, plant.phase[:1]], 360.0)
    return _taller(box, [controller.gain_db, plant.gain_db[:1]], 0.5 * box.height)


def for_pins(canvas: str, box: Box, analysis: Analysis) -> Box:
    return _for_responses(canvas, box, filter(None, pinned_analyses(analysis.design)))


def for_family(canvas: str, box: Box, analysis: Analysis) -> Box:
    family = family_of(analysis, False)
    return _for_responses(canvas, box, [each.analysis for each in family.members] if family else [])


def for_disc(canvas: str, box: Box, analysis: Analysis) -> Box:
    sector = analysis.design.sector
    if box == COMPRESSED_VIEW:
        return box
    ends = [-1.1 / end for end in (sector.low, sector.high) if abs(end) * FURTHEST_DISC > 1]
    return replace(box, left=min([box.left, *ends]), right=max([box.right, *ends]))


def _for_responses(canvas: str, box: Box, others: Iterable[Analysis]) -> Box:
    signals = []
    for other in others:
        with suppress(InputError):
            traces = (shown_trace(loop, other, box) for loop in other.loops if loop.stable)
            signals += [getattr(trace, SIGNALS[canvas]) for trace in traces]
    return _taller(box, signals, box.height)


def _taller(box: Box, heights: list[Floats], most: float) -> Box:
    """Room for these heights, but no more than `most` further at either edge."""
    values, pad = np.concatenate([[box.centre.imag], *heights]), 0.06 * box.height
    bottom = max(min(box.bottom, float(np.nanmin(values)) - pad), box.bottom - most)
    top = min(max(box.top, float(np.nanmax(values)) + pad), box.top + most)
    return replace(box, bottom=bottom, top=top)
