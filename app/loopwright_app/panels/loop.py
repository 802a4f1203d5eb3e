"""The left panel: what the loop is made of."""

from __future__ import annotations

from typing import Any

from loopwright import Analysis, Design
from loopwright_app.panels.block_diagram import BlockDiagram
from loopwright_app.panels.block_editor import BlockEditor
from loopwright_app.panels.parts_editor import PartsEditor
from loopwright_app.view import View
from loopwright_app.widgets.layout import STRETCH, column, rule
from loopwright_app.workspace import Workspace


class LoopPanel(View):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._shown: Design | None = None
        self.diagram = BlockDiagram(workspace)
        self.plant = BlockEditor(workspace, "Plant", lambda _: "plant")
        self.sensor = BlockEditor(workspace, "Sensor", lambda _: "sensor")
        self.controller = BlockEditor(workspace, "Controller", _shaped_block)
        self.parts = PartsEditor(workspace)
        # Other topics add their sections to these two.
        self.under_plant, self.under_controller = column(spacing=6), column(spacing=6)
        self.setLayout(
            column(
                self.diagram,
                self.plant,
                self.sensor,
                self.under_plant,
                rule(),
                self.controller,
                self.parts,
                self.under_controller,
                STRETCH,
                spacing=6,
                margin=8,
            )
        )

    def refresh(self, analysis: Analysis) -> None:
        design, shown = analysis.design, self._shown
        self._shown = design
        sections: list[Any] = [self.controller, self.parts, self.diagram, self.plant, self.sensor]
        if self.document.dragging and shown and _surroundings(design) == _surroundings(shown):
            del sections[2:]
        title = (
            "Controller" if design.inner is None else f"{design.shaping.capitalize()} controller"
        )
        self.controller.title.setText(title)
        for section in sections:
            section.show_design(design)


def _surroundings(design: Design) -> object:
    """What a drag can change besides the controller, as far as this panel shows it."""
    return design.parameters, design.ts, design.hardware, design.controller.has_two_inputs


def _shaped_block(design: Design) -> str:
    return "inner" if design.shaping == "inner" else "controller"
