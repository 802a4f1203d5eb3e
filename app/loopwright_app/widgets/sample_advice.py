"""The ranges that the usual rules allow, drawn under the sample time's slider."""

from __future__ import annotations

from PySide6.QtCore import QLineF, QPointF, QRectF
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QStyle

from loopwright.analysis.sample_rules import Rule
from loopwright_app.widgets.painted import Painted
from loopwright_app.widgets.slider import Slider
from loopwright_app.wording import degrees, seconds
from loopwright_app.workspace import Workspace

MOST_RULES = 5
PITCH = 3.0  # pixels from one rule's stripe to the next


def rule_text(rule: Rule) -> str:
    return f"{rule.title}: {seconds(rule.shortest)} to {seconds(rule.longest)}"


class SampleAdvice(Painted):
    """Lies under a slider: a stripe for each rule, green where met, and the hold's phase lag."""

    def __init__(self, workspace: Workspace, slider: Slider) -> None:
        super().__init__(workspace, "Advice on the sample time")
        self._slider = slider
        self._rules: tuple[Rule, ...] = ()
        self._ts = 1.0
        self._cost = ""
        self.restyle()

    def show_advice(
        self, ts: float, hold_lag: float | None, rules: tuple[Rule, ...] | None
    ) -> None:
        """With `rules` None, those shown last stay."""
        cost = "" if hold_lag is None else f"hold {degrees(-hold_lag)}"
        if rules is None and (ts, cost) == (self._ts, self._cost):
            return
        self._ts, self._cost = ts, cost
        if rules is not None:
            self._rules = rules
            self.set_tip(self.text())
        self.content_changed()

    def text(self) -> str:
        marks = {True: "✓", False: "✗"}
        lines = [f"{marks[rule.allows(self._ts)]} {rule_text(rule)}" for rule in self._rules]
        return "\n".join([*lines, f"Phase at the crossover: {self._cost}"] if self._cost else lines)

    def restyle(self) -> None:
        theme = self.workspace.theme
        self.setFixedHeight(
            round(max(MOST_RULES * PITCH * theme.scale, theme.small_metrics.height()))
        )
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        theme = self.workspace.theme
        pitch = PITCH * theme.scale
        with QPainter(self) as painter:
            for index, rule in enumerate(self._rules):
                left, right = self._across(rule.shortest), self._across(rule.longest)
                ink = theme.colour("good", 0.7) if rule.allows(self._ts) else theme.colour("axis")
                painter.fillRect(QRectF(left, index * pitch, right - left, pitch * 2 / 3), ink)
            at = self._across(self._ts)
            painter.setPen(theme.pen("text"))
            painter.drawLine(QLineF(at, 0, at, len(self._rules) * pitch))
            self._paint_cost(painter, at)

    def _paint_cost(self, painter: QPainter, handle: float) -> None:
        """At the left, or beside the handle, or at the right: the first that hides nothing."""
        theme = self.workspace.theme
        metrics = theme.small_metrics
        width = metrics.horizontalAdvance(self._cost)
        first = min((self._across(rule.shortest) for rule in self._rules), default=self.width())
        if handle > width + 4:
            left = 0.0
        else:
            left = handle + 5 if handle + 5 + width < first else self.width() - width
        painter.fillRect(QRectF(left - 2, 0, width + 4, self.height()), theme.wash("window", 0.85))
        painter.setFont(theme.small)
        painter.setPen(theme.colour("sampled"))
        painter.drawText(QPointF(left, metrics.ascent()), self._cost)

    def _across(self, ts: float) -> float:
        slider = self._slider
        grip = slider.style().pixelMetric(QStyle.PixelMetric.PM_SliderLength, None, slider)
        return grip / 2 + (self.width() - grip) * min(1.0, max(0.0, slider.fraction_of(ts)))
