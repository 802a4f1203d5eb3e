"""The base of the dialogs that show measured data beside a form."""

from __future__ import annotations

import math

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QLineEdit,
    QSpinBox,
    QWidget,
)

from loopwright import InputError
from loopwright.systems.expression import parse_number
from loopwright.systems.measurement import Points
from loopwright_app.plots.comparison import Comparison
from loopwright_app.widgets.layout import STRETCH, Item, column, holder, label, row, set_colour
from loopwright_app.wording import figure
from loopwright_app.workspace import Workspace

FORM_WIDTH, WIDTH, HEIGHT = 21, 60, 36  # in line heights


class DataDialog(QDialog):
    """Subclasses fill `form`, call `arrange`, and implement `revise` for when a choice changes."""

    def __init__(self, parent: QWidget, workspace: Workspace, title: str, verb: str) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.setFont(workspace.theme.font)
        self.workspace = workspace
        self.form = QFormLayout()
        self.form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        self.comparison = Comparison(workspace)
        self.message = label(wrap=True)
        self.lowest, self.highest = QLineEdit(), QLineEdit()
        for field, name in ((self.lowest, "Lowest frequency"), (self.highest, "Highest frequency")):
            field.setAccessibleName(name)
            field.editingFinished.connect(self.revise)
        self.buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.accept_button = self.buttons.addButton(verb, QDialogButtonBox.ButtonRole.AcceptRole)
        self.buttons.accepted.connect(self.accept)
        self.buttons.rejected.connect(self.reject)

    def revise(self) -> None:
        raise NotImplementedError

    def add_count(self, title: str, most: int, value: int) -> QSpinBox:
        box = QSpinBox()
        box.setAccessibleName(title)
        box.setRange(0, most)
        box.setValue(value)
        box.valueChanged.connect(lambda: self.revise())
        self.form.addRow(title, box)
        return box

    def add_range(self) -> None:
        unit = self.workspace.frequency_unit
        self.form.addRow("From", row(self.lowest, "to", self.highest, unit))

    def arrange(self, *items: Item) -> None:
        line = self.fontMetrics().height()
        side = holder(column(*items, self.message, STRETCH, self.buttons, spacing=8))
        side.setFixedWidth(FORM_WIDTH * line)
        layout = row(side, self.comparison, spacing=12)
        layout.setContentsMargins(12, 12, 12, 12)
        self.setLayout(layout)
        room = self.screen().availableGeometry()
        self.resize(min(WIDTH * line, room.width() - 40), min(HEIGHT * line, room.height() - 80))

    def in_range(self, points: Points) -> Points:
        """Those between the two frequencies typed. An empty field sets no limit."""
        unit, limits = self.workspace.radians_per_unit, [0.0, math.inf]
        for end, field in enumerate((self.lowest, self.highest)):
            field.setPlaceholderText(figure(points.span[end] / unit))
            if field.text().strip():
                limits[end] = unit * parse_number(field.text())
        try:
            return points.between(*limits)
        except InputError:
            raise InputError("This range holds fewer than two points. Widen it.") from None

    def say(self, text: str, ink: str = "warning") -> None:
        set_colour(self.message, self.workspace.theme.colour(ink))
        self.message.setText(text)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Enter in a field of the range shows its effect, and does not close the dialog."""
        entered = event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter)
        if not (entered and self.focusWidget() in (self.lowest, self.highest)):
            super().keyPressEvent(event)
