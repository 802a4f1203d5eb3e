"""What the views of the digital lab share."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QBoxLayout, QLineEdit, QWidget

from loopwright import Analysis, Design, InputError
from loopwright.analysis.geometry import Box
from loopwright.analysis.loop import Loop
from loopwright.systems.transfer import Floats
from loopwright_app.plots.scales import Scale, Ticks
from loopwright_app.plots.sketch import Sketch
from loopwright_app.workspace import Workspace


class Counts(Scale):
    """An axis of sample numbers."""

    def ticks(self, low: float, high: float, most: float) -> Ticks:
        return super().ticks(low, high, min(1.5 * most, high - low))


class EvenFrequency(Scale):
    """A linear axis of rad/s, labelled in the user's choice of unit."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace

    def ticks(self, low: float, high: float, most: float) -> Ticks:
        unit = self._workspace.radians_per_unit
        major = super().ticks(low / unit, high / unit, most).major
        return Ticks([(at * unit, text) for at, text in major], [])


def sampled_loop(analysis: Analysis) -> Loop:
    """Raises InputError, saying what to do, if there is none."""
    if analysis.sampled is not None:
        return analysis.sampled
    sample_time(analysis.design)
    if analysis.design.shaping == "inner":
        raise InputError("The inner loop is analog. Shape the outer loop to see it sampled.")
    raise InputError("The measured data has no points below π/T. Shorten the sample time.")


def sample_time(design: Design) -> float:
    if design.ts is None:
        raise InputError("This view needs a sample time. Set one in the Digital panel.")
    return design.ts


def signal_box(start: float, end: float, *signals: Floats) -> Box:
    """A range that holds some signals and zero, with room for a caption above."""
    low = min(float(each.min(initial=0.0)) for each in signals)
    high = max(float(each.max(initial=0.0)) for each in signals)
    pad = 0.08 * (high - low) or 1.0
    return Box(start, end, low - pad, high + 2.5 * pad)


def shade(sketch: Sketch, box: Box, ink: str, opacity: float = 0.12) -> None:
    x = [box.left, box.right, box.right, box.left]
    sketch.region(x, [box.bottom, box.bottom, box.top, box.top], ink, opacity)


def draw_stems(sketch: Sketch, x: Floats, y: Floats, ink: str, strength: float = 0.5) -> None:
    """A line from zero up to each point."""
    heights = np.column_stack([np.zeros(len(y)), y, np.full(len(y), np.nan)]).ravel()
    sketch.curve(np.repeat(x, 3), heights, ink, width=1.5, style="solid", strength=strength)


def draw_stairs(sketch: Sketch, x: Floats, y: Floats, step: float, ink: str) -> None:
    """Each value held for one step."""
    edges = np.column_stack([x, x + step]).ravel()
    sketch.curve(edges, np.repeat(y, 2), ink, style="solid")


class Beside(QWidget):
    """Widgets side by side if it is `wide` line heights or more across, or else stacked."""

    def __init__(self, workspace: Workspace, wide: float, *items: tuple[QWidget, int]) -> None:
        """Each item is a widget and its share of the height when stacked."""
        super().__init__()
        self._workspace, self._wide, self._items = workspace, wide, items
        self._box = QBoxLayout(QBoxLayout.Direction.TopToBottom, self)
        self._box.setContentsMargins(0, 0, 0, 0)
        self._box.setSpacing(0)
        for widget, share in items:
            self._box.addWidget(widget, share)

    def resizeEvent(self, event: QResizeEvent) -> None:
        wide = self.width() >= self._wide * self._workspace.theme.small_metrics.height()
        directions = QBoxLayout.Direction
        self._box.setDirection(directions.LeftToRight if wide else directions.TopToBottom)
        for index, (_, share) in enumerate(self._items):
            self._box.setStretch(index, 1 if wide else share)


class Setting(QLineEdit):
    """A field for a choice of the view's own, which is not part of the design."""

    def __init__(self, workspace: Workspace, name: str, accept: Callable[[str], object]) -> None:
        """`accept` may raise InputError; the text then stays, to be mended."""
        super().__init__()
        self._workspace, self._accept = workspace, accept
        self.setAccessibleName(name)
        self.setAlignment(Qt.AlignmentFlag.AlignRight)
        self.editingFinished.connect(self._submit)
        workspace.restyled.connect(self._restyle)
        self._restyle()

    def show_text(self, text: str) -> None:
        if not self.isModified():
            self.setText(text)

    def _submit(self) -> None:
        if self.isModified():
            self.setModified(False)
            try:
                self._accept(self.text())
            except InputError as error:
                self.setModified(True)
                self._workspace.document.refused.emit(str(error))

    def _restyle(self) -> None:
        self.setMaximumWidth(round(5.5 * self._workspace.theme.small_metrics.height()))
