"""Fields for A, B, C and D."""

from __future__ import annotations

from PySide6.QtGui import QPalette
from PySide6.QtWidgets import QWidget

from loopwright import Design, InputError
from loopwright.synthesis.state import entry
from loopwright_app.widgets.choice import Choice
from loopwright_app.widgets.fields import Field
from loopwright_app.widgets.layout import STRETCH, Item, column, holder, label, row, set_colour
from loopwright_app.workspace import Workspace

EXAMPLES = {"A": "[0 1; 0 -1]", "B": "[0; 1]", "C": "[1 0]", "D": "0"}


def form_strip(*items: Item) -> QWidget:
    """Fields above a view's paper, on the window's colour so that they stand out in any theme."""
    strip = holder(column(*items, margin=8))
    strip.setBackgroundRole(QPalette.ColorRole.Window)
    strip.setAutoFillBackground(True)
    return strip


class MatrixEntry(QWidget):
    """The four are applied together, so texts of a new size wait until they all agree."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.workspace = workspace
        self.fields = {
            name: Field(workspace, f"matrix {name}", self._edit, characters=4) for name in EXAMPLES
        }
        self.time = Choice("Matrices", {False: "continuous", True: "discrete"})
        self.time.setToolTip("How the matrices are read. They are not converted.")
        self.fault = label(wrap=True)
        self.fault.hide()
        self._plant: object = None
        for name, field in self.fields.items():
            field.setPlaceholderText(EXAMPLES[name])
            field.reverted.connect(self._drop_fault)
        a, b, c, d = self.fields.values()
        rest = row("B", b, "C", c, "D", d)
        for field, share in ((b, 3), (c, 3), (d, 1)):
            rest.setStretchFactor(field, share)
        title = row(label("Plant", bold=True), STRETCH, self.time)
        self.setLayout(column(title, row("A", a), rest, self.fault))
        self.time.chosen.connect(self._read_as)

    def show_design(self, design: Design) -> None:
        self.time.show_value(entry.is_discrete(design))
        plant = (design.plant, design.parameters)
        if plant == self._plant:
            return
        self._plant = plant
        try:
            texts = entry.matrix_texts(design)
        except InputError:
            texts = ("",) * 4
        for field, text in zip(self.fields.values(), texts, strict=True):
            field.show_text(text)
            field.revert()
        self._show_fault("")

    def _edit(self, design: Design, _: str) -> Design:
        return self._with_matrices(design, entry.is_discrete(design))

    def _read_as(self, discrete: bool) -> None:
        document = self.workspace.document
        if discrete != entry.is_discrete(document.design):
            document.apply(lambda design: self._with_matrices(design, discrete), "Change plant")
            self.time.show_value(entry.is_discrete(document.design))

    def _with_matrices(self, design: Design, discrete: bool) -> Design:
        try:
            texts = [field.text() for field in self.fields.values()]
            return entry.with_matrices(design, texts, discrete)
        except InputError as error:
            self._show_fault(str(error))
            raise

    def _drop_fault(self) -> None:
        if not any(field.isModified() for field in self.fields.values()):
            self._show_fault("")

    def _show_fault(self, text: str) -> None:
        set_colour(self.fault, self.workspace.theme.colour("bad"))
        self.fault.setText(text)
        self.fault.setVisible(bool(text))
