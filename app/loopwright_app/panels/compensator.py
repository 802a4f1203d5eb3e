"""The panel that designs a lead, lag, PI or PID."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtWidgets import QWidget

from loopwright import Analysis, Design
from loopwright.synthesis.compensator import (
    Compensation,
    Kind,
    Setting,
    Target,
    judged_loop,
    require_within,
)
from loopwright.synthesis.compensator_request import OPPOSITE, Request, Values
from loopwright_app.panels.request_designer import RequestDesigner
from loopwright_app.plots.compensator_target import draw_target
from loopwright_app.plots.sketch import Sketch
from loopwright_app.widgets.choice import Choice
from loopwright_app.widgets.fields import NumberField
from loopwright_app.widgets.form import Form
from loopwright_app.widgets.layout import STRETCH, column, holder, label, row, rule
from loopwright_app.workspace import Workspace

KINDS = {"lead": "Lead", "lag": "Lag", "pi": "PI", "pid": "PID"}
# Each value: its name in `Values`, its symbol, its unit, and what it is called in full.
LEAD_LAG = (
    ("gain", "Gain K", "", "compensator gain"),
    ("ratio", "Ratio", "", "ratio"),
    ("centre", "Centre", "", "centre"),
)
STANDARD = (
    ("gain", "Kp", "", "standard Kp"),
    ("ti", "Ti", "s", "integral time Ti"),
    ("td", "Td", "s", "derivative time Td"),
    ("n", "N", "", "filter ratio N"),
)
PARALLEL = (
    ("kp", "Kp", "", "parallel Kp"),
    ("ki", "Ki", "/s", "integral gain Ki"),
    ("kd", "Kd", "s", "derivative gain Kd"),
    ("tf", "Tf", "s", "filter time Tf"),
)
WEIGHTS = (("b", "b", "", "set-point weight b"), ("c", "c", "", "set-point weight c"))
SLIDER_REACH = 10.0  # times the crossover, either way


class CompensatorPanel(RequestDesigner[Request, Compensation]):
    """Edit the target and the values follow; edit a value and the target shows what it gives."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(
            workspace, "Design a controller", Request(Target("lead", 1, 60), Setting())
        )
        self.values = self.request.stand_in()
        self._followed = self.document.committed.shaped
        self._value_fields: list[tuple[str, NumberField, Form]] = []
        self.kind = Choice("Kind", KINDS)
        self.kind.chosen.connect(self._choose_kind)
        self.plane = Choice("Design plane", {"s": "s", "w": "w"})
        self.plane.setToolTip("Meet the target in the analog loop (s) or in the sampled loop (w)")
        self.plane.chosen.connect(lambda plane: self.ask(self._placed(plane=plane)))
        self.in_series = self.check_box(
            "In series with the present one",
            lambda on: self._placed(in_series=on).made_possible(self.document.committed),
        )
        hint = label("Or drag a point of the Nyquist curve.", muted=True, wrap=True)
        head = row(self.kind, STRETCH, self.plane)
        target, values = self._make_target(), self._make_values()
        self.arrange([head, self.in_series, target, hint, rule(), *values], [self.working])

    def _make_target(self) -> Form:
        def crossover(value: float) -> Request:
            return self.request.aiming(frequency=value * self.workspace.radians_per_unit)

        def margin(value: float) -> Request:
            return self.request.aiming(phase_margin=value)

        def level(decibels: float) -> Request:
            require_within("size of that gain in dB", max(abs(decibels), 1), 1, 300)
            return self.request.aiming(size=10 ** (decibels / 20))

        self.crossover = self.number_field("target crossover", crossover)
        self.crossover_slider = self.slider("target crossover", crossover, logarithmic=True)
        self.margin = self.number_field("target phase margin", margin)
        self.margin_slider = self.slider("target phase margin", margin, logarithmic=False)
        self.margin_slider.low, self.margin_slider.high = 0.0, 120.0
        self.level = self.number_field("target loop gain", level)
        self.level.setToolTip("0 dB makes the frequency a crossover again")
        self.ti_over_td = self.number_field("Ti/Td", lambda x: self.request.aiming(ti_over_td=x))
        form = self._target = Form()
        form.add("Crossover", self.crossover, "rad/s", self.crossover_slider)
        form.add("Phase margin", self.margin, "°", self.margin_slider)
        form.add("Loop gain", self.level, "dB")
        form.add("Ti/Td", self.ti_over_td)
        return form

    def _make_values(self) -> tuple[QWidget, QWidget]:
        self.hold_gain = self.check_box("Hold K", self._holding_gain)
        self.hold_gain.setToolTip("Meet the target with this gain, which sets the steady error")
        self._lead_lag = holder(self._value_form(LEAD_LAG, self.hold_gain))
        forms = [
            column(label(title, muted=True), self._value_form(values), spacing=2)
            for title, values in (("Standard", STANDARD), ("Parallel", PARALLEL))
        ]
        weights = [self._value_form((each,)) for each in WEIGHTS]
        weighting = label("Weights")
        weighting.setToolTip("The shares of the set-point that the P and the D term act on")
        self._pid = holder(column(row(*forms), row(weighting, *weights, STRETCH)))
        return self._lead_lag, self._pid

    def _value_form(
        self, values: tuple[tuple[str, ...], ...], beside: QWidget | None = None
    ) -> Form:
        form = Form()
        for name, symbol, unit, title in values:
            field = self.number_field(title, partial(self._with_number, name))
            form.add(symbol, field, unit, None if form.titles else beside)
            self._value_fields.append((name, field, form))
        return form

    def first_request(self, design: Design) -> Request:
        self._followed = design.shaped
        return Request.opening(design)

    def solve(self, design: Design, request: Request) -> Compensation:
        return request.solve(design)

    def draw(self, sketch: Sketch, analysis: Analysis) -> None:
        if self.is_previewing:
            draw_target(self, sketch, analysis)

    def show_working(self, analysis: Analysis) -> None:
        self._follow_the_design()
        super().show_working(analysis)

    def show_request(self) -> None:
        if self.answer is not None:
            self.values = Values(self.answer.gain, self.answer.part)
            self.request = self.request.following(judged_loop(self.answer.design))
        elif self.request.values or self.values.kind != self.request.target.kind:
            self.values = self.request.values or self.request.stand_in()
        target, setting = self.request.target, self.request.setting
        self.kind.show_value(target.kind)
        self.plane.show_value(setting.plane or "s")
        self.in_series.setChecked(setting.in_series)
        self._show_target(target)
        self._show_values(target)

    def _show_target(self, target: Target) -> None:
        form, frequency = self._target, target.frequency / self.workspace.radians_per_unit
        is_crossover = target.size == 1
        form.titles[self.crossover].setText("Crossover" if is_crossover else "Frequency")
        form.titles[self.margin].setText("Phase margin" if is_crossover else "Phase + 180°")
        form.units[self.crossover].setText(self.workspace.frequency_unit)
        form.show_row(self.level, not is_crossover)
        form.show_row(self.ti_over_td, target.kind == "pid")
        self.crossover.show_value(frequency)
        if not self.document.dragging:
            self.crossover_slider.cover(
                frequency, frequency / SLIDER_REACH, frequency * SLIDER_REACH
            )
        self.crossover_slider.show_value(frequency)
        self.margin.show_value(target.phase_margin)
        self.margin_slider.show_value(target.phase_margin)
        self.level.show_value(20 * math.log10(target.size))
        self.ti_over_td.show_value(target.ti_over_td)

    def _show_values(self, target: Target) -> None:
        self._lead_lag.setVisible(target.kind in OPPOSITE)
        self._pid.setVisible(target.kind not in OPPOSITE)
        self.hold_gain.setChecked(target.gain is not None)
        numbers = self.values.numbers()
        for name, field, form in self._value_fields:
            form.show_row(field, name in numbers)
            if name in numbers:
                field.show_value(numbers[name] / self._unit_of(name))
            if name == "centre":
                form.units[field].setText(self.workspace.frequency_unit)

    def _follow_the_design(self) -> None:
        """Once the controller has been dragged or typed elsewhere, show its values."""
        controller = self.document.committed.shaped
        if controller != self._followed and not self.is_previewing:
            is_ours = self.answer is not None and self.answer.design.shaped == controller
            if not is_ours and (values := Values.of(controller)):
                setting = Setting("s" if controller.plane == "s" else "w")
                self.request = replace(self.request.with_values(values), setting=setting)
        self._followed = controller

    def _unit_of(self, name: str) -> float:
        return self.workspace.radians_per_unit if name == "centre" else 1.0

    def _with_number(self, name: str, value: float) -> Request:
        return self.request.with_number(name, value * self._unit_of(name), self.values)

    def _holding_gain(self, on: bool) -> Request:
        target = replace(self.request.target, gain=self.values.gain if on else None)
        return replace(self.request, target=target)

    def _placed(self, **change: Any) -> Request:
        return replace(self.request, setting=replace(self.request.setting, **change))

    def _choose_kind(self, kind: Kind) -> None:
        self.ask(self.request.aiming(kind=kind, gain=None).made_possible(self.document.committed))
