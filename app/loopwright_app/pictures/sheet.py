"""Views as a picture: those on the screen, or fresh ones laid out unseen at any size."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import partial, reduce

from PySide6.QtCore import QCoreApplication, QEvent, QEventLoop, QPoint, QRect, QRectF, QSize, Qt
from PySide6.QtGui import QPainter, QRegion
from PySide6.QtWidgets import QLayout, QWidget

from loopwright import InputError
from loopwright_app.document import Document
from loopwright_app.pictures.picture import Picture
from loopwright_app.plot_area import PlotArea
from loopwright_app.plots.canvas import Canvas
from loopwright_app.theme import Theme
from loopwright_app.widgets.job import JobBar
from loopwright_app.workspace import Workspace

LAYOUT_PASSES = 4  # a layout can ask for another, as when a formula wraps


def picture_of(area: PlotArea, names: Sequence[str]) -> Picture:
    """These views as they lie in the area, with their titles and without their buttons."""
    panes = {name: area.panes[name] for name in names}
    bounds = reduce(QRect.united, (_place(pane, area) for pane in panes.values()), QRect())
    if bounds.isEmpty():
        raise InputError("No plot is in view. Choose one from the View menu.")

    def paint(painter: QPainter) -> None:
        theme, flags = area.workspace.theme, Qt.AlignmentFlag
        painter.save()
        painter.translate(-bounds.topLeft())
        painter.fillRect(bounds, theme.colour("paper"))
        for name, pane in panes.items():
            painter.setFont(theme.bold)
            painter.setPen(theme.colour("text"))
            heading = _place(pane.title_row, area).adjusted(8, 0, 0, 0)
            painter.drawText(heading, flags.AlignVCenter, area.specs[name].title)
            place = _place(pane.view, area)
            if pane.view.excuse:
                painter.setFont(theme.font)
                painter.setPen(theme.colour("muted"))
                centred = flags.AlignCenter | Qt.TextFlag.TextWordWrap
                painter.drawText(place.adjusted(24, 0, -24, 0), centred, pane.view.excuse)
            else:
                paint_widget(painter, pane.view, place.topLeft())
        painter.restore()

    return Picture(bounds.size(), area.logicalDpiY(), paint, area.workspace.document.design.title)


def paint_widget(painter: QPainter, widget: QWidget, at: QPoint) -> None:
    """As lines and text, whatever the widget caches for the screen."""
    canvases = [each for each in widget.findChildren(Canvas) if each.isVisible()]
    rest = QRegion(widget.rect())
    for canvas in canvases:
        rest -= QRegion(_place(canvas, widget))
    painter.save()
    painter.translate(at)
    if not rest.isEmpty():
        corner = rest.boundingRect().topLeft()
        widget.render(painter, corner, rest, QWidget.RenderFlag.DrawChildren)
    for canvas in canvases:
        canvas.cache_axes(False)
        try:
            canvas.scene().render(painter, QRectF(_place(canvas, widget)), QRectF(canvas.rect()))
        finally:
            canvas.cache_axes(True)
    painter.restore()


@contextmanager
def posed(workspace: Workspace, *, white: bool) -> Iterator[None]:
    """The live views without selection or cursor, and if asked on white paper, for a moment."""
    theme, selection = workspace.theme, workspace.selection
    recolour = white and theme.name != "light"
    workspace.hover(None)
    workspace.select(None)
    if recolour:
        workspace.set_theme(Theme("light", theme.base_font, theme.scale))
        QCoreApplication.sendPostedEvents(None, QEvent.Type.ApplicationPaletteChange)
    try:
        yield
    finally:
        if recolour:
            workspace.set_theme(theme)
        workspace.select(selection)


@contextmanager
def unseen_area(source: PlotArea, theme: Theme) -> Iterator[PlotArea]:
    """An empty plot area that offers the same views of the same design, and is never on screen."""
    live = source.workspace
    workspace = Workspace(Document(live.document.design), theme)
    workspace.layers, workspace.switches = live.layers, dict(live.switches)
    workspace.form, workspace.hertz = live.form, live.hertz
    area = PlotArea(workspace)
    area.specs = source.specs
    with unseen(area, theme):
        yield area


@contextmanager
def unseen(widget: QWidget, theme: Theme) -> Iterator[None]:
    widget.setAttribute(Qt.WidgetAttribute.WA_DontShowOnScreen)
    widget.setAttribute(Qt.WidgetAttribute.WA_QuitOnClose, False)
    if layout := widget.layout():
        layout.setSizeConstraint(QLayout.SizeConstraint.SetNoConstraint)
    widget.setPalette(theme.palette())
    widget.setFont(theme.font)
    try:
        yield
    finally:
        widget.hide()
        widget.deleteLater()


def arrange(area: PlotArea, names: Sequence[str], size: QSize) -> None:
    """Show these views, leaving out any that has nothing to show, unless none has."""
    show = partial(_show, area, size)
    show(names)
    able = [name for name in area.shown if not area.panes[name].view.excuse]
    if able and able != area.shown:
        show(able)


def lay_out(widget: QWidget) -> None:
    widget.show()
    for _ in range(LAYOUT_PASSES):
        for kind in (QEvent.Type.LayoutRequest, QEvent.Type.MetaCall):
            QCoreApplication.sendPostedEvents(None, kind)


def _show(area: PlotArea, size: QSize, names: Sequence[str]) -> None:
    area.resize(size)
    area.show_only(names)
    lay_out(area)
    while any(job.is_running for job in area.findChildren(JobBar)):  # such as a long run
        flags = QEventLoop.ProcessEventsFlag
        QCoreApplication.processEvents(flags.ExcludeUserInputEvents | flags.WaitForMoreEvents)
    lay_out(area)
    for name in area.shown:
        for canvas in area.panes[name].findChildren(Canvas):
            canvas.fit_requested.emit()  # the first ranges were chosen before the final size
    lay_out(area)


def _place(widget: QWidget, within: QWidget) -> QRect:
    return QRect(widget.mapTo(within, QPoint()), widget.size())
