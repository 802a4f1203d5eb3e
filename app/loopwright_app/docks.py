"""The panels at the sides of the window."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDockWidget, QMainWindow, QWidget

from loopwright_app.pane import TitleRow
from loopwright_app.widgets.layout import scrolled
from loopwright_app.workspace import Workspace

LEFT, RIGHT = Qt.DockWidgetArea.LeftDockWidgetArea, Qt.DockWidgetArea.RightDockWidgetArea
USUAL_PANELS = ("loop", "digital")
WIDTH = 19.5  # of a side, in line heights


@dataclass(frozen=True)
class _Maker:
    title: str
    create: Callable[[Workspace], QWidget]
    side: Qt.DockWidgetArea


class Docks:
    """A side shows one panel. A further one covers it until closed. Each is made when needed."""

    def __init__(self, window: QMainWindow, workspace: Workspace) -> None:
        self._window, self._workspace = window, workspace
        self._makers: dict[str, _Maker] = {}
        self.docks: dict[str, QDockWidget] = {}
        self.panels: dict[str, QWidget] = {}
        self._covered: dict[Qt.DockWidgetArea, str] = {}
        self._set_aside: list[QWidget] = []

    def register(
        self,
        name: str,
        title: str,
        create: Callable[[Workspace], QWidget],
        side: Qt.DockWidgetArea = RIGHT,
    ) -> None:
        """The first panel of a side is its usual one, which the others cover."""
        self._makers[name] = _Maker(title, create, side)

    def is_shown(self, name: str) -> bool:
        return name in self.docks and not self.docks[name].isHidden()

    def show(self, name: str) -> QWidget:
        """Bring a panel to the front, and return it."""
        self.restore()
        side = self._makers[name].side
        neighbours = [each for each, maker in self._makers.items() if maker.side == side]
        if name == neighbours[0]:
            self._covered.pop(side, None)
        elif self.is_shown(neighbours[0]):
            self._covered[side] = neighbours[0]
        dock = self.docks.get(name) or self._make(name)
        if dock.isHidden():
            for each in filter(self.is_shown, neighbours):
                self.docks[each].hide()
            dock.show()
            self.fit()
        return self.panels[name]

    def hide(self, name: str) -> None:
        self.restore()
        if self.is_shown(name):
            self.docks[name].hide()
            if covered := self._covered.pop(self._makers[name].side, None):
                self.show(covered)

    def set_shown(self, name: str, shown: bool) -> None:
        if shown:
            self.show(name)
        else:
            self.hide(name)

    def show_only(self, names: Sequence[str]) -> None:
        """Exactly the panels that are among these names."""
        self.restore()
        self._covered.clear()
        for name in self.docks.keys() - set(names):
            self.docks[name].hide()
        for name in filter(names.__contains__, self._makers):
            self.show(name)

    def leave_only(self, kept: QWidget) -> None:
        """Set everything else aside until `restore`."""
        others = [*self.docks.values(), self._window.centralWidget()]
        self._set_aside += [w for w in others if w and w is not kept and not w.isHidden()]
        self._workspace.set_aside = True
        for widget in self._set_aside:
            widget.hide()

    def restore(self) -> None:
        set_aside, self._set_aside = self._set_aside, []
        for widget in set_aside:
            widget.show()
        self._workspace.set_aside = False
        if set_aside:
            self.fit()

    def fit(self) -> None:
        """Give both sides their usual width, or what their content needs."""
        usual = round(WIDTH * self._workspace.theme.small_metrics.height())
        shown = list(filter(self.is_shown, self.docks))
        widths = [max(usual, self.panels[name].minimumSizeHint().width() + 16) for name in shown]
        docks = [self.docks[name] for name in shown]
        self._window.resizeDocks(docks, widths, Qt.Orientation.Horizontal)

    def _make(self, name: str) -> QDockWidget:
        maker = self._makers[name]
        dock = self.docks[name] = QDockWidget(maker.title)
        dock.setObjectName(name)
        dock.setFeatures(QDockWidget.DockWidgetFeature.DockWidgetClosable)
        title_row = TitleRow(self._workspace, maker.title)
        title_row.close_requested.connect(lambda: self.hide(name))
        title_row.maximize_requested.connect(
            lambda: self.restore() if self._set_aside else self.leave_only(dock)
        )
        dock.setTitleBarWidget(title_row)
        self.panels[name] = maker.create(self._workspace)
        dock.setWidget(scrolled(self.panels[name]))
        dock.hide()
        self._window.addDockWidget(maker.side, dock)
        return dock
