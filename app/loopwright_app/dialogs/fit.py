"""Fitting a transfer function to the measured plant."""

from __future__ import annotations

from dataclasses import replace

from PySide6.QtWidgets import QCheckBox, QWidget

from loopwright import InputError
from loopwright.synthesis.fit import MOST_POLES, Fit, fit
from loopwright.systems.measurement import Measurement
from loopwright.systems.printing import formula
from loopwright.systems.transfer import Continuous
from loopwright_app.dialogs.data_dialog import DataDialog
from loopwright_app.plots.comparison import error_words
from loopwright_app.widgets.job import JobBar
from loopwright_app.widgets.layout import label
from loopwright_app.widgets.typeset import FormulaLabel
from loopwright_app.workspace import Workspace


class FitDialog(DataDialog):
    """Each change of the order starts a new fit."""

    def __init__(self, parent: QWidget, workspace: Workspace, measurement: Measurement) -> None:
        super().__init__(parent, workspace, "Fit a model to the data", "Use the model")
        self.fitted: Fit | None = None
        self._whole = self._data = measurement
        self._request: object = None
        model = workspace.document.committed.blocks.model
        if not isinstance(model, Continuous):
            model = Continuous(poles=(0j,) * max(2, measurement.unstable_poles))
        self.poles = self.add_count("Poles", MOST_POLES, len(model.poles))
        self.zeros = self.add_count("Zeros", MOST_POLES, len(model.zeros))
        self.add_range()
        self.delay = QCheckBox("With a delay")
        self.delay.setChecked(bool(model.delay))
        self.delay.toggled.connect(lambda: self.revise())
        self.job = JobBar()
        self.job.finished.connect(self._show_fit)
        self.job.failed.connect(self._show_fault)
        self.job.cancel_button.setText("Stop")
        self.job.cancel_button.setAutoDefault(False)
        self.finished.connect(self.job.cancel)
        self.formula = FormulaLabel(workspace, "Fitted model")
        self.formula.source = lambda: self.fitted.text if self.fitted else ""
        self.error = label(wrap=True)
        assumption = label(f"Fitted {measurement.assumption}.", muted=True, wrap=True)
        self.arrange(self.form, self.delay, assumption, self.job, self.formula, self.error)
        self.comparison.show_data(measurement.points)
        self.revise()

    def revise(self) -> None:
        poles, zeros, delay = self.poles.value(), self.zeros.value(), self.delay.isChecked()
        request = (poles, zeros, delay, self.lowest.text(), self.highest.text())
        if request == self._request:
            return
        self._request = request
        self._show_fault("")
        try:
            data = self._data = replace(self._whole, points=self.in_range(self._whole.points))
        except InputError as error:
            self._show_fault(str(error))
        else:
            self.job.start(lambda progress: fit(data, poles, zeros, delay=delay, progress=progress))

    def _show_fit(self, fitted: Fit) -> None:
        self.fitted = fitted
        self.accept_button.setEnabled(True)
        self.accept_button.setDefault(True)
        self.formula.show()
        self.formula.show_formula("G(s) = ", formula(fitted.model, self.workspace.form))
        self.error.setText(error_words(fitted.mismatch))
        self.say(" ".join(fitted.cautions))
        self.comparison.show_data(self._data.points, fitted.model)

    def _show_fault(self, text: str) -> None:
        self.job.cancel()
        self.fitted = None
        self.accept_button.setEnabled(False)
        self.formula.hide()
        self.error.setText("")
        self.say(text, "bad")
        if text:
            self.comparison.show_data(self._whole.points)
