"""The controller's gain and parts, as numbers."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import partial

from PySide6.QtCore import QEvent, QObject
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QCheckBox, QWidget

from loopwright import Design
from loopwright.model import edits
from loopwright.model.part import Part, Quantity
from loopwright_app.plots.handles import shown_quantities, without_part
from loopwright_app.widgets.choice import Dropdown
from loopwright_app.widgets.fields import NumberField
from loopwright_app.widgets.glyphs import GlyphButton
from loopwright_app.widgets.layout import STRETCH, column, label, row
from loopwright_app.wording import digits_near_one
from loopwright_app.workspace import Workspace

FORMS = {"time-constant": "Time constants", "pole-zero": "Poles and zeros"}


class PartRow(QWidget):
    def __init__(self, workspace: Workspace, index: int, count: int) -> None:
        """`count` is the number of quantities to make room for."""
        super().__init__()
        self.workspace, self.index = workspace, index
        self._is_selected = False
        self._part: Part | None = None
        self.switch = QCheckBox()
        self.switch.setToolTip("Switch this part on or off")
        self.switch.clicked.connect(self._switch)
        self.delete = GlyphButton(workspace, "close", "Delete this part")
        self.delete.clicked.connect(self._delete)
        self.symbols = [label(muted=True) for _ in range(count)]
        self.units = [label(muted=True) for _ in range(count)]
        self.fields = [
            NumberField(
                workspace, "part", partial(self._edit, slot), characters=6 if count < 2 else 5
            )
            for slot in range(count)
        ]
        cells = [
            row(*each, spacing=3)
            for each in zip(self.symbols, self.fields, self.units, strict=True)
        ]
        first = row(self.switch, STRETCH, *cells[: count % 2], self.delete)
        pairs = (row(STRETCH, *cells[at : at + 2], spacing=6) for at in range(count % 2, count, 2))
        layout = column(first, *pairs, spacing=1)
        layout.setContentsMargins(2, 1, 0, 1)
        self.setLayout(layout)
        for field in self.fields:
            field.installEventFilter(self)

    def show_part(self, part: Part, quantities: tuple[Quantity, ...]) -> None:
        if part is self._part and self.workspace.document.dragging:
            return
        self._part = part
        self.switch.setText(part.title)
        self.switch.setChecked(part.enabled)
        for slot, quantity in enumerate(quantities):
            self.symbols[slot].setText(quantity.symbol)
            self.units[slot].setText(quantity.unit if quantity.value else "")
            self.fields[slot].setAccessibleName(f"{part.title} {quantity.name.replace('_', ' ')}")
            self.fields[slot].show_value(quantity.value, _digits(quantity))
        selection = self.workspace.selection
        selected = selection is not None and selection.part == self.index
        if selected != self._is_selected:
            self._is_selected = selected
            self.update()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.FocusIn and not self._is_selected:
            handles = self.workspace.document.design.shaped.handles
            self.workspace.select(next((h for h in handles if h.part == self.index), None))
        return False

    def paintEvent(self, event: QPaintEvent) -> None:
        if self._is_selected:
            with QPainter(self) as painter:
                painter.fillRect(self.rect(), self.workspace.theme.wash("controller", 0.13))

    def _edit(self, slot: int, design: Design, value: float) -> Design:
        part, form = design.shaped.parts[self.index], self.workspace.form
        shown = shown_quantities(self.workspace, part, design.shaped.plane)[slot]
        value *= math.tau if shown.unit == "Hz" else 1.0
        return edits.with_part(design, self.index, part.with_quantity(shown.name, value), form)

    def _switch(self, on: bool) -> None:
        def edit(design: Design) -> Design:
            part = replace(design.shaped.parts[self.index], enabled=on)
            return edits.with_part(design, self.index, part, "time-constant")

        if self.workspace.document.apply(edit, f"Switch part {'on' if on else 'off'}"):
            self.switch.setChecked(not on)

    def _delete(self) -> None:
        self.workspace.select(None)
        self.workspace.document.apply(partial(without_part, index=self.index), "Delete part")


class PartsEditor(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.workspace = workspace
        self.rows: list[PartRow] = []
        self.gain = NumberField(
            workspace, "gain", lambda design, gain: edits.with_gain(design, gain, workspace.form)
        )
        self.form = Dropdown("Form", FORMS)
        self.form.chosen.connect(workspace.set_form)
        gain_row = row("Gain", self.gain, self.form)
        gain_row.setStretch(2, 1)
        self._layout = column(gain_row, spacing=2)
        self.setLayout(self._layout)

    def show_design(self, design: Design) -> None:
        controller, form = design.shaped, self.workspace.form
        self.form.show_value(form)
        self.gain.show_value(edits.gain_in(controller, form))
        quantities = [
            shown_quantities(self.workspace, part, controller.plane) for part in controller.parts
        ]
        self._make_rows(list(map(len, quantities)))
        for part_row, part, each in zip(self.rows, controller.parts, quantities, strict=True):
            part_row.show_part(part, each)

    def _make_rows(self, counts: list[int]) -> None:
        while [len(each.fields) for each in self.rows] != counts[: len(self.rows)]:
            leaving = self.rows.pop()
            for field in leaving.fields:
                field.revert()  # or losing the focus would apply its text to another part
                field.removeEventFilter(leaving)
            if leaving.isAncestorOf(self.window().focusWidget() or self):
                self.setFocus()
            leaving.hide()
            leaving.deleteLater()
        for count in counts[len(self.rows) :]:
            previous: QWidget = self.rows[-1].delete if self.rows else self.form
            self.rows.append(PartRow(self.workspace, len(self.rows), count))
            self._layout.addWidget(self.rows[-1])
            for widget in (self.rows[-1].switch, *self.rows[-1].fields, self.rows[-1].delete):
                self.setTabOrder(previous, widget)
                previous = widget


def _digits(quantity: Quantity) -> int:
    """A root near z = 1 needs more figures to be told from it."""
    return digits_near_one(quantity.value, 4) if quantity.name == "z" else 4
