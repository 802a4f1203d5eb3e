"""The main window. It only assembles: each topic adds its own views and commands."""

from __future__ import annotations

from collections.abc import Callable

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QCloseEvent
from PySide6.QtWidgets import QApplication, QMainWindow, QMenu, QSizePolicy, QToolBar

from loopwright_app.docks import LEFT, Docks
from loopwright_app.document import Document
from loopwright_app.menus import TOPICS
from loopwright_app.panels.digital import DigitalPanel
from loopwright_app.panels.loop import LoopPanel
from loopwright_app.panels.status import StatusStrip
from loopwright_app.plot_area import DEFAULT_VIEWS, PlotArea
from loopwright_app.theme import Theme
from loopwright_app.widgets.layout import column, holder
from loopwright_app.workspace import Workspace

MENUS = ("File", "Edit", "View", "Design", "Lessons", "Help")


class Window(QMainWindow):
    opened = Signal()  # everything is installed, and the usual layout is in place
    closed = Signal()

    def __init__(self, document: Document, theme: Theme) -> None:
        super().__init__()
        self.document = document
        self.workspace = Workspace(document, theme)
        self.close_guards: list[Callable[[], bool]] = []  # any can refuse to let the window close
        self._restyle()
        self.menus: dict[str, QMenu] = {name: self.menuBar().addMenu(f"&{name}") for name in MENUS}
        self.toolbar = QToolBar("Tools", movable=False)
        self.toolbar.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.addToolBar(self.toolbar)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.PreventContextMenu)
        self.plots = PlotArea(self.workspace)
        self.above_plots = column()
        self._middle = holder(column(self.above_plots, self.plots, spacing=0))
        self.plots.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Expanding)
        self.setCentralWidget(self._middle)
        self.loop_panel = LoopPanel(self.workspace)
        self.digital_panel = DigitalPanel(self.workspace)
        self.docks = Docks(self, self.workspace)
        self.docks.register("loop", "Loop", lambda _: self.loop_panel, LEFT)
        self.docks.register("digital", "Digital", lambda _: self.digital_panel)
        self.status = StatusStrip(self.workspace)
        self.statusBar().addPermanentWidget(self.status, 1)
        self.statusBar().setSizeGripEnabled(False)
        for install in TOPICS:
            install(self)
        self.docks.show("loop")
        self.docks.show("digital")
        self.docks.fit()
        self.plots.show_only(DEFAULT_VIEWS)
        self.plots.rearranged.connect(self._follow_maximized_plot)
        self.workspace.restyled.connect(self._restyle)
        document.changed.connect(self._retitle)
        self._retitle()
        self.plots.setFocus()
        self.opened.emit()

    def closeEvent(self, event: QCloseEvent) -> None:
        event.setAccepted(all(guard() for guard in self.close_guards))
        if event.isAccepted():
            self.closed.emit()

    def _retitle(self) -> None:
        document = self.document
        if not document.dragging:
            name = document.path.name if document.path else document.design.title or "Untitled"
            self.setWindowTitle(f"{name}{' *' if document.is_modified else ''} – Loopwright")

    def _restyle(self) -> None:
        theme = self.workspace.theme
        if QApplication.palette() != theme.palette():
            QApplication.setPalette(theme.palette())
            for kind in ("QMenu", "QCheckBox"):  # their dark outlines vanish on a dark ground
                QApplication.setPalette(theme.palette("raised"), kind)  # type: ignore[arg-type]
        self.setFont(theme.font)

    def _follow_maximized_plot(self) -> None:
        if self.plots.maximized:
            self.docks.leave_only(self._middle)
        else:
            self.docks.restore()
