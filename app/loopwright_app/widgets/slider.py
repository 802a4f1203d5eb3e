"""A slider over real numbers. One drag of it is one undo step."""

from __future__ import annotations

import math
from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent, QWheelEvent
from PySide6.QtWidgets import QSlider

from loopwright import Design
from loopwright_app.workspace import Workspace

STEPS = 1000


class Slider(QSlider):
    def __init__(
        self,
        workspace: Workspace,
        name: str,
        edit: Callable[[Design, float], Design],
        *,
        logarithmic: bool = False,
    ) -> None:
        super().__init__(Qt.Orientation.Horizontal)
        self.workspace = workspace
        self.logarithmic = logarithmic
        self.low, self.high = 0.1, 10.0
        self._edit, self._undo_text = edit, f"Change {name}"
        self._cancelled = False
        self.setAccessibleName(f"{name[0].upper()}{name[1:]} slider")
        self.setRange(0, STEPS)
        self.setSingleStep(STEPS // 50)
        self.setPageStep(STEPS // 10)
        self.actionTriggered.connect(self._move)
        self.sliderReleased.connect(self._release)

    def cover(self, value: float, low: float, high: float) -> None:
        """Take this range, unless the present one is much the same and holds `value`."""
        ends = (self.fraction_of(low), self.fraction_of(high) - 1)
        if not 0.02 < self.fraction_of(value) < 0.98 or max(map(abs, ends)) > 0.25:
            self.low, self.high = low, high

    def fraction_of(self, value: float) -> float:
        """How far along the slider a value lies, from 0 to 1."""
        if self.logarithmic:
            return math.log(value / self.low) / math.log(self.high / self.low)
        return (value - self.low) / (self.high - self.low)

    def value_at(self, fraction: float) -> float:
        if self.logarithmic:
            return self.low * (self.high / self.low) ** fraction
        return self.low + fraction * (self.high - self.low)

    def show_value(self, value: float) -> None:
        if not self.isSliderDown():
            self.setValue(round(STEPS * min(1.0, max(0.0, self.fraction_of(value)))))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape and self.isSliderDown():
            self._cancelled = True
            self.workspace.document.cancel()
        else:
            super().keyPressEvent(event)

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()

    def _move(self) -> None:
        value, document = self.value_at(self.sliderPosition() / STEPS), self.workspace.document
        if not self.isSliderDown():
            document.apply(lambda design: self._edit(design, value), self._undo_text)
        elif not self._cancelled:
            document.preview(lambda design: self._edit(design, value))

    def _release(self) -> None:
        self._cancelled = False
        self.workspace.document.commit(self._undo_text)
        self.workspace.display_changed.emit()  # the owner puts the handle on the design's value
