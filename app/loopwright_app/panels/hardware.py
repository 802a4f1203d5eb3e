"""The side panel for what stands between the digital controller and the plant."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtWidgets import QCheckBox, QGridLayout, QPushButton, QWidget

from loopwright import Analysis, Design
from loopwright.model.hardware import FilterKind, Hardware, Hold
from loopwright_app.view import View
from loopwright_app.widgets.choice import Dropdown
from loopwright_app.widgets.fields import NumberField
from loopwright_app.widgets.layout import STRETCH, column, holder, label, rule
from loopwright_app.widgets.slider import Slider
from loopwright_app.workspace import Workspace

HOLDS: dict[Hold, str] = {"zoh": "Zero-order", "foh": "First-order (causal)"}
FILTERS: dict[FilterKind, str] = {
    "none": "None",
    "first-order": "First order",
    "butterworth-2": "Butterworth, order 2",
    "butterworth-4": "Butterworth, order 4",
    "bessel-2": "Bessel, order 2",
    "bessel-4": "Bessel, order 4",
}
CUTOFF_SPAN = (0.01, 4.0)  # of the cutoff's slider, in Nyquist frequencies


class HardwarePanel(View):
    """`links` are buttons to the tools that go with it, by title."""

    def __init__(self, workspace: Workspace, links: Mapping[str, Callable[[], object]]) -> None:
        super().__init__(workspace)
        self.hold, self.filter = Dropdown("Hold", HOLDS), Dropdown("Anti-aliasing filter", FILTERS)
        self.hold.chosen.connect(lambda hold: self._apply(_setter("hold"), hold, "hold"))
        self.filter.chosen.connect(lambda kind: self._apply(_with_filter, kind, "filter"))
        self.delay = NumberField(workspace, "computation delay", _setter("delay", 0.0), blank="0")
        self.delay_slider = Slider(workspace, "computation delay", _with_slid_delay)
        self.cutoff = NumberField(workspace, "cutoff", self._with_cutoff)
        self.cutoff.setPlaceholderText("no filter")
        self.cutoff_slider = Slider(workspace, "cutoff", _with_slid_cutoff, logarithmic=True)
        self.adc = NumberField(workspace, "ADC step", _setter("adc_step", 0.0), blank="ideal")
        self.dac = NumberField(workspace, "DAC step", _setter("dac_step", 0.0), blank="ideal")
        self.highest = NumberField(workspace, "upper limit", _setter("u_max"), blank="none")
        self.lowest = NumberField(workspace, "lower limit", _setter("u_min"), blank="none")
        self.anti_windup = QCheckBox("Anti-windup")
        self.anti_windup.clicked.connect(
            lambda on: self._apply(_setter("anti_windup"), on, "anti-windup")
        )
        self._cutoff_unit = label(muted=True)
        self._notice = label("This acts on the sampled loop. Set a sample time first.", wrap=True)
        self._form = holder(self._grid())
        buttons = [QPushButton(title) for title in links]
        for button, follow in zip(buttons, links.values(), strict=True):
            button.clicked.connect(lambda _=False, follow=follow: follow())
        self.setLayout(column(self._notice, self._form, rule(), *buttons, STRETCH, margin=8))

    def _grid(self) -> QGridLayout:
        caveat = "Limits and quantization show in the response. Margins and step figures omit them."
        rows: list[tuple[QWidget | str, ...]] = [
            (label("Hold and computation", bold=True),),
            ("Hold", self.hold),
            ("Delay", self.delay, label("samples", muted=True)),
            (self.delay_slider,),
            (rule(),),
            (label("Anti-aliasing", bold=True),),
            ("Filter", self.filter),
            ("Cutoff", self.cutoff, self._cutoff_unit),
            (self.cutoff_slider,),
            (rule(),),
            (label("Quantization", bold=True),),
            ("ADC step", self.adc, label("units of y", muted=True)),
            ("DAC step", self.dac, label("units of u", muted=True)),
            (rule(),),
            (label("Saturation", bold=True),),
            ("At most", self.highest, label("units of u", muted=True)),
            ("At least", self.lowest, label("units of u", muted=True)),
            (self.anti_windup,),
            (label(caveat, muted=True, wrap=True),),
        ]
        grid = QGridLayout()
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setSpacing(4)
        grid.setColumnStretch(1, 1)
        for down, cells in enumerate(rows):
            for across, cell in enumerate(cells):
                span = 3 - across if across == len(cells) - 1 else 1
                grid.addWidget(
                    label(cell) if isinstance(cell, str) else cell, down, across, 1, span
                )
        return grid

    def refresh(self, analysis: Analysis) -> None:
        ts, hardware = analysis.design.ts, analysis.design.hardware
        self._notice.setVisible(ts is None)
        self._form.setEnabled(ts is not None)
        self.hold.show_value(hardware.hold)
        self.filter.show_value(hardware.filter)
        self.delay.show_value(hardware.delay)
        filtered = hardware.filter != "none"
        self.cutoff.show_value(
            hardware.cutoff / self.workspace.radians_per_unit if filtered else None
        )
        self._cutoff_unit.setText(self.workspace.frequency_unit)
        self.cutoff.setEnabled(filtered)
        self.cutoff_slider.setEnabled(filtered)
        self.adc.show_value(hardware.adc_step or None)
        self.dac.show_value(hardware.dac_step or None)
        self.highest.show_value(hardware.u_max)
        self.lowest.show_value(hardware.u_min)
        self.anti_windup.setChecked(hardware.anti_windup)
        self.anti_windup.setEnabled(hardware.u_min is not None or hardware.u_max is not None)
        if not self.document.dragging:
            low, high = (math.pi / (ts or 1.0) * factor for factor in CUTOFF_SPAN)
            if filtered:
                low, high = min(low, hardware.cutoff), max(high, hardware.cutoff)
            self.cutoff_slider.low, self.cutoff_slider.high = low, high
            self.delay_slider.low, self.delay_slider.high = 0.0, max(2.0, hardware.delay)
        self.delay_slider.show_value(hardware.delay)
        self.cutoff_slider.show_value(hardware.cutoff if filtered else self.cutoff_slider.high)

    def _apply(self, edit: Callable[[Design, Any], Design], value: object, name: str) -> None:
        if self.document.apply(lambda design: edit(design, value), f"Change {name}"):
            self.invalidate()  # puts the control back

    def _with_cutoff(self, design: Design, cutoff: float) -> Design:
        return _with(design, cutoff=cutoff * self.workspace.radians_per_unit)


def _with(design: Design, **changes: Any) -> Design:
    return replace(design, hardware=replace(design.hardware, **changes))


def _set(name: str, blank: float | None, design: Design, value: object) -> Design:
    return _with(design, **{name: blank if value is None else value})


def _setter(name: str, blank: float | None = None) -> Callable[[Design, Any], Design]:
    return partial(_set, name, blank)


def _with_filter(design: Design, kind: FilterKind) -> Design:
    """A first filter starts at half the Nyquist frequency."""
    old = design.hardware
    if design.ts and old.filter == "none" and old.cutoff == Hardware().cutoff:
        return _with(design, filter=kind, cutoff=float(f"{math.pi / design.ts / 2:.2g}"))
    return _with(design, filter=kind)


def _with_slid_delay(design: Design, delay: float) -> Design:
    return _with(design, delay=round(delay, 2))


def _with_slid_cutoff(design: Design, cutoff: float) -> Design:
    return _with(design, cutoff=float(f"{cutoff:.3g}"))
