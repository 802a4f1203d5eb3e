"""The ranges that the usual rules allow, drawn under the sample time's slider."""

from __future__ import annotations

from PySide6.QtCore import QLineF, QRect, QRectF, Qt, Signal
from PySide6.QtGui import QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QStyle

from loopwright.analysis.sample_rules import Rule
from loopwright_app.widgets.painted import Painted
from loopwright_app.widgets.slider import Slider
from loopwright_app.wording import degrees, seconds
from loopwright_app.workspace import Workspace

MOST_RULES = 5
KEY = "Each stripe is the range of sample times that a rule of thumb allows. Click to plot them."
PITCH = 3.0  # pixels from one rule's stripe to the next


def rule_text(rule: Rule) -> str:
    return f"{rule.title}: {seconds(rule.shortest)} to {seconds(rule.longest)}"


class SampleAdvice(Painted):
    """Lies under a slider: a stripe for each rule, green where met, and a caption."""

    clicked = Signal()

    def __init__(self, workspace: Workspace, slider: Slider) -> None:
        super().__init__(workspace, "Advice on the sample time")
        self._slider = slider
        self._rules: tuple[Rule, ...] = ()
        self._ts = 1.0
        self._cost = ""
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.restyle()

    def show_advice(
        self, ts: float, hold_lag: float | None, rules: tuple[Rule, ...] | None
    ) -> None:
        """With `rules` None, those shown last stay."""
        cost = "" if hold_lag is None else f"hold costs {degrees(hold_lag)}"
        if rules is None and ts == self._ts:
            if cost != self._cost:
                self._cost = cost
                self.update(self._cost_area)
            return
        self._ts, self._cost = ts, cost
        if rules is not None:
            self._rules = rules
            self.set_tip(f"{KEY}\n{self.text()}")
        self.content_changed()

    def text(self) -> str:
        marks = {True: "✓", False: "✗"}
        lines = [f"{marks[rule.allows(self._ts)]} {rule_text(rule)}" for rule in self._rules]
        return "\n".join([*lines, f"At the crossover, the {self._cost}"] if self._cost else lines)

    def restyle(self) -> None:
        theme = self.workspace.theme
        self._caption_top = round(MOST_RULES * PITCH * theme.scale)
        self._cost_width = round(theme.small_lettering.width("hold costs 00.0°")) + 2
        self.setFixedHeight(self._caption_top + round(theme.small_lettering.height))
        self.update()

    @property
    def _cost_area(self) -> QRect:
        width = max(self._cost_width, round(self.workspace.theme.small_lettering.width(self._cost)))
        return QRect(self.width() - width - 8, self._caption_top, width + 8, self.height())

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self.clicked.emit()

    def paintEvent(self, event: QPaintEvent) -> None:
        theme = self.workspace.theme
        lettering = theme.small_lettering
        baseline, left = self._caption_top + round(lettering.ascent), self._cost_area.left()
        with QPainter(self) as painter:
            painter.setPen(theme.pen("sampled"))
            lettering.draw(
                painter, self.width() - lettering.width(self._cost), baseline, self._cost
            )
            if self._rules and not self._cost_area.contains(
                event.rect()
            ):  # most drags change only the cost
                self._paint_rules(painter)
                met = sum(rule.allows(self._ts) for rule in self._rules)
                words = f"meets {met} rule{'s' * (met != 1)} of {len(self._rules)}"
                painter.setPen(theme.pen("good" if met else "muted"))
                elided = lettering.metrics.elidedText(words, Qt.TextElideMode.ElideRight, left)
                lettering.draw(painter, 0, baseline, elided)

    def _paint_rules(self, painter: QPainter) -> None:
        theme = self.workspace.theme
        pitch = PITCH * theme.scale
        for index, rule in enumerate(self._rules):
            left, right = self._across(rule.shortest), self._across(rule.longest)
            ink = theme.colour("good", 0.7) if rule.allows(self._ts) else theme.colour("axis")
            painter.fillRect(QRectF(left, index * pitch, right - left, pitch * 2 / 3), ink)
        at = self._across(self._ts)
        painter.setPen(theme.pen("text"))
        painter.drawLine(QLineF(at, 0, at, len(self._rules) * pitch))

    def _across(self, ts: float) -> float:
        slider = self._slider
        grip = slider.style().pixelMetric(QStyle.PixelMetric.PM_SliderLength, None, slider)
        return grip / 2 + (self.width() - grip) * min(1.0, max(0.0, slider.fraction_of(ts)))
