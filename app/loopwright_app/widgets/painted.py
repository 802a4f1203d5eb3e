"""The base of read-outs that paint themselves.

They change in every frame of a drag, and a QLabel would lay out the whole window each time.
"""

from __future__ import annotations

import html

from PySide6.QtCore import Qt
from PySide6.QtGui import QContextMenuEvent, QGuiApplication, QKeyEvent, QKeySequence
from PySide6.QtWidgets import QMenu, QWidget

from loopwright_app.workspace import Workspace


class Painted(QWidget):
    """Its content can be copied, from its context menu or with the keyboard."""

    def __init__(self, workspace: Workspace, name: str) -> None:
        super().__init__()
        self.workspace = workspace
        self.setAccessibleName(name)
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        workspace.restyled.connect(self.restyle)

    def text(self) -> str:
        """The content as plain text."""
        raise NotImplementedError

    def copied_text(self) -> str:
        return self.text()

    def restyle(self) -> None:
        self.update()

    def copy(self) -> None:
        QGuiApplication.clipboard().setText(self.copied_text())
        self.workspace.told.emit(f"Copied: {self.accessibleName()}.")

    def set_tip(self, text: str) -> None:
        """A tool tip that wraps, and is never read as markup."""
        escaped = html.escape(text).replace("\n", "<br>")
        if (tip := f"<p>{escaped}</p>" if text else "") != self.toolTip():
            self.setToolTip(tip)

    def content_changed(self) -> None:
        if not self.workspace.document.dragging:
            self.setAccessibleDescription(self.text())
        self.update()

    def need_height(self, height: float) -> None:
        """In a drag it only grows, so that what lies below does not jump about."""
        shrinks = height < self.minimumHeight()
        if round(height) != self.minimumHeight() and not (
            shrinks and self.workspace.document.dragging
        ):
            self.setFixedHeight(round(height))

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        menu = QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        menu.addAction("Copy", self.copy)
        menu.popup(event.globalPos())

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Copy):
            self.copy()
        else:
            event.ignore()
