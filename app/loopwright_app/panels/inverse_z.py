"""The inverse z-transform of a response of the loop, or of a typed X(z)."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLineEdit

from loopwright import Analysis, Design, InputError
from loopwright.analysis.geometry import Box
from loopwright.analysis.inverse_z import expansion, final_value, first_terms, latency, reduced
from loopwright.analysis.inverse_z_text import closed_form, fractions
from loopwright.analysis.loop_transforms import Input, loop_transform, typed_transform
from loopwright.systems.printing import expression, formula
from loopwright.systems.transfer import Discrete, Floats
from loopwright_app.plots.lab import Beside, Counts, draw_stems, sampled_loop, signal_box
from loopwright_app.plots.plot import Plot
from loopwright_app.plots.scales import Scale
from loopwright_app.plots.sketch import Sketch
from loopwright_app.widgets.choice import Dropdown
from loopwright_app.widgets.fraction_sum import FractionSum
from loopwright_app.widgets.layout import STRETCH, column, holder, label, row, scrolled
from loopwright_app.widgets.typeset import FormulaLabel
from loopwright_app.wording import figure
from loopwright_app.workspace import Workspace

# The title and the letter of each sequence.
SOURCES = {
    "output": ("Output y", "y"),
    "error": ("Error e", "e"),
    "control": ("Control u", "u"),
    "disturbed": ("Output y, disturbed at u", "y"),
    "plant": ("Plant alone", "y"),
    "controller": ("Controller alone", "u"),
    "typed": ("Typed X(z)", "x"),
}
INPUTS: dict[Input, str] = {"step": "unit step", "ramp": "unit ramp", "pulse": "unit pulse"}
EXAMPLE = "(10z+5)/((z-1)(z-0.2))"
LISTED, DRAWN = 10, 30  # terms, after any leading zeros
MOST_ZEROS = 3  # leading ones that are written out


class InverseZView(Plot):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._choices: dict[str, Any] = {"input": "step", "text": EXAMPLE}
        self._choices["source"] = "output" if self.document.design.ts else "typed"
        self._terms: Floats = np.zeros(0)
        self._final: float | None = None
        self.source = Dropdown("Sequence", {name: title for name, (title, _) in SOURCES.items()})
        self.source.chosen.connect(lambda name: self._choose(source=name))
        self.input = Dropdown("Input", INPUTS)
        self.input.chosen.connect(lambda name: self._choose(input=name))
        self.typed = QLineEdit(EXAMPLE)
        self.typed.setAccessibleName("X(z)")
        self.typed.setToolTip("In z or z^-1. T is the sample time, as in z/(z-exp(-2T))")
        self.typed.textEdited.connect(lambda text: self._choose(text=text))
        self.fault = label(muted=True, wrap=True)
        self.fault.setAccessibleName("Why there is no inverse")
        self.transform = FormulaLabel(workspace, "Transform")
        self.fractions = FractionSum(workspace, "Partial fractions")
        self.closed = FormulaLabel(workspace, "Closed form", "sampled")
        self.listed = label(wrap=True)
        self.listed.setAccessibleName("First terms")
        self.listed.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.limits = label(wrap=True)
        self.limits.setAccessibleName("Initial and final values")
        self._expanded = holder(column(self.fractions, self.closed))
        self._working = holder(column(self.transform, self._expanded, self.listed, self.limits))
        canvas = self.add_canvas("inverse-z", Counts(), Scale(), self._draw, self._fit)
        self.stack.removeWidget(canvas)
        page = scrolled(holder(column(self._working, self.fault, STRETCH, margin=6)))
        choosers = row(self.source, self.input, self.typed)
        for index, share in enumerate((3, 2, 6)):
            choosers.setStretch(index, share)
        self.stack.addLayout(column(choosers, margin=6))
        self.stack.addWidget(Beside(workspace, 60, (page, 2), (canvas, 1)), 1)

    def subject(self, design: Design) -> Hashable:
        return super().subject(design), tuple(self._choices.values())

    def refresh(self, analysis: Analysis) -> None:
        """Faults show beside the controls, which must stay in reach to mend them."""
        source = self._choices["source"]
        self.source.show_value(source)
        self.input.show_value(self._choices["input"])
        self.input.setVisible(source != "typed")
        self.typed.setVisible(source == "typed")
        fault, letter = "", SOURCES[source][1]
        try:
            transform = reduced(self._transform(analysis))
            self._show_terms(transform, letter)
            self._show_expansion(transform, letter)
        except InputError as error:
            fault = str(error)
        self.fault.setText(fault)
        self._expanded.setVisible(not fault)
        self._working.setVisible(bool(len(self._terms)))
        self.canvases[0].setVisible(bool(len(self._terms)))
        super().refresh(analysis)

    def _choose(self, **choices: str) -> None:
        self._choices |= choices
        self.invalidate()

    def _transform(self, analysis: Analysis) -> Discrete:
        self._terms, self._final = np.zeros(0), None
        source, design = self._choices["source"], analysis.design
        if source == "typed":
            return typed_transform(self._choices["text"], design)
        return loop_transform(design, sampled_loop(analysis), source, self._choices["input"])

    def _show_terms(self, transform: Discrete, letter: str) -> None:
        start = latency(transform)
        terms = first_terms(transform, start + DRAWN)
        self._terms, self._final = (
            terms[np.cumprod(np.abs(terms) < 1e100) > 0],
            final_value(transform),
        )
        self.transform.source = lambda: expression(transform, "pole-zero")
        self.transform.show_formula(f"{letter.upper()}(z) = ", formula(transform, "pole-zero"))
        first = start if start > MOST_ZEROS else 0
        shown = terms[first : first + LISTED]
        shown = np.where(np.abs(shown) < 1e-13 * np.maximum.accumulate(np.abs(shown)), 0.0, shown)
        lead = f"{start} zeros, then " if first else ""
        listed = ", ".join(figure(value, 4) for value in shown.tolist())
        final, product = f"Final value {figure(self._final, 6)}.", f"(z − 1) {letter.upper()}(z)"
        if self._final is None:
            final = f"No final value: {product} has a pole on or outside the unit circle."
        self.listed.setText(f"{letter}[k] = {lead}{listed}, …")
        self.limits.setText(f"Initial value {figure(terms.item(0), 6)}. {final}")

    def _show_expansion(self, transform: Discrete, letter: str) -> None:
        parts = expansion(transform)
        (sign, first), *rest = fractions(parts)
        name, lead = f"{letter}[k]", "= "
        if parts.shift:
            name = f"{letter}[k + {parts.shift}]"
            lead = f"z^{{{parts.shift}}} {letter.upper()}(z) = "
        terms = [(f" {between} ", term) for between, term in rest]
        self.fractions.show_terms([(lead + sign.replace("+", ""), first), *terms])
        self.closed.show_line(f"{name} = {closed_form(parts)}")

    def _fit(self, analysis: Analysis) -> Box:
        return signal_box(-0.7, 1.06 * max(len(self._terms), 2), self._terms)  # and room for "k"

    def _draw(self, sketch: Sketch, analysis: Analysis) -> None:
        sketch.note("k", corners=("se",))
        sketch.level(0.0)
        if self._final is not None:
            sketch.level(self._final, "muted", "dashed")
        k = np.arange(len(self._terms), dtype=float)
        draw_stems(sketch, k, self._terms, "sampled")
        sketch.dots(k, self._terms, "sampled", 3.0 if len(k) < 3 * DRAWN else 1.5)
