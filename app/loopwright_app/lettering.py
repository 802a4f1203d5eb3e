"""Text for read-outs that change in every frame. Shaping it would cost more than drawing it."""

from __future__ import annotations

from PySide6.QtCore import QPointF
from PySide6.QtGui import QFont, QFontMetricsF, QPainter


class _Advances(dict[str, float]):
    def __init__(self, metrics: QFontMetricsF) -> None:
        self._metrics = metrics

    def __missing__(self, character: str) -> float:
        self[character] = self._metrics.horizontalAdvance(character)
        return self[character]


class Lettering:
    """One font, without kerning or ligatures, so that a text is as wide as its characters."""

    def __init__(self, font: QFont) -> None:
        self.font = QFont(font)
        self.font.setKerning(False)
        self.font.setStyleStrategy(QFont.StyleStrategy.PreferNoShaping)
        self.metrics = QFontMetricsF(self.font)
        self.height, self.ascent = self.metrics.height(), self.metrics.ascent()
        self._advance = _Advances(self.metrics).__getitem__

    def width(self, text: str) -> float:
        return sum(map(self._advance, text))

    def draw(self, painter: QPainter, left: float, baseline: float, text: str) -> None:
        painter.setFont(self.font)
        painter.drawText(QPointF(left, baseline), text)
