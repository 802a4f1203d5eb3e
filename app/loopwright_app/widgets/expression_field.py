"""A field for an expression, which may be longer than a side panel is wide."""

from __future__ import annotations

import html
from collections.abc import Callable

from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QHelpEvent, QPainter, QPaintEvent, QPalette, QResizeEvent, QShowEvent
from PySide6.QtWidgets import QBoxLayout, QWidget

from loopwright import Design
from loopwright_app.widgets.fields import Field
from loopwright_app.widgets.layout import label, row
from loopwright_app.workspace import Workspace

ELIDE = Qt.TextElideMode.ElideRight
FRAME_PIXELS = 6  # of a field's width, which text cannot use
SHORT = 0.7  # of the room beside the title: text must shrink to this before it goes back there
LONGEST_TIP = 600  # characters


class _ElidedField(Field):
    """Text that runs out of the field ends in dots, and is whole in the tool tip."""

    def text_width(self) -> int:
        return self.fontMetrics().horizontalAdvance(self.text()[:LONGEST_TIP]) + FRAME_PIXELS

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent):
            tip = f"<p>{html.escape(self.text()[:LONGEST_TIP])}</p>"
            self.setToolTip(tip if self.text_width() > self.width() else "")
        return super().event(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if not (self.hasFocus() or self.fault) and self.text_width() > self.width():
            area, metrics = self.rect().adjusted(3, 3, -1, -3), self.fontMetrics()
            text = metrics.elidedText(self.text()[:LONGEST_TIP], ELIDE, area.width())
            with QPainter(self) as painter:
                painter.fillRect(area, self.palette().color(QPalette.ColorRole.Base))
                painter.drawText(area, Qt.AlignmentFlag.AlignVCenter, text)


class ExpressionField(QWidget):
    """A title and a field, which takes a line of its own when its text needs the room."""

    def __init__(
        self, workspace: Workspace, title: str, edit: Callable[[Design, str], Design]
    ) -> None:
        super().__init__()
        self.title = label(title, bold=True)
        self.field = _ElidedField(workspace, title.lower(), edit, characters=12)
        self._layout = row(self.title, self.field)
        self.setLayout(self._layout)
        self.field.textEdited.connect(self.arrange)

    def resizeEvent(self, event: QResizeEvent) -> None:
        if event.size().width() != event.oldSize().width():
            self.arrange()

    def showEvent(self, event: QShowEvent) -> None:
        self.arrange()

    def arrange(self) -> None:
        if not self.isVisible():
            return  # its width is not yet the panel's
        ways = QBoxLayout.Direction
        room = self.width() - self.title.sizeHint().width() - self._layout.spacing()
        was_stacked = self._layout.direction() == ways.TopToBottom
        stacked = self.field.text_width() > room * (SHORT if was_stacked else 1.0)
        if stacked != was_stacked:
            self._layout.setDirection(ways.TopToBottom if stacked else ways.LeftToRight)
