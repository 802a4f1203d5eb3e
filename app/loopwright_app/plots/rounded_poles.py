"""The z-plane, with the poles as designed and as rounding leaves them."""

from __future__ import annotations

import math
import statistics
from collections.abc import Callable, Hashable

import numpy as np

from loopwright import Analysis, Design
from loopwright.analysis.geometry import Box
from loopwright.analysis.loop import Loop
from loopwright.analysis.rounding import Rounding
from loopwright.systems.transfer import Discrete
from loopwright_app.plots.plot import Plot
from loopwright_app.plots.scales import Scale
from loopwright_app.plots.sketch import Sketch
from loopwright_app.workspace import Workspace

NEAR_ONE = 0.1  # when half the poles are this close to z = 1, the plot closes in on them
FARTHEST = 4.0


class RoundedPolesPlot(Plot):
    def __init__(self, workspace: Workspace, source: Callable[[Design], Rounding]) -> None:
        super().__init__(workspace)
        self._source = source
        self.add_canvas("rounded-poles", Scale(), Scale(), self._draw, self._fit, equal=True)

    def subject(self, design: Design) -> Hashable:
        found = self._source(design)
        return super().subject(design), design.ts, found.word, found.structure

    def _fit(self, analysis: Analysis) -> Box:
        found = self._source(analysis.design)
        designed = _poles(found.exact.controller) + _closed(found.exact_loop)
        rounded = _poles(found.rounded.controller) + _closed(found.rounded_loop)
        distances = [abs(pole - 1) for pole in designed if pole != 1]
        typical = statistics.median_low(distances or [1.0])
        if typical < NEAR_ONE:
            near = [pole for pole in designed if abs(pole - 1) < 5 * typical]
            moved = sorted(rounded, key=lambda pole: abs(pole - 1))[: len(near)]
            return Box.around([1, *near, *moved], 0.3)
        return Box.around([-1, 1, 1j, *(pole for pole in rounded if abs(pole) < FARTHEST)], 0.1)

    def _draw(self, sketch: Sketch, analysis: Analysis) -> None:
        found = self._source(analysis.design)
        half = np.union1d(np.geomspace(1e-9, math.pi, 120), np.linspace(0, math.pi, 60))
        circle = np.exp(1j * np.concatenate([-half[::-1], half]))
        sketch.level(0.0)
        sketch.curve(circle.real, circle.imag, "axis", width=1.2, behind=True)
        designed = _poles(found.exact.controller) + _closed(found.exact_loop)
        sketch.markers(designed, "zero", "muted", radius=7.0)
        sketch.markers(_closed(found.rounded_loop), "square", "sampled", radius=3.5)
        sketch.markers(_poles(found.rounded.controller), "pole", "controller", radius=5.0)
        sketch.note("× controller", "controller", ("nw",))
        if _closed(found.rounded_loop):
            sketch.note("■ closed loop", "sampled", ("nw",))
        sketch.note("○ as designed", corners=("sw",))
        sketch.note("z-plane", corners=("se",))


def _poles(system: Discrete) -> list[complex]:
    return [1 + pole for pole in system.poles]


def _closed(loop: Loop | None) -> list[complex]:
    return [] if loop is None or loop.is_measured else [mode.root for mode in loop.poles]
