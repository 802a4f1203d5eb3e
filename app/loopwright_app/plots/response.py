"""The loop in time: the plant's output, and beside it the control and the error."""

from __future__ import annotations

import math
from collections.abc import Hashable
from functools import lru_cache, partial

import numpy as np
from PySide6.QtCore import Signal
from PySide6.QtWidgets import QComboBox, QWidget

from loopwright import Analysis, Design
from loopwright.analysis.geometry import Box
from loopwright.analysis.impulses import impulses
from loopwright.analysis.loop import Loop
from loopwright.analysis.time_range import affordable_trace, scenario_horizon
from loopwright.model.scenario import Stimulus
from loopwright.simulation.trace import Trace
from loopwright.systems.transfer import Floats
from loopwright_app.plots.handles import ink_of
from loopwright_app.plots.plot import Plot
from loopwright_app.plots.scales import Scale, Ticks
from loopwright_app.plots.sketch import Sketch
from loopwright_app.stimuli import ENTRIES, SHAPES, with_setting
from loopwright_app.widgets.choice import Dropdown
from loopwright_app.widgets.layout import tool_button
from loopwright_app.wording import TIME_UNITS, figure, seconds
from loopwright_app.workspace import Workspace

SIGNALS = {"response": "y", "control": "u", "error": "e"}  # by canvas
TITLES = {"y": "Output y", "u": "Control u", "e": "Error e"}
ERROR_SIGNAL = "error-signal"  # a switch: show e as well
LEAST_DOT_SPACING = 5.0  # pixels between sample points, below which they would be a smear
OVERSHOOT_ROOM = 1.35  # times a step: the axes hold still in a drag, so leave room for it
DIVERGING_ROOM = 2.0  # times a stable loop's range, given to an unstable one on either side
_impulses = lru_cache(maxsize=1)(impulses)  # shared by the canvases


def shown_trace(loop: Loop, analysis: Analysis, view: Box) -> Trace:
    return affordable_trace(loop, analysis.design.scenario, max(view.right, view.width / 100))


def drawn_signal(loop: Loop, trace: Trace, signal: str) -> tuple[Floats, Floats]:
    """Times and values. Around a plant in z, u and e are held from each sample to the next."""
    time, values = trace.time, getattr(trace, signal)
    if trace.between_samples or signal == "y" or not len(time):
        return time, values
    held = np.where(np.diff(time) < 1.5 * (loop.ts or 0.0), time[1:], time[:-1])
    corners = np.column_stack([time, np.append(held, time[-1])])
    return corners.ravel(), values.repeat(2)


class _Time(Scale):
    """The ticks carry the unit, since a caption would lie where responses come to rest."""

    def ticks(self, low: float, high: float, most: float) -> Ticks:
        reach = 10 * max(-low, high)
        size, unit = next((each for each in TIME_UNITS if reach >= 3 * each[0]), TIME_UNITS[-1])
        major = super().ticks(low / size, high / size, most).major
        named = [(at * size, f"{text} {unit}" if at else text) for at, text in major]
        last = high - 0.25 * (high - low) / max(most, 2)  # beyond, a long name would be cut off
        return Ticks([(at, text) for at, text in named if at <= last or len(text) <= 4], [])


class ResponsePlot(Plot):
    signals_requested = Signal()

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, side_by_side=True)
        self._pointed_time: float | None = None
        self._duration: tuple[Analysis, float] | None = None
        self.output, self.control, self.error = (
            self.add_canvas(
                name,
                _Time(),
                Scale(),
                partial(self._draw, signal),
                partial(self._fit, signal),
                overlay=partial(self._draw_readings, signal),
                stretch=3 if signal == "y" else 2,
            )
            for name, signal in SIGNALS.items()
        )
        self.error.hide()
        self.share_x(*self.canvases)
        for canvas in self.canvases:
            canvas.pointed.connect(self._point_at)
        self.shape, self.entry = Dropdown("Signal", SHAPES), Dropdown("Signal enters", ENTRIES)
        for name, dropdown in (("shape", self.shape), ("entry", self.entry)):
            dropdown.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
            dropdown.chosen.connect(partial(self._choose, name))
        self.more = tool_button("More…", "Edit all signals and noise", self.signals_requested.emit)
        self.error_button = tool_button("Error e", "Show the error")
        self.error_button.setCheckable(True)
        self.error_button.clicked.connect(lambda on: workspace.switch(ERROR_SIGNAL, on))

    def controls(self) -> list[QWidget]:
        return [self.shape, self.entry, self.more, self.error_button]

    def subject(self, design: Design) -> Hashable:
        shows_error = self.workspace.is_on(ERROR_SIGNAL)
        return super().subject(design), design.scenario, design.prefilter, shows_error

    def refresh(self, analysis: Analysis) -> None:
        if not self.document.dragging:
            scenario = analysis.design.scenario
            first = next(iter(scenario.stimuli), Stimulus())
            self.shape.show_value(first.shape)
            self.entry.show_value(first.entry)
            others = len(scenario.stimuli[1:]) + bool(scenario.noise)
            self.more.setText(f"and {others} more…" if others else "More…")
            self.error_button.setChecked(self.workspace.is_on(ERROR_SIGNAL))
            self.error.setVisible(self.workspace.is_on(ERROR_SIGNAL))
        super().refresh(analysis)

    def _choose(self, name: str, value: str) -> None:
        self.document.apply(lambda design: with_setting(0, name, design, value), "Change signal")

    def _fit(self, signal: str, analysis: Analysis) -> Box:
        """A loop that diverges gets some room, but does not squash a stable one flat."""
        scenario = analysis.design.scenario
        if self._duration is None or self._duration[0] is not analysis:
            self._duration = analysis, max(scenario_horizon(x, scenario) for x in analysis.loops)
        duration = self._duration[1]
        every, settling = [0.0], [0.0]
        stepped = all(each.shape == "step" for each in scenario.stimuli)
        reach = 0.0 if signal != "y" else OVERSHOOT_ROOM if stepped else 1.0
        for loop in analysis.loops:
            trace = affordable_trace(loop, scenario, duration)
            values = np.append(getattr(trace, signal), reach * trace.r)
            for extremes in (every, settling) if loop.stable else (every,):
                extremes += [float(values.min(initial=0.0)), float(values.max(initial=0.0))]
        low, high = min(every), max(every)
        if room := DIVERGING_ROOM * (max(settling) - min(settling)):
            low, high = max(low, min(settling) - room), min(high, max(settling) + room)
        weights = [x.weight for x in _impulses(analysis.loops[0], scenario) if x.signal == signal]
        arrow = 0.6 * (high - low) or 1.0
        for weight in weights:
            low, high = (
                min(low, math.copysign(arrow, weight)),
                max(high, math.copysign(arrow, weight)),
            )
        pad = 0.08 * (high - low) or 1.0
        return Box(-0.02 * duration, duration, low - pad, high + 2.2 * pad)

    def _draw(self, signal: str, sketch: Sketch, analysis: Analysis) -> None:
        sketch.note(TITLES[signal], corners=("ne", "se", "nw"))
        sketch.level(0.0)
        for loop in analysis.loops:
            ink, trace = ink_of(loop, analysis), shown_trace(loop, analysis, sketch.view)
            if signal == "y":
                _draw_output(sketch, loop, ink, trace, with_reference=loop is analysis.loops[0])
            else:
                sketch.curve(*drawn_signal(loop, trace, signal), ink, style="solid")
        _mark_impulses(sketch, analysis, signal)

    def _point_at(self, point: complex | None) -> None:
        time = None if point is None or point.real < 0 else point.real
        if time != self._pointed_time:
            self._pointed_time = time
            for canvas in self.canvases:
                canvas.redraw()

    def _draw_readings(self, signal: str, sketch: Sketch, analysis: Analysis) -> None:
        time = self._pointed_time
        if time is None or self.document.dragging:
            return
        sketch.upright(time, "muted", "dotted")
        if signal == "y":
            foot = complex(sketch.frame.across(time), sketch.frame.height)
            sketch.readout(foot, f"t = {seconds(time)}")
        for loop in analysis.loops:
            ink, trace = ink_of(loop, analysis), shown_trace(loop, analysis, sketch.view)
            if len(trace.time) and time <= trace.time[-1]:
                at = time if trace.between_samples else trace.time[trace.time <= time][-1]
                value = float(np.interp(at, trace.time, getattr(trace, signal)))
                sketch.markers([complex(at, value)], "dot", ink)
                seen = min(max(value, sketch.view.bottom), sketch.view.top)
                sketch.label(complex(at, seen), f"{signal} = {figure(value, 4)}", ink)


def _draw_output(
    sketch: Sketch, loop: Loop, ink: str, trace: Trace, *, with_reference: bool
) -> None:
    if with_reference:
        _draw_reference(sketch, trace)
    spacing = (loop.ts or 0.0) / sketch.frame.pixel_size / sketch.theme.scale
    dotted = spacing >= LEAST_DOT_SPACING
    if dotted and not trace.between_samples:
        sketch.curve(trace.time, trace.y, ink, width=1.0, style="dotted")
    else:
        sketch.curve(trace.time, trace.y, ink, style=None if trace.between_samples else "solid")
    if dotted and trace.sample_time is not None and trace.sample_y is not None:
        sketch.dots(trace.sample_time, trace.sample_y, "sampled", min(3.0, 0.36 * spacing))
    if not loop.stable:
        sketch.note(f"{ink} loop not stable", "bad", ("n",))
    elif len(trace.time) and trace.time[-1] < 0.9 * sketch.view.right - (loop.ts or 0.0):
        sketch.note(f"{ink} loop simulated for {seconds(trace.time[-1])} only", "warning", ("n",))


def _draw_reference(sketch: Sketch, trace: Trace) -> None:
    def draw(on: Sketch) -> None:
        on.curve(trace.time, trace.r, "muted", width=1.0, style="dashed", behind=True)

    stimuli = sketch.workspace.document.design.scenario.stimuli
    if trace.between_samples and all(each.shape == "step" for each in stimuli):
        sketch.still((stimuli, float(trace.time.max(initial=0.0))), draw)
    else:
        draw(sketch)


def _mark_impulses(sketch: Sketch, analysis: Analysis, signal: str) -> None:
    """An arrow most of the way to the edge, since an impulse has an area but no height."""
    view = sketch.view
    for each in _impulses(analysis.loops[0], analysis.design.scenario):
        if each.signal == signal:
            heading = 0.42j * view.height * np.sign(each.weight)
            tip = complex(each.time, view.centre.imag) + heading
            sketch.line(complex(each.time), tip, "analog", width=2.0)
            sketch.arrow(tip, tip + heading, "analog")
            name = f"impulse {figure(each.weight)} δ" + "′" * each.derivative
            sketch.label(tip, name, "analog", ("e", "se", "ne", "w"))
