"""The base of everything that shows the design."""

from __future__ import annotations

import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from typing import Any, Literal

from PySide6.QtCore import QTimer, Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QMenu, QWidget

from loopwright import Analysis, InputError
from loopwright_app.workspace import Workspace

SLOW_REFRESH = 0.03  # seconds; a view slower than this waits for a pause in the drag
PAUSE_MS = 120


class View(QWidget):
    """Subclasses implement `refresh`. Hidden views only mark themselves stale."""

    # Why there is nothing to show (the message of an InputError from `refresh`), or "".
    excused = Signal(str)

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.workspace = workspace
        self.document = workspace.document
        self.is_stale = True
        self.excuse = ""
        self._slow_refreshes = 0
        self._pause = QTimer(self, singleShot=True, interval=PAUSE_MS)
        self._pause.timeout.connect(self.catch_up)
        self.document.changed.connect(self.invalidate)
        workspace.display_changed.connect(self.invalidate)

    def refresh(self, analysis: Analysis) -> None:
        """Show this analysis. Raise InputError to show its message in place of the view."""
        raise NotImplementedError

    def controls(self) -> list[QWidget]:
        """Small widgets for the title row of the view's pane."""
        return []

    def fill_menu(self, menu: QMenu) -> None:
        """Add the view's options to its pane's menu."""

    @property
    def holds_pointer(self) -> bool:
        """Whether the drag in progress is on this view."""
        return False

    def invalidate(self) -> None:
        self.is_stale = True
        # One slow frame may be the machine's doing; two in a row are the view's.
        if self.document.dragging and self._slow_refreshes >= 2 and not self.holds_pointer:
            self._pause.start()
        else:
            self.catch_up()

    def catch_up(self) -> None:
        if not (self.is_stale and self.isVisible()):
            return
        self.is_stale = False
        started = time.perf_counter()
        excuse = ""
        try:
            self.refresh(self.document.analysis)
        except InputError as error:
            excuse = str(error)
        except Exception as error:  # one faulty view must not stop the others
            excuse = f"This view could not be drawn: {error}"
            sys.excepthook(type(error), error, error.__traceback__)
        slow = time.perf_counter() - started > SLOW_REFRESH
        self._slow_refreshes = self._slow_refreshes + 1 if slow else 0
        if excuse != self.excuse:
            self.excuse = excuse
            self.excused.emit(excuse)

    def showEvent(self, event: QShowEvent) -> None:
        self.catch_up()


def lazily(place: str) -> Callable[[Workspace], Any]:
    """Makes a view such as "plots.nichols:NicholsPlot", importing it only when first shown."""
    module, name = place.split(":")
    return lambda workspace: getattr(import_module(f"loopwright_app.{module}"), name)(workspace)


@dataclass(frozen=True)
class ViewSpec:
    """A view for the plot area, made when first shown.

    A "tall" view takes a column, two "half" views share one, and "wide" ones lie underneath.
    """

    name: str
    title: str
    create: Callable[[Workspace], View]
    shape: Literal["tall", "half", "wide"] = "tall"
    submenu: str = ""  # of the View menu
