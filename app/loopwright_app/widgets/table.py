"""A small read-only table that keeps up with a drag."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

from PySide6.QtCore import QLineF, QRect, Qt
from PySide6.QtGui import QPainter, QPaintEvent

from loopwright_app.lettering import Lettering
from loopwright_app.widgets.painted import Painted
from loopwright_app.workspace import Workspace

GAP = 1.0  # between columns, in line heights


class Cell(NamedTuple):
    text: str
    ink: str = "text"
    bold: bool = False


Row = Sequence[Cell | str]


class Table(Painted):
    """Text is never markup. A row of one cell runs across all columns."""

    def __init__(
        self, workspace: Workspace, name: str, *, header: bool = True, size: float = 1.0
    ) -> None:
        super().__init__(workspace, name)
        self.rows: list[list[Cell]] = []
        self._header, self._size = header, size
        self._widths: list[float] = []
        self.restyle()

    def show_rows(self, rows: Sequence[Row]) -> None:
        cells = [[c if isinstance(c, Cell) else Cell(c) for c in row] for row in rows]
        before, widths, dragging = self.rows, self._widths, self.workspace.document.dragging
        if cells == before and dragging:
            return
        self.rows = cells
        self._measure()
        if not dragging or self._widths != widths or [*map(len, cells)] != [*map(len, before)]:
            self.content_changed()
            return
        # Writing is what takes the time, so a drag rewrites only the cells that it changes.
        edges = self._edges()
        for index, (old, new) in enumerate(zip(before, cells, strict=True)):
            for column, (was, cell) in enumerate(zip(old, new, strict=True)):
                if was != cell:
                    self.update(self._area(edges, index, column))

    def text(self) -> str:
        return "\n".join("\t".join(cell.text for cell in row) for row in self.rows)

    def set_size(self, size: float) -> None:
        if size != self._size:
            self._size = size
            self.restyle()

    def restyle(self) -> None:
        theme = self.workspace.theme
        fonts = (theme.font_at(self._size), theme.font_at(self._size, bold=True))
        self._lettering = tuple(map(Lettering, fonts))
        self._line = round(self._lettering[0].height * 1.25)
        self._measure()
        self.update()

    def _measure(self) -> None:
        widths = [0.0] * max(map(len, self.rows), default=0)
        for row in self.rows:
            for column, cell in enumerate(row if len(row) > 1 else ()):
                width = self._lettering[cell.bold].width(cell.text)
                widths[column] = max(widths[column], width)
        if self.workspace.document.dragging and len(widths) == len(self._widths):
            widths = list(map(max, widths, self._widths))  # columns do not jitter in a drag
        self._widths = widths
        self.need_height(self._line * len(self.rows) + 2)

    @property
    def natural_width(self) -> float:
        """The width at which nothing is cut short."""
        return sum(self._widths) + GAP * self._line * (len(self._widths) - 1) + 2

    def _edges(self) -> list[int]:
        """Where each column starts."""
        spare = self.width() - sum(self._widths) - 2
        gap = max(0.35 * self._line, min(1.6 * self._line, spare / max(len(self._widths) - 1, 1)))
        return [round(x) for x in accumulate((w + gap for w in self._widths), initial=1.0)]

    def _area(self, edges: list[int], row: int, column: int) -> QRect:
        right = self.width() if column + 1 == len(self.rows[row]) else edges[column + 1]
        return QRect(edges[column] - 1, row * self._line, right - edges[column], self._line)

    def paintEvent(self, event: QPaintEvent) -> None:
        theme, edges, stale, right = (
            self.workspace.theme,
            self._edges(),
            event.region(),
            self.width(),
        )
        first, last = (edge // self._line for edge in (event.rect().top(), event.rect().bottom()))
        plain = self._lettering[0].metrics
        drop = (self._line + plain.ascent() - plain.descent()) / 2
        with QPainter(self) as painter:
            for index, row in list(enumerate(self.rows))[first : last + 1]:
                heading = self._header and index == 0
                for column, (text, ink, bold) in enumerate(row):
                    if not stale.intersects(self._area(edges, index, column)):
                        continue
                    lettering, room = self._lettering[bold], right - edges[column]
                    if lettering.width(text) > room:
                        text = lettering.metrics.elidedText(text, Qt.TextElideMode.ElideRight, room)
                    painter.setPen(theme.pen("muted" if heading and ink == "text" else ink))
                    lettering.draw(painter, edges[column], round(index * self._line + drop), text)
            if self._header and self.rows:
                painter.setPen(theme.colour("border"))
                painter.drawLine(QLineF(0, self._line, self.width(), self._line))
