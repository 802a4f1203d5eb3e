"""A designer's working: headings, each with indented lines that wrap."""

from __future__ import annotations

from PySide6.QtCore import QPointF
from PySide6.QtGui import QFontMetricsF, QPainter, QPaintEvent, QResizeEvent

from loopwright_app.widgets.painted import Painted
from loopwright_app.workspace import Workspace

GAP = 0.4  # above a heading, in line heights
HANG = 1.0  # the indent of a continued line, in line heights


class WorkingText(Painted):
    """Plain text in which a line that starts with a space belongs to the heading above it."""

    def __init__(self, workspace: Workspace, name: str = "Working") -> None:
        super().__init__(workspace, name)
        self._text = ""
        self._lines: list[tuple[QPointF, str, str]] = []  # baseline, text and ink

    def show_text(self, text: str) -> None:
        if text != self._text or not self.workspace.document.dragging:
            self._text = text
            self.restyle()
            self.content_changed()

    def text(self) -> str:
        return self._text

    def restyle(self) -> None:
        metrics = QFontMetricsF(self.workspace.theme.font)
        height, top = metrics.height(), 0.0
        self._lines = []
        for line in self._text.splitlines():
            ink = "text" if line.startswith(" ") else "muted"
            top += GAP * height if top and ink == "muted" else 0.0
            for index, piece in enumerate(self._wrapped(line.strip(), metrics)):
                left = HANG * height if index else 0.0
                self._lines.append((QPointF(left, round(top + metrics.ascent())), piece, ink))
                top += height * 1.05
        self.need_height(top + 2)
        self.update()

    def _wrapped(self, line: str, metrics: QFontMetricsF) -> list[str]:
        room = self.width() - 2.0
        if metrics.horizontalAdvance(line) <= room:
            return [line]
        # A sign stays with the term after it, and a unit with its number.
        for bound in ("+ ", "− ", "= ", " rad/s", " dB"):
            line = line.replace(bound, bound.replace(" ", "\0"))
        first, *words = (word.replace("\0", " ") for word in line.split(" "))
        pieces = [first]
        for word in words:
            indent = HANG * metrics.height() if len(pieces) > 1 else 0.0
            if metrics.horizontalAdvance(f"{pieces[-1]} {word}") <= room - indent:
                pieces[-1] += f" {word}"
            else:
                pieces.append(word)
        return pieces

    def resizeEvent(self, event: QResizeEvent) -> None:
        if event.size().width() != event.oldSize().width():
            self.restyle()

    def paintEvent(self, event: QPaintEvent) -> None:
        theme = self.workspace.theme
        with QPainter(self) as painter:
            painter.setFont(theme.font)
            for baseline, text, ink in self._lines:
                painter.setPen(theme.colour(ink))
                painter.drawText(baseline, text)
