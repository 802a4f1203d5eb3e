"""The sensitivity functions with their peaks, and the plant errors that the loop tolerates."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import lru_cache, partial

import numpy as np
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QBoxLayout

from loopwright import Analysis
from loopwright.analysis.geometry import Box
from loopwright.analysis.loop import Loop
from loopwright.analysis.sensitivity import (
    KINDS,
    TEMPLATE_MODULUS_MARGIN,
    Kind,
    Sensitivities,
    delay_template,
)
from loopwright.systems.transfer import Floats
from loopwright_app.plots.handles import ink_of
from loopwright_app.plots.plot import Plot
from loopwright_app.plots.scales import Decibels, Frequency
from loopwright_app.plots.sketch import Sketch
from loopwright_app.widgets.layout import column
from loopwright_app.wording import decibels, figure, percent
from loopwright_app.workspace import Workspace

DEPTH = 45.0  # dB shown under a peak
FAR_DB = 1000.0
FOOT = ("s", "sw", "se", "ne")  # where a summary may go, to keep clear of the curves
sensitivities_of = lru_cache(maxsize=8)(Sensitivities)


@dataclass(frozen=True)
class Chart:
    canvas: str
    title: str
    kind: Kind
    sign: float = 1.0  # -1 shows the inverse


@lru_cache(maxsize=128)
def sensitivity_curves(loop: Loop, low: float, high: float) -> tuple[Floats, Floats]:
    """Frequencies, and a row of gains for each kind. Shared by all canvases."""
    functions = sensitivities_of(loop)
    frequencies = functions.frequencies(low, high)
    return frequencies, functions.gains_db(frequencies)


class _ClosedLoopPlot(Plot):
    """Charts in columns of two, which stand side by side where there is room."""

    charts: tuple[Chart, ...]

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        for index, chart in enumerate(self.charts):
            canvas = self.add_canvas(
                chart.canvas,
                Frequency(workspace),
                Decibels(),
                partial(self._draw, chart),
                partial(_fit, chart),
                cursor=partial(self._draw_cursor, chart),
                x_labels=index % 2 == 1,
            )
            canvas.pointed.connect(self._hover)
            self.stack.removeWidget(canvas)
        for upper, lower in zip(self.canvases[::2], self.canvases[1::2], strict=True):
            self.stack.addLayout(column(upper, lower, spacing=0), 1)
        self.share_x(*self.canvases)

    def resizeEvent(self, event: QResizeEvent) -> None:
        ways = QBoxLayout.Direction
        wide = self.width() > 1.3 * self.height()
        self.stack.setDirection(ways.LeftToRight if wide else ways.TopToBottom)

    def summary(self, chart: Chart, height_db: float) -> str:
        raise NotImplementedError

    def _hover(self, point: complex | None) -> None:
        self.workspace.hover(None if point is None else self.workspace.on_bode_axis(point.real))

    def _draw(self, chart: Chart, sketch: Sketch, analysis: Analysis) -> None:
        sketch.note(chart.title, "text", ("nw",))
        if chart is self.charts[-1]:
            sketch.note(self.workspace.frequency_unit, corners=("se",))
        sketch.level(0.0)
        for loop in analysis.loops:
            ink, view = ink_of(loop, analysis), sketch.view
            frequencies, gains = sensitivity_curves(loop, view.left, view.right)
            sketch.curve(frequencies, chart.sign * gains[KINDS.index(chart.kind)], ink)
            if loop.nyquist_frequency:
                sketch.upright(loop.nyquist_frequency, "sampled")
            if not loop.stable:
                sketch.note(
                    f"{ink} loop {'undecided' if loop.doubt else 'not stable'}", "bad", FOOT
                )
                continue
            peak = sensitivities_of(loop).peaks[chart.kind]
            height = chart.sign * peak.gain_db
            sketch.markers([complex(peak.frequency, height)], "dot", ink, radius=3.2)
            text = (
                f"{self.summary(chart, height)} at {self.workspace.frequency_text(peak.frequency)}"
            )
            sketch.note(text, ink, FOOT)

    def _draw_cursor(self, chart: Chart, sketch: Sketch, analysis: Analysis) -> None:
        frequency = self.workspace.hovered_true_frequency
        sketch.upright(frequency, "muted", "dotted")
        readings = [self.workspace.frequency_text(frequency)] if chart is self.charts[0] else []
        for loop in analysis.loops:
            if frequency <= (loop.nyquist_frequency or math.inf):
                gains = sensitivities_of(loop).gains_db([frequency])
                height = chart.sign * gains.item(KINDS.index(chart.kind))
                sketch.markers([complex(frequency, height)], "dot", ink_of(loop, analysis))
                readings.append(decibels(height))
        if readings:
            sketch.readout(complex(sketch.frame.across(frequency)), "   ".join(readings))


class SensitivityPlot(_ClosedLoopPlot):
    charts = tuple(Chart(f"sensitivity-{kind}", f"|{kind.upper()}|, dB", kind) for kind in KINDS)

    def summary(self, chart: Chart, height_db: float) -> str:
        return f"peak {decibels(height_db)}"


class TolerancePlot(_ClosedLoopPlot):
    charts = (
        Chart("tolerance-additive", "Additive error tolerated, 1/|CS|, dB", "cs", -1.0),
        Chart("tolerance-multiplicative", "Multiplicative error tolerated, 1/|T|, dB", "t", -1.0),
    )

    def summary(self, chart: Chart, height_db: float) -> str:
        size = 10 ** (min(height_db, FAR_DB) / 20)
        return f"least {percent(100 * size) if chart.kind == 't' else figure(size)}"


def _fit(chart: Chart, analysis: Analysis) -> Box:
    loops = analysis.loops
    low, high = loops[0].frequency_range
    nyquist = loops[-1].nyquist_frequency
    if nyquist is not None and nyquist < 100 * high:
        low, high = min(low, nyquist / 30), 1.6 * nyquist
    row = KINDS.index(chart.kind)
    gains = np.concatenate([sensitivity_curves(loop, low, high)[1][row] for loop in loops])
    gains = np.zeros(1) if np.isnan(gains).all() else gains  # measured data under zero gain
    top = min(max(float(np.nanmax(gains)), -150.0), float(np.nanpercentile(gains, 70)) + 80)
    top = max(top, 7.0 if chart.kind == "s" else -150.0)
    edges = (chart.sign * (top - DEPTH), chart.sign * (top + 0.3 * DEPTH))
    return Box(low, high, min(edges) - (chart.sign < 0) * 8, max(edges))


def draw_modulus_template(canvas: str, sketch: Sketch, analysis: Analysis) -> None:
    limit, view = -20 * math.log10(TEMPLATE_MODULUS_MARGIN), sketch.view
    _forbid(sketch, np.array([view.left, view.right]), np.full(2, limit), FAR_DB)
    sketch.note(f"modulus margin {TEMPLATE_MODULUS_MARGIN}", "warning", ("n", "ne"))


def draw_delay_template(canvas: str, sketch: Sketch, analysis: Analysis) -> None:
    ts = analysis.loops[-1].ts
    if ts is None:
        sketch.note("the delay template needs a sample time", "warning")
        return
    frequencies = np.geomspace(min(sketch.view.left, 1 / ts), math.pi / ts, 60)
    most_t, _, most_s = delay_template(frequencies, ts)
    _forbid(sketch, frequencies, most_t if canvas == "sensitivity-t" else most_s, FAR_DB)
    if canvas == "sensitivity-s":
        upper = np.linspace(math.pi / 3, math.pi, 40) / ts  # below this, S has no lower limit
        _forbid(sketch, upper, np.maximum(delay_template(upper, ts)[1], -FAR_DB), -FAR_DB)
    sketch.note("delay margin 1 sample", "warning")


def _forbid(sketch: Sketch, frequencies: Floats, edge: Floats, beyond: float) -> None:
    around = np.append(frequencies, frequencies[[-1, 0]])
    sketch.region(around, np.append(edge, [beyond, beyond]), "forbidden")
    sketch.curve(frequencies, edge, "forbidden", width=1.2, behind=True)
