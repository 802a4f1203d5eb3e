"""The panel that places the sampled loop's poles with an RST law."""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QPushButton

from loopwright import Analysis, Design, InputError
from loopwright.synthesis.first_poles import DAMPING, first_period, first_request, next_pole
from loopwright.synthesis.pole_text import parse_frequencies, parse_poles
from loopwright.synthesis.rst import RstProposal, place, with_period
from loopwright.synthesis.rst_request import Pair, RstRequest, Tracking
from loopwright.synthesis.rst_working import roots_text
from loopwright.synthesis.state.poles import true_places
from loopwright.systems.expression import parse_sample_time
from loopwright.systems.transfer import Roots
from loopwright_app.panels.request_designer import RequestDesigner
from loopwright_app.plots.desired_poles import DesiredPoles, PoleSet
from loopwright_app.plots.sketch import Sketch
from loopwright_app.widgets.choice import Dropdown
from loopwright_app.widgets.form import Form
from loopwright_app.widgets.layout import STRETCH, label, row, tool_button
from loopwright_app.widgets.table import Cell, Table
from loopwright_app.wording import figure, seconds
from loopwright_app.workspace import Workspace

TRACKING = {
    "unit-gain": "Unit gain",
    "dominant": "Cancel auxiliary poles",
    "error": "T = R",
    "model": "Follow a model",
}
VERDICTS = {True: Cell("Templates hold", "good"), False: Cell("A template fails", "warning")}
SLIDER_REACH = 5.0  # times the frequency, either way


@dataclass(frozen=True)
class Wish:
    poles: RstRequest
    ts: float | None = None  # seconds, if the proposal changes the sample time too


class RstPanel(RequestDesigner[Wish, RstProposal]):
    sensitivities_requested = Signal()

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, "Place poles by RST", Wish(RstRequest()))
        self._pair = Pair(1.0, DAMPING)  # the last dominant pair, to come back to after deadbeat
        self._period = 1.0  # seconds; the last one shown, for a design that has none
        self._handles = DesiredPoles(self)
        self._form = Form()
        self._make_poles()
        self._make_factors()
        self._make_tracking()
        self.sensitivities = QPushButton("Sensitivity plots")
        self.sensitivities.clicked.connect(self.sensitivities_requested)
        self.verdict = Table(workspace, "Templates", header=False)
        self.arrange([self._form], [row(self.verdict, self.sensitivities), self.working])

    def _make_poles(self) -> None:
        def frequency(value: float | None) -> Wish:
            if value is None:
                return self.asking_for(dominant=None)
            return self.asking_for(dominant=replace(self._pair, frequency=self._radians(value)))

        def damping(value: float) -> Wish:
            return self.asking_for(dominant=replace(self._pair, damping=value))

        def auxiliary(text: str) -> Wish:
            return self.asking_for(auxiliary=parse_poles(text, self.ts))

        self.period = self.text_field("design sample time", self._with_period, "")
        self.frequency = self.number_field("natural frequency", frequency, blank="none")
        self.frequency_slider = self.slider("natural frequency", frequency, logarithmic=True)
        self.damping = self.number_field("damping", damping)
        self.damping.setPlaceholderText("none")
        self.damping_slider = self.slider("damping", damping, logarithmic=False)
        self.damping_slider.low, self.damping_slider.high = 0.05, 1.25
        self.auxiliary = self.text_field("auxiliary poles", auxiliary, "none")
        self.auxiliary.setToolTip("Poles in z, as 0.6 ×2, 0.3±0.2j, or a polynomial, as 1-0.6z^-1")
        add = tool_button("Add pole", "Add an auxiliary pole", self._add_pole)
        deadbeat = tool_button("Deadbeat", "Put every pole at z = 0", self._deadbeat)
        for button in (add, deadbeat):
            button.setAutoRaise(False)
        form = self._form
        form.add("Sample time", self.period)
        form.add_across(row(label("Poles", bold=True), STRETCH, add, deadbeat))
        form.add("Frequency", self.frequency, "rad/s", self.frequency_slider)
        form.add("Damping", self.damping, "", self.damping_slider)
        form.add_wide("Auxiliary z", self.auxiliary)
        form.add_across(row(label("Or drag the diamonds on the locus.", muted=True, wrap=True)))

    def _make_factors(self) -> None:
        self.integrator = self.check_box("Integrator", lambda on: self.asking_for(integrator=on))
        self.reject = self.text_field("reject", partial(self._with_listed, "reject"), "none")
        self.reject.setToolTip("Frequencies of sinusoidal disturbances to reject: a factor of S")
        self.block = self.text_field("block", partial(self._with_listed, "block"), "none")
        self.block.setToolTip("Frequencies that the controller must not react to: a factor of R")
        self.nyquist = self.check_box("and π/T", self._blocking_nyquist)
        self.nyquist.setToolTip("Block the Nyquist frequency, with 1 + z⁻¹ in R")
        self._form.add_across(row(label("Fixed factors", bold=True), STRETCH))
        self._form.add("S rejects", self.reject, "rad/s", self.integrator)
        self._form.add("R blocks", self.block, "rad/s", self.nyquist)

    def _make_tracking(self) -> None:
        def model(name: str, value: float) -> Wish:
            value = self._radians(value) if name == "frequency" else value
            pair = self.request.poles.model or self._pair
            return self.asking_for(model=replace(pair, **{name: value}))

        self.tracking = Dropdown("Tracking", TRACKING)
        self.tracking.chosen.connect(self._choose_tracking)
        self.model_frequency = self.number_field("model frequency", partial(model, "frequency"))
        self.model_damping = self.number_field("model damping", partial(model, "damping"))
        self._form.add_wide("Tracking T", self.tracking)
        self._form.add("Model ω", self.model_frequency, "rad/s")
        self._form.add("Model ζ", self.model_damping)

    @property
    def ts(self) -> float:
        return self.request.ts or self.document.committed.ts or self._period

    def asking_for(self, **change: Any) -> Wish:
        return self.with_poles(replace(self.request.poles, **change))

    def with_poles(self, poles: RstRequest) -> Wish:
        return replace(self.request, poles=poles)

    def first_request(self, design: Design) -> Wish:
        with suppress(InputError):  # solving meets the same fault, and shows it
            ts = first_period(design)
            return Wish(first_request(design, ts), None if ts == design.ts else ts)
        return Wish(RstRequest())

    def solve(self, design: Design, request: Wish) -> RstProposal:
        ts = request.ts or design.ts or self._period
        answer = place(design if ts == design.ts else with_period(design, ts), request.poles)
        if design.ts in (None, ts):
            return answer
        note = f"This changes the sample time from {seconds(design.ts)} too."
        return replace(answer, caution=f"{note} {answer.caution}".strip())

    def draw(self, sketch: Sketch, analysis: Analysis) -> None:
        if not (self.is_previewing or self.shown_answer):
            return
        poles, ts = self.request.poles, self.ts
        dominant: Roots = ()
        with suppress(InputError):  # the panel says why
            dominant = true_places(poles.dominant_roots(ts), ts)

        def with_dominant(pole: complex, point: complex) -> Wish:
            return self.with_poles(poles.with_dominant_at(dominant.index(pole), point, ts))

        def with_auxiliary(pole: complex, point: complex | None = None) -> Wish:
            index = true_places(poles.auxiliary, ts).index(complex(pole.real, abs(pole.imag)))
            return self.with_poles(poles.with_auxiliary_at(index, point))

        auxiliary = true_places(poles.auxiliary_roots, ts)
        sets = (
            PoleSet("dominant pole", dominant, with_dominant),
            PoleSet("auxiliary pole", auxiliary, with_auxiliary, removed=with_auxiliary),
        )
        self._handles.draw(sketch, analysis, "z", sets)

    def show_request(self) -> None:
        if self.request.ts == self.document.committed.ts:
            self.request = Wish(self.request.poles)
        poles, unit = self.request.poles, self.workspace.radians_per_unit
        self._pair, self._period = poles.dominant or self._pair, self.ts
        frequency = self._pair.frequency / unit
        self.period.show_text(seconds(self.ts, 6))
        self.frequency.show_value(frequency if poles.dominant else None)
        if not self.document.dragging:
            self.frequency_slider.cover(
                frequency, frequency / SLIDER_REACH, frequency * SLIDER_REACH
            )
        self.frequency_slider.show_value(frequency)
        self.damping.show_value(self._pair.damping if poles.dominant else None)
        self.damping_slider.show_value(self._pair.damping)
        self.auxiliary.show_text(roots_text(poles.auxiliary))
        self.integrator.setChecked(poles.integrator)
        self.nyquist.setChecked(math.inf in poles.block)
        for field, listed in ((self.reject, poles.reject), (self.block, poles.block)):
            field.show_text(", ".join(figure(x / unit, 6) for x in listed if x < math.inf))
        self.verdict.show_rows([[VERDICTS[self.answer.templates_hold]]] if self.answer else [])
        self.tracking.show_value(poles.tracking)
        model = poles.model or self._pair
        self.model_frequency.show_value(model.frequency / unit)
        self.model_damping.show_value(model.damping)
        for field in (self.model_frequency, self.model_damping):
            self._form.show_row(field, poles.tracking == "model")
        for field in (self.frequency, self.reject, self.block, self.model_frequency):
            self._form.units[field].setText(self.workspace.frequency_unit)

    def _radians(self, frequency: float) -> float:
        return frequency * self.workspace.radians_per_unit

    def _with_period(self, text: str) -> Wish:
        ts = parse_sample_time(text)
        return Wish(self.request.poles.resampled(ts / self.ts), ts)

    def _with_listed(self, name: str, text: str) -> Wish:
        nyquist = tuple(x for x in getattr(self.request.poles, name) if x == math.inf)
        return self.asking_for(**{name: (*map(self._radians, parse_frequencies(text)), *nyquist)})

    def _blocking_nyquist(self, on: bool) -> Wish:
        others = tuple(x for x in self.request.poles.block if x < math.inf)
        return self.asking_for(block=others + (math.inf,) * on)

    def _add_pole(self) -> None:
        poles = self.request.poles
        edit = self.editing(lambda root: self.asking_for(auxiliary=(*poles.auxiliary, root)))
        self.document.apply(lambda design: edit(design, next_pole(poles, self.ts)), "Add a pole")

    def _deadbeat(self) -> None:
        self.ask(self.asking_for(dominant=None, auxiliary=()))

    def _choose_tracking(self, tracking: Tracking) -> None:
        self.ask(self.asking_for(tracking=tracking, model=self.request.poles.model or self._pair))
