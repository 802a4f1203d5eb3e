"""Text on a plot, placed where it covers no other text and as little else as it can."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF
from PySide6.QtGui import QPainter

from loopwright.systems.transfer import Complexes, Floats
from loopwright_app.theme import CURVE_WIDTH, Theme

GAP = 7.0  # pixels between a label and its point
PAD = 3.0
SWATCH = 22.0  # pixels of line before a legend entry
DIRECTIONS = {
    "n": -1j, "ne": 1 - 1j, "e": 1, "se": 1 + 1j, "s": 1j, "sw": -1 + 1j, "w": -1, "nw": -1 - 1j,
}  # fmt: skip
ALONG = np.array([0.0, 0.25, 0.5, 0.75])  # the points of a segment that a label keeps clear of
Place = tuple[float, float, float, float]  # left, top, right, bottom
Habits = dict[tuple[str, tuple[str, ...], int], str]  # the side that each label last took


class Label(NamedTuple):
    """Text beside a pixel, or, without one, in a corner of the plot."""

    text: str
    ink: str
    pixel: complex | None
    sides: tuple[str, ...]  # compass points to try in turn: of the pixel, or of the plot
    swatch: bool = False
    boxed: bool = False  # a read-out: framed, clear of the pointer, and never left out


class LabelLayout:
    """Places labels in the order given. One that finds no room is left out."""

    def __init__(
        self, theme: Theme, size: complex, curves: Sequence[Floats], habits: Habits
    ) -> None:
        """`curves` are segments to keep clear of. A label keeps to its habit while it has room,
        so that it does not hop about in a drag."""
        self._theme, self._size, self._curves, self._habits = theme, size, curves, habits
        self._taken: list[Place] = []
        self._counts: dict[tuple[str, tuple[str, ...]], int] = {}
        self.placed: list[tuple[Label, Place]] = []

    def reserve(self, pixel: complex, radius: float) -> None:
        x, y = pixel.real, pixel.imag
        self._taken.append((x - radius, y - radius, x + radius, y + radius))

    def place(self, label: Label) -> None:
        lettering = self._theme.small_lettering
        width = lettering.width(label.text) + 2 * PAD
        size = complex(width + label.swatch * SWATCH * self._theme.scale, lettering.height)
        kind = label.ink, label.sides
        count = self._counts[kind] = self._counts.get(kind, 0) + 1
        side = self._habits.get((*kind, count))
        place = self._beside(label, side, size) if side else None
        if place is None and (side := self._best_side(label, size)):
            place, self._habits[*kind, count] = self._beside(label, side, size), side
        if place is not None:
            self._taken.append(place)
            self.placed.append((label, place))

    def _best_side(self, label: Label, size: complex) -> str | None:
        best, least = None, np.inf
        for side in label.sides:
            place = self._beside(label, side, size)
            if place is None:
                continue
            covered = self._covered(place) if len(label.sides) > 1 and self._curves else 0
            if covered < least:
                best, least = side, covered
            if not covered:
                break
        return best

    def _beside(self, label: Label, name: str, size: complex) -> Place | None:
        pixel, side, room = label.pixel, DIRECTIONS[name], self._size
        width, height = size.real, size.imag
        if pixel is None:
            left = (room.real - width - 4) * (side.real + 1) / 2 + 2
            top = (room.imag - height - 4) * (side.imag + 1) / 2 + 2
        else:
            gap = GAP * self._theme.scale * (1.7 if label.boxed else 1.0)
            left = pixel.real + side.real * gap + (side.real - 1) * width / 2
            top = pixel.imag + side.imag * gap + (side.imag - 1) * height / 2
            if label.boxed:
                left, width = max(0.0, min(left, room.real - width - 1)), min(width, room.real)
        for _ in range(4 if pixel is None else 1):  # notes stack up from their corner
            if self._is_free(left + 1, top + 1, left + width - 1, top + height - 1):
                return left, top, left + width, top + height
            top -= side.imag * height
        return None

    def _is_free(self, left: float, top: float, right: float, bottom: float) -> bool:
        if left < 0.5 or top < 0.5 or right > self._size.real or bottom > self._size.imag:
            return False
        for a, b, c, d in self._taken:
            if a < right and c > left and b < bottom and d > top:
                return False
        return True

    @cached_property
    def _inked(self) -> Complexes:
        start, end = np.concatenate(self._curves).view(complex).T
        return (start[:, None] + (end - start)[:, None] * ALONG).ravel()

    def _covered(self, place: Place) -> int:
        left, top, right, bottom = place
        x, y = self._inked.real, self._inked.imag
        return int(
            np.count_nonzero((x > left - 2) & (x < right + 2) & (y > top - 2) & (y < bottom + 2))
        )


def paint_labels(painter: QPainter, theme: Theme, placed: list[tuple[Label, Place]]) -> None:
    veil, lettering = theme.wash("paper", 0.8), theme.small_lettering
    painter.setFont(lettering.font)
    for label, (left, top, right, bottom) in placed:
        if label.boxed:
            painter.setPen(theme.colour("axis"))
            painter.setBrush(theme.colour("paper"))
            painter.drawRoundedRect(QRectF(left, top - 1, right - left, bottom - top + 2), 3, 3)
        else:
            painter.fillRect(
                round(left), round(top), round(right - left), round(bottom - top), veil
            )
        left += PAD
        if label.swatch:
            length, middle = SWATCH * theme.scale, (top + bottom) / 2
            painter.setPen(theme.pen(label.ink, CURVE_WIDTH, None))
            painter.drawLine(QLineF(left, middle, left + 0.78 * length, middle))
            left += length
        painter.setPen(theme.pen(label.ink))
        painter.drawText(QPointF(round(left), round(top + lettering.ascent)), label.text)
