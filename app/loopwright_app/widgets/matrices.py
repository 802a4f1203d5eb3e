"""Matrices, typeset side by side in as many rows as they need."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import accumulate

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QSizeF
from PySide6.QtGui import QFontMetricsF, QPainter

from loopwright.synthesis.state.plant import matrix_text
from loopwright.systems.transfer import Floats
from loopwright_app.widgets.flow import Flow
from loopwright_app.wording import digits_near_one, figure
from loopwright_app.workspace import Workspace

DIGITS = 6
GAP, PAD, SERIF = 0.75, 0.4, 0.22  # in line heights: between columns, inside and of a bracket


@dataclass(frozen=True)
class _Set:
    """One matrix, measured."""

    lead: str
    cells: list[list[str]]
    edges: list[float]  # the right edge of each column, from the left of the lead
    bracket: float  # where the opening one stands; 0 for a plain number
    width: float
    height: float


class Matrices(Flow):
    """Copying gives them at full precision, as they would be typed."""

    def __init__(self, workspace: Workspace, name: str) -> None:
        super().__init__(workspace, name)
        self.matrices: dict[str, Floats] = {}
        self._dividers: tuple[int, ...] = ()
        self._sets: list[_Set] = []

    def show_matrices(self, matrices: Mapping[str, Floats], dividers: tuple[int, ...] = ()) -> None:
        """`dividers` are the rows and columns before which a dotted line parts the states."""
        self.matrices = {name: np.atleast_2d(matrix) for name, matrix in matrices.items()}
        self._dividers = dividers
        self.restyle()
        self.content_changed()

    def text(self) -> str:
        return "\n".join(f"{name} = {matrix_text(each)}" for name, each in self.matrices.items())

    def restyle(self) -> None:
        metrics = QFontMetricsF(self.workspace.theme.font)
        line = metrics.height()
        self._sets = [_measured(name, matrix, metrics) for name, matrix in self.matrices.items()]
        self.setMinimumWidth(round(max((each.width for each in self._sets), default=0)) + 2)
        sizes = [QSizeF(each.width, each.height) for each in self._sets]
        self.lay_out(sizes, QSizeF(1.2 * line, 0.5 * line))

    def paint_piece(self, painter: QPainter, index: int) -> None:
        painter.setFont(self.workspace.theme.font)
        self._paint_entries(painter, self._sets[index])
        if self._sets[index].bracket:
            self._paint_lines(painter, self._sets[index])

    def _paint_entries(self, painter: QPainter, each: _Set) -> None:
        theme = self.workspace.theme
        metrics, pitch = QFontMetricsF(theme.font), each.height / len(each.cells)
        drop = (metrics.ascent() - metrics.descent()) / 2
        painter.setPen(theme.colour("text"))
        painter.drawText(QPointF(0, round(each.height / 2 + drop)), each.lead)
        for index, row in enumerate(each.cells):
            for text, edge in zip(row, each.edges, strict=True):
                painter.setPen(theme.colour("muted" if text == "0" else "text"))
                left = edge - metrics.horizontalAdvance(text)
                painter.drawText(QPointF(left, round((index + 0.5) * pitch + drop)), text)

    def _paint_lines(self, painter: QPainter, each: _Set) -> None:
        theme = self.workspace.theme
        line, bottom = QFontMetricsF(theme.font).height(), round(each.height)
        painter.setPen(theme.pen("text"))
        for x, inward in ((round(each.bracket), SERIF * line), (round(each.width), -SERIF * line)):
            corners = ((x + inward, 0), (x, 0), (x, bottom), (x + inward, bottom))
            painter.drawPolyline([QPointF(*corner) for corner in corners])
        painter.setPen(theme.pen("axis", style="dotted"))
        for index in self._dividers:
            if index < len(each.cells):
                y = round(index * each.height / len(each.cells))
                painter.drawLine(QLineF(each.bracket + 3, y, each.width - 3, y))
            if index < len(each.edges):
                x = round(each.edges[index - 1] + GAP * line / 2)
                painter.drawLine(QLineF(x, 2, x, bottom - 2))


def _measured(name: str, matrix: Floats, metrics: QFontMetricsF) -> _Set:
    line, lead = metrics.height(), f"{name} = "
    cells = [[_entry(value) for value in row] for row in matrix.tolist()]
    widths = [max(map(metrics.horizontalAdvance, column)) for column in zip(*cells, strict=True)]
    start, pad = metrics.horizontalAdvance(lead), PAD * line * (matrix.size > 1)
    first = start + pad - GAP * line
    edges = list(accumulate((width + GAP * line for width in widths), initial=first))[1:]
    return _Set(lead, cells, edges, start if pad else 0.0, edges[-1] + pad, len(cells) * line * 1.1)


def _entry(value: float) -> str:
    """Next to 1, with the figures that tell a slow discrete pole from an integrator."""
    return figure(value, max(DIGITS, digits_near_one(value, 3)))
