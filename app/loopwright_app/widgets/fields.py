"""Text fields that edit the design."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from PySide6.QtCore import QEvent, QSize, Qt, Signal
from PySide6.QtGui import QKeyEvent, QKeySequence, QPainter, QPaintEvent
from PySide6.QtWidgets import QLineEdit

from loopwright import Design
from loopwright.systems.expression import parse_number
from loopwright_app.wording import figure
from loopwright_app.workspace import Workspace


class Field(QLineEdit):
    """Applies its text on Enter or on leaving. Refused text stays, marked, to be mended."""

    reverted = Signal()  # the user gave up the text, or the design's value replaced it

    def __init__(
        self,
        workspace: Workspace,
        name: str,
        edit: Callable[[Design, str], Design],
        characters: int = 6,
    ) -> None:
        super().__init__()
        self.workspace = workspace
        self.fault = ""
        self._name, self._edit, self._characters = name, edit, characters
        self._shown = ""
        self.setAccessibleName(name[0].upper() + name[1:])
        self.setMaxLength(100_000)
        self.editingFinished.connect(self.submit)

    def show_text(self, text: str) -> None:
        """Follow the design. What the user is typing stays, unless the value itself changed."""
        if text != self._shown:
            self._shown = text
            self.revert()

    def revert(self) -> None:
        was_typing = self.isModified()
        self.setText(self._shown)
        self.setCursorPosition(0)
        self.set_fault("")
        if was_typing:
            self.reverted.emit()

    def submit(self) -> None:
        if not self.isModified():
            return
        text = self.text()
        apply = self.workspace.document.apply
        fault = apply(lambda design: self._edit(design, text), f"Change {self._name}")
        if fault:
            self.set_fault(fault)
        else:
            self.revert()

    def set_fault(self, fault: str) -> None:
        if fault != self.fault:
            self.fault = fault
            self.setAccessibleDescription(fault)
            self.update()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape and (self.isModified() or self.fault):
            self.revert()
        elif self._is_for_the_design(event):
            event.ignore()
        else:
            super().keyPressEvent(event)

    def event(self, event: QEvent) -> bool:
        overriding = event.type() == QEvent.Type.ShortcutOverride
        if overriding and isinstance(event, QKeyEvent) and self._is_for_the_design(event):
            return False
        return super().event(event)

    def _is_for_the_design(self, event: QKeyEvent) -> bool:
        """Undo and redo belong to the field only while it holds unapplied text."""
        keys = (QKeySequence.StandardKey.Undo, QKeySequence.StandardKey.Redo)
        return not self.isModified() and any(map(event.matches, keys))

    def sizeHint(self) -> QSize:
        width = self.fontMetrics().horizontalAdvance("0" * self._characters) + 14
        return QSize(width, super().sizeHint().height())

    def minimumSizeHint(self) -> QSize:
        return self.sizeHint()

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if self.fault:
            with QPainter(self) as painter:
                painter.setPen(self.workspace.theme.pen("bad", 2.0))
                painter.drawRect(self.rect().adjusted(1, 1, -1, -1))


class NumberField(Field):
    """With `blank`, which says what an empty field means, `edit` may be given None."""

    def __init__(
        self,
        workspace: Workspace,
        name: str,
        edit: Callable[[Design, Any], Design],
        *,
        blank: str = "",
        characters: int = 6,
    ) -> None:
        def edit_text(design: Design, text: str) -> Design:
            return edit(design, None if blank and not text.strip() else parse_number(text))

        super().__init__(workspace, name, edit_text, characters)
        self.setPlaceholderText(blank)

    def show_value(self, value: float | None, digits: int = 4) -> None:
        self.show_text("" if value is None else figure(value, digits).replace("−", "-"))
