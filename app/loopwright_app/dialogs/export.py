"""Every export format in one dialog, with a preview and what rounding does to it."""

from __future__ import annotations

import re

from PySide6.QtCore import Qt
from PySide6.QtGui import QFontDatabase, QGuiApplication
from PySide6.QtWidgets import (
    QCheckBox,
    QDialog,
    QDialogButtonBox,
    QLineEdit,
    QPlainTextEdit,
    QWidget,
)

from loopwright import InputError
from loopwright.analysis.rounding import warning_text
from loopwright.discrete.word import Word
from loopwright.formats.export import FORMATS, Options
from loopwright_app.dialogs.saving import beside, confirm_export, save_as
from loopwright_app.panels.word_length import Notice, RoundingSummary, WordPicker
from loopwright_app.widgets.choice import Dropdown
from loopwright_app.widgets.layout import STRETCH, column, holder, label, row
from loopwright_app.workspace import Workspace

SIZE = (86, 44)  # in lines of text
SUMMARY_WIDTH = 21
SUBJECTS = {"csv": "coefficients", "python": "loop", "matlab": "loop", "latex": "formulas"}
STRUCTURES = {"direct": "direct form", "sections": "sections", "increments": "the C code"}


class ExportDialog(QDialog):
    """It leaves the window usable, and follows the design."""

    def __init__(self, parent: QWidget, workspace: Workspace) -> None:
        super().__init__(parent)
        self.setWindowTitle("Export")
        self._workspace, self._format = workspace, FORMATS["csv"]
        self._text = self._warning = ""
        self.formats = Dropdown("Format", {name: each.title for name, each in FORMATS.items()})
        self.formats.setMinimumContentsLength(22)
        self.formats.chosen.connect(self.choose)
        self.words = WordPicker()
        self.words.changed.connect(self._refresh)
        self.comma = QCheckBox("Semicolons and decimal commas")
        self.comma.toggled.connect(self._refresh)
        self.name = QLineEdit(Options.name)
        self.name.setAccessibleName("Name in C")
        self.name.textEdited.connect(self._refresh)
        self.preview = QPlainTextEdit(readOnly=True, tabChangesFocus=True)
        self.preview.setAccessibleName("Preview")
        self.preview.setLineWrapMode(QPlainTextEdit.LineWrapMode.NoWrap)
        self.summary = RoundingSummary(workspace)
        self.notice = Notice(workspace, "Export warnings")
        self._heading = label(bold=True)
        self._word_row = holder(row("Word length", self.words))
        self._name_row = holder(row("Name", self.name))
        self._side = holder(column(self._heading, self.summary, STRETCH))
        choices = row("Format", self.formats, self._word_row, self.comma, self._name_row, STRETCH)
        choices.setSpacing(12)
        middle = row(self.preview, self._side, spacing=12)
        layout = column(choices, middle, self.notice, self._buttons(), spacing=10, margin=12)
        layout.setStretch(1, 1)
        self.setLayout(layout)
        self.save.setDefault(True)
        workspace.document.changed.connect(self._follow_design)

    def present(self, name: str | None = None, word: Word | None = None) -> None:
        """Open on this format and word length, or else as it was left."""
        theme, room = self._workspace.theme, self.screen().availableGeometry()
        font = QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont)
        font.setPointSizeF(theme.font.pointSizeF())
        self.setFont(theme.font)
        self.preview.setFont(font)
        line = round(theme.small_metrics.height())
        self._side.setFixedWidth(SUMMARY_WIDTH * line)
        if not self.testAttribute(Qt.WidgetAttribute.WA_Resized):
            self.resize(
                min(SIZE[0] * line, room.width() - 40), min(SIZE[1] * line, room.height() - 60)
            )
        if self._workspace.document.design.ts is None and self._format.needs_sample_time:
            name = name or "python"
        self.choose(name or self._format.name)
        if word is not None:
            self.words.choose(word)
        self.show()
        self.raise_()
        self.activateWindow()

    def choose(self, name: str) -> None:
        kind = FORMATS[name]
        if kind.words != self._format.words:
            several = len(kind.chosen_words(Options())) > 1
            self.words.offer(kind.words and [*[None] * several, *kind.words], "All three")
        self._format = kind
        self.formats.show_value(name)
        self._word_row.setVisible(kind.needs_sample_time)
        self._name_row.setVisible(kind.is_c)
        self.comma.setVisible(kind.is_table)
        self._refresh()

    def _buttons(self) -> QDialogButtonBox:
        box, roles = QDialogButtonBox(QDialogButtonBox.StandardButton.Close), QDialogButtonBox
        box.rejected.connect(self.reject)
        self.copy = box.addButton("&Copy", roles.ButtonRole.ActionRole)
        self.save = box.addButton("&Save…", roles.ButtonRole.ActionRole)
        self.copy.clicked.connect(self._copy)
        self.save.clicked.connect(self._save)
        return box

    def _follow_design(self) -> None:
        if self.isVisible() and not self._workspace.document.dragging:
            self._refresh()

    def _refresh(self) -> None:
        kind, design = self._format, self._workspace.document.design
        shows_rounding = kind.needs_sample_time
        try:
            name = self.name.text() if kind.is_c else Options.name
            options = Options(self.words.word(), self.comma.isChecked(), name)
            self._text = kind.text(design, options)
            self._warning = warning_text(kind.warnings(design, options))
            if shows_rounding and kind.structure is not None:
                self.summary.show_choice(kind.chosen_words(options)[-1], kind.structure)
                self._heading.setText(f"Rounding in {STRUCTURES[kind.structure]}")
            self.notice.say(self._warning, "bad")
        except InputError as error:
            self._text, shows_rounding = "", False
            self.notice.say(str(error), "warning")
        if self._text != self.preview.toPlainText():
            self.preview.setPlainText(self._text)
        self._side.setVisible(shows_rounding)
        for button in (self.copy, self.save):
            button.setEnabled(bool(self._text))

    def _copy(self) -> None:
        if confirm_export(self, self._warning):
            QGuiApplication.clipboard().setText(self._text)
            self.notice.say(f"Copied. {self._warning}", "bad" if self._warning else "good")

    def _save(self) -> None:
        kind = self._format
        suggested = beside(self._workspace, SUBJECTS.get(kind.name, kind.name), kind.suffix)
        if kind.is_c:
            suggested = suggested.with_stem(self.name.text())
        elif kind.name in ("python", "matlab"):  # these are run by name
            suggested = suggested.with_stem(re.sub(r"\W", "_", suggested.stem))
        if confirm_export(self, self._warning) and save_as(
            self, self._workspace, kind.title, suggested, lambda _: self._text
        ):
            self.accept()
