"""The design on one page, to hand in."""

from __future__ import annotations

from collections.abc import Sequence

from PySide6.QtCore import QLocale, QPoint, QSize
from PySide6.QtGui import QFont, QPageSize, QPainter
from PySide6.QtWidgets import QWidget

from loopwright_app.pictures.picture import POINTS_PER_INCH, Picture
from loopwright_app.pictures.report_text import digital_part, opening_part
from loopwright_app.pictures.sheet import (
    arrange,
    lay_out,
    paint_widget,
    picture_of,
    unseen,
    unseen_area,
)
from loopwright_app.plot_area import PlotArea
from loopwright_app.theme import Theme

# The page is laid out in pixels, and then scaled to the paper.
WIDTH, MARGIN, GAP = 1000, 64, 10
TYPE_SIZE = 13.5
LEAST_PLOT_HEIGHT, MOST_PLOT_HEIGHT = 520, 820


def report_pdf(source: PlotArea, views: Sequence[str], untitled: str = "") -> bytes:
    """On A4, or on Letter where that is usual. A long report shrinks to stay on one page."""
    american = QLocale().measurementSystem() == QLocale.MeasurementSystem.ImperialUSSystem
    paper = QPageSize(QPageSize.PageSizeId.Letter if american else QPageSize.PageSizeId.A4)
    font, dpi = QFont(source.workspace.theme.base_font), source.logicalDpiY()
    font.setPointSizeF(TYPE_SIZE * POINTS_PER_INCH / dpi)
    theme, inside = Theme("light", font), WIDTH - 2 * MARGIN
    with unseen_area(source, theme) as area:
        title = area.workspace.document.design.title or untitled or "Loop design"
        opening, digital = opening_part(area.workspace, title), digital_part(area.workspace)
        with unseen(opening, theme), unseen(digital, theme):
            above, below = (_fitted_height(part, inside) + GAP for part in (opening, digital))
            height = WIDTH * paper.sizePoints().height() // paper.sizePoints().width()
            room = height - 2 * MARGIN - above - below
            plot_height = max(LEAST_PLOT_HEIGHT, min(MOST_PLOT_HEIGHT, room))
            arrange(area, views, QSize(inside, plot_height))
            if all(area.specs[name].shape != "wide" for name in area.shown):  # a single row
                plot_height = LEAST_PLOT_HEIGHT
                arrange(area, area.shown, QSize(inside, plot_height))
            plots = picture_of(area, area.shown)

            def paint(painter: QPainter) -> None:
                painter.translate(MARGIN, MARGIN)
                paint_widget(painter, opening, QPoint())
                painter.translate(0, above)
                plots.paint(painter)
                paint_widget(painter, digital, QPoint(0, plot_height + GAP))

            size = QSize(WIDTH, height + max(0, plot_height - room))
            return Picture(size, dpi, paint, title).pdf(paper)


def _fitted_height(part: QWidget, width: int) -> int:
    part.resize(width, LEAST_PLOT_HEIGHT)
    lay_out(part)
    height = max(part.heightForWidth(width), 0) or part.sizeHint().height()
    part.resize(width, height)
    lay_out(part)
    return part.height()
