"""The panels at the sides of the window."""

from __future__ import annotations

from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDockWidget, QMainWindow, QTabWidget, QWidget

from loopwright_app.pane import TitleRow
from loopwright_app.widgets.layout import scrolled
from loopwright_app.workspace import Workspace

LEFT, RIGHT = Qt.DockWidgetArea.LeftDockWidgetArea, Qt.DockWidgetArea.RightDockWidgetArea
WIDTH = 19.5  # of a side, in line heights


class Docks:
    """Panels on the same side become tabs. Each is made when it is first shown."""

    def __init__(self, window: QMainWindow, workspace: Workspace) -> None:
        self._window, self._workspace = window, workspace
        self._makers: dict[str, tuple[str, Callable[[Workspace], QWidget], Qt.DockWidgetArea]] = {}
        self.docks: dict[str, QDockWidget] = {}
        self.panels: dict[str, QWidget] = {}
        self._set_aside: list[QWidget] = []
        window.setTabPosition(LEFT | RIGHT, QTabWidget.TabPosition.South)

    def register(
        self,
        name: str,
        title: str,
        create: Callable[[Workspace], QWidget],
        side: Qt.DockWidgetArea = RIGHT,
    ) -> None:
        self._makers[name] = (title, create, side)

    def is_shown(self, name: str) -> bool:
        return name in self.docks and not self.docks[name].isHidden()

    def show(self, name: str) -> QWidget:
        """Bring a panel to the front, and return it."""
        self.restore()
        dock = self.docks.get(name) or self._make(name)
        dock.show()
        dock.raise_()
        return self.panels[name]

    def hide(self, name: str) -> None:
        self.restore()
        if name in self.docks:
            self.docks[name].hide()

    def set_shown(self, name: str, shown: bool) -> None:
        if shown:
            self.show(name)
        else:
            self.hide(name)

    def leave_only(self, kept: QWidget) -> None:
        """Set everything else aside until `restore`."""
        others = [*self.docks.values(), self._window.centralWidget()]
        self._set_aside += [each for each in others if each is not kept and not each.isHidden()]
        for widget in self._set_aside:
            widget.hide()

    def restore(self) -> None:
        set_aside, self._set_aside = self._set_aside, []
        for widget in set_aside:
            widget.show()
        if set_aside:
            self.fit()

    def fit(self) -> None:
        """Give both sides their usual width."""
        width = round(WIDTH * self._workspace.theme.small_metrics.height())
        docks = [dock for dock in self.docks.values() if not dock.isHidden()]
        self._window.resizeDocks(docks, [width] * len(docks), Qt.Orientation.Horizontal)

    def _make(self, name: str) -> QDockWidget:
        title, create, side = self._makers[name]
        neighbours = [d for d in self.docks.values() if self._window.dockWidgetArea(d) == side]
        dock = self.docks[name] = QDockWidget(title)
        dock.setObjectName(name)
        dock.setFeatures(QDockWidget.DockWidgetFeature.DockWidgetClosable)
        title_row = TitleRow(self._workspace, title)
        title_row.close_requested.connect(lambda: self.hide(name))
        title_row.maximize_requested.connect(
            lambda: self.restore() if self._set_aside else self.leave_only(dock)
        )
        dock.setTitleBarWidget(title_row)
        self.panels[name] = create(self._workspace)
        dock.setWidget(scrolled(self.panels[name]))
        self._window.addDockWidget(side, dock)
        if neighbours:
            self._window.tabifyDockWidget(neighbours[0], dock)
        return dock
