"""The plant as the digital controller sees it, typeset in z and in w."""

from __future__ import annotations

from dataclasses import replace

from PySide6.QtWidgets import QWidget

from loopwright import Analysis, InputError
from loopwright.discrete.w_plane import to_w
from loopwright.systems.printing import Form, expression, formula
from loopwright.systems.transfer import Discrete, System
from loopwright_app.view import View
from loopwright_app.widgets.layout import column, holder, label, rule
from loopwright_app.widgets.typeset import FormulaLabel
from loopwright_app.workspace import Workspace

SAMPLED_PLANT = "sampled-plant"  # a switch: show it also when designing in s
DIGITS = 5
MOST_LAG = 2  # samples of delay that are multiplied out in w


class SampledPlant(View):
    """Takes no room until the design is in z or w, or the user asks for it."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.in_z = FormulaLabel(workspace, "Plant in z")
        self.in_w = FormulaLabel(workspace, "Plant in w")
        self.factored = FormulaLabel(workspace, "Plant in w, factored")
        self.lag = FormulaLabel(workspace, "Delay in w")
        heading = label("Sampled plant", bold=True)
        heading.setToolTip("Hold, plant and sensor, with any computation delay and filter")
        self._content: QWidget = holder(
            column(rule(), heading, self.in_z, self.in_w, self.factored, self.lag)
        )
        self._shown: tuple[Discrete, Form, bool] | None = None
        self._content.hide()
        self.setLayout(column(self._content))

    def refresh(self, analysis: Analysis) -> None:
        design = analysis.design
        plane, asked = design.controller.plane, self.workspace.is_on(SAMPLED_PLANT)
        try:
            plant = design.outer_blocks.plant_z if asked or plane != "s" else None
        except InputError:  # a measured plant has no formula
            plant = None
        self._content.setVisible(plant is not None)
        if plant is not None:
            wanted = (plant, self.workspace.form, asked or plane == "w")
            if wanted != self._shown:
                self._shown = wanted
                self._show(*wanted)

    def _show(self, plant: Discrete, form: Form, with_w: bool) -> None:
        _typeset(self.in_z, "G(z) = ", plant, "pole-zero")
        apart = plant.lag if plant.lag > MOST_LAG else 0
        self.in_w.setVisible(with_w)
        self.factored.setVisible(with_w and form != "polynomial")
        self.lag.setVisible(with_w and bool(apart))
        if with_w:
            in_w = to_w(replace(plant, lag=plant.lag - apart))
            _typeset(self.in_w, "G(w) = ", in_w, "polynomial")
            _typeset(self.factored, "= ", in_w, form)
            self.lag.show_line(f"times ((1 − wT/2)/(1 + wT/2))^{{{apart}}}")


def _typeset(shown: FormulaLabel, lead: str, system: System, form: Form) -> None:
    shown.source = lambda: expression(system, form, variable="w")
    shown.show_formula(lead, formula(system, form, variable="w", digits=DIGITS))
