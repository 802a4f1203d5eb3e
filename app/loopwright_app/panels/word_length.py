"""What rounding the coefficients does: poles, margins and warnings."""

from __future__ import annotations

from collections.abc import Sequence

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QLineEdit, QPushButton, QWidget

from loopwright import Analysis, Design, InputError
from loopwright.analysis.realization import Structure
from loopwright.analysis.rounding import Rounding, rounding
from loopwright.discrete.word import DOUBLE, FLOAT32, Word
from loopwright.systems.transfer import Discrete
from loopwright_app.panels.loop_rows import margin_rows
from loopwright_app.plots.rounded_poles import RoundedPolesPlot
from loopwright_app.view import View
from loopwright_app.widgets.choice import Choice, Dropdown
from loopwright_app.widgets.layout import STRETCH, column, label, row, set_colour
from loopwright_app.widgets.table import Cell, Row, Table
from loopwright_app.wording import ABSENT, digits_near_one, figure
from loopwright_app.workspace import Workspace

USUAL_WORDS = (DOUBLE, FLOAT32, *(Word.parse(f"q{bits}") for bits in (31, 23, 15, 11, 7)))
OTHER = "Other fixed point"
PLOT_HEIGHT = 15  # lines


class WordPicker(QWidget):
    """A list of word lengths, and a field for any other."""

    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self._words: list[Word | None] = []
        self.list = Dropdown("Word length", {None: OTHER})
        self.list.activated.disconnect()  # its entries change with the format
        self.list.activated.connect(self._note_change)
        self.list.setMinimumContentsLength(13)
        self.other = QLineEdit("Q7.8")
        self.other.setAccessibleName("Fixed-point format")
        self.other.setToolTip("Qm.n has a sign, m bits before the point and n after it")
        self.other.setMaximumWidth(self.fontMetrics().horizontalAdvance("Q00.000000"))
        self.other.textEdited.connect(self._note_change)
        self.setLayout(row(self.list, self.other))
        self.offer(None)

    def offer(self, words: Sequence[Word | None] | None, everything: str = "") -> None:
        """These only, or with None, any. A None among them is listed as `everything`."""
        before = self.list.currentText()
        self._words = list(USUAL_WORDS if words is None else words)
        self.list.clear()
        self.list.addItems([word.name if word else everything for word in self._words])
        self.list.addItems([OTHER] if words is None else [])
        self.list.setCurrentIndex(max(0, self.list.findText(before)) if self.isVisible() else 0)
        self.other.setVisible(self.list.currentText() == OTHER)

    def choose(self, word: Word) -> None:
        self.list.setCurrentText(word.name if word in self._words else OTHER)
        if word not in self._words and word.bits:
            self.other.setText(word.name)
        self._note_change()

    def word(self) -> Word | None:
        """Raises InputError if the field holds no format."""
        if self.list.currentText() == OTHER:
            return Word.parse(self.other.text())
        return self._words[self.list.currentIndex()]

    def _note_change(self) -> None:
        self.other.setVisible(self.list.currentText() == OTHER)
        self.changed.emit()


class RoundingSummary(QWidget):
    """The poles, and the figures before and after."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._choice: tuple[Word, Structure] = (DOUBLE, "direct")
        self.plot = RoundedPolesPlot(workspace, self._rounding)
        self.table = Table(workspace, "Effect of rounding")
        self.setLayout(column(self.plot, self.table))

    def show_choice(self, word: Word, structure: Structure) -> Rounding:
        changed, self._choice = self._choice != (word, structure), (word, structure)
        found = self._rounding(self._workspace.document.design)
        laws = (found.exact.controller, found.rounded.controller)
        loops = [loop for loop in (found.exact_loop, found.rounded_loop) if loop is not None]
        rows: list[Row] = [["", "Designed", word.name]]
        rows += margin_rows(self._workspace, loops, brief=True) if loops else []
        lost = laws[1].integrators < laws[0].integrators > 0
        before, after = (str(max(law.integrators, 0)) for law in laws)
        rows.append(["C integrators", before, Cell(after, "bad" if lost else "text")])
        rows.append(["C max |pole|", *map(_largest_pole, laws)])
        self.table.show_rows(rows)
        self.plot.setFixedHeight(round(PLOT_HEIGHT * self._workspace.theme.small_metrics.height()))
        if changed:
            self.plot.invalidate()
        return found

    def _rounding(self, design: Design) -> Rounding:
        return rounding(design, *self._choice)


class Notice(QWidget):
    """Wrapped text in the ink of its meaning."""

    def __init__(self, workspace: Workspace, name: str) -> None:
        super().__init__()
        self._workspace = workspace
        self.label = label(wrap=True)
        self.label.setAccessibleName(name)
        self.setLayout(column(self.label))

    def say(self, text: str, ink: str) -> None:
        set_colour(self.label, self._workspace.theme.colour(ink))
        self.label.setText(text)


class WordLengthPanel(View):
    """Follows the design, so that dragging the sample time shows where a word length gives out."""

    export_requested = Signal(str, object)  # a format's name, and the word

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._structure: Structure = "direct"
        self.words = WordPicker()
        self.words.choose(FLOAT32)
        self.words.changed.connect(self.invalidate)
        self.structures = Choice("Structure", {"direct": "Direct form", "sections": "Sections"})
        self.structures.chosen.connect(self._choose_structure)
        self.summary = RoundingSummary(workspace)
        self.notice = Notice(workspace, "Rounding warnings")
        self.export = QPushButton("Export these coefficients…")
        self.export.clicked.connect(self._export)
        choices = row("Round to", self.words, STRETCH), row("in", self.structures, STRETCH)
        results = self.summary, self.notice, self.export
        self.setLayout(column(*choices, *results, STRETCH, spacing=6, margin=8))

    def refresh(self, analysis: Analysis) -> None:
        self.structures.show_value(self._structure)
        try:
            found = self.summary.show_choice(self.words.word() or DOUBLE, self._structure)
        except InputError as error:
            self.summary.hide()
            self.export.hide()
            self.notice.say(str(error), "warning")
            return
        self.summary.show()
        self.export.show()
        if found.warnings:
            self.notice.say(found.warning_text, "bad")
        else:
            self.notice.say("Rounding does no harm here.", "good")

    def _choose_structure(self, structure: Structure) -> None:
        self._structure = structure
        self.invalidate()

    def _export(self) -> None:
        kind = "csv" if self._structure == "direct" else "sos"
        self.export_requested.emit(kind, self.words.word())


def _largest_pole(law: Discrete) -> str:
    """Of those that are not integrators."""
    size = max((abs(1 + pole) for pole in law.poles if pole), default=None)
    return ABSENT if size is None else figure(size, digits_near_one(size, 3))
