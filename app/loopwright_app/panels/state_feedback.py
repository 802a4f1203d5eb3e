"""The designer for state feedback through an observer: pole placement and LQR."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QPushButton

from loopwright import Analysis, Design, InputError
from loopwright.synthesis.proposal import Proposal
from loopwright.synthesis.state.feedback import StateFeedback
from loopwright.synthesis.state.poles import moved
from loopwright.synthesis.state.request import Request
from loopwright.synthesis.state.working import caution, poles_text, working
from loopwright.systems.expression.typed_matrices import parse_roots
from loopwright.systems.transfer import Roots
from loopwright_app.panels.request_designer import RequestDesigner
from loopwright_app.panels.state_weights import WeightSliders
from loopwright_app.plots.desired_poles import DesiredPoles, PoleSet
from loopwright_app.plots.locus_notes import Z_PLANE
from loopwright_app.plots.sketch import Sketch
from loopwright_app.widgets.choice import Choice
from loopwright_app.widgets.fields import Field
from loopwright_app.widgets.layout import STRETCH, column, holder, label, row
from loopwright_app.widgets.solver_loading import SolverLoading
from loopwright_app.workspace import Workspace

Change = Callable[[Request, Design], Request]


@dataclass(frozen=True, kw_only=True)
class Answer(Proposal):
    result: StateFeedback


class StateFeedbackPanel(RequestDesigner[Request, Answer]):
    matrices_requested = Signal(bool)  # whether in z

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, "Apply state feedback", Request())
        self._handles = DesiredPoles(self)
        self.loading = SolverLoading(self._finish_choosing_lqr)
        self._subject: object = None
        self.method = Choice("Method", {"poles": "Place poles", "lqr": "LQR"})
        self.plane = Choice("Design in", {"s": "s", "z": "z"})
        self.poles = self._pole_field("desired poles", Request.with_poles)
        self.observer = self._pole_field("observer poles", Request.with_observer)
        self.weights = WeightSliders(self)
        self.integral = QCheckBox("Integral action")
        self.current = QCheckBox("Current observer")
        self.current.setToolTip("Use y[k] for u[k], instead of predicting from y[k−1]")
        suggest, self.deadbeat = QPushButton("Suggest"), QPushButton("Deadbeat")
        self.deadbeat.setToolTip("Put every pole at z = 0")
        matrices = QPushButton("Show the matrices")
        hint = label("Or drag the diamonds on the locus.", muted=True, wrap=True)
        self._placing = holder(column(row("Poles", self.poles), hint, row(suggest, self.deadbeat)))
        self.arrange(
            [
                row(self.method, STRETCH, "in", self.plane),
                self.loading,
                self._placing,
                self.weights,
                self.integral,
                row("Observer", self.observer),
                self.current,
            ],
            [self.working, matrices],
        )
        self.method.chosen.connect(self._choose_method)
        self.plane.chosen.connect(lambda to: self._change(lambda old, now: old.in_plane(now, to)))
        self.integral.clicked.connect(lambda on: self._change(lambda old, _: old.with_integral(on)))
        self.current.clicked.connect(lambda on: self._ask_for(current=on))
        suggest.clicked.connect(lambda: self._ask_for(poles=None, observer_poles=None))
        self.deadbeat.clicked.connect(lambda: self._change(Request.deadbeat))
        matrices.clicked.connect(lambda: self.matrices_requested.emit(self.request.plane == "z"))

    def first_request(self, design: Design) -> Request:
        return Request.first(design, self.workspace.is_on(Z_PLANE))

    def start_from(self, design: Design) -> None:
        """The request is kept for as long as it is for the same plant."""
        subject = (design.plant, design.sensor, design.ts)
        if subject != self._subject:
            self._subject = subject
            super().start_from(design)
        self._show_own_plane()

    def solve(self, design: Design, request: Request) -> Answer:
        result = request.solve(design)
        text = working(result, request.current)
        return Answer(result.design, text, caution(result), result=result)

    @property
    def shown_result(self) -> StateFeedback | None:
        answer = self.shown_answer
        return answer.result if answer else None

    def draw(self, sketch: Sketch, analysis: Analysis) -> None:
        request, design, result = self.request, self.document.committed, self.shown_result
        if not (self.is_previewing or result):
            return

        def with_moved(field: str, poles: Roots, pole: complex, point: complex) -> Request:
            change: dict[str, Any] = {field: moved(poles, pole, point)}
            return replace(request, **change)

        # They stay on show when the request is impossible, so that it can be dragged back.
        with suppress(InputError):
            poles = request.wanted_poles(design) if request.method == "poles" else ()
            observer = result.observer_poles if result else request.wanted_observer(design) or ()
            sets = (
                PoleSet("desired pole", poles, partial(with_moved, "poles", poles)),
                PoleSet("observer pole", observer, partial(with_moved, "observer_poles", observer)),
            )
            self._handles.draw(sketch, analysis, request.plane, sets)

    def show_request(self) -> None:
        request, design = self.request, self.document.committed
        discrete = request.plane == "z"
        self.method.show_value(request.method)
        self.plane.show_value(request.plane)
        self.integral.setChecked(request.integral)
        self.current.setChecked(request.current)
        self.current.setVisible(discrete)
        self.deadbeat.setEnabled(design.ts is not None)
        self._placing.setVisible(request.method == "poles")
        self.weights.setVisible(request.method == "lqr")
        if self.answer is not None:
            suggested = self.answer.result.observer_poles
            self.observer.setPlaceholderText(poles_text(suggested, discrete))
        with suppress(InputError):  # solving meets the same fault, and shows it
            if request.method == "lqr":
                self.weights.show_values(request.weight_values(design))
            else:
                self.poles.show_text(poles_text(request.wanted_poles(design), discrete))
            self.observer.show_text(poles_text(request.wanted_observer(design) or (), discrete))

    def caution_for(self, answer: Answer, analysis: Analysis) -> str:
        return answer.caution or self._unstable_loop(analysis)

    def _unstable_loop(self, analysis: Analysis) -> str:
        """Stable poles were placed, and the loop may still have others."""
        if not self.is_previewing or all(loop.stable for loop in analysis.loops):
            return ""
        if self.request.plane == "s" and analysis.loops[0].stable:
            return "Sampled, this controller is too fast to be stable. Design it in z."
        return "The gains are so sensitive that rounding moves the poles. Ask for milder ones."

    def _pole_field(
        self, name: str, put: Callable[[Request, Design, Roots | None], Request]
    ) -> Field:
        def change(text: str) -> Request:
            poles = parse_roots(text) if text.strip() else None
            return put(self.request, self.document.committed, poles)

        field = Field(self.workspace, name, self.editing(change), characters=10)
        field.setToolTip("Such as -1 ± 2j, -3. Leave it empty for a suggestion.")
        return field

    def _choose_method(self, method: str) -> None:
        if method == "lqr" and not self.loading.ensure():
            self.invalidate()  # puts the buttons back meanwhile
        else:
            self._ask_for(method=method)

    def _finish_choosing_lqr(self) -> None:
        if self.isVisible():
            self._ask_for(method="lqr")

    def _ask_for(self, **values: Any) -> None:
        self._change(lambda request, _: replace(request, **values))

    def _change(self, change: Change) -> None:
        plane = self.request.plane
        try:
            self.request = change(self.request, self.document.committed)
        except InputError as error:
            self.document.refused.emit(str(error))
        self.preview()
        if self.request.plane != plane:
            self._show_own_plane()

    def _show_own_plane(self) -> None:
        """A controller in z takes the locus there by itself."""
        if self.request.plane == "s" and self.workspace.is_on(Z_PLANE):
            self.workspace.switch(Z_PLANE, False)
