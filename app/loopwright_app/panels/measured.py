"""Under the plant: the design's measured data, shown only when it has some."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

from PySide6.QtWidgets import QPushButton, QWidget

from loopwright import Design
from loopwright.model import edits
from loopwright.systems.measurement import Points
from loopwright_app.widgets.fields import NumberField
from loopwright_app.widgets.layout import STRETCH, column, holder, label, row
from loopwright_app.workspace import Workspace

LONGEST_NAME = 32  # letters; a file's name has nowhere to break


class MeasuredSection(QWidget):
    def __init__(self, parent: QWidget, workspace: Workspace, fit: Callable[[], object]) -> None:
        super().__init__(parent)  # without one, showing it would open a window
        self.workspace = workspace
        self.summary = label(muted=True, wrap=True)
        self.unstable = NumberField(
            workspace, "assumed unstable poles", edits.with_unstable_poles, characters=3
        )
        self.unstable.setToolTip("The data cannot show this, and the verdict depends on it")
        self._assumption = holder(row("Unstable poles, assumed", self.unstable, STRETCH))
        self.fit, self.back = QPushButton("Fit a model…"), QPushButton("Back to the data")
        self.fit.clicked.connect(lambda: fit())
        self.back.clicked.connect(lambda: use_data(workspace))
        self.setLayout(column(self.summary, self._assumption, row(self.fit, self.back)))
        self._shown: object = None
        workspace.document.changed.connect(self._follow)
        workspace.display_changed.connect(self._follow)
        self._follow()

    def _follow(self) -> None:
        design = self.workspace.document.design
        data, state = design.measured, (design.measured, design.is_measured, self.workspace.hertz)
        if state == self._shown:
            return
        self._shown = state
        self.setVisible(data is not None)
        if data is not None:
            name = data.name or "Measured data"
            name = name if len(name) <= LONGEST_NAME else f"{name[:14]}…{name[-16:]}"
            self.summary.setText(f"{name}: {extent_words(self.workspace, data.points)}")
            self.unstable.show_value(data.unstable_poles)
            self._assumption.setVisible(design.is_measured)
            self.back.setVisible(not design.is_measured)


def use_data(workspace: Workspace) -> None:
    workspace.document.apply(lambda design: edits.with_text(design, "plant", ""), "Use the data")


def without_data(design: Design) -> Design:
    return replace(design, measured=None)


def extent_words(workspace: Workspace, points: Points) -> str:
    low, high = map(workspace.frequency_text, points.span)
    return f"{len(points):,} points, {low} to {high}"
