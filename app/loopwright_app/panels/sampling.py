"""Choosing the sample time and the way to C(z)."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import partial

from PySide6.QtWidgets import QCheckBox, QWidget

from loopwright import Analysis, Design
from loopwright.discrete.methods import METHODS
from loopwright.model import edits
from loopwright.systems.expression import parse_sample_time
from loopwright_app.widgets.choice import Dropdown
from loopwright_app.widgets.fields import Field, NumberField
from loopwright_app.widgets.layout import column, holder, label, row
from loopwright_app.widgets.slider import Slider
from loopwright_app.wording import seconds
from loopwright_app.workspace import Workspace

SAMPLES_PER_CROSSOVER = 25  # of the sample time first offered
SLIDER_SPAN = (1 / 40, 12.0)  # around that


class SamplingEditor(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.workspace = workspace
        self._last_ts: float | None = None
        self.switch = QCheckBox("Sample every")
        self.switch.clicked.connect(self._switch)
        self.ts = Field(workspace, "sample time", _with_typed_ts)
        self.ts.setToolTip("For instance 0.05, 50 ms or 20 Hz")
        self.slider = Slider(workspace, "sample time", _with_slid_ts, logarithmic=True)
        self.method = Dropdown("Method", METHODS)
        self.method.chosen.connect(self._choose_method)
        self.prewarp = NumberField(
            workspace, "prewarp", lambda design, at: replace(design, prewarp=at), blank="none"
        )
        self._method_row = holder(row("Method", self.method))
        self._prewarp_row = holder(row("Prewarp at", self.prewarp, label("rad/s", muted=True)))
        self.setLayout(
            column(row(self.switch, self.ts), self.slider, self._method_row, self._prewarp_row)
        )

    def show_analysis(self, analysis: Analysis) -> None:
        design = analysis.design
        sampled = design.ts is not None
        self._last_ts = design.ts or self._last_ts
        self.switch.setChecked(sampled)
        self.ts.show_text(seconds(design.ts, 6) if sampled else "")
        self.slider.setVisible(sampled)
        if design.ts is not None:
            if not self.workspace.document.dragging:
                usual = usual_sample_time(analysis)
                low, high = (usual * factor for factor in SLIDER_SPAN)
                self.slider.cover(design.ts, min(low, design.ts / 2), max(high, design.ts * 2))
            self.slider.show_value(design.ts)
        emulated = sampled and design.controller.plane == "s"
        self._method_row.setVisible(emulated)
        self._prewarp_row.setVisible(emulated and design.method == "tustin")
        self.method.show_value(design.method)
        self.prewarp.show_value(design.prewarp)

    def _switch(self, on: bool) -> None:
        document = self.workspace.document
        ts = (self._last_ts or usual_sample_time(document.analysis)) if on else None
        if document.apply(partial(edits.with_sample_time, ts=ts), "Switch sampling"):
            self.switch.setChecked(not on)

    def _choose_method(self, method: str) -> None:
        document = self.workspace.document
        if document.apply(partial(replace, method=method, prewarp=None), "Change method"):
            self.method.show_value(document.design.method)


def usual_sample_time(analysis: Analysis) -> float:
    loop = analysis.loops[0]
    crossover = loop.margins.phase
    frequency = crossover.frequency if crossover else math.sqrt(math.prod(loop.frequency_range))
    return float(f"{math.tau / frequency / SAMPLES_PER_CROSSOVER:.1g}")


def _with_typed_ts(design: Design, text: str) -> Design:
    return edits.with_sample_time(design, parse_sample_time(text) if text.strip() else None)


def _with_slid_ts(design: Design, ts: float) -> Design:
    return edits.with_sample_time(design, float(f"{ts:.2g}"))
