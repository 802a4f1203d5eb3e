"""Opening the window."""

from __future__ import annotations

from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtGui import QFont
from PySide6.QtWidgets import QApplication

from loopwright import Design
from loopwright_app.document import Document
from loopwright_app.theme import Theme
from loopwright_app.window import Window

USUAL_SIZE = (1600, 900)  # pixels; a smaller screen is filled


def example() -> Design:
    """A motor under a lead controller, sampled slowly enough for the cost to show."""
    return Design.parse("1/(s(1+s))", "4(1+0.5s)/(1+0.1s)", ts=0.1)


def application() -> QApplication:
    """The running application, or a new one."""
    running = QApplication.instance()
    if isinstance(running, QApplication):
        return running
    app = QApplication(["loopwright"])
    app.setOrganizationName("Loopwright")
    app.setApplicationName("Loopwright")
    app.setStyle("Fusion")  # the one style that takes our colours on every system
    return app


def make_window(design: Design | None = None, path: Path | None = None) -> Window:
    app = application()
    dark = app.styleHints().colorScheme() == Qt.ColorScheme.Dark
    theme = Theme("dark" if dark else "light", QFont(app.font()))
    return Window(Document(design or example(), path), theme)


def show_until_closed(window: Window) -> None:
    room = window.screen().availableGeometry()
    window.resize(min(room.width(), USUAL_SIZE[0]), min(room.height(), USUAL_SIZE[1]))
    if room.width() <= USUAL_SIZE[0] or room.height() <= USUAL_SIZE[1]:
        window.showMaximized()
    else:
        window.show()
    application().exec()


def run(design: Design | None, path: Path | None) -> int:
    """Show the window until it is closed; with no design, on the example."""
    show_until_closed(make_window(design, path))
    return 0
