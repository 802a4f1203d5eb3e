"""Saving an export: warning first, asking where, and saying how it went."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QMessageBox, QWidget

from loopwright import Design, InputError
from loopwright.formats.files import write_atomically
from loopwright_app.commands.export import require_other_file
from loopwright_app.dialogs.prompts import ask_save_path, complain
from loopwright_app.workspace import Workspace


def confirm_export(parent: QWidget, warning: str) -> bool:
    """True at once if there is no warning."""
    if not warning:
        return True
    box = QMessageBox(QMessageBox.Icon.Warning, "Loopwright", warning, parent=parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    anyway = box.addButton("Export anyway", QMessageBox.ButtonRole.AcceptRole)
    box.setDefaultButton(box.addButton(QMessageBox.StandardButton.Cancel))
    box.exec()
    box.deleteLater()
    return box.clickedButton() is anyway


def confirm_csv(parent: QWidget, design: Design) -> bool:
    """The same for the plain coefficient CSV, which even doubles can spoil."""
    from loopwright.analysis.rounding import rounding
    from loopwright.discrete.word import DOUBLE

    return confirm_export(parent, rounding(design, DOUBLE, "direct").warning_text)


def save_as(
    parent: QWidget,
    workspace: Workspace,
    what: str,
    suggested: Path,
    content: Callable[[Path], str | bytes],
) -> bool:
    """Whether a file was written."""
    kinds = f"{what.removesuffix(' (CSV)')} (*{suggested.suffix})"
    path = ask_save_path(parent, "Export", kinds, suggested)
    if path is None:
        return False
    try:
        require_other_file(path, workspace.document.path)
        write_atomically(path, content(path))
    except InputError as error:
        complain(parent, str(error))
        return False
    workspace.told.emit(f"Exported {path.name}.")
    return True
