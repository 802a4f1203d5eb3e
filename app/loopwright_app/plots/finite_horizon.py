"""Finite-horizon LQR: the gains against k, and the optimal trajectory."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass
from functools import partial

import numpy as np
from PySide6.QtWidgets import QGridLayout

from loopwright import Analysis, Design, InputError
from loopwright.analysis.geometry import Box
from loopwright.synthesis.state.horizon import FiniteHorizon, finite_horizon_lqr
from loopwright.synthesis.state.plant import state_model
from loopwright.synthesis.state.working import indexed, state_lines
from loopwright.systems.expression import parse_number
from loopwright.systems.expression.typed_matrices import parse_numbers
from loopwright.systems.transfer import Floats
from loopwright_app.panels.matrix_entry import form_strip
from loopwright_app.plots.grip import Grip
from loopwright_app.plots.lab import Counts, draw_stairs
from loopwright_app.plots.plot import Plot
from loopwright_app.plots.scales import Scale
from loopwright_app.plots.sketch import Sketch
from loopwright_app.theme import Style
from loopwright_app.widgets.fields import Field
from loopwright_app.widgets.layout import label
from loopwright_app.widgets.solver_loading import SolverLoading
from loopwright_app.widgets.working import WorkingText
from loopwright_app.wording import figure
from loopwright_app.workspace import Workspace

STYLES: tuple[Style, ...] = ("solid", "dashed", "dotted")
SERIES = 5  # inks in the theme
LEAST_DOT_SPACING = 6.0  # pixels
MOST_LABELS = 8


@dataclass(frozen=True)
class _Input:
    caption: str
    name: str
    blank: str  # what an empty field means
    tip: str


# By the argument of finite_horizon_lqr that each gives.
INPUTS = {
    "q": _Input("Q", "state weight Q", "identity", "One number, the diagonal, or a matrix"),
    "r": _Input("R", "input weight R", "1", "The weight on u²"),
    "steps": _Input("N", "horizon N", "", "How many samples"),
    "final": _Input("Final", "final weight", "as Q", "The weight on the state at k = N"),
    "initial": _Input("x[0]", "initial state", "all 1", "One number for each state, as in 1, 0"),
}
PLACES = {"q": (0, 0), "r": (0, 2), "steps": (0, 4), "final": (1, 0), "initial": (1, 2)}


class FiniteHorizonPlot(Plot):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.result: FiniteHorizon | None = None
        self._texts = dict.fromkeys(INPUTS, "")
        self._asked: Hashable = None
        self.fields: dict[str, Field] = {}
        grid = QGridLayout()
        for key, each in INPUTS.items():
            field = self.fields[key] = Field(workspace, each.name, partial(self._edit, key), 4)
            field.setPlaceholderText(each.blank)
            field.setToolTip(each.tip)
            line, place = PLACES[key]
            grid.addWidget(label(each.caption), line, place)
            grid.addWidget(field, line, place + 1, 1, 3 if key == "initial" else 1)
        grid.setColumnStretch(1, 2)
        self.summary = WorkingText(workspace, "Finite-horizon result")
        self.loading = SolverLoading(self.invalidate)
        self.stack.addWidget(form_strip(grid, self.loading, self.summary))
        canvases = [
            self.add_canvas(
                f"horizon-{name}",
                Counts(),
                Scale(),
                draw,
                partial(self._fit, signal),
                x_labels=signal == "u",
            )
            for name, signal, draw in (
                ("gains", "K", self._draw_gains),
                ("states", "x", self._draw_states),
                ("control", "u", self._draw_control),
            )
        ]
        self.share_x(*canvases)

    def subject(self, design: Design) -> Hashable:
        return self._asked

    def refresh(self, analysis: Analysis) -> None:
        """A request that does not fit the plant leaves the fields in view, to be mended."""
        design = analysis.design
        asked = (state_model(design, "z"), tuple(self._texts.values()))
        if asked != self._asked and self.loading.ensure():
            self._asked = asked
            try:
                self.result = _solved(design, self._texts)
                self.summary.show_text(_summary(self.result))
                states = state_lines(self.result.model)
                self.fields["initial"].setToolTip("\n".join([INPUTS["initial"].tip, *states]))
                self.fields["steps"].setPlaceholderText(str(len(self.result.K)))
            except InputError as error:
                self.result = None
                self.summary.show_text(f" {error}")
        for key, field in self.fields.items():
            field.show_text(self._texts[key])
        super().refresh(analysis)

    def _edit(self, key: str, design: Design, text: str) -> Design:
        """Takes the text if it is valid by itself: another field may be waiting its turn."""
        _solved(design, {key: text})
        self._texts[key] = text
        self.invalidate()
        return design

    def _fit(self, signal: str, analysis: Analysis) -> Box:
        if self.result is None:
            return Box(0, 1, 0, 1)
        values, steps = np.append(getattr(self.result, signal), 0.0), len(self.result.K)
        if signal == "K" and self.result.steady_gain is not None:
            values = np.append(values, self.result.steady_gain)
        low, high = float(values.min()), float(values.max())
        pad = 0.1 * (high - low) or 1.0
        return Box(-0.03 * steps, 1.03 * steps, low - pad, high + 2.5 * pad)

    def _draw_gains(self, sketch: Sketch, analysis: Analysis) -> None:
        if self.result is None:
            return
        sketch.note("Gains K[k]; steady ones dotted", corners=("ne",))
        for gain in () if self.result.steady_gain is None else self.result.steady_gain:
            sketch.level(gain, "muted", "dotted")
        _draw_columns(sketch, self.result.K, "K")

    def _draw_states(self, sketch: Sketch, analysis: Analysis) -> None:
        if self.result is not None:
            sketch.note("States x[k]", corners=("ne",))
            _draw_columns(sketch, self.result.x, "x")

    def _draw_control(self, sketch: Sketch, analysis: Analysis) -> None:
        if self.result is None:
            return
        sketch.note("Control u[k]", corners=("ne",))
        sketch.note("sample k", corners=("se",))
        sketch.level(0.0)
        draw_stairs(sketch, np.arange(float(len(self.result.u))), self.result.u, 1.0, "sampled")


def _solved(design: Design, texts: dict[str, str]) -> FiniteHorizon:
    given: dict[str, object] = {
        key: parse_number(text) if key in ("r", "steps") else parse_numbers(text)
        for key, text in texts.items()
        if text.strip()
    }
    return finite_horizon_lqr(design, **given)  # type: ignore[arg-type]


def _summary(result: FiniteHorizon) -> str:
    def listed(gain: Floats) -> str:
        return f"[{', '.join(figure(value, 6) for value in gain)}]"

    steady = result.steady_gain
    limit = (
        "No steady gain stabilizes the plant" if steady is None else f"Steady K = {listed(steady)}"
    )
    return (
        f" Optimal cost J = x[0]ᵀ P[0] x[0] = {figure(result.cost, 6)}\n"
        f" K[0] = {listed(result.K[0])}\n"
        f" {limit}"
    )


def _draw_columns(sketch: Sketch, values: Floats, letter: str) -> None:
    """A state and its gain look alike."""
    sketch.level(0.0)
    samples = np.arange(float(len(values)))
    spacing = 1 / sketch.frame.pixel_size / sketch.theme.scale
    for index, signal in enumerate(values.T):
        name, ink = indexed(letter, index), f"series-{index % SERIES + 1}"
        style = STYLES[index // SERIES % len(STYLES)]
        grip = Grip(name, readout=partial(str, name))
        sketch.curve(samples, signal, ink, style=style, width=1.6, name=name, grip=grip)
        if spacing >= LEAST_DOT_SPACING:
            sketch.dots(samples, signal, ink, 2.6)
        if index < MOST_LABELS:
            at = _clearest(values, index)
            sketch.markers([complex(at, signal[at])], "zero", ink, radius=4.5)
            sketch.label(complex(at, signal[at]), name, ink)


def _clearest(values: Floats, index: int) -> int:
    """The sample at which a curve is farthest from the others and from zero."""
    others = np.column_stack([np.delete(values, index, 1), np.zeros(len(values))])
    room = np.abs(others - values[:, [index]]).min(axis=1)
    return int(np.argmax(room >= 0.9 * room.max()))
