"""Choosing the sample time and the way to C(z)."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

from PySide6.QtWidgets import QCheckBox, QWidget

from loopwright import Analysis, Design
from loopwright.analysis.sample_rules import phase_cost, sample_rules, usual_sample_time
from loopwright.discrete.methods import METHODS
from loopwright.model import edits
from loopwright.model.blocks import HoldModel
from loopwright.model.part import Plane
from loopwright.systems.expression import parse_sample_time
from loopwright_app.widgets.choice import Choice, Dropdown
from loopwright_app.widgets.fields import Field, NumberField
from loopwright_app.widgets.layout import STRETCH, column, holder, label, row, tool_button
from loopwright_app.widgets.sample_advice import SampleAdvice
from loopwright_app.widgets.slider import Slider
from loopwright_app.wording import seconds
from loopwright_app.workspace import Workspace

SLIDER_SPAN = (1 / 40, 12.0)  # around the usual sample time
ROUTES: dict[Plane, str] = {
    "s": "Design C(s), and turn it into C(z) by a method",
    "z": "Drag the roots of C(z) on the z-plane locus of the exact sampled plant",
    "w": "Shape C(w) on the Bode plot of the sampled plant, with w = (2/T)(z − 1)/(z + 1)",
}
HOLD_MODELS: dict[HoldModel, str] = {
    "none": "Left out",
    "delay": "Delay of T/2",
    "lag": "Lag 1/(1 + sT/2)",
}


class SamplingEditor(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.workspace = workspace
        self._last_ts: float | None = None
        self.switch = QCheckBox("Sample every")
        self.switch.clicked.connect(self._switch)
        self.ts = Field(workspace, "sample time", _with_typed_ts)
        self.ts.setToolTip("For instance 0.05, 50 ms or 20 Hz")
        self.slider = Slider(workspace, "sample time", with_slid_ts, logarithmic=True)
        self.advice = SampleAdvice(workspace, self.slider)
        self.route = Choice("Design route", {plane: plane for plane in ROUTES})
        self.route.chosen.connect(partial(choose_route, workspace))
        for plane, meaning in ROUTES.items():
            self.route.buttons[plane].setToolTip(meaning)
        self.lab_button = tool_button("Lab ", "Digital lab")  # the window gives it a menu
        self.lab_button.setPopupMode(self.lab_button.ToolButtonPopupMode.InstantPopup)
        self.hold_model = Dropdown("Hold in the analog loop", HOLD_MODELS)
        self.hold_model.chosen.connect(partial(choose_hold_model, workspace))
        self.method = Dropdown("Method", METHODS)
        self.method.chosen.connect(self._choose_method)
        self.prewarp = NumberField(
            workspace, "prewarp", lambda design, at: replace(design, prewarp=at), blank="none"
        )
        self._method_row = holder(row("Method", self.method))
        self.method.setSizePolicy(self.ts.sizePolicy())
        self._hold_row = holder(row("Hold in s", self.hold_model))
        self.hold_model.setSizePolicy(self.ts.sizePolicy())
        self._slider_rows = holder(column(self.slider, self.advice, spacing=0))
        self._route_row = holder(row("Design in", self.route, STRETCH, self.lab_button))
        self._prewarp_row = holder(row("Prewarp at", self.prewarp, label("rad/s", muted=True)))
        rows = (self._route_row, self._method_row, self._prewarp_row, self._hold_row)
        self.setLayout(column(row(self.switch, self.ts), self._slider_rows, *rows))

    def show_analysis(self, analysis: Analysis) -> None:
        design = analysis.design
        sampled = design.ts is not None
        self._last_ts = design.ts or self._last_ts
        self.switch.setChecked(sampled)
        self.ts.show_text(seconds(design.ts, 6) if sampled else "")
        self._slider_rows.setVisible(sampled)
        self._route_row.setVisible(sampled)
        if design.ts is not None:
            self._show_slider(analysis, design.ts)
        self.route.show_value(design.controller.plane)
        emulated = sampled and design.controller.plane == "s"
        self._method_row.setVisible(emulated)
        self._prewarp_row.setVisible(emulated and design.method == "tustin")
        self.method.show_value(design.method)
        self.prewarp.show_value(design.prewarp)
        self._hold_row.setVisible(emulated and design.hold_model != "none")
        self.hold_model.show_value(design.hold_model)

    def _show_slider(self, analysis: Analysis, ts: float) -> None:
        """Its range and the rules hold still in a drag; the hold's cost follows."""
        loop, rules = analysis.loops[0], None
        if not self.workspace.document.dragging:
            low, high = (usual_sample_time(loop) * factor for factor in SLIDER_SPAN)
            self.slider.cover(ts, min(low, ts / 2), max(high, ts * 2))
            rules = sample_rules(loop)
        self.slider.show_value(ts)
        cost = phase_cost(loop, ts, analysis.design.hardware)
        self.advice.show_advice(ts, cost.hold if cost else None, rules)

    def _switch(self, on: bool) -> None:
        document = self.workspace.document
        ts = (self._last_ts or usual_sample_time(document.analysis.loops[0])) if on else None
        if document.apply(partial(edits.with_sample_time, ts=ts), "Switch sampling"):
            self.switch.setChecked(not on)

    def _choose_method(self, method: str) -> None:
        document = self.workspace.document
        if document.apply(partial(replace, method=method, prewarp=None), "Change method"):
            self.method.show_value(document.design.method)


def choose_route(workspace: Workspace, plane: Plane) -> None:
    if workspace.document.apply(partial(edits.with_plane, plane=plane), f"Design in {plane}"):
        workspace.display_changed.emit()  # puts the buttons back


def choose_hold_model(workspace: Workspace, kind: HoldModel) -> None:
    if workspace.document.apply(partial(replace, hold_model=kind), "Change the hold's model"):
        workspace.display_changed.emit()


def _with_typed_ts(design: Design, text: str) -> Design:
    return edits.with_sample_time(design, parse_sample_time(text) if text.strip() else None)


def with_slid_ts(design: Design, ts: float) -> Design:
    return edits.with_sample_time(design, float(f"{ts:.2g}"))
