"""The base of read-outs whose pieces stand side by side, in as many rows as they need."""

from __future__ import annotations

from collections.abc import Sequence

from PySide6.QtCore import QPointF, QRectF, QSizeF
from PySide6.QtGui import QPainter, QPaintEvent, QResizeEvent

from loopwright_app.widgets.painted import Painted
from loopwright_app.workspace import Workspace


class Flow(Painted):
    """Subclasses call `lay_out` from `restyle`, and implement `paint_piece`."""

    def __init__(self, workspace: Workspace, name: str) -> None:
        super().__init__(workspace, name)
        self._boxes: list[QRectF] = []

    def paint_piece(self, painter: QPainter, index: int) -> None:
        """With the origin at the piece's top left corner."""
        raise NotImplementedError

    def lay_out(self, sizes: Sequence[QSizeF], gap: QSizeF, indent: float = 0.0) -> None:
        """Each piece is centred on its row. Rows after the first start at `indent`."""
        rows: list[list[tuple[float, QSizeF]]] = []
        left = 0.0
        for size in sizes:
            if not rows or left + size.width() > self.width():
                rows, left = [*rows, []], indent if rows else 0.0
            rows[-1].append((left, size))
            left += size.width() + gap.width()
        self._boxes, top = [], 2.0
        for row in rows:
            height = max(size.height() for _, size in row)
            self._boxes += [
                QRectF(QPointF(x, top + (height - size.height()) / 2), size) for x, size in row
            ]
            top += height + gap.height()
        self.need_height(top)
        self.update()

    def resizeEvent(self, event: QResizeEvent) -> None:
        if event.size().width() != event.oldSize().width():
            self.restyle()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            for index, box in enumerate(self._boxes):
                if box.adjusted(-1, -1, 2, 2).intersects(QRectF(event.rect())):
                    painter.resetTransform()
                    painter.translate(box.topLeft().toPoint())
                    self.paint_piece(painter, index)
