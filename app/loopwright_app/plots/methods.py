"""Every discretization method at once: frequency and step responses, and a table of margins."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np
from PySide6.QtCore import QEvent, QLineF, Qt, Signal
from PySide6.QtGui import QKeyEvent, QMouseEvent, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QWidget

from loopwright import Analysis, Design
from loopwright.analysis.frequency import BodeCurve, bode_curve
from loopwright.analysis.geometry import Box
from loopwright.analysis.loop import Loop
from loopwright.analysis.method_comparison import Comparison, compare_methods
from loopwright.discrete.methods import METHODS
from loopwright_app.plots.lab import Beside, sampled_loop, signal_box
from loopwright_app.plots.plot import Plot
from loopwright_app.plots.scales import Decibels, Degrees, Frequency, Scale
from loopwright_app.plots.sketch import Sketch
from loopwright_app.theme import Style
from loopwright_app.widgets.choice import Choice
from loopwright_app.widgets.layout import STRETCH, column, holder, row, scrolled
from loopwright_app.widgets.table import Cell, Row, Table
from loopwright_app.wording import ABSENT, decibels, degrees, percent
from loopwright_app.workspace import Workspace

# A short title, an ink and a line style for each method. Variants share an ink.
LOOKS: dict[str, tuple[str, str, Style]] = {
    "tustin": ("Tustin", "series-1", "solid"),
    "backward": ("Backward Euler", "series-2", "solid"),
    "forward": ("Forward Euler", "series-2", "dashed"),
    "zoh": ("Step invariant", "series-3", "solid"),
    "foh": ("Ramp invariant", "series-3", "dashed"),
    "matched": ("Matched", "series-4", "solid"),
    "matched-delayed": ("Matched, delayed", "series-4", "dashed"),
    "impulse": ("Impulse invariant", "series-5", "solid"),
    "impulse-unscaled": ("Impulse, unscaled", "series-5", "dashed"),
}
ANALOG: tuple[str, str, Style] = ("Analog", "analog", "solid")
SWATCH = "\u2003" * 3  # blank, to leave room for a sample of the curve
WIDE = 56  # line heights, from which the table stands beside the step response
DECADES = 2.0  # shown below the Nyquist frequency, at least


class _MethodTable(Table):
    """A row is pointed at to pick out its curves, and clicked to use its method."""

    pointed = Signal(int)  # a row, or -1
    picked = Signal(int)
    stepped = Signal(int)  # by an arrow key: -1 or 1

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, "Methods compared", size=0.92)
        self.setMouseTracking(True)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.methods: dict[int, str] = {}  # by row, with "" for the analog loop

    def text(self) -> str:
        return super().text().replace(SWATCH, "")

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        theme = self.workspace.theme
        length = 0.85 * theme.small_metrics.horizontalAdvance(SWATCH)
        with QPainter(self) as painter:
            for index, method in self.methods.items():
                _, ink, style = LOOKS.get(method, ANALOG)
                middle = round((index + 0.5) * (self.height() - 2) / len(self.rows))
                painter.setPen(theme.pen(ink, 2.0, style))
                painter.drawLine(QLineF(2, middle, length, middle))

    def _row_at(self, event: QMouseEvent) -> int:
        return int(event.position().y() * len(self.rows) / max(self.height(), 1))

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        self.pointed.emit(self._row_at(event))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self.picked.emit(self._row_at(event))

    def leaveEvent(self, event: QEvent) -> None:
        self.pointed.emit(-1)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Up, Qt.Key.Key_Down):
            self.stepped.emit(1 if event.key() == Qt.Key.Key_Down else -1)
        else:
            super().keyPressEvent(event)


class MethodsPlot(Plot):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._known: tuple[Design, Comparison] | None = None
        self._curves: dict[tuple[Loop, bool, float, float], BodeCurve] = {}
        self._refusals = ""
        self._pointed = ""
        self._whole_loop = False
        self.what = Choice("Frequency response of", {False: "C", True: "L"})
        self.what.setToolTip("The frequency response of the controller, or of the whole loop")
        self.what.chosen.connect(self._show_whole_loop)
        for name, scale, on_phase in (("gain", Decibels(), False), ("phase", Degrees(), True)):
            draw, fit = partial(self._draw_bode, on_phase), partial(self._fit_bode, on_phase)
            self.add_canvas(f"methods-{name}", Frequency(workspace), scale, draw, fit)
        self.add_canvas("methods-step", Scale(), Scale(), self._draw_step, self._fit_step)
        gain, phase, step = self.canvases
        for canvas in self.canvases:
            self.stack.removeWidget(canvas)
        self.share_x(gain, phase)
        self.table = _MethodTable(workspace)
        self.table.pointed.connect(self._point)
        self.table.picked.connect(self._pick)
        self.table.stepped.connect(self._step)
        margins = scrolled(holder(column(self.table, STRETCH, margin=2)))
        self.stack.addLayout(row(gain, phase, spacing=0), 2)
        self.stack.addWidget(Beside(workspace, WIDE, (step, 4), (margins, 6)), 5)

    def controls(self) -> list[QWidget]:
        return [self.what]

    def resizeEvent(self, event: QResizeEvent) -> None:
        wide = self.width() >= WIDE * self.workspace.theme.small_metrics.height()
        self.stack.setStretch(0, 4 if wide else 2)

    def subject(self, design: Design) -> Hashable:
        return super().subject(design), self._whole_loop, design.ts

    def refresh(self, analysis: Analysis) -> None:
        comparison = self._comparison(analysis)
        self.what.show_value(self._whole_loop)
        rows: list[Row] = [["Method", "PM", "GM", "Overshoot"]]
        self.table.methods = dict(enumerate(self._loops(analysis), 1))
        for method, loop in self._loops(analysis).items():
            title, ink, _ = LOOKS.get(method, ANALOG)
            chosen = method == analysis.design.method
            rows.append([Cell(SWATCH + title, ink, chosen), *_figures(loop, chosen)])
        if comparison.refusals:
            titles = "; ".join(LOOKS[method][0] for method in comparison.refusals)
            rows.append([Cell(f"Not possible: {titles}", "muted")])
        self._refusals = "\n\n".join(comparison.refusals.values())
        self.table.show_rows(rows)
        super().refresh(analysis)

    def _comparison(self, analysis: Analysis) -> Comparison:
        if self._known is None or self._known[0] is not analysis.design:
            sampled_loop(analysis)
            self._known = analysis.design, compare_methods(analysis.design)
            self._curves.clear()
        return self._known[1]

    def _show_whole_loop(self, whole: bool) -> None:
        self._whole_loop = whole
        self.invalidate()

    def _point(self, index: int) -> None:
        pointed = self.table.methods.get(index, "")
        other = self._refusals if index == len(self.table.rows) - 1 else ""
        self.table.set_tip(f"Click to use: {METHODS[pointed]}" if pointed else other)
        if pointed != self._pointed:
            self._pointed = pointed
            self.invalidate()

    def _pick(self, index: int) -> None:
        if method := self.table.methods.get(index):
            self._use(method)

    def _step(self, direction: int) -> None:
        usable = list(filter(None, self.table.methods.values()))
        if self.document.design.method in usable:
            self._use(usable[(usable.index(self.document.design.method) + direction) % len(usable)])

    def _use(self, method: str) -> None:
        if method != self.document.design.method:
            self.document.apply(partial(replace, method=method, prewarp=None), "Change method")

    def _loops(self, analysis: Analysis) -> dict[str, Loop]:
        """By method, with "" for the analog loop."""
        comparison = self._comparison(analysis)
        return ({"": comparison.analog} if comparison.analog else {}) | comparison.loops

    def _strokes(self, sketch: Sketch, analysis: Analysis) -> Iterator[tuple[Loop, partial[None]]]:
        """Each loop and what draws its curve; the one that stands out comes last."""
        ahead = self._pointed or analysis.design.method
        for name, loop in sorted(self._loops(analysis).items(), key=lambda pair: pair[0] == ahead):
            _, ink, style = LOOKS.get(name, ANALOG)
            bold = name in ("", ahead)
            strength = 0.3 if self._pointed and not bold else 1.0
            width = 2.2 if bold else 1.2
            stroke = partial(sketch.curve, ink=ink, style=style, width=width, strength=strength)
            yield loop, partial(stroke, name=name or "analog")

    def _curve(self, loop: Loop, low: float, high: float) -> BodeCurve:
        key = (loop, self._whole_loop, low, high)
        if key not in self._curves:
            if len(self._curves) > 4 * len(LOOKS):
                self._curves.clear()
            law = loop.blocks.controller_z if loop.ts else loop.blocks.controller
            assert law is not None
            whole = self._whole_loop
            self._curves[key] = loop.bode_curve(low, high) if whole else bode_curve(law, low, high)
        return self._curves[key]

    def _fit_bode(self, on_phase: bool, analysis: Analysis) -> Box:
        loop = sampled_loop(analysis)
        nyquist = loop.nyquist_frequency or math.pi
        crossovers = [each.frequency / 3 for each in loop.margins.gain_crossovers]
        low = min([nyquist / 10**DECADES, *crossovers])
        curves = [self._curve(each, low, nyquist) for each in self._loops(analysis).values()]
        # The last points dive or soar at a root on the unit circle.
        shown = [(x.phase if on_phase else x.gain_db)[x.frequency < 0.9 * nyquist] for x in curves]
        values = np.concatenate([np.zeros(0), *shown])
        bottom, top = (float(values.min()), float(values.max())) if len(values) else (0.0, 0.0)
        pad = max(0.1 * (top - bottom), 10.0 if on_phase else 1.0)
        return Box(low, 1.25 * nyquist, bottom - pad, top + 2 * pad)

    def _draw_bode(self, on_phase: bool, sketch: Sketch, analysis: Analysis) -> None:
        symbol = "L" if self._whole_loop else "C"
        sketch.note(f"∠{symbol}, °" if on_phase else f"|{symbol}|, dB", corners=("nw", "ne"))
        sketch.note(self.workspace.frequency_unit, corners=("sw", "se"))
        sketch.upright(sampled_loop(analysis).nyquist_frequency or 0.0, "sampled")
        for loop, stroke in self._strokes(sketch, analysis):
            curve = self._curve(loop, sketch.view.left, sketch.view.right)
            stroke(curve.frequency, curve.phase if on_phase else curve.gain_db)

    def _fit_step(self, analysis: Analysis) -> Box:
        """Goes by the analog and the chosen loop; a poor method may leave the plot."""
        if analysis.design.is_measured:
            return Box(0.0, 1.0, 0.0, 1.0)
        loops = self._loops(analysis)
        leading = [loops[name] for name in ("", analysis.design.method) if name in loops]
        leading = [loop for loop in leading if loop.stable] or leading
        duration = max(loop.horizon for loop in leading)
        outputs = [loop.trace(duration).y for loop in leading]
        reach = 1.6 * max(float(np.abs(y).max(initial=0.0)) for y in outputs)
        others = (loop.trace(duration).y for loop in loops.values() if loop.stable)
        outputs += [np.clip(y, -reach, reach) for y in others]
        return signal_box(-0.015 * duration, duration, *outputs)

    def _draw_step(self, sketch: Sketch, analysis: Analysis) -> None:
        if analysis.design.is_measured:
            sketch.note("Step responses need a fitted model")
            return
        sketch.note("Step response y; time, s", corners=("se", "ne"))
        sketch.level(0.0)
        for loop, stroke in self._strokes(sketch, analysis):
            trace = loop.trace(max(sketch.view.right, sketch.view.width / 100))
            # A diverging response ends where it leaves the plot, or it would bury the others.
            gone = np.flatnonzero((trace.y > sketch.view.top) | (trace.y < sketch.view.bottom))
            end = None if loop.stable or not len(gone) else gone[0] + 1
            stroke(trace.time[:end], trace.y[:end])


def _figures(loop: Loop, bold: bool) -> list[Cell]:
    if not loop.stable:
        return [Cell("undecided" if loop.doubt else "not stable", "bad", bold)]
    phase, gain = loop.margins.phase, loop.margins.gain
    texts = (
        degrees(phase.phase_margin) if phase else ABSENT,
        decibels(gain.gain_margin_db) if gain else ABSENT if loop.is_measured else "∞",
        percent(loop.step.overshoot if not loop.is_measured and loop.step else None),
    )
    return [Cell(text, bold=bold) for text in texts]
