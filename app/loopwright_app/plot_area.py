"""The middle of the window: tiles whichever views are open."""

from __future__ import annotations

from collections.abc import Sequence

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QSplitter, QWidget

from loopwright_app.pane import Pane
from loopwright_app.view import View, ViewSpec
from loopwright_app.widgets.layout import column
from loopwright_app.workspace import Workspace

DEFAULT_VIEWS = ("bode", "locus", "nyquist", "response")
SIDE_BY_SIDE = 1.35  # times as wide as high
COLUMN_WIDTH = 430  # pixels; a further column opens only if each gets this much


class PlotArea(QWidget):
    """Opening a view where there is no room covers another, which returns when it closes."""

    rearranged = Signal()

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.workspace = workspace
        self.specs: dict[str, ViewSpec] = {}
        self.panes: dict[str, Pane] = {}
        self.shown: list[str] = []
        self.maximized: str | None = None
        self._covered: dict[str, list[str]] = {}
        self._tiles: QWidget | None = None
        self._pairs: list[QSplitter] = []
        self._layout = column()
        self.setLayout(self._layout)

    def register(self, spec: ViewSpec) -> None:
        self.specs[spec.name] = spec

    def view(self, name: str) -> View:
        return self._pane(name).view

    def show_only(self, names: Sequence[str]) -> None:
        """Exactly these views. Names that this release does not know are passed over."""
        self.shown = [name for name in dict.fromkeys(names) if name in self.specs]
        self._covered.clear()
        self.maximize(None)

    def open_view(self, name: str) -> None:
        if name not in self.shown:
            room = max(2, int(self.width() / self.workspace.theme.scale) // COLUMN_WIDTH)
            covered = self._covered[name] = []
            self.shown.append(name)
            while len(columns := self._columns()) > room:
                leaving = next(each for each in reversed(columns) if name not in each)
                covered += leaving
                self.shown = [each for each in self.shown if each not in leaving]
        self.maximize(None)

    def close_view(self, name: str) -> None:
        if name in self.shown:
            index = self.shown.index(name)
            back = [each for each in self._covered.pop(name, []) if each not in self.shown]
            self.shown[index : index + 1] = back
        self.maximize(None)

    def maximize(self, name: str | None) -> None:
        """One view alone, or with None, all that are open."""
        self.maximized = name
        self._tile()
        self.rearranged.emit()

    def _pane(self, name: str) -> Pane:
        if name not in self.panes:
            spec = self.specs[name]
            pane = self.panes[name] = Pane(spec.title, spec.create(self.workspace))
            pane.setParent(self)
            pane.title_row.close_requested.connect(lambda: self.close_view(name))
            pane.title_row.maximize_requested.connect(
                lambda: self.maximize(None if self.maximized else name)
            )
        return self.panes[name]

    def _columns(self) -> list[list[str]]:
        columns: list[list[str]] = []
        unpaired: list[str] | None = None
        for name in self.shown:
            shape = self.specs[name].shape
            if shape == "half" and unpaired is not None:
                unpaired.append(name)
                unpaired = None
            elif shape != "wide":
                columns.append([name])
                unpaired = columns[-1] if shape == "half" else unpaired
        return columns

    def _tile(self) -> None:
        for pane in self.panes.values():
            pane.hide()
            pane.setParent(self)
        if self._tiles is not None:
            self._tiles.hide()
            self._tiles.deleteLater()
        self._pairs = []
        across, down = Qt.Orientation.Horizontal, Qt.Orientation.Vertical
        if self.maximized:
            rows = [self._split(across, [self._pane(self.maximized)])]
        else:
            columns = [self._split(down, list(map(self._pane, each))) for each in self._columns()]
            self._pairs = [each for each in columns if each.count() == 2]
            wide = [self._pane(name) for name in self.shown if self.specs[name].shape == "wide"]
            rows = [self._split(across, each) for each in (columns, wide) if each]
        self._tiles = self._split(down, rows)
        self._layout.addWidget(self._tiles)
        self._tiles.show()
        for name in [self.maximized] if self.maximized else self.shown:
            self.panes[name].show()
        self._layout.activate()
        # Only now: a splitter gives no room to a widget that is hidden when it shares it out.
        for splitter in self._tiles.findChildren(QSplitter):
            splitter.setSizes([10_000] * splitter.count())
        self._tiles.setSizes([7000, 3000][: len(rows)])
        self._turn_pairs()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._turn_pairs()

    def _turn_pairs(self) -> None:
        """Two views that share a column stand side by side if it is wide."""
        has_wide = any(self.specs[name].shape == "wide" for name in self.shown)
        width, height = self.width() / max(len(self._columns()), 1), self.height()
        is_wide = width > SIDE_BY_SIDE * height * (0.7 if has_wide else 1.0)
        orientation = Qt.Orientation.Horizontal if is_wide else Qt.Orientation.Vertical
        for pair in self._pairs:
            if pair.orientation() != orientation:
                pair.setOrientation(orientation)
                pair.setSizes([10_000] * 2)
                across = pair.parent()
                if isinstance(across, QSplitter):
                    wider = (
                        is_wide and across.widget(i) in self._pairs for i in range(across.count())
                    )
                    across.setSizes([15_000 if each else 10_000 for each in wider])

    @staticmethod
    def _split(orientation: Qt.Orientation, widgets: Sequence[QWidget]) -> QSplitter:
        splitter = QSplitter(orientation, childrenCollapsible=False, handleWidth=4)
        for widget in widgets:
            splitter.addWidget(widget)
        return splitter
