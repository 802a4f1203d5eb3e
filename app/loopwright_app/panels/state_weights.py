"""Sliders for the weights of LQR."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QGridLayout, QLabel, QSizePolicy, QWidget

from loopwright.synthesis.state.request import INPUT, INTEGRAL, OUTPUT, Request
from loopwright.synthesis.state.working import indexed
from loopwright_app.widgets.fields import NumberField
from loopwright_app.widgets.layout import label
from loopwright_app.widgets.slider import Slider

if TYPE_CHECKING:
    from loopwright_app.panels.state_feedback import StateFeedbackPanel

REACH = 1e3  # of a slider, either way from the weight that it started at
CAPTIONS = {OUTPUT: "Q on y", INTEGRAL: "Q on xᵢ", INPUT: "R on u"}
NAMES = {OUTPUT: "weight on y", INTEGRAL: "weight on the integral", INPUT: "weight R"}


class _WeightSlider(Slider):
    """Its far left is a weight of 0."""

    def __init__(
        self, panel: StateFeedbackPanel, name: str, put: Callable[[float], Request]
    ) -> None:
        super().__init__(panel.workspace, name, panel.editing(put), logarithmic=True)
        self.low, self.high = 1 / REACH, REACH
        self.reaches_zero = True
        panel.restore_on_escape(self)

    def value_at(self, fraction: float) -> float:
        if self.reaches_zero and not fraction:
            return 0.0
        return float(f"{super().value_at(fraction):.3g}")

    def show_weight(self, value: float) -> None:
        if value and not self.low <= value <= self.high:
            self.low, self.high = value / REACH, value * REACH
        self.show_value(value or self.low)


class WeightSliders(QWidget):
    """A row for each weight that the request has."""

    def __init__(self, panel: StateFeedbackPanel) -> None:
        super().__init__()
        self._panel = panel
        self._rows: dict[str, tuple[QLabel, _WeightSlider, NumberField]] = {}
        self._shown: list[str] = []
        self._grid = QGridLayout(self)
        self._grid.setContentsMargins(0, 0, 0, 0)
        self._grid.setSpacing(3)
        self._grid.setColumnStretch(1, 1)

    def show_values(self, values: dict[str, float]) -> None:
        if list(values) != self._shown:
            self._lay_out(values)
        for name, value in values.items():
            _, slider, field = self._rows[name]
            slider.show_weight(value)
            field.show_value(value)

    def _lay_out(self, values: dict[str, float]) -> None:
        for name in self._shown:
            for old in self._rows[name]:
                self._grid.removeWidget(old)
                old.hide()
        self._shown = list(values)
        before: QWidget = self._panel.deadbeat
        for line, name in enumerate(values):
            widgets: tuple[QWidget, ...] = self._rows.get(name) or self._make(name, values[name])
            for place, widget in enumerate(widgets):
                self._grid.addWidget(widget, line, place)
                widget.show()
                if place:
                    QWidget.setTabOrder(before, widget)
                    before = widget

    def _make(self, name: str, value: float) -> tuple[QLabel, _WeightSlider, NumberField]:
        panel, put = self._panel, partial(self._put, name)
        spoken = NAMES.get(name, f"weight on {name}")
        caption = CAPTIONS.get(name) or f"Q on {indexed('x', int(name[1:]) - 1)}"
        slider = _WeightSlider(panel, spoken, put)
        slider.reaches_zero = name != INPUT
        if value:
            slider.low, slider.high = value / REACH, value * REACH
        field = panel.number_field(spoken, put)
        field.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Fixed)
        self._rows[name] = label(caption), slider, field
        return self._rows[name]

    def _put(self, name: str, value: float) -> Request:
        return self._panel.request.with_weight(name, value)
