"""The closed-loop poles, with their damping and natural frequency."""

from __future__ import annotations

from loopwright import Analysis
from loopwright_app.plots.handles import ink_of
from loopwright_app.view import View
from loopwright_app.widgets.layout import STRETCH, column, holder, scrolled
from loopwright_app.widgets.table import Cell, Row, Table
from loopwright_app.wording import figure, point_text
from loopwright_app.workspace import Workspace


class PolesView(View):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.table = Table(workspace, "Closed-loop poles")
        self.setLayout(column(scrolled(holder(column(self.table, STRETCH, margin=8)))))

    def refresh(self, analysis: Analysis) -> None:
        rows: list[Row] = [["Pole", "Damping", "Natural frequency"]]
        for loop in analysis.loops:
            name, sampled = ink_of(loop, analysis), loop.ts is not None
            caveat = " (delay approximated)" if loop.poles_are_approximate else ""
            rows.append(
                [Cell(f"{name.capitalize()}, in {'z' if sampled else 's'}{caveat}", name, True)]
            )
            for mode in loop.poles:
                if mode.root.imag >= 0:
                    texts = (
                        point_text(mode.root, pair=True, near_one=sampled),
                        figure(mode.damping),
                        self.workspace.frequency_text(mode.frequency),
                    )
                    rows.append(
                        [Cell(text, "text" if mode.damping > 0 else "bad") for text in texts]
                    )
        self.table.show_rows(rows)
