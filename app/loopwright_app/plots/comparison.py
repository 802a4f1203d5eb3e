"""A measured response by itself, or under a model with the error between them."""

from __future__ import annotations

from functools import partial

import numpy as np
from PySide6.QtWidgets import QGridLayout, QWidget

from loopwright import Analysis, InputError
from loopwright.analysis.frequency import BodeCurve, bode_curve
from loopwright.analysis.geometry import Box
from loopwright.analysis.measured_path import plant_points
from loopwright.model.blocks import read_block
from loopwright.synthesis.fit import Mismatch
from loopwright.systems.measurement import Points
from loopwright.systems.transfer import Floats, System
from loopwright_app.plots.canvas import Canvas
from loopwright_app.plots.scales import Decibels, Degrees, Frequency, Scale, Ticks
from loopwright_app.plots.sketch import Sketch
from loopwright_app.view import View
from loopwright_app.widgets.layout import column, label
from loopwright_app.wording import decibels, degrees, figure
from loopwright_app.workspace import Workspace

# Name: (caption, the least range shown, height).
ROWS = {
    "measured-magnitude": ("Magnitude, dB", 10.0, 3),
    "measured-magnitude-error": ("Model − data, dB", 0.2, 1),
    "measured-phase": ("Phase, °", 30.0, 3),
    "measured-phase-error": ("Model − data, °", 1.0, 1),
}
MOST_DOTS = 120  # more would run together
Curve = tuple[Floats, Floats]


class _Errors(Scale):
    """Zero and one round figure each side, however low the plot."""

    def ticks(self, low: float, high: float, most: float) -> Ticks:
        step = float(f"{0.3 * (high - low):.1g}")
        return Ticks([(x, figure(x)) for x in (-step, 0.0, step) if low < x < high], [])


class Comparison(QWidget):
    """It shows what it is given, which need not be in the design yet."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.workspace = workspace
        self.canvases: dict[str, Canvas] = {}
        self._dots: dict[str, Curve] = {}
        self._lines: dict[str, Curve] = {}
        self._grid = QGridLayout(self)
        self._grid.setContentsMargins(0, 0, 0, 0)
        self._grid.setSpacing(0)
        for name in ROWS:
            y = (
                _Errors()
                if name.endswith("error")
                else Degrees()
                if "phase" in name
                else Decibels()
            )
            draw, labelled = partial(self._draw, name), name == "measured-phase"
            canvas = self.canvases[name] = Canvas(
                workspace, name, Frequency(workspace), y, draw, lambda _: None, x_labels=labelled
            )
            canvas.setAccessibleName(f"{name.replace('-', ' ').capitalize()} plot")
            canvas.fit_requested.connect(self._fit)
            canvas.box.sigRangeChangedManually.connect(partial(self._follow, canvas))
            self._grid.addWidget(canvas)
        self.show_data(None)

    def show_data(self, points: Points | None, model: System | None = None) -> None:
        self._dots, self._lines = {}, {}
        if points is not None:
            data = plant_points(points)
            self._dots = _by_row(BodeCurve(data.frequency, data.gain_db, data.phase))
            if model is not None:
                self._lines = _by_row(_on_the_turn_of(data, bode_curve(model, *data.span)))
                miss = Mismatch.of(model, data)
                self._dots |= _by_row(BodeCurve(miss.frequency, miss.gain_db, miss.phase), "-error")
        for index, (name, canvas) in enumerate(self.canvases.items()):
            shown = name in self._dots or not name.endswith("error")
            canvas.setVisible(shown)
            self._grid.setRowStretch(index, ROWS[name][2] * shown)
        self._fit()

    def _fit(self) -> None:
        for name, canvas in self.canvases.items():
            frequency, values = self._dots.get(name, (np.array([1.0, 1000.0]), np.zeros(1)))
            if name.endswith("error"):
                values = np.append(values, -values)
            middle, reach = (values.max() + values.min()) / 2, max(np.ptp(values), ROWS[name][1])
            sides = frequency[0] / 1.3, frequency[-1] * 1.3
            canvas.show_box(Box(*sides, middle - 0.6 * reach, middle + 0.6 * reach))
            canvas.discard_sketch()

    def _follow(self, leader: Canvas, *_: object) -> None:
        for canvas in self.canvases.values():
            if canvas is not leader:
                canvas.box.setXRange(*leader.box.viewRange()[0])

    def _draw(self, name: str, sketch: Sketch) -> None:
        is_error = name.endswith("error")
        sketch.note(ROWS[name][0], corners=("nw", "sw") if is_error else ("sw", "nw"))
        if name == "measured-phase":
            sketch.note(self.workspace.frequency_unit, corners=("se", "ne"))
        if is_error:
            sketch.level(0.0)
        if name in self._dots:
            frequency, values = self._dots[name]
            width, strength = (4.0, 0.5) if name in self._lines else (1.5, 1.0)
            sketch.curve(frequency, values, "plant", width=width, style="solid", strength=strength)
            if len(values) <= MOST_DOTS:
                sketch.dots(frequency, values, "plant", 2.4)
        if name in self._lines:
            sketch.curve(*self._lines[name], "text", width=1.3, style="solid")
            if name == "measured-magnitude":
                sketch.legend("data", "plant")
                sketch.legend("model", "text")


class MeasuredView(View):
    """The design's data, and the plant's model if it has one."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.comparison, self.error = Comparison(workspace), label(muted=True, wrap=True)
        self.error.setMargin(4)
        layout = column(self.comparison, self.error, spacing=0)
        layout.setStretch(0, 1)
        self.setLayout(layout)
        self._shown: tuple[Points, System | None] | None = None
        workspace.display_changed.connect(self._redraw)

    def refresh(self, analysis: Analysis) -> None:
        design = analysis.design
        if design.measured is None:
            raise InputError("There is no measured data. Use File > Import a measured plant.")
        points, model = design.measured.points, None
        if not design.is_measured:
            model = read_block("plant", design.plant, design.ts, design.values)
        if (points, model) != self._shown:
            self._shown = points, model
            self.comparison.show_data(points, model)
            self.error.setText(error_words(Mismatch.of(model, points)) if model else "")
            self.error.setVisible(model is not None)

    def _redraw(self) -> None:
        for canvas in self.comparison.canvases.values():
            canvas.discard_sketch()


def error_words(mismatch: Mismatch) -> str:
    (gain, phase), (worst_gain, worst_phase) = mismatch.typical, mismatch.worst
    return (
        f"Error: {decibels(gain)} and {degrees(phase)} rms, "
        f"{decibels(worst_gain)} and {degrees(worst_phase)} at worst."
    )


def _by_row(curve: BodeCurve, suffix: str = "") -> dict[str, Curve]:
    return {
        f"measured-magnitude{suffix}": (curve.frequency, curve.gain_db),
        f"measured-phase{suffix}": (curve.frequency, curve.phase),
    }


def _on_the_turn_of(data: Points, curve: BodeCurve) -> BodeCurve:
    if not len(curve.frequency):
        return curve
    turns = np.round(np.nanmedian(data.bode(curve.frequency)[1] - curve.phase) / 360)
    return BodeCurve(curve.frequency, curve.gain_db, curve.phase + 360 * turns)
