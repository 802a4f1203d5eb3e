"""The right panel: the controller as a computer runs it."""

from __future__ import annotations

from itertools import zip_longest

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QPushButton

from loopwright import Analysis
from loopwright.model.blocks import Blocks
from loopwright.systems.printing import difference_equation, expression, formula
from loopwright.systems.roots import on_common_poles
from loopwright.systems.transfer import Discrete, Floats
from loopwright_app.panels.sampling import SamplingEditor
from loopwright_app.view import View
from loopwright_app.widgets.layout import (
    STRETCH,
    Item,
    column,
    holder,
    label,
    row,
    rule,
    tool_button,
)
from loopwright_app.widgets.painted import Painted
from loopwright_app.widgets.table import Row, Table
from loopwright_app.widgets.typeset import FormulaLabel
from loopwright_app.wording import figure
from loopwright_app.workspace import Workspace

MOST_ROWS = 24


class CoefficientTable(Table):
    """Shows six figures, and copies them all."""

    def show_law(self, blocks: Blocks) -> None:
        rows: list[Row] = [_heading(blocks)]
        digits = 6 if blocks.reference_z is None else 4
        for k, values in enumerate(_coefficients(blocks)):
            rows.append([str(k), *(figure(value, digits) for value in values)])
        more = len(rows) - 1 - MOST_ROWS
        self.show_rows(rows if more <= 0 else [*rows[: MOST_ROWS + 1], [f"and {more} more rows"]])

    def copied_text(self) -> str:
        blocks = self.workspace.document.design.outer_blocks
        rows = [[str(k), *map(repr, values)] for k, values in enumerate(_coefficients(blocks))]
        return "\n".join("\t".join(cells) for cells in [_heading(blocks), *rows])


def _heading(blocks: Blocks) -> list[str]:
    return ["k", "b", "a"] + ([] if blocks.reference_z is None else ["b for r"])


def _coefficients(blocks: Blocks) -> list[tuple[float, ...]]:
    if blocks.controller_z is None:
        return []
    columns: tuple[Floats, ...]
    if blocks.reference_z is None:
        columns = blocks.controller_z.coefficients()
    else:
        controller, reference = on_common_poles(blocks.controller_z, blocks.reference_z)
        columns = (*controller.coefficients(), reference.coefficients()[0])
    return list(zip_longest(*(each.tolist() for each in columns), fillvalue=0.0))


class DigitalPanel(View):
    export_requested = Signal()

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.sampling = SamplingEditor(workspace)
        self.formula = FormulaLabel(workspace, "C(z)", "controller")
        self.formula.source = lambda: expression(self._law(), "pole-zero")
        self.equation = FormulaLabel(workspace, "Difference equation")
        self.equation.source = lambda: self._equation(digits=15)
        self.coefficients = CoefficientTable(workspace, "Coefficients")
        self.export = QPushButton("Export CSV…")
        self.export.clicked.connect(self.export_requested)
        self.more_exports = QPushButton("Code…")
        self.more_exports.setToolTip("C, CMSIS, sections, scripts and LaTeX, at any word length")
        # Other topics add their sections and buttons to these.
        self.under_sampling, self.buttons = column(), row(self.export, self.more_exports)
        self._results = holder(
            column(
                *self._section("Digital controller", self.formula),
                *self._section("Difference equation", self.equation),
                *self._section("Coefficients", self.coefficients),
                self.buttons,
            )
        )
        self._invitation = label(
            "Choose a sample time to see the digital controller, its difference equation and the "
            "sampled loop.",
            muted=True,
            wrap=True,
        )
        sections = (self.sampling, self.under_sampling, self._results, self._invitation, STRETCH)
        self.setLayout(column(*sections, spacing=6, margin=8))

    def refresh(self, analysis: Analysis) -> None:
        blocks = analysis.design.outer_blocks
        self.sampling.show_analysis(analysis)
        self._results.setVisible(blocks.controller_z is not None)
        self._invitation.setVisible(blocks.controller_z is None)
        if blocks.controller_z is not None:
            self.formula.show_formula("C(z) = ", formula(blocks.controller_z, "pole-zero"))
            self.equation.show_line(self._equation().replace("-", "−"))
            self.coefficients.show_law(blocks)

    def _section(self, title: str, content: Painted) -> tuple[Item, ...]:
        copy = tool_button("Copy", f"Copy: {title}", content.copy)
        return rule(), row(label(title, bold=True), STRETCH, copy), content

    def _law(self) -> Discrete:
        return self.document.design.outer_blocks.controller_z or Discrete(ts=1.0)

    def _equation(self, digits: int = 4) -> str:
        reference = self.document.design.outer_blocks.reference_z
        return difference_equation(self._law(), digits=digits, reference=reference)
