"""Choosing one of a few values."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtGui import QPainter, QPaintEvent, QPalette, QWheelEvent
from PySide6.QtWidgets import QButtonGroup, QComboBox, QHBoxLayout, QToolButton, QWidget


class _Button(QToolButton):
    def paintEvent(self, event: QPaintEvent) -> None:
        """On a dark ground a button that is down looks like the others, so it is underlined."""
        super().paintEvent(event)
        if self.isChecked():
            role = QPalette.ColorRole.Highlight if self.isEnabled() else QPalette.ColorRole.Mid
            with QPainter(self) as painter:
                painter.fillRect(
                    2, self.height() - 3, self.width() - 4, 2, self.palette().color(role)
                )


class Choice(QWidget):
    """A row of buttons, one of them down. `chosen` is emitted for the user's clicks only."""

    chosen = Signal(object)

    def __init__(self, name: str, titles: Mapping[Any, str]) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.buttons: dict[Any, QToolButton] = {}
        group, row = QButtonGroup(self), QHBoxLayout(self)
        row.setContentsMargins(0, 0, 0, 0)
        row.setSpacing(0)
        for value, title in titles.items():
            button = self.buttons[value] = _Button()
            button.setText(f" {title} ")
            button.setCheckable(True)
            button.setAutoRaise(True)
            button.setAccessibleName(f"{name}: {title}")
            button.clicked.connect(lambda _=False, value=value: self.chosen.emit(value))
            group.addButton(button)
            row.addWidget(button)

    def show_value(self, value: Any) -> None:
        self.buttons[value].setChecked(True)


class Dropdown(QComboBox):
    """The same for a longer list. It can be narrow, and scrolling past it does not change it."""

    chosen = Signal(object)

    def __init__(self, name: str, titles: Mapping[Any, str]) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self._values = list(titles)
        self.addItems(list(titles.values()))
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(min(8, max(map(len, titles.values()))))
        self.activated.connect(lambda index: self.chosen.emit(self._values[index]))

    def show_value(self, value: Any) -> None:
        self.setCurrentIndex(self._values.index(value))

    def showPopup(self) -> None:
        self.view().setMinimumWidth(self.view().sizeHintForColumn(0) + 24)
        super().showPopup()

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()
