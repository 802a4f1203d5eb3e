"""A sine, its samples and its alias; the folded spectrum; and what each hold passes on."""

from __future__ import annotations

import math
from collections.abc import Hashable

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QWidget

from loopwright import Analysis, Design, InputError
from loopwright.analysis.aliasing import alias, hold_response, images
from loopwright.analysis.geometry import Box
from loopwright.discrete.filters import anti_aliasing
from loopwright.model.hardware import Hold
from loopwright.systems.expression import parse_number
from loopwright.systems.transfer import Floats
from loopwright_app.plots.grip import Grip, Mover, Pointer
from loopwright_app.plots.lab import EvenFrequency, Setting, draw_stems, sample_time, shade
from loopwright_app.plots.plot import Plot
from loopwright_app.plots.scales import Degrees, Scale
from loopwright_app.plots.sketch import Sketch
from loopwright_app.widgets.layout import column, holder, label, row
from loopwright_app.widgets.table import Cell, Row, Table
from loopwright_app.wording import figure
from loopwright_app.workspace import Workspace

SAMPLES = 12  # in view at first
MOST_RATES = 100  # times the sampling frequency: the fastest sine that is drawn
MOST_POINTS = 4000
MOST_SINES = 4  # of the design, that are listed
HOLDS: dict[Hold, tuple[str, str]] = {"zoh": ("ZOH", "series-1"), "foh": ("FOH", "series-2")}


class AliasingPlot(Plot):
    """Shows the design's first sine of noise, until another frequency is typed or dragged to."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._frequency = 0.0  # rad/s; 0 until there is a sample time to choose it by
        self._before_drag = 0.0
        self._followed: tuple[float, ...] = ()
        self._typed = 0  # counts the frequencies typed, each of which sets the axes afresh
        self.field = Setting(workspace, "Frequency of the sine", self._type)
        self._unit = label(muted=True)
        self.table = Table(workspace, "Aliases")
        self.stack.addLayout(column(self.table, margin=6))
        self.add_canvas(
            "aliasing-time", Scale(), Scale(), self._draw_time, self._fit_time, stretch=3
        )
        axis = EvenFrequency(workspace)
        self.add_canvas(
            "aliasing-spectrum", axis, Scale(), self._draw_spectrum, self._fit_spectrum, stretch=3
        )
        holds = (
            self.add_canvas("hold-gain", axis, Scale(), self._draw_hold_gain, self._fit_hold_gain),
            self.add_canvas(
                "hold-phase", axis, Degrees(), self._draw_hold_phase, self._fit_hold_phase
            ),
        )
        for canvas in holds:
            self.stack.removeWidget(canvas)
        self.share_x(*holds)
        self.stack.addLayout(row(*holds, spacing=0), 3)
        self.document.replaced.connect(lambda: self._set(0.0))

    def controls(self) -> list[QWidget]:
        return [holder(row("Sine at", self.field, self._unit))]

    def subject(self, design: Design) -> Hashable:
        return design.ts, self._typed, self._followed

    def refresh(self, analysis: Analysis) -> None:
        design = analysis.design
        ts, sines = sample_time(design), _sines(design)
        if sines != self._followed or not self._frequency:
            self._followed = sines
            self._frequency = sines[0] if sines else float(f"{0.85 * math.tau / ts:.2g}")
        per_unit = self.workspace.radians_per_unit
        self.field.show_text(figure(self._frequency / per_unit, 5))
        self._unit.setText(self.workspace.frequency_unit)
        filtered = design.hardware.filter != "none"
        rows: list[Row] = [["Sine", "Appears at", *(["Filter's gain"] if filtered else [])]]
        for each in dict.fromkeys((self._frequency, *sines[:MOST_SINES])):
            texts = (figure(value / per_unit, 4) for value in (each, abs(alias(each, ts))))
            true, seen = (f"{text} {self._unit.text()}" for text in texts)
            gain = [figure(abs(_filtered(design, each)), 4)] if filtered else []
            rows.append([Cell(true, "analog"), Cell(seen, "sampled", True), *gain])
        self.table.show_rows(rows)
        super().refresh(analysis)

    def _type(self, text: str) -> None:
        frequency = parse_number(text) * self.workspace.radians_per_unit
        if not 1e-100 < frequency < 1e100:
            raise InputError(f"A sine's frequency must be positive, not {text}.")
        self._typed += 1
        self._set(frequency)

    def _set(self, frequency: float) -> None:
        self._frequency = frequency
        self.invalidate()

    def _fit_time(self, analysis: Analysis) -> Box:
        ts = sample_time(analysis.design)
        return Box(-0.3 * ts, (SAMPLES + 0.3) * ts, -1.15, 1.75)

    def _draw_time(self, sketch: Sketch, analysis: Analysis) -> None:
        design, view = analysis.design, sketch.view
        ts, frequency = sample_time(design), self._frequency
        passed, folded = _filtered(design, frequency), alias(frequency, ts)
        sketch.level(0.0)
        sketch.note("time, s", corners=("ne",))
        _draw_sine(sketch, frequency, 1.0, "analog", width=1.2)
        if abs(folded - frequency) > 1e-9 * frequency or passed != 1:
            _draw_sine(sketch, folded, passed, "sampled", width=2.0)
        if view.width / ts < sketch.frame.width / 3:
            times = np.arange(math.ceil(view.left / ts), view.right / ts) * ts
            values = (passed * np.exp(1j * folded * times)).imag
            draw_stems(sketch, times, values, "sampled", 0.35)
            sketch.dots(times, values, "sampled", 3.5)
        aliased = frequency > math.pi / ts
        caption = "The samples fit a slower sine" if aliased else "Below π/T: no alias"
        sketch.note(caption, "sampled" if aliased else "muted", ("nw",))

    def _fit_spectrum(self, analysis: Analysis) -> Box:
        rate = math.tau / sample_time(analysis.design)
        fastest = min(max((self._frequency, *self._followed)), MOST_RATES * rate)
        return Box(-0.03 * rate, max(2.1 * rate, 1.15 * fastest), -0.05, 1.65)

    def _draw_spectrum(self, sketch: Sketch, analysis: Analysis) -> None:
        design, view = analysis.design, sketch.view
        ts = sample_time(design)
        nyquist, highest = math.pi / ts, min(view.right, 2 * MOST_RATES * math.tau / ts)
        shade(sketch, Box(0.0, nyquist, view.bottom, view.top), "sampled", 0.08)
        sketch.level(0.0)
        for multiple, name in enumerate(("π/T", "ωs", "", "2ωs"), 1):
            sketch.upright(multiple * nyquist, "axis", "dotted" if multiple % 2 else "solid")
            if name:
                top = complex(multiple * nyquist, sketch.frame.point(0.01j).imag)
                sketch.label(top, name, "muted", ("sw", "se"))
        if design.hardware.filter != "none":
            grid = np.linspace(0.0, max(view.right, nyquist), 240)
            gain = np.abs(
                anti_aliasing(design.hardware.filter, design.hardware.cutoff).response(grid)
            )
            sketch.curve(grid, gain, "plant", width=1.2, style="dashed")
            sketch.label(complex(design.hardware.cutoff, math.sqrt(0.5)), "filter", "plant", ("e",))
        for each in dict.fromkeys((*self._followed[:MOST_SINES], self._frequency)):
            size, lines = abs(_filtered(design, each)), images(each, ts, max(highest, nyquist))
            draw_stems(sketch, lines, np.full(len(lines), size), "sampled")
            draw_stems(sketch, np.array([each]), np.ones(1), "analog", 1.0)
            sketch.markers([complex(each, 1.0)], "dot", "analog", radius=3.0)
            sketch.markers([complex(abs(alias(each, ts)), size)], "dot", "sampled")
        sketch.handle(complex(self._frequency, 1.0), "shape", self._grip(), "analog")
        sketch.label(complex(self._frequency, 1.0), "sine", "analog", ("n", "ne", "nw"))
        seen = complex(abs(alias(self._frequency, ts)), abs(_filtered(design, self._frequency)))
        if self._frequency > nyquist:
            sketch.label(seen, "alias", "sampled", ("n", "ne", "e"))
        sketch.note(self.workspace.frequency_unit, corners=("se", "ne"))

    def _grip(self) -> Grip:
        def begin(design: Design, start: complex) -> Mover:
            def move(pointer: Pointer) -> Design:
                lowest = 0.01 / sample_time(design)
                self._frequency = float(f"{max(pointer.point.real, lowest):.3g}")
                return design

            self._before_drag = self._frequency
            return move

        return Grip(
            "Move the sine",
            begin,
            lambda: self.workspace.frequency_text(self._frequency),
            Qt.CursorShape.SizeHorCursor,
            is_gain=True,
            cancelled=lambda: self._set(self._before_drag),
        )

    def _fit_hold_gain(self, analysis: Analysis) -> Box:
        return Box(0.0, 2 * math.tau / sample_time(analysis.design), -0.05, 2.1)

    def _fit_hold_phase(self, analysis: Analysis) -> Box:
        return Box(0.0, 2 * math.tau / sample_time(analysis.design), -660.0, 30.0)

    def _draw_hold_gain(self, sketch: Sketch, analysis: Analysis) -> None:
        sketch.note("Hold gain ÷ T", corners=("ne",))
        _draw_holds(sketch, analysis.design, on_phase=False)
        for name, ink in HOLDS.values():
            sketch.legend(name, ink)

    def _draw_hold_phase(self, sketch: Sketch, analysis: Analysis) -> None:
        sketch.note(self.workspace.frequency_unit, corners=("sw",))
        sketch.note("Hold phase, °", corners=("ne",))
        _draw_holds(sketch, analysis.design, on_phase=True)


def _draw_holds(sketch: Sketch, design: Design, *, on_phase: bool) -> None:
    ts = sample_time(design)
    sketch.upright(math.pi / ts, "axis", "dotted")
    grid: Floats = np.linspace(max(sketch.view.left, 0.0), max(sketch.view.right, 0.0), 200)
    for hold, (_, ink) in HOLDS.items():
        width = 2.4 if hold == design.hardware.hold else 1.2
        sketch.curve(grid, hold_response(hold, grid, ts)[on_phase], ink, width=width, name=hold)


def _draw_sine(sketch: Sketch, frequency: float, phasor: complex, ink: str, width: float) -> None:
    """A sine too fast to draw is the band that it fills."""
    view = sketch.view
    points = 16 * abs(frequency) * view.width / math.tau
    if points > MOST_POINTS:
        shade(sketch, Box(view.left, view.right, -abs(phasor), abs(phasor)), ink, 0.2)
        return
    times = np.linspace(view.left, view.right, 200 + int(points))
    sketch.curve(times, (phasor * np.exp(1j * frequency * times)).imag, ink, width=width)


def _sines(design: Design) -> tuple[float, ...]:
    """The frequencies of the design's sinusoidal noise."""
    noises = (each for each in design.scenario.stimuli if each.entry == "sensor")
    return tuple(each.frequency for each in noises if each.shape == "sine")


def _filtered(design: Design, frequency: float) -> complex:
    """The anti-aliasing filter's response."""
    return complex(
        anti_aliasing(design.hardware.filter, design.hardware.cutoff).response(frequency)
    )
