"""Asking a question or for a file, and reporting a failure."""

from __future__ import annotations

from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFileDialog, QMessageBox, QWidget


def complain(parent: QWidget, text: str, details: str = "") -> None:
    box = _box(parent, QMessageBox.Icon.Warning, text)
    box.setDetailedText(details)
    box.exec()
    box.deleteLater()


def ask(parent: QWidget, question: str, *answers: str) -> str:
    """The answer chosen. Enter gives the first, and Esc the last."""
    box, roles = _box(parent, QMessageBox.Icon.Question, question), QMessageBox.ButtonRole
    kinds = [roles.AcceptRole, *[roles.DestructiveRole] * (len(answers) - 2), roles.RejectRole]
    buttons = list(map(box.addButton, answers, kinds))
    box.setDefaultButton(buttons[0])
    box.exec()
    box.deleteLater()
    pairs = zip(answers, buttons, strict=True)
    return next((answer for answer, button in pairs if button is box.clickedButton()), answers[-1])


def _box(parent: QWidget, icon: QMessageBox.Icon, text: str) -> QMessageBox:
    box = QMessageBox(icon, "Loopwright", text, parent=parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    return box


def ask_open_path(parent: QWidget, title: str, kinds: str, near: Path | None) -> Path | None:
    dialog = QFileDialog(parent, title, str(near.parent if near else ""), f"{kinds};;All files (*)")
    dialog.setFileMode(QFileDialog.FileMode.ExistingFile)
    return _chosen(dialog)


def ask_save_path(parent: QWidget, title: str, kinds: str, suggested: Path) -> Path | None:
    """A name typed without an ending gets that of `suggested`."""
    dialog = QFileDialog(parent, title, str(suggested), kinds)
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    dialog.setDefaultSuffix(suggested.suffix)
    return _chosen(dialog)


def _chosen(dialog: QFileDialog) -> Path | None:
    path = Path(dialog.selectedFiles()[0]) if dialog.exec() else None
    dialog.deleteLater()
    return path
