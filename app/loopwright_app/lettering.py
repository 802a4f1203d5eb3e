"""Text that is shaped once. Shaping costs more than drawing, and most text outlives its frame."""

from __future__ import annotations

from collections.abc import Callable
from functools import lru_cache

from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QFont, QFontMetricsF, QPaintEngine, QPainter, QStaticText, QTransform


class Lettering:
    """One font. Positions are of the baseline's left end, as for QPainter.drawText."""

    def __init__(self, font: QFont) -> None:
        self.font = font
        self.metrics = QFontMetricsF(font)
        self.height, self.ascent = self.metrics.height(), self.metrics.ascent()
        self._shaped: Callable[[str], tuple[QStaticText, float]] = lru_cache(256)(self._shape)

    def width(self, text: str) -> float:
        return self._shaped(text)[1]

    def draw(self, painter: QPainter, left: float, baseline: float, text: str) -> None:
        painter.setFont(self.font)
        if painter.paintEngine().type() == QPaintEngine.Type.Raster:
            painter.drawStaticText(QPointF(left, baseline - self.ascent), self._shaped(text)[0])
        else:
            painter.drawText(QPointF(left, baseline), text)

    def _shape(self, text: str) -> tuple[QStaticText, float]:
        shaped = QStaticText(text)
        shaped.setTextFormat(Qt.TextFormat.PlainText)
        shaped.prepare(QTransform(), self.font)
        # The laid-out size leaves out spaces at the end.
        width = self.metrics.horizontalAdvance(text) if text[-1:] == " " else shaped.size().width()
        return shaped, width
