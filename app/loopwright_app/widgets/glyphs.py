"""Small icons, drawn rather than loaded: sharp at any scale, and in the theme's colours."""

from __future__ import annotations

from PySide6.QtCore import QPointF, QSize, Qt
from PySide6.QtGui import QIcon, QPainter, QPen, QPixmap
from PySide6.QtWidgets import QToolButton

from loopwright_app.plots.markers import Shape, paint_marker
from loopwright_app.theme import Theme
from loopwright_app.workspace import Workspace

SIDE = 16  # glyphs are drawn on a square of this many units
DETAIL = 4  # pixels to a unit
LINES: dict[str, list[list[complex]]] = {
    "close": [[4.5 + 4.5j, 11.5 + 11.5j], [11.5 + 4.5j, 4.5 + 11.5j]],
    "maximize": [[9 + 3.5j, 12.5 + 3.5j, 12.5 + 7j], [3.5 + 9j, 3.5 + 12.5j, 7 + 12.5j]],
    "options": [[3.5 + 1j * y, 12.5 + 1j * y] for y in (4.5, 8, 11.5)],
    "integrator": [[2 + 3j, 14 + 13j]],
    "lead": [[1 + 12j, 5 + 12j, 11 + 4j, 15 + 4j]],
    "lag": [[1 + 4j, 5 + 4j, 11 + 12j, 15 + 12j]],
    "notch": [[1 + 4j, 5.5 + 4j, 8 + 13j, 10.5 + 4j, 15 + 4j]],
    "low-pass": [[1 + 4j, 9 + 4j, 14 + 13j]],
    "pi": [[1.5 + 3j, 8 + 11j, 15 + 11j]],
    "pid": [[1.5 + 3j, 6 + 12j, 9 + 12j, 13 + 5j, 15 + 5j]],
}
MARKS: dict[str, tuple[Shape, tuple[complex, ...], float]] = {
    "pole": ("pole", (8 + 8j,), 4.5),
    "zero": ("zero", (8 + 8j,), 4.2),
    "pole-pair": ("pole", (8 + 3.7j, 8 + 12.3j), 2.9),
    "zero-pair": ("zero", (8 + 3.7j, 8 + 12.3j), 2.7),
}


def glyph(theme: Theme, name: str, ink: str = "muted") -> QIcon:
    pixmap = QPixmap(DETAIL * SIDE, DETAIL * SIDE)
    pixmap.fill(Qt.GlobalColor.transparent)
    pen = QPen(theme.colour(ink), 1.5)
    with QPainter(pixmap) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.scale(DETAIL, DETAIL)
        painter.setPen(pen)
        for line in LINES.get(name, ()):
            painter.drawPolyline([QPointF(point.real, point.imag) for point in line])
        if name in MARKS:
            shape, places, radius = MARKS[name]
            for place in places:
                paint_marker(painter, shape, place, radius, pen, theme.colour("paper"))
    return QIcon(pixmap)


class GlyphButton(QToolButton):
    def __init__(self, workspace: Workspace, name: str, title: str) -> None:
        super().__init__()
        self._workspace, self._name = workspace, name
        self.setToolTip(title)
        self.setAccessibleName(title)
        self.setAutoRaise(True)
        self._restyle()
        workspace.restyled.connect(self._restyle)

    def _restyle(self) -> None:
        theme = self._workspace.theme
        self.setIcon(glyph(theme, self._name))
        self.setIconSize(QSize(14, 14) * theme.scale)
