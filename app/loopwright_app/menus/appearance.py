"""Light and dark themes, and presentation mode."""

from __future__ import annotations

from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Qt, QTimer
from PySide6.QtGui import QGuiApplication, QKeySequence

from loopwright_app.docks import USUAL_PANELS
from loopwright_app.menus.commands import choices, toggle
from loopwright_app.storage import settings
from loopwright_app.theme import Theme

if TYPE_CHECKING:
    from loopwright_app.window import Window

THEMES = {"system": "&Follow the system", "light": "&Light", "dark": "&Dark"}
LINES_ON_SCREEN = 41  # of text, in presentation mode, whatever the screen's resolution
LEAST_SCALE = 1.25


def chosen_theme() -> str:
    chosen = str(settings().value("theme"))
    return chosen if chosen in THEMES else "system"


def theme_name() -> str:
    if (chosen := chosen_theme()) != "system":
        return chosen
    return "dark" if QGuiApplication.styleHints().colorScheme() == Qt.ColorScheme.Dark else "light"


class Appearance(QObject):
    def __init__(self, window: Window) -> None:
        super().__init__(window)
        self._window, self._workspace = window, window.workspace
        self._state = window.windowState()
        self._panels: list[str] = []
        QGuiApplication.styleHints().colorSchemeChanged.connect(self.restyle)

    def choose_theme(self, name: str) -> None:
        settings().setValue("theme", name)
        self.restyle()

    def present(self, on: bool) -> None:
        window = self._window
        self._workspace.presenting = on
        window.toolbar.setVisible(not on)
        window.plots.maximize(None)
        if on:
            self._state = window.windowState()
            self._panels = list(filter(window.docks.is_shown, USUAL_PANELS))
        for name in self._panels:
            window.docks.set_shown(name, not on)
        self.restyle()
        QTimer.singleShot(0, window, window.docks.fit)  # once the panels have their new type
        window.setWindowState(Qt.WindowState.WindowFullScreen if on else self._state)
        if on:
            self._workspace.told.emit(
                "F5 leaves presentation mode. Double-click a title to enlarge."
            )

    def restyle(self) -> None:
        usual = Theme(theme_name(), self._workspace.theme.base_font)
        lines = self._window.screen().size().height() / usual.small_metrics.height()
        large = Theme(usual.name, usual.base_font, max(LEAST_SCALE, lines / LINES_ON_SCREEN))
        self._workspace.set_theme(large if self._workspace.presenting else usual)


def install(window: Window) -> None:
    menu, workspace, appearance = window.menus["View"], window.workspace, Appearance(window)
    choices(menu.addMenu("&Theme"), THEMES, chosen_theme, appearance.choose_theme)
    action = toggle(menu, "&Presentation mode", lambda: workspace.presenting, appearance.present)
    action.setShortcuts([QKeySequence("F5"), QKeySequence("F11")])
