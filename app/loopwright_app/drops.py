"""Files dropped anywhere on a window."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QEvent, QObject, Qt, QTimer
from PySide6.QtGui import QDropEvent
from PySide6.QtWidgets import QWidget

DRAGS = (QEvent.Type.DragEnter, QEvent.Type.DragMove, QEvent.Type.Drop)


class FileDrops(QObject):
    """It watches the native window, so that no text field takes a file for its name."""

    def __init__(self, window: QWidget, receive: Callable[[Path], object]) -> None:
        super().__init__(window)
        self._receive = receive
        window.setAcceptDrops(True)
        window.installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        kind = event.type()
        if kind == QEvent.Type.Show and isinstance(watched, QWidget) and watched.windowHandle():
            watched.windowHandle().installEventFilter(self)
        if kind not in DRAGS or not isinstance(event, QDropEvent):
            return False
        files = [url.toLocalFile() for url in event.mimeData().urls() if url.isLocalFile()]
        if not files:
            return False
        event.setDropAction(Qt.DropAction.CopyAction)  # a move would have the file deleted
        event.accept()
        if kind == QEvent.Type.Drop:
            # Later, or the file manager would wait for as long as a dialog stays open.
            QTimer.singleShot(0, self, lambda: self._receive(Path(files[0])))
        return True
