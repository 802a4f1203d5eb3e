"""Writing a step of a lesson."""

from __future__ import annotations

from PySide6.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QLineEdit,
    QPlainTextEdit,
    QWidget,
)

from loopwright_app.widgets.layout import label


class StepDialog(QDialog):
    def __init__(self, parent: QWidget, lesson: str, title: str, text: str) -> None:
        super().__init__(parent)
        self.setWindowTitle("Lesson step")
        self.lesson, self.title, self.text = QLineEdit(lesson), QLineEdit(title), QPlainTextEdit()
        self.text.setPlainText(text)
        self.text.setTabChangesFocus(True)
        form = QFormLayout(self)
        form.addRow(label("The step keeps the present design and the open views.", muted=True))
        for name, field in (("Lesson", self.lesson), ("Heading", self.title), ("Text", self.text)):
            field.setAccessibleName(name)
            form.addRow(name, field)
        kinds = QDialogButtonBox.StandardButton
        buttons = QDialogButtonBox(kinds.Ok | kinds.Cancel)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        form.addRow(buttons)
        self.resize(34 * self.fontMetrics().height(), 18 * self.fontMetrics().height())
        (self.title if lesson else self.lesson).setFocus()
