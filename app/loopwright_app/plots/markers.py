"""The shapes that mark points."""

from __future__ import annotations

from typing import Literal

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen

Shape = Literal["pole", "zero", "shape", "square", "dot", "plus"]


def paint_marker(
    painter: QPainter, shape: Shape, at: complex, radius: float, pen: QPen, paper: QColor
) -> None:
    """A cross for a pole, a ring for a zero, a diamond for a part's other handles."""
    x, y = at.real, at.imag
    painter.setPen(pen)
    if shape == "pole":
        arm = radius * 0.85
        painter.drawLine(QLineF(x - arm, y - arm, x + arm, y + arm))
        painter.drawLine(QLineF(x - arm, y + arm, x + arm, y - arm))
    elif shape == "plus":
        painter.drawLine(QLineF(x - radius, y, x + radius, y))
        painter.drawLine(QLineF(x, y - radius, x, y + radius))
    elif shape == "zero":
        painter.setBrush(Qt.BrushStyle.NoBrush)
        painter.drawEllipse(QPointF(x, y), radius, radius)
    elif shape == "square":
        painter.setPen(paper)
        painter.setBrush(pen.color())
        painter.drawRect(QRectF(x - radius, y - radius, 2 * radius, 2 * radius))
    elif shape == "dot":
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(pen.color())
        painter.drawEllipse(QPointF(x, y), radius, radius)
    else:
        reach = radius * 1.25
        painter.setPen(paper)
        painter.setBrush(pen.color())
        corners = ((x - reach, y), (x, y - reach), (x + reach, y), (x, y + reach))
        painter.drawPolygon([QPointF(*corner) for corner in corners])


def paint_arrowhead(painter: QPainter, at: complex, heading: complex, colour: QColor) -> None:
    """`heading` gives the direction and the half length."""
    corners = (at + heading, at - heading * (1 + 0.75j), at - heading * (1 - 0.75j))
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(colour)
    painter.drawPolygon([QPointF(corner.real, corner.imag) for corner in corners])
