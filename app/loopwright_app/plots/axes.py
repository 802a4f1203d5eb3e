"""A pyqtgraph plot that zooms and pans, with our ticks, grid and theme."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRect, QRectF, Qt, Signal
from PySide6.QtGui import QImage, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QGraphicsItem, QGraphicsWidget

from loopwright.analysis.geometry import Box
from loopwright.systems.transfer import Floats
from loopwright_app.plots.frame import Frame
from loopwright_app.plots.scales import Scale, Ticks
from loopwright_app.plots.strokes import draw_segments
from loopwright_app.workspace import Workspace

LEAST_SPAN = 1e-12  # of the values' size; a narrower range has no digits left for ticks


class _Surface(QGraphicsWidget):
    """Lies over the view box, and paints in its pixels."""

    def __init__(self, parent: QGraphicsItem, paint: Callable[[QPainter], None]) -> None:
        super().__init__(parent)
        self._paint = paint

    def paint(self, painter: QPainter, *_: Any) -> None:  # type: ignore[override]
        self._paint(painter)


class Axes(pg.GraphicsView):
    """Subclasses paint the inside, in `paint_inside`."""

    reframed = Signal()  # the ranges or the size changed

    def __init__(
        self, workspace: Workspace, x: Scale, y: Scale, *, equal: bool, x_labels: bool
    ) -> None:
        super().__init__(background=None)
        self.workspace = workspace
        self.x_scale, self.y_scale = x, y
        self.is_zoomed = False  # by hand, so that refitting must leave it alone
        self._x_labels = x_labels
        self._frame: Frame | None = None
        self._grid: list[tuple[QPen, Floats]] = []
        self.box = pg.ViewBox(enableMenu=False, lockAspect=equal, defaultPadding=0.0)
        self.box.disableAutoRange()
        if not equal:
            self.box.setLimits(xMin=-x.limit, xMax=x.limit, yMin=-y.limit, yMax=y.limit)
        self._left, self._bottom = pg.AxisItem("left"), pg.AxisItem("bottom")
        self._layout = pg.GraphicsLayout()
        self._layout.setSpacing(0)
        self._layout.addItem(self._left, 0, 0)
        self._layout.addItem(self.box, 0, 1)
        self._layout.addItem(self._bottom, 1, 1)
        self.setCentralItem(self._layout)
        self._left.linkToView(self.box)
        self._bottom.linkToView(self.box)
        self.surface = _Surface(self.box, self._paint)
        self._inside = QRect()
        self._ticks: tuple[Ticks, Ticks] | None = None
        self._backdrop: QImage | None = None
        self._keeps_backdrop, self._painting_backdrop = True, False
        self.viewport().setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self._restyle()
        self.box.sigRangeChanged.connect(self._reframe)
        self.box.geometryChanged.connect(self._reframe)
        self.box.sigRangeChangedManually.connect(self._note_zoom)
        workspace.restyled.connect(self._restyle)
        workspace.display_changed.connect(self._follow_units)

    def paint_inside(self, painter: QPainter, ratio: float | None) -> None:
        """`ratio` is the screen's device pixels to the pixel, or None in a picture."""
        raise NotImplementedError

    @property
    def frame(self) -> Frame:
        if self._frame is None:
            (left, right), (bottom, top) = (_opened(*pair) for pair in self.box.viewRange())
            span = Box(left, right, bottom, top)
            self._frame = Frame(self.x_scale, self.y_scale, span, *self.box.size().toTuple())
        return self._frame

    def show_box(self, view: Box) -> None:
        x, y = self.x_scale.forward, self.y_scale.forward
        self.box.setRange(
            xRange=_opened(x(float(view.left)), x(float(view.right))),
            yRange=_opened(y(float(view.bottom)), y(float(view.top))),
        )

    def pan(self, pixels: complex) -> None:
        span, frame = self.frame.span, self.frame
        across, up = span.width / frame.width, span.height / frame.height
        self.box.translateBy((-pixels.real * across, pixels.imag * up))
        self.box.sigRangeChangedManually.emit([True, True])

    def zoom(self, factor: float) -> None:
        self.box.scaleBy((factor, factor))
        self.box.sigRangeChangedManually.emit([True, True])

    def cache_axes(self, cached: bool) -> None:
        """Cached axes cost nothing in a drag. Uncached, they export as lines and text."""
        self._keeps_backdrop = cached

    def redraw(self) -> None:
        """Asked of the scene instead, each plot would flush the whole window by itself."""
        self.viewport().update(self._inside)

    def paintEvent(self, event: QPaintEvent) -> None:
        if not self._keeps_backdrop:
            super().paintEvent(event)
            return
        viewport, ratio = self.viewport(), self.devicePixelRatioF()
        if self._backdrop is None or self._backdrop.size() != viewport.size() * ratio:
            self._backdrop = self._drawn_backdrop(ratio)
        with QPainter(viewport) as painter:
            painter.drawImage(0, 0, self._backdrop)
            painter.setClipRect(self._inside)
            painter.translate(self._inside.topLeft())
            self.paint_inside(painter, ratio)

    def _drawn_backdrop(self, ratio: float) -> QImage:
        """The axes and the grid, which a drag does not change."""
        self.scene().prepareForPaint()
        backdrop = QImage(self.viewport().size() * ratio, QImage.Format.Format_RGB32)
        backdrop.setDevicePixelRatio(ratio)
        backdrop.fill(self.workspace.theme.colour("paper"))
        self._painting_backdrop = True
        with QPainter(backdrop) as painter:
            self.render(painter, QRectF(self.viewport().rect()), self.viewport().rect())
        self._painting_backdrop = False
        return backdrop

    def _note_zoom(self) -> None:
        self.is_zoomed = True

    def _restyle(self) -> None:
        theme = self.workspace.theme
        self.setBackground(theme.colour("paper"))
        self._ticks, self._frame, line = None, None, round(theme.small_metrics.height())
        self._layout.setContentsMargins(2, line // 2, line, 0)
        self._bottom.setHeight(line + 4 if self._x_labels else 2)
        self._left.setWidth(self._label_width("−1800"))
        for axis in (self._left, self._bottom):
            axis.setPen(None)
            axis.setTextPen(theme.colour("muted"))
            axis.setTickPen(pg.mkPen(None))
            # A label at the end of an axis may reach this far beyond it.
            axis.setStyle(tickFont=theme.small, tickLength=0, hideOverlappingLabels=2 * line)
        self._bottom.setStyle(showValues=self._x_labels)

    def _label_width(self, text: str) -> float:
        return round(self.workspace.theme.small_lettering.width(text)) + 6

    def _reframe(self) -> None:
        self._frame = self._backdrop = None
        self._inside = self.box.geometry().toRect()
        self.surface.resize(self.box.size())
        self._place_ticks()
        self.viewport().update()
        self.reframed.emit()

    def _follow_units(self) -> None:
        if self._ticks != self._wanted_ticks():
            self._reframe()

    def _wanted_ticks(self) -> tuple[Ticks, Ticks]:
        frame = self.frame
        span, line = frame.span, self.workspace.theme.small_lettering.height
        x = self.x_scale.ticks(span.left, span.right, frame.width / (3.6 * line))
        widest = max((self._label_width(text) for _, text in x.major), default=0.0)
        if widest > 3 * line:
            x = self.x_scale.ticks(span.left, span.right, frame.width / (widest + line))
        return x, self.y_scale.ticks(span.bottom, span.top, frame.height / (1.7 * line))

    def _place_ticks(self) -> None:
        frame, span, theme = self.frame, self.frame.span, self.workspace.theme
        x, y = self._ticks = self._wanted_ticks()
        self._bottom.setTicks([x.major])
        self._left.setTicks([y.major])

        def uprights(positions: list[float]) -> list[tuple[float, ...]]:
            across = (round((at - span.left) / frame.pixel_size) for at in positions)
            return [(at, 0, at, frame.height) for at in across]

        down = (round(frame.down(self.y_scale.backward(at))) for at, _ in y.major)
        major = uprights([at for at, _ in x.major]) + [(0, at, frame.width, at) for at in down]
        self._grid = [
            (QPen(theme.colour("grid", strength), 0), np.array(lines, dtype=float))
            for strength, lines in ((0.55, uprights(x.minor)), (1.0, major))
        ]
        # It only ever widens: narrowing changes the ranges, which could ask to widen again.
        needed = max((self._label_width(text) for _, text in y.major), default=0.0)
        if needed > self._left.fixedWidth + 0.5:
            self._left.setWidth(needed)

    def _paint(self, painter: QPainter) -> None:
        frame = self.frame
        bounds = QRectF(0, 0, frame.width, frame.height)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
        for pen, lines in self._grid:
            painter.setPen(pen)
            draw_segments(painter, lines)
        painter.setPen(QPen(self.workspace.theme.colour("border"), 0))
        painter.drawRect(bounds.adjusted(0, 0, -1, -1))
        if not self._painting_backdrop:
            self.paint_inside(painter, None)


def _opened(low: float, high: float) -> tuple[float, float]:
    gap = LEAST_SPAN * max(abs(low), abs(high), 1e-200) - (high - low)
    return (low - gap, high + gap) if gap > 0 else (low, high)
