"""Opening the window."""

from __future__ import annotations

import sys
from importlib.resources import files
from pathlib import Path

from PySide6.QtCore import QEvent, QEventLoop, QObject, QTimer
from PySide6.QtGui import QFileOpenEvent, QFont, QIcon
from PySide6.QtWidgets import QApplication

from loopwright import Design, InputError
from loopwright_app.display import display_problem
from loopwright_app.document import Document
from loopwright_app.faults import reporting_faults
from loopwright_app.menus.appearance import theme_name
from loopwright_app.menus.files import open_path, remember
from loopwright_app.recovery import Autosave
from loopwright_app.theme import Theme
from loopwright_app.window import Window

USUAL_SIZE = (1600, 900)  # pixels; a smaller screen is filled


class _FinderRequests(QObject):
    """macOS passes a double-clicked file as an event, not as an argument."""

    def __init__(self, window: Window) -> None:
        super().__init__(window)
        self._window = window

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QFileOpenEvent) and event.file().endswith(".loop"):
            open_path(self._window, Path(event.file()))
        return False


def example() -> Design:
    """A motor under a lead controller, sampled slowly enough for the cost to show."""
    return Design.parse("1/(s(1+s))", "4(1+0.5s)/(1+0.1s)", ts=0.1)


def application() -> QApplication:
    """The running application, or a new one."""
    running = QApplication.instance()
    if isinstance(running, QApplication):
        return running
    app = QApplication(["loopwright"])
    app.setApplicationName("Loopwright")
    app.setDesktopFileName("loopwright")
    app.setStyle("Fusion")  # the one style that takes our colours on every system
    return app


def make_window(design: Design | None = None, path: Path | None = None) -> Window:
    theme_font = QFont(application().font())
    window = Window(Document(design or example(), path), Theme(theme_name(), theme_font))
    window.setWindowIcon(QIcon(str(files("loopwright_resources") / "icons" / "loopwright.svg")))
    return window


def run(design: Design | None, path: Path | None) -> int:
    """Show the window until it is closed; with no design, on the example."""
    window = make_window(design, path)
    if path is not None:
        remember(path)
    if sys.platform == "darwin":
        application().installEventFilter(_FinderRequests(window))
    QTimer.singleShot(0, Autosave(window).offer_recovery)
    _show_until_closed(window)
    return 0


def edit(design: Design | None) -> Design:
    """The same for a script, which gets the design back and so needs no prompt to save it."""
    if design is not None and not isinstance(design, Design):
        raise InputError("show takes a Design. Make one with loopwright.Design.parse(plant, ...).")
    if QApplication.instance() is None and (problem := display_problem()):
        raise InputError(problem)
    window = make_window(design)
    window.close_guards.clear()
    Autosave(window)
    _show_until_closed(window)
    window.deleteLater()
    return window.document.committed


def _show_until_closed(window: Window) -> None:
    room = window.screen().availableGeometry()
    window.resize(min(room.width(), USUAL_SIZE[0]), min(room.height(), USUAL_SIZE[1]))
    loop = QEventLoop()  # the application's own may be running already, as it is under IPython
    window.closed.connect(loop.quit)
    with reporting_faults(window):
        if room.width() <= USUAL_SIZE[0] or room.height() <= USUAL_SIZE[1]:
            window.showMaximized()
        else:
            window.show()
        loop.exec()
