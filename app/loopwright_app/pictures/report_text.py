"""What the report says above and below its plots."""

from __future__ import annotations

from collections.abc import Iterator

from PySide6.QtWidgets import QLabel, QWidget

from loopwright import Analysis, Design
from loopwright.analysis.verdicts import outer_analysis, verdicts
from loopwright.formats.export.blocks import NamedBlock, named_blocks
from loopwright.formats.export.templates import LONGEST_TITLE, one_line
from loopwright.model.digital_law import DigitalLaw, method_of
from loopwright.systems.printing import difference_equation, formula
from loopwright_app.panels.block_diagram import BlockDiagram
from loopwright_app.panels.loop_rows import margin_rows, step_rows
from loopwright_app.plots.handles import ink_of
from loopwright_app.widgets.layout import STRETCH, Item, column, holder, label, row, rule
from loopwright_app.widgets.table import Cell, Row, Table
from loopwright_app.widgets.typeset import FormulaLabel
from loopwright_app.wording import figure, seconds
from loopwright_app.workspace import Workspace

DIGITS = 6  # of the digital law, which someone may type in from the page


def opening_part(workspace: Workspace, title: str) -> QWidget:
    """The title, the loop, its figures and the requirements."""
    analysis = outer_analysis(workspace.document.analysis)
    design = analysis.design
    heading = label(one_line(title)[:LONGEST_TITLE], wrap=True)
    heading.setFont(workspace.theme.font_at(1.7, bold=True))
    diagram = BlockDiagram(workspace)
    diagram.show_design(design)
    blocks = [_formula(workspace, each) for each in named_blocks(design) if not _is_law(each)]
    notes = [_note(text) for text in _loop_notes(design)]
    loop = column(label("Loop", bold=True), diagram, *blocks, *notes, STRETCH)
    results = column(_table(workspace, _figure_rows(workspace, analysis)), spacing=12)
    if design.requirements:
        results.addWidget(_table(workspace, list(_requirement_rows(workspace, analysis))))
    results.addStretch(1)
    sides = row(loop, results, spacing=24)
    sides.setStretch(0, 2)
    sides.setStretch(1, 3)
    warnings = [_note(f"Warning: {each.problem} {each.remedy}") for each in analysis.warnings]
    return holder(column(heading, rule(), sides, *warnings, rule(), spacing=8))


def digital_part(workspace: Workspace) -> QWidget:
    design = workspace.document.design
    if design.ts is None:
        return holder(column(rule(), _note("The loop is analog: it has no sample time.")))
    law = DigitalLaw.of(design)
    method = "designed in z" if method_of(design) == "direct" else f"method {method_of(design)}"
    if design.prewarp and design.method == "tustin" and design.controller.plane == "s":
        method += f", prewarped at {workspace.frequency_text(design.prewarp)}"
    heading = row(
        label("Digital controller", bold=True),
        label(f"Sample time {seconds(design.ts, DIGITS)}, {method}", muted=True),
        STRETCH,
        spacing=16,
    )
    items: list[Item] = [
        _formula(workspace, each) for each in filter(_is_law, named_blocks(design))
    ]
    equation = FormulaLabel(workspace, "Difference equation")
    text = difference_equation(law.controller, digits=DIGITS, reference=law.reference)
    equation.show_line(text.replace("-", "−"))
    items.append(equation)
    if law.prefilter is not None:
        items.append(_note("Here the reference has passed through F(z)."))
    return holder(column(rule(), heading, *items, spacing=6))


def _is_law(block: NamedBlock) -> bool:
    return block.variable == "z" and block.letters not in ("G", "H")


def _formula(workspace: Workspace, block: NamedBlock) -> FormulaLabel:
    shown = FormulaLabel(workspace, block.symbol, "controller" if "C" in block.letters else "text")
    form = block.form if block.variable == "z" else workspace.form
    digits = DIGITS if _is_law(block) else 4
    typeset = formula(block.system, form, variable=block.variable, digits=digits)
    shown.show_formula(f"{block.symbol} = ", typeset)
    return shown


def _note(text: str) -> QLabel:
    return label(one_line(text), muted=True, wrap=True)


def _table(workspace: Workspace, rows: list[Row]) -> Table:
    table = Table(workspace, "Results")
    table.show_rows(rows)
    return table


def _loop_notes(design: Design) -> Iterator[str]:
    if design.is_measured and design.measured is not None:
        source = f" ({design.measured.name})" if design.measured.name else ""
        yield f"G is a measured frequency response{source}, {design.measured.assumption}."
    if design.values:
        yield ", ".join(f"{name} = {figure(value, 4)}" for name, value in design.values.items())
    hardware = design.hardware
    if design.ts and (hardware.u_min is not None or hardware.u_max is not None):
        low, high = map(figure, hardware.limits)
        windup = "with" if hardware.anti_windup else "without"
        yield f"u is limited from {low} to {high}, {windup} anti-windup. The figures ignore limits."
    if design.ts and hardware.delay:
        yield f"Computation delay: {seconds(hardware.delay * design.ts)}."


def _loop_names(analysis: Analysis) -> list[Cell]:
    inks = [ink_of(loop, analysis) for loop in analysis.loops]
    return [Cell(ink.capitalize(), ink, bold=True) for ink in inks]


def _figure_rows(workspace: Workspace, analysis: Analysis) -> list[Row]:
    heading = [Cell("Results", "text", bold=True), *_loop_names(analysis)]
    return [heading, *margin_rows(workspace, analysis.loops), *step_rows(analysis.loops)]


def _requirement_rows(workspace: Workspace, analysis: Analysis) -> Iterator[Row]:
    yield [Cell("Requirements", bold=True), *_loop_names(analysis), ""]
    for verdict in verdicts(analysis):
        achieved = (
            Cell(each.text(hertz=workspace.hertz), "text" if each.passed else "bad")
            for each in verdict.outcomes
        )
        result = Cell("pass", "good", True) if verdict.passed else Cell("FAIL", "bad", True)
        yield [verdict.description, *achieved, result]
