"""The plant as matrices: its forms, its structure, and the gains of a state feedback."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from itertools import accumulate

import numpy as np
from PySide6.QtGui import QPalette
from PySide6.QtWidgets import QPushButton, QWidget

from loopwright import Analysis, Design, InputError
from loopwright.synthesis.state import entry
from loopwright.synthesis.state.feedback import StateFeedback
from loopwright.synthesis.state.model import StateModel
from loopwright.synthesis.state.plant import Plane, state_model
from loopwright.synthesis.state.poles import true_places
from loopwright.synthesis.state.working import poles_text, state_lines, state_names
from loopwright.systems.transfer import Discrete, Floats, Roots
from loopwright_app.panels.matrix_entry import MatrixEntry, form_strip
from loopwright_app.view import View
from loopwright_app.widgets.choice import Choice, Dropdown
from loopwright_app.widgets.layout import STRETCH, column, holder, label, row, rule, scrolled
from loopwright_app.widgets.matrices import Matrices
from loopwright_app.widgets.table import Cell, Row, Table
from loopwright_app.wording import seconds
from loopwright_app.workspace import Workspace

HOLD = "hold-equivalent"  # a switch: show the model in z where there are both
FORMS = {
    "own": "The plant's own states",
    "controllable": "Controllable canonical form",
    "observable": "Observable canonical form",
    "kalman": "Kalman decomposition",
}
PARTS = (
    "reachable and observable",
    "reachable, not observable",
    "observable, not reachable",
    "neither reachable nor observable",
)


class StateSpaceView(View):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.feedback: Callable[[], StateFeedback | None] = lambda: None
        self.entry = MatrixEntry(workspace)
        self.plane = Choice("Plane of the state model", {"s": "s", "z": "z"})
        self.plane.setToolTip("In z, the zero-order-hold equivalent")
        self.form = Dropdown("Form", FORMS)
        self.adopt = QPushButton("Use as the plant")
        self.equations, self.states = label(wrap=True), label(muted=True, wrap=True)
        self.matrices = Matrices(workspace, "Matrices of the model")
        self.verdicts = Table(workspace, "Structure of the model", header=False)
        self.tests = Matrices(workspace, "Reachability and observability matrices")
        self.gains = Matrices(workspace, "Matrices of the state feedback")
        self._feedback_title = label(bold=True, wrap=True)
        self._feedback_parts = (rule(), self._feedback_title, self.gains)
        self._parts = (self.states, self.matrices, rule(), self.verdicts, self.tests)
        self._form = "own"
        self._subject: object = None
        self._shown: StateModel | None = None
        sheet = column(
            self.equations,
            *self._parts[:2],
            *self._feedback_parts,
            *self._parts[2:],
            STRETCH,
            spacing=6,
            margin=8,
        )
        area = scrolled(holder(sheet))
        area.setBackgroundRole(QPalette.ColorRole.Base)
        choice = row(self.form, self.adopt)
        choice.setStretchFactor(self.form, 1)
        self.setLayout(column(form_strip(self.entry, rule(), choice), area, spacing=0))
        self.plane.chosen.connect(lambda plane: workspace.switch(HOLD, plane == "z"))
        self.form.chosen.connect(self._choose_form)
        self.adopt.clicked.connect(self._adopt)

    def controls(self) -> list[QWidget]:
        return [self.plane]

    def show_own_states(self, discrete: bool) -> None:
        self._choose_form("own")
        self.workspace.switch(HOLD, discrete)

    def refresh(self, analysis: Analysis) -> None:
        """A fault is shown under the fields and not in their place, since they can mend it."""
        design = analysis.design
        self.entry.show_design(design)
        planes = _planes(design)
        plane = planes[-1 if self.workspace.is_on(HOLD) else 0]
        self.plane.show_value(plane)
        self.plane.setEnabled(len(planes) > 1)
        try:
            model = state_model(design, plane)
        except InputError as error:
            self._subject = None
            self.equations.setText(str(error))
            self._show_parts(False)
            self._show_gains(None)
            self.adopt.setEnabled(False)
            return
        held = model.ts is not None and not entry.is_discrete(design)
        subject = (model.block, model.delay, self._form)
        if subject != self._subject:
            self._subject = subject
            self._show_model(model, held)
        self._show_parts(True)
        self._show_gains(self.feedback() if self._form == "own" else None)
        alone = entry.is_plant_alone(design)
        self.adopt.setEnabled(
            alone and (held or self._form != "own" or "typed" not in model.origins)
        )
        self.adopt.setToolTip(
            "Make these the plant's matrices, so that K is given in their states"
            if alone
            else "This model holds more than the plant"
        )

    def _show_parts(self, shown: bool) -> None:
        for widget in self._parts:
            widget.setVisible(shown)

    def _show_model(self, model: StateModel, held: bool) -> None:
        shown, notes, more = model, state_lines(model), {}
        dividers: tuple[int, ...] = ()
        if self._form == "kalman":
            shown, more["T"] = model.kalman_decomposition()
            notes = [*_parts(model), "The plant's own state is T times this one."]
            dividers = tuple(set(accumulate(model.structure.sizes)) - {0})
        elif self._form != "own":
            by_input = self._form == "controllable"
            shown, notes = model.canonical("controllable" if by_input else "observable"), []
            if not (model.structure.reachable if by_input else model.structure.observable):
                lacking = "reachable" if by_input else "observable"
                notes = [f"The plant is not {lacking}: only its transfer function has this form."]
        self._shown = shown
        self.equations.setText(_equations(model, held))
        self.states.setText("\n".join([*notes, f"Poles: {_places(model.roots, model)}"]))
        self.matrices.show_matrices(
            {name: getattr(shown, name) for name in "ABCD"} | more, dividers
        )
        # Another realization has verdicts of its own; Kalman's is the same one in other states.
        self.verdicts.show_rows(_verdicts(model if self._form == "kalman" else shown))
        structure = shown.structure
        tests = {"Wc": structure.reachability_matrix, "Wo": structure.observability_matrix}
        self.tests.show_matrices(tests)

    def _show_gains(self, result: StateFeedback | None) -> None:
        for widget in self._feedback_parts:
            widget.setVisible(result is not None)
        if result is not None:
            last = "" if result.integral_gain is None else ", with the integrator's state last"
            self._feedback_title.setText(
                f"State feedback in {'z' if result.model.ts else 's'}{last}"
            )
            self.gains.show_matrices(_gain_matrices(result))

    def _choose_form(self, form: str) -> None:
        self._form = form
        self.form.show_value(form)
        self.invalidate()

    def _adopt(self) -> None:
        if self._shown is not None:
            edit = partial(entry.with_model, model=self._shown)
            if self.document.apply(edit, "Change the plant's states") is None:
                self._choose_form("own")


def _planes(design: Design) -> tuple[Plane, ...]:
    if entry.is_discrete(design) or isinstance(design.outer_blocks.sensor, Discrete):
        return ("z",)
    return ("s",) if design.ts is None else ("s", "z")


def _equations(model: StateModel, held: bool) -> str:
    if model.ts is None:
        u = f"u(t − {seconds(model.delay)})" if model.delay else "u"
        return f"dx/dt = A x + B {u},   y = C x + D {u}"
    timing = f"{'Zero-order-hold equivalent' if held else 'Sampled'} at T = {seconds(model.ts)}"
    return f"{timing}\nx[k+1] = A x[k] + B u[k],   y[k] = C x[k] + D u[k]"


def _places(roots: Roots, model: StateModel) -> str:
    return poles_text(true_places(roots, model.ts), model.ts is not None).replace("-", "−")


def _parts(model: StateModel) -> list[str]:
    groups = model.structure.grouped_roots
    firsts = accumulate(map(len, groups), initial=0)
    return [
        f"{state_names(first, len(roots))}: {words} ({_places(roots, model)})"
        for first, roots, words in zip(firsts, groups, PARTS, strict=False)
        if roots
    ]


def _verdicts(model: StateModel) -> list[Row]:
    its, order = model.structure, model.order
    if model.ts is None:
        to_origin, present = "in s, as reachable", "in s, as observable"
    else:
        to_origin, present = "any state to the origin", "the present state from past y"
    lost_input, lost_output = (
        f"{words}: {_places(roots, model)}" if roots else f"no mode is {words}"
        for words, roots in (
            ("unreachable", its.unreachable_roots),
            ("unobservable", its.unobservable_roots),
        )
    )
    rows = (
        ("Reachable", its.reachable, f"rank Wc = {its.reachable_rank} of {order}"),
        ("Controllable", its.controllable, to_origin),
        ("Stabilizable", its.stabilizable, lost_input),
        ("Observable", its.observable, f"rank Wo = {its.observable_rank} of {order}"),
        ("Reconstructable", its.reconstructable, present),
        ("Detectable", its.detectable, lost_output),
    )
    return [
        (name, Cell("yes", "good", True) if holds else Cell("no", "bad", True), Cell(why, "muted"))
        for name, holds, why in rows
    ]


def _gain_matrices(result: StateFeedback) -> dict[str, Floats]:
    matrices = {"K": result.K, "L": result.L[:, None], "A − BK": result.closed_loop_matrix}
    if result.integral_gain is not None:
        matrices["K"] = np.append(result.K, result.integral_gain)
    return matrices if result.P is None else matrices | {"P": result.P}
