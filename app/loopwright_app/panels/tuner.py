"""Tune to requirements."""

from __future__ import annotations

from PySide6.QtGui import QHideEvent
from PySide6.QtWidgets import QCheckBox, QPushButton

from loopwright import Analysis, Design
from loopwright.model.controller import Controller
from loopwright.synthesis.proposal import written
from loopwright.synthesis.tuning import Tuning, tune
from loopwright_app.panels.designer import Designer
from loopwright_app.widgets.job import JobBar
from loopwright_app.widgets.layout import column, label
from loopwright_app.widgets.working import WorkingText
from loopwright_app.workspace import Workspace


class Tuner(Designer):
    """Tunes on opening, and again whenever the design changes while its result is previewed."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, "Tune to requirements")
        self.result: Tuning | None = None
        self._tuned_from: Design | None = None
        self._failure = ""
        self._listed: Controller | None = None
        self._boxes: list[QCheckBox] = []
        self._box_column = column(spacing=1)
        self.job, self.tune_button = JobBar(), QPushButton("Tune")
        self.status, self.working = label(wrap=True), WorkingText(workspace)
        self.status.setAccessibleName("Tuner status")
        self.tune_button.clicked.connect(self._tune_again)
        self.job.finished.connect(self._finish)
        self.job.failed.connect(self._fail)
        self.job.cancelled.connect(self.invalidate)
        aim = label("Adjusts the gain, and the parts ticked here.", muted=True, wrap=True)
        self.arrange(
            (aim, self._box_column, self.tune_button, self.job, self.status), [self.working]
        )

    def start_from(self, design: Design) -> None:
        self._tuned_from = None

    def proposed(self, design: Design) -> Design:
        return self.result.design if self.result and design == self._tuned_from else design

    def show_working(self, analysis: Analysis) -> None:
        committed = self.document.committed
        self._list_parts(committed.controller)
        if self.is_previewing and committed != self._tuned_from and not self.document.dragging:
            self._begin(committed)
        result = self.result
        if result and committed not in (self._tuned_from, result.design):
            result = None
        self.tune_button.setVisible(not self.job.is_running)
        self.status.setText(self._state(result))
        self.show_caution(result.caution if result else self._failure)
        self.working.show_text(result.working if result else "")
        self.apply_button.setEnabled(self.is_previewing and self.proposed(committed) != committed)

    def hideEvent(self, event: QHideEvent) -> None:
        if not event.spontaneous() and self.job.is_running:
            self._tuned_from = None
            self.job.cancel()
        super().hideEvent(event)

    def _state(self, result: Tuning | None) -> str:
        if self.job.is_running:
            return "Tuning…"
        if result is None:
            return "Not tuned."
        if not self.is_previewing and self.document.committed != result.design:
            return "The result is not applied. Preview shows it."
        met, count = sum(each.passed for each in result.verdicts), len(result.verdicts)
        return "Every requirement is met." if result.passed else f"{met} of {count} met."

    def _tune_again(self) -> None:
        self._tuned_from = None
        self.preview()

    def _begin(self, design: Design) -> None:
        self.result, self._tuned_from, self._failure = None, design, ""
        keep = {index for index, box in enumerate(self._boxes) if not box.isChecked()}
        self.job.start(lambda progress: tune(design, keep=keep, progress=progress))

    def _finish(self, result: Tuning) -> None:
        self.result = result
        # A preview now would wipe out an edit in progress; its end will show the result.
        if self.is_previewing and self.document.design == self.document.committed:
            self.preview()
        self.invalidate()

    def _fail(self, reason: str) -> None:
        self._failure = reason
        self.invalidate()

    def _list_parts(self, controller: Controller) -> None:
        if controller == self._listed:
            return
        if self._listed is None or _titles(controller) != _titles(self._listed):
            self._make_boxes(len(controller.parts))
        self._listed = controller
        for box, part in zip(self._boxes, controller.parts, strict=True):
            first = part.quantities("time-constant", controller.plane)[0]
            box.setText(f"{part.title}, {first.symbol} {written(first.value)} {first.unit}".strip())
            box.setVisible(part.enabled and part.title not in ("Integrator", "Differentiator"))

    def _make_boxes(self, count: int) -> None:
        for box in self._boxes:
            box.hide()
            box.deleteLater()
        self._boxes = [QCheckBox() for _ in range(count)]
        for box in self._boxes:
            box.setChecked(True)
            box.clicked.connect(self._tune_again)
            self._box_column.addWidget(box)
        for first, second in zip(self._boxes, [*self._boxes[1:], self.tune_button], strict=False):
            self.setTabOrder(first, second)


def _titles(controller: Controller) -> list[str]:
    return [part.title for part in controller.parts]
