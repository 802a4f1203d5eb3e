"""The Help menu."""

from __future__ import annotations

from functools import partial
from importlib.resources import files
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt, qVersion
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QMessageBox, QTextBrowser

from loopwright_app.menus.commands import command
from loopwright_app.version import version
from loopwright_app.widgets.layout import column

if TYPE_CHECKING:
    from loopwright_app.window import Window


def install(window: Window) -> None:
    command(window.menus["Help"], "&Gestures and shortcuts", partial(_show_gestures, window), "F1")
    command(window.menus["Help"], "&About Loopwright", partial(_show_about, window))


def _show_gestures(window: Window) -> None:
    dialog, page = QDialog(window), QTextBrowser()
    dialog.setWindowTitle("Gestures and shortcuts")
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    page.setAccessibleName("Gestures and shortcuts")
    page.setFont(window.workspace.theme.font)
    page.setMarkdown((files("loopwright_resources") / "help" / "gestures.md").read_text("utf-8"))
    buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
    buttons.rejected.connect(dialog.close)
    dialog.setLayout(column(page, buttons, margin=8))
    width = 54 * window.workspace.theme.small_metrics.height()
    dialog.resize(round(min(width, 0.9 * window.width())), round(0.9 * window.height()))
    dialog.show()


def _show_about(window: Window) -> None:
    QMessageBox.about(
        window,
        "About Loopwright",
        f"Loopwright {version()}\n\nDesign a feedback loop by hand.\n\n"
        f"Free software under the MIT licence. It uses Qt {qVersion()} through PySide6, under the "
        "LGPL, with pyqtgraph, NumPy, SciPy and python-control.",
    )
