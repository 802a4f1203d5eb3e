"""The sampled margins against the sample time, over the ranges of the usual rules."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import partial

import numpy as np
from PySide6.QtCore import Qt

from loopwright import Analysis, Design, analyze
from loopwright.analysis.geometry import Box
from loopwright.analysis.loop import Loop
from loopwright.analysis.sample_rules import phase_cost, sample_rules, usual_sample_time
from loopwright.analysis.sample_sweep import (
    SampleSweep,
    SweepPoint,
    end_of_stability,
    unstable_spans,
)
from loopwright.model import edits
from loopwright_app.plots.grip import Grip, Mover
from loopwright_app.plots.lab import shade, signal_box
from loopwright_app.plots.plot import Plot
from loopwright_app.plots.scales import Decibels, Degrees, Logarithmic, Scale, Ticks
from loopwright_app.plots.sketch import Sketch
from loopwright_app.widgets.layout import column
from loopwright_app.widgets.sample_advice import MOST_RULES, rule_text
from loopwright_app.widgets.typeset import FormulaLabel
from loopwright_app.wording import decibels, degrees, seconds
from loopwright_app.workspace import Workspace

SPAN = (1 / 30, 12.0)  # around the usual sample time
HIGHEST_MARGIN_DB = 60.0  # that the axis makes room for
KEPT = {
    "s": "C(s) is discretized afresh at each sample time.",
    "w": "C(w) is kept as the sample time changes.",
    "z": "C(z) is kept as the sample time changes.",
}


class _Rows(Scale):
    def ticks(self, low: float, high: float, most: float) -> Ticks:
        return Ticks([], [])


class SampleTimePlot(Plot):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._known: SampleSweep | None = None
        for name, scale, draw, margins in (
            ("phase", Degrees(), self._draw_phase, ("phase_margin",)),
            ("gain", Decibels(), self._draw_gain, ("gain_rise_db", "gain_fall_db")),
        ):
            fit = partial(self._fit_margins, margins)
            self.add_canvas(f"sample-time-{name}", Logarithmic(), scale, draw, fit, x_labels=False)
        self.add_canvas(
            "sample-time-rules", Logarithmic(), _Rows(), self._draw_rules, self._fit_rules
        )
        self.share_x(*self.canvases)
        for index, share in enumerate((5, 4, 6)):
            self.stack.setStretch(index, share)
        self.cost = FormulaLabel(workspace, "Cost of sampling")
        self.stack.addLayout(column(self.cost, margin=6))

    def refresh(self, analysis: Analysis) -> None:
        design, loop = analysis.design, _unsampled(analysis.design)
        cost = phase_cost(loop, design.ts, design.hardware) if design.ts else None
        if cost is None:
            self.cost.show_line(KEPT[design.controller.plane])
        else:
            hold = "hold ωc T/2 =" if design.hardware.hold == "zoh" else "hold"
            lags = {hold: cost.hold, "delay": cost.delay, "filter": cost.filter}
            terms = " + ".join(f"{name} {degrees(lag)}" for name, lag in lags.items() if lag)
            self.cost.show_line(f"Phase lost at the crossover: {terms}")
        self.cost.set_tip(KEPT[design.controller.plane])
        line = self.workspace.theme.small_metrics.height()
        self.canvases[-1].setMinimumHeight(round(line * (1.35 * MOST_RULES + 2)))
        super().refresh(analysis)

    def _sweep(self, design: Design) -> SampleSweep:
        known, dragging = self._known, self.document.dragging
        if known is None or not known.describes(design) or (known.rough and not dragging):
            known = self._known = SampleSweep(design, rough=dragging)
        return known

    def _span(self, design: Design) -> tuple[float, float]:
        usual = usual_sample_time(_unsampled(design))
        ts, lost = design.ts or usual, self._sweep(design).first_unstable(usual) or 0.0
        return min(usual * SPAN[0], ts / 2), max(usual * SPAN[1], 2 * ts, 2 * lost)

    def _fit_margins(self, names: tuple[str, ...], analysis: Analysis) -> Box:
        span = self._span(analysis.design)
        points = self._sweep(analysis.design).between(*span)
        values = np.nan_to_num([getattr(point, name) for point in points for name in names])
        if len(names) > 1:
            values = np.minimum(values, HIGHEST_MARGIN_DB)
        return signal_box(*span, np.append(values, 20.0))

    def _fit_rules(self, analysis: Analysis) -> Box:
        return Box(*self._span(analysis.design), -MOST_RULES - 0.15, 0.0)

    def _draw_backdrop(self, sketch: Sketch, design: Design) -> list[SweepPoint]:
        """The unstable ranges and the present sample time. Returns the points in view."""
        view = sketch.view
        points = self._sweep(design).between(view.left, view.right)
        for first, last in unstable_spans(points):
            shade(sketch, Box(first, last, view.bottom, view.top), "bad")
        if end := end_of_stability(points):
            sketch.upright(end, "bad")
        if design.ts is not None:
            sketch.upright(design.ts, "text", grip=_sample_time_grip(design.ts))
        return points

    def _draw_phase(self, sketch: Sketch, analysis: Analysis) -> None:
        design = analysis.design
        points = self._draw_backdrop(sketch, design)
        sketch.level(0.0)
        if end := end_of_stability(points):
            shown = seconds(end, 2 if self._sweep(design).rough else 4)
            sketch.note(f"unstable from {shown}", "bad", ("ne", "se"))
        elif not any(point.stable for point in points):
            undecided = any(point.stable is None for point in points)
            words = "undecided or not stable" if undecided else "not stable"
            sketch.note(f"{words} at any of these", "warning" if undecided else "bad")
        sketch.note("Phase margin, °", corners=("sw",))
        self._draw_margin(sketch, design, points, "phase_margin")
        analog = _analog(design)
        if analog and analog.margins.phase:
            _draw_analog(sketch, analog.margins.phase.phase_margin)

    def _draw_gain(self, sketch: Sketch, analysis: Analysis) -> None:
        design = analysis.design
        points = self._draw_backdrop(sketch, design)
        sketch.level(0.0)
        sketch.note("Gain margin, dB", corners=("sw",))
        for name in ("gain_rise_db", "gain_fall_db"):
            self._draw_margin(sketch, design, points, name)
        analog = _analog(design)
        if analog and analog.margins.gain_rise_db:
            _draw_analog(sketch, analog.margins.gain_rise_db)

    def _draw_margin(
        self, sketch: Sketch, design: Design, points: list[SweepPoint], name: str
    ) -> None:
        times, values = [each.ts for each in points], [getattr(each, name) for each in points]
        falls = name == "gain_fall_db"
        sketch.curve(times, values, "sampled", style="dotted" if falls else "solid")
        present = getattr(self._sweep(design).at(design.ts), name) if design.ts else math.nan
        if design.ts and math.isfinite(present):
            at = complex(design.ts, present)
            text = degrees(present) if name == "phase_margin" else decibels(present)
            sketch.handle(at, "shape", _sample_time_grip(design.ts), "sampled")
            sketch.label(at, f"may fall {text}" if falls else text, "sampled", ("sw", "ne", "se"))

    def _draw_rules(self, sketch: Sketch, analysis: Analysis) -> None:
        design = analysis.design
        self._draw_backdrop(sketch, design)
        for index, rule in enumerate(sample_rules(_unsampled(design))):
            met = design.ts is not None and rule.allows(design.ts)
            bar = Box(rule.shortest, rule.longest, -index - 0.98, -index - 0.76)
            shade(sketch, bar, "good" if met else "axis", 0.85)
            start = complex(sketch.view.left, -index - 0.4)
            text = rule_text(rule)
            if sketch.theme.small_metrics.horizontalAdvance(text) > 0.92 * sketch.frame.width:
                text = rule.title
            sketch.label(start, text, "good" if met else "muted", ("e",))
        sketch.note("T, s", corners=("se", "ne"))


def _unsampled(design: Design) -> Loop:
    """The loop that the rules go by: the outer one, analog if it can be."""
    outer = design if design.shaping == "outer" else replace(design, shaping="outer")
    return analyze(outer).loops[0]


def _analog(design: Design) -> Loop | None:
    """The stable analog loop, unless a model of the hold ties it to one sample time."""
    loop = _unsampled(design)
    return loop if loop.ts is None and loop.stable and design.hold_model == "none" else None


def _draw_analog(sketch: Sketch, margin: float) -> None:
    sketch.level(margin, "analog")
    sketch.label(complex(sketch.view.left, margin), "analog", "analog", ("se", "ne"))


def _sample_time_grip(ts: float) -> Grip:
    def begin(design: Design, start: complex) -> Mover:
        return lambda pointer: edits.with_sample_time(design, float(f"{pointer.point.real:.3g}"))

    cursor = Qt.CursorShape.SizeHorCursor
    return Grip("Change sample time", begin, lambda: f"T = {seconds(ts)}", cursor, is_gain=True)
