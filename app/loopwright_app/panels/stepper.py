"""The difference equation, stepped one sample at a time with the numbers filled in."""

from __future__ import annotations

import math
from collections.abc import Hashable
from functools import partial

import numpy as np
from PySide6.QtWidgets import QSpinBox

from loopwright import Analysis, Design
from loopwright.analysis.geometry import Box
from loopwright.analysis.stepper import Product, Stepper
from loopwright.systems.transfer import Floats
from loopwright_app.plots.lab import (
    Beside,
    Counts,
    draw_stairs,
    draw_stems,
    sampled_loop,
    signal_box,
)
from loopwright_app.plots.plot import Plot
from loopwright_app.plots.scales import Scale
from loopwright_app.plots.sketch import Sketch
from loopwright_app.widgets.layout import STRETCH, column, holder, label, row, scrolled, tool_button
from loopwright_app.widgets.table import Cell, Row, Table
from loopwright_app.wording import figure, seconds
from loopwright_app.workspace import Workspace

LAST_SAMPLE = 9999
PAGE = 20  # samples on the plots at a time
OVERLAP = 4  # of them from the page before
DIGITS = 5


class StepperView(Plot):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._known: tuple[Design, int, Stepper] | None = None
        self.sample = QSpinBox(maximum=LAST_SAMPLE, prefix="k = ")
        self.sample.setKeyboardTracking(False)
        self.sample.setAccessibleName("Sample number")
        self.sample.valueChanged.connect(lambda _: self.invalidate())
        buttons = []
        for title, act in (
            ("Back", self.sample.stepDown),
            ("Next", self.sample.stepUp),
            ("Restart", partial(self.sample.setValue, 0)),
        ):
            buttons.append(tool_button(title, title, act))
            buttons[-1].setAutoRaise(False)
            buttons[-1].setAutoRepeat(True)
        self.table = Table(workspace, "Difference equation with numbers", header=False)
        self.remark = label(muted=True, wrap=True)
        self.result = label(bold=True)
        for name, is_input in (("input", True), ("output", False)):
            draw, fit = partial(self._draw, is_input), partial(self._fit, is_input)
            canvas = self.add_canvas(
                f"stepper-{name}", Counts(), Scale(), draw, fit, x_labels=not is_input
            )
            self.stack.removeWidget(canvas)
        self.share_x(*self.canvases)
        page = scrolled(holder(column(self.table, self.remark, STRETCH, margin=6)))
        plots = holder(column(*self.canvases, spacing=0))
        self.stack.addLayout(column(row(self.sample, *buttons, STRETCH, self.result), margin=6))
        self.stack.addWidget(Beside(workspace, 56, (page, 1), (plots, 1)), 1)

    def subject(self, design: Design) -> Hashable:
        return super().subject(design), design.scenario, self._page

    def refresh(self, analysis: Analysis) -> None:
        stepper, k = self._stepper(analysis), self.sample.value()
        if k >= len(stepper.run.time) > 0:  # the loop has overflowed by then
            self.sample.setValue(len(stepper.run.time) - 1)
            return
        hardware = analysis.design.hardware
        effects = {
            "limited": hardware.limits != (-math.inf, math.inf),
            "rounded": hardware.dac_step,
        }
        after = ", ".join(effect for effect, acts in effects.items() if acts)
        self.table.show_rows(_working(stepper, k, after))
        self.table.setMinimumWidth(round(0.9 * self.table.natural_width))
        self.result.setText(f"u = {figure(stepper.run.u.item(k), 4)}")
        remark = f"At t = {seconds(stepper.run.time.item(k))}. Samples before k = 0 are zero."
        if any(product.signal == "w" for product in stepper.products(k)):
            remark += " w is what the limits changed of v, which anti-windup feeds back."
        self.remark.setText(remark)
        super().refresh(analysis)

    @property
    def _page(self) -> range:
        """The samples that the axes hold. Those of a diverging loop would dwarf the present."""
        k, loop = self.sample.value(), self.document.analysis.sampled
        first = k // PAGE * PAGE
        last = first + PAGE if loop is None or loop.stable else max(k + 2, OVERLAP)
        return range(max(first - OVERLAP, 0), last)

    def _stepper(self, analysis: Analysis) -> Stepper:
        design, count = analysis.design, self._page.stop
        if self._known is None or self._known[0] is not design or self._known[1] < count:
            stepper = Stepper(sampled_loop(analysis).blocks, design.scenario, count)
            self._known = design, count, stepper
        return self._known[2]

    def _signals(self, analysis: Analysis, is_input: bool) -> dict[str, Floats]:
        """Those of one canvas, by letter; the first is its subject."""
        stepper = self._stepper(analysis)
        inputs = "e" if sampled_loop(analysis).blocks.reference_z is None else "yr"
        return {
            name: stepper.signals[name] for name in (inputs if is_input else ("u", stepper.result))
        }

    def _fit(self, is_input: bool, analysis: Analysis) -> Box:
        page = self._page
        shown = (
            each[page.start : page.stop] for each in self._signals(analysis, is_input).values()
        )
        return signal_box(page.start - 0.6, page.stop, *(np.clip(x, -1e100, 1e100) for x in shown))

    def _draw(self, is_input: bool, sketch: Sketch, analysis: Analysis) -> None:
        k, signals = self.sample.value(), self._signals(analysis, is_input)
        steps = np.arange(self._page.start, k + 1)
        across = steps.astype(np.float64)
        products = self._stepper(analysis).products(k)
        sketch.note(" and ".join(f"{name}[k]" for name in signals), corners=("ne",))
        sketch.level(0.0)
        sketch.upright(k, "muted", "dotted")
        for index, (name, values) in enumerate(signals.items()):
            ink = "muted" if index else "sampled"
            if name == "u":
                draw_stairs(sketch, across, values[steps], 1.0, ink)
            elif not index:
                draw_stems(sketch, across, values[steps], ink)
            sketch.dots(across, values[steps], ink, 3.0)
            used = (k - each.age for each in products if each.signal == name and each.age <= k)
            points = [complex(step, values[step]) for step in used]
            sketch.markers(points, "zero", "controller", radius=6.5)


def _working(stepper: Stepper, k: int, after: str) -> list[Row]:
    """The reading, each product, and their sum. `after` says what the hardware makes of it."""
    at = {name: values.item(k) for name, values in stepper.signals.items()}
    result, rows = stepper.result, list[Row]()
    products = stepper.products(k)
    if not any(product.signal in ("r", "y") for product in products):  # a two-input law has no e
        reading, error = f"{figure(at['r'], DIGITS)} − {_factor(at['y'])}", figure(at["e"], DIGITS)
        rows.append([f"e[{k}]", f"= r[{k}] − y[{k}]", f"= {reading}", f"= {error}"])
    for index, product in enumerate(products):
        rows.append([f"{result}[{k}]" if not index else "", *_product(product, k, not index)])
    rows.append([Cell(f"{result}[{k}]", "sampled", True), "", "", _total(at[result])])
    if result != "u":
        rows.append([Cell(f"u[{k}]", "sampled", True), f"= v[{k}]", after, _total(at["u"])])
    return rows


def _total(value: float) -> Cell:
    return Cell(f"= {figure(value, DIGITS)}", "sampled", True)


def _product(product: Product, k: int, is_first: bool) -> Row:
    weight = _signed(product.coefficient, is_first)
    index = figure(k - product.age, 6)
    return [
        Cell(f"{weight} {product.signal}[{index}]", "controller"),
        f"{weight} × {_factor(product.sample)}",
        _signed(product.value, is_first),
    ]


def _signed(value: float, is_first: bool) -> str:
    if is_first:
        return f"= {figure(value, DIGITS)}"
    return f"{'−' if value < 0 else '+'} {figure(abs(value), DIGITS)}"


def _factor(value: float) -> str:
    return f"({figure(value, DIGITS)})" if value < 0 else figure(value, DIGITS)
