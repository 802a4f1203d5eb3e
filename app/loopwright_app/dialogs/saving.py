"""Saving an export: warning first, asking where, and saying how it went."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QMessageBox, QWidget

from loopwright import InputError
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


def beside(workspace: Workspace, subject: str, suffix: str) -> Path:
    """A name for an export. Never the design's own, which a measured file often has too."""
    path = workspace.document.path
    return path.with_name(f"{path.stem}-{subject}{suffix}") if path else Path(subject + suffix)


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
