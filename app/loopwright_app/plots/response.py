"""The loop in time: the plant's output, and the controller's beside it."""

from __future__ import annotations

from collections.abc import Hashable

import numpy as np

from loopwright import Analysis, Design
from loopwright.analysis.geometry import Box
from loopwright.analysis.loop import Loop
from loopwright.simulation.trace import Trace
from loopwright.systems.transfer import Floats
from loopwright_app.plots.handles import ink_of
from loopwright_app.plots.plot import Plot
from loopwright_app.plots.scales import Scale
from loopwright_app.plots.sketch import Sketch
from loopwright_app.workspace import Workspace

LEAST_DOT_SPACING = 5.0  # pixels between sample points, below which they would be a smear


class ResponsePlot(Plot):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, side_by_side=True)
        self._traces: dict[tuple[Loop, float], Trace] = {}
        self.output = self.add_canvas(
            "response", Scale(), Scale(), self._draw_output, self._fit_output, stretch=3
        )
        self.control = self.add_canvas(
            "control", Scale(), Scale(), self._draw_control, self._fit_control, stretch=2
        )
        self.share_x(self.output, self.control)

    def subject(self, design: Design) -> Hashable:
        return super().subject(design), design.scenario, design.prefilter

    def _trace(self, loop: Loop, duration: float) -> Trace:
        """Shared by the two canvases."""
        if (loop, duration) not in self._traces:
            if len(self._traces) > 3:
                self._traces.clear()
            self._traces[loop, duration] = loop.trace(duration)
        return self._traces[loop, duration]

    def _shown(self, sketch: Sketch, analysis: Analysis) -> list[tuple[str, Trace]]:
        duration = max(sketch.view.right, sketch.view.width / 100)
        return [(ink_of(loop, analysis), self._trace(loop, duration)) for loop in analysis.loops]

    def _fit(self, analysis: Analysis, signals: tuple[str, ...]) -> Box:
        """Goes by the stable loops if there are any: one that diverges leaves the plot."""
        loops = [loop for loop in analysis.loops if loop.stable] or analysis.loops
        duration = max(loop.horizon for loop in loops)
        traces = [self._trace(loop, duration) for loop in loops]
        values = np.concatenate([[0.0], *(getattr(t, name) for t in traces for name in signals)])
        low, high = float(values.min()), float(values.max())
        pad = 0.08 * (high - low) or 1.0
        return Box(-0.015 * duration, duration, low - pad, high + 1.5 * pad)

    def _fit_output(self, analysis: Analysis) -> Box:
        return self._fit(analysis, ("y", "r"))

    def _fit_control(self, analysis: Analysis) -> Box:
        return self._fit(analysis, ("u",))

    def _draw_output(self, sketch: Sketch, analysis: Analysis) -> None:
        _draw_captions(sketch, "Output y")
        shown = self._shown(sketch, analysis)
        reference = shown[0][1]
        sketch.curve(reference.time, reference.r, "muted", width=1.0, style="dashed", behind=True)
        for ink, trace in shown:
            if trace.between_samples:
                sketch.curve(trace.time, trace.y, ink)
            else:
                sketch.curve(trace.time, trace.y, ink, width=1.0, style="dotted")
            if trace.sample_time is not None and trace.sample_y is not None:
                _draw_samples(sketch, trace.sample_time, trace.sample_y, analysis.design.ts or 0.0)

    def _draw_control(self, sketch: Sketch, analysis: Analysis) -> None:
        _draw_captions(sketch, "Control u")
        for ink, trace in self._shown(sketch, analysis):
            sketch.curve(trace.time, trace.u, ink, style="solid")


def _draw_captions(sketch: Sketch, title: str) -> None:
    sketch.note(title, corners=("ne", "nw"))
    sketch.note("time, s", corners=("se", "sw"))
    sketch.level(0.0)


def _draw_samples(sketch: Sketch, time: Floats, values: Floats, ts: float) -> None:
    spacing = ts / sketch.frame.pixel_size / sketch.theme.scale
    if spacing >= LEAST_DOT_SPACING:
        sketch.dots(time, values, "sampled", min(3.0, 0.36 * spacing))
