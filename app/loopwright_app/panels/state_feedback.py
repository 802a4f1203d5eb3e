"""The designer for state feedback through an observer: pole placement and LQR."""

from __future__ import annotations

import sys
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QApplication, QCheckBox, QPushButton

from loopwright import Analysis, Design, InputError
from loopwright.synthesis.state.feedback import StateFeedback
from loopwright.synthesis.state.request import Request
from loopwright.synthesis.state.working import caution, poles_text, working
from loopwright.systems.expression.typed_matrices import parse_roots
from loopwright.systems.transfer import Roots
from loopwright_app.panels.designer import Designer
from loopwright_app.panels.state_weights import WeightSliders
from loopwright_app.plots.locus_notes import Z_PLANE
from loopwright_app.plots.state_poles import PoleHandles
from loopwright_app.widgets.choice import Choice
from loopwright_app.widgets.fields import Field
from loopwright_app.widgets.layout import STRETCH, column, holder, label, row
from loopwright_app.widgets.working import WorkingText
from loopwright_app.workspace import Workspace

Change = Callable[[Request, Design], Request]


class StateFeedbackPanel(Designer):
    matrices_requested = Signal(bool)  # whether in z

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, "Apply state feedback")
        self.request = Request()
        self.handles = PoleHandles(self)
        self._subject: object = None
        self.method = Choice("Method", {"poles": "Place poles", "lqr": "LQR"})
        self.plane = Choice("Design in", {"s": "s", "z": "z"})
        self.poles = self._pole_field("desired poles", Request.with_poles)
        self.observer = self._pole_field("observer poles", Request.with_observer)
        self.weights = WeightSliders(self)
        self.integral = QCheckBox("Integral action")
        self.current = QCheckBox("Current observer")
        self.current.setToolTip("Use y[k] for u[k], instead of predicting from y[k−1]")
        self.working = WorkingText(workspace)
        suggest, self.deadbeat = QPushButton("Suggest"), QPushButton("Deadbeat")
        self.deadbeat.setToolTip("Put every pole at z = 0")
        matrices = QPushButton("Show the matrices")
        hint = label("Drag the diamonds on the root locus.", muted=True, wrap=True)
        self._placing = holder(column(row("Poles", self.poles), hint, row(suggest, self.deadbeat)))
        self.arrange(
            [
                row(self.method, STRETCH, "in", self.plane),
                self._placing,
                self.weights,
                self.integral,
                row("Observer", self.observer),
                self.current,
            ],
            [self.working, matrices],
        )
        self.method.chosen.connect(lambda method: self._set(method=method))
        self.plane.chosen.connect(lambda to: self._ask(lambda old, now: old.in_plane(now, to)))
        self.integral.clicked.connect(lambda on: self._ask(lambda old, _: old.with_integral(on)))
        self.current.clicked.connect(lambda on: self._set(current=on))
        suggest.clicked.connect(lambda: self._set(poles=None, observer_poles=None))
        self.deadbeat.clicked.connect(lambda: self._ask(Request.deadbeat))
        matrices.clicked.connect(lambda: self.matrices_requested.emit(self.request.plane == "z"))

    def start_from(self, design: Design) -> None:
        """The request is kept for as long as it is for the same plant."""
        subject = (design.plant, design.sensor, design.ts)
        if subject != self._subject:
            self._subject = subject
            self.request = Request.first(design, self.workspace.is_on(Z_PLANE))
        self._show_own_plane()

    def proposed(self, design: Design) -> Design:
        return self.request.solve(design).design

    @property
    def shown_result(self) -> StateFeedback | None:
        """The design that is on the plots, as a preview or applied."""
        with suppress(InputError):
            result = self.request.solve(self.document.committed)
            if self.is_previewing or result.design.controller == self.document.design.controller:
                return result
        return None

    def show_working(self, analysis: Analysis) -> None:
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
        try:
            result = self._show_request(request, design)
        except InputError:
            self.working.show_text("")
            self.show_caution("")
            raise
        self.observer.setPlaceholderText(poles_text(result.observer_poles, discrete))
        self.working.show_text(working(result, request.current))
        self.show_caution(caution(result) or self._unstable_loop(analysis))

    def _show_request(self, request: Request, design: Design) -> StateFeedback:
        discrete = request.plane == "z"
        if request.method == "lqr":
            self.weights.show_values(request.weight_values(design))
        else:
            self.poles.show_text(poles_text(request.wanted_poles(design), discrete))
        self.observer.show_text(poles_text(request.wanted_observer(design) or (), discrete))
        return request.solve(design)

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
        def change(text: str) -> None:
            poles = parse_roots(text) if text.strip() else None
            self.request = put(self.request, self.document.committed, poles)

        field = Field(self.workspace, name, self.asking(change), characters=10)
        field.setToolTip("Such as -1 ± 2j, -3. Leave it empty for a suggestion.")
        return field

    def _set(self, **values: Any) -> None:
        self._ask(lambda request, _: replace(request, **values))

    def _ask(self, change: Change) -> None:
        plane = self.request.plane
        try:
            self.request = change(self.request, self.document.committed)
        except InputError as error:
            self.document.refused.emit(str(error))
        # The Riccati solvers take a second or two to load, the first time.
        loading = self.request.method == "lqr" and "control" not in sys.modules
        if loading:
            QApplication.setOverrideCursor(Qt.CursorShape.WaitCursor)
        try:
            self.preview()
        finally:
            if loading:
                QApplication.restoreOverrideCursor()
        if self.request.plane != plane:
            self._show_own_plane()

    def _show_own_plane(self) -> None:
        """A controller in z takes the locus there by itself."""
        if self.request.plane == "s" and self.workspace.is_on(Z_PLANE):
            self.workspace.switch(Z_PLANE, False)
