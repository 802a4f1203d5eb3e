"""Text on a plot, placed where it covers no other text and as little else as it can."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QLineF, QRectF
from PySide6.QtGui import QPainter

from loopwright.systems.transfer import Floats
from loopwright_app.theme import CURVE_WIDTH, Theme

GAP = 7.0  # pixels between a label and its point
PAD = 3.0
SWATCH = 22.0  # pixels of line before a legend entry
DIRECTIONS = {
    "n": -1j, "ne": 1 - 1j, "e": 1, "se": 1 + 1j, "s": 1j, "sw": -1 + 1j, "w": -1, "nw": -1 - 1j,
}  # fmt: skip


@dataclass(frozen=True)
class Label:
    """Text beside a pixel, or, without one, in a corner of the plot."""

    text: str
    ink: str
    pixel: complex | None
    sides: tuple[str, ...]  # compass points to try in turn: of the pixel, or of the plot
    swatch: bool = False
    boxed: bool = False  # a read-out: framed, clear of the pointer, and never left out


class LabelLayout:
    """Places labels in the order given. One that finds no room is left out."""

    def __init__(self, theme: Theme, width: float, height: float, marks: Floats) -> None:
        """`marks` are rows of x, y: pixels that are drawn on, to keep clear of if possible."""
        self._theme = theme
        self._bounds = QRectF(0, 0, width, height)
        self._across, self._down = marks[:, 0].copy(), marks[:, 1].copy()
        self._taken: list[QRectF] = []
        self.placed: list[tuple[Label, QRectF]] = []

    def reserve(self, pixel: complex, radius: float) -> None:
        self._taken.append(QRectF(pixel.real - radius, pixel.imag - radius, 2 * radius, 2 * radius))

    def place(self, label: Label) -> None:
        lettering = self._theme.small_lettering
        width = lettering.width(label.text) + 2 * PAD
        size = complex(width + label.swatch * SWATCH * self._theme.scale, lettering.height)
        best, least = None, np.inf
        for side in label.sides:
            box = self._box(label, DIRECTIONS[side], size)
            if box is None:
                continue
            covered = self._covered(box) if len(label.sides) > 1 else 0
            if covered < least:
                best, least = box, covered
            if not covered:
                break
        if best is not None:
            self._taken.append(best)
            self.placed.append((label, best))

    def _box(self, label: Label, side: complex, size: complex) -> QRectF | None:
        pixel = label.pixel
        if pixel is None:
            left = (self._bounds.width() - size.real - 4) * (side.real + 1) / 2 + 2
            top = (self._bounds.height() - size.imag - 4) * (side.imag + 1) / 2 + 2
            shifts = [-side.imag * size.imag * row for row in range(4)]
        else:
            gap = GAP * self._theme.scale * (1.7 if label.boxed else 1.0)
            left = pixel.real + side.real * gap + (side.real - 1) * size.real / 2
            top = pixel.imag + side.imag * gap + (side.imag - 1) * size.imag / 2
            if label.boxed:
                left = max(0.0, min(left, self._bounds.width() - size.real - 1))
                size = complex(min(size.real, self._bounds.width()), size.imag)
            shifts = [0.0]
        for shift in shifts:
            box = QRectF(left, top + shift, size.real, size.imag)
            core = box.adjusted(1, 1, -1, -1)
            if self._bounds.contains(box) and not any(map(core.intersects, self._taken)):
                return box
        return None

    def _covered(self, box: QRectF) -> int:
        centre = box.center()
        beside = np.abs(self._across - centre.x()) < box.width() / 2 + 2
        return int(np.count_nonzero(np.abs(self._down[beside] - centre.y()) < box.height() / 2 + 2))


def paint_labels(painter: QPainter, theme: Theme, placed: list[tuple[Label, QRectF]]) -> None:
    veil, lettering = theme.wash("paper", 0.8), theme.small_lettering
    for label, box in placed:
        painter.fillRect(box.toRect(), veil)
        if label.boxed:
            painter.setPen(theme.colour("axis"))
            painter.setBrush(theme.colour("paper"))
            painter.drawRoundedRect(box.adjusted(0, -1, 0, 1), 3, 3)
        left = box.left() + PAD
        if label.swatch:
            length, middle = SWATCH * theme.scale, box.center().y()
            painter.setPen(theme.pen(label.ink, CURVE_WIDTH, None))
            painter.drawLine(QLineF(left, middle, left + length - 4, middle))
            left += length
        painter.setPen(theme.colour(label.ink))
        lettering.draw(painter, round(left), round(box.top() + lettering.ascent), label.text)
