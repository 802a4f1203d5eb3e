"""The sections of the Loop panel that only some designs have."""

from __future__ import annotations

from dataclasses import replace
from typing import Literal

from loopwright import Analysis, Design
from loopwright.analysis.circle_criterion import tolerated_sector
from loopwright.model.interval_text import parse_interval
from loopwright.model.sector import Sector
from loopwright_app.panels.block_editor import BlockEditor
from loopwright_app.panels.status import verdict
from loopwright_app.plots.handles import ink_of
from loopwright_app.plots.nyquist_circles import is_met
from loopwright_app.view import View
from loopwright_app.widgets.choice import Choice
from loopwright_app.widgets.fields import Field
from loopwright_app.widgets.layout import STRETCH, column, label, row, rule
from loopwright_app.widgets.table import Cell, Row, Table
from loopwright_app.wording import figure
from loopwright_app.workspace import Workspace


class PrefilterSection(View):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.editor = BlockEditor(workspace, "Prefilter", lambda _: "prefilter")
        self.setLayout(column(self.editor))

    def refresh(self, analysis: Analysis) -> None:
        if not self.document.dragging or analysis.design.parameters:
            self.editor.show_design(analysis.design)


class InnerLoopSection(View):
    """The controller that is not being shaped; the one that is has the usual editor, below."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.resting = {
            "outer": BlockEditor(workspace, "Inner controller", lambda _: "inner"),
            "inner": BlockEditor(workspace, "Outer controller", lambda _: "controller"),
        }
        self.shaping = Choice("Loop to shape", {"outer": "outer loop", "inner": "inner loop"})
        self.shaping.setToolTip("Plots, margins and the controller below are this loop's")
        self.shaping.chosen.connect(self._shape)
        choice = row(label("Shape", bold=True), self.shaping, STRETCH)
        self.setLayout(column(*self.resting.values(), rule(), choice))

    def refresh(self, analysis: Analysis) -> None:
        design = analysis.design
        if design.inner is not None:
            self.shaping.show_value(design.shaping)
            self.resting[design.shaping].show_design(design)
            for shaping, editor in self.resting.items():
                editor.setVisible(shaping == design.shaping)

    def _shape(self, loop: Literal["outer", "inner"]) -> None:
        self.workspace.select(None)
        if self.document.apply(lambda old: replace(old, shaping=loop), f"Shape the {loop} loop"):
            self.invalidate()


class SectorSection(View):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.field = Field(workspace, "sector", _with_sector, characters=10)
        self.field.setToolTip("The bounds a ≤ f(x)/x ≤ b of a nonlinearity in the loop")
        self.verdicts = Table(workspace, "Circle criterion", size=0.92)
        self.setLayout(
            column(rule(), row(label("Sector [a, b]", bold=True), self.field), self.verdicts)
        )

    def refresh(self, analysis: Analysis) -> None:
        sector = analysis.design.sector
        self.field.show_text(f"[{sector.low:.6g}, {sector.high:.6g}]")
        rows: list[Row] = [["", "Criterion", "Tolerated"]]
        for loop in analysis.loops:
            ink, ends = ink_of(loop, analysis), tolerated_sector(loop)
            met = Cell("met", "good") if is_met(loop, sector) else Cell("not met", "bad")
            tolerated = " to ".join(map(figure, ends)) if ends else verdict(loop)
            rows.append([Cell(ink.capitalize(), ink), met, tolerated])
        self.verdicts.show_rows(rows)


def _with_sector(design: Design, text: str) -> Design:
    return replace(design, sector=Sector(*parse_interval(text, 1.0)))
