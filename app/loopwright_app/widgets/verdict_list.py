"""Requirements in a narrow list: a tick or a cross, the limit, and the value achieved."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from PySide6.QtCore import QPointF, QRect, QRectF, Qt
from PySide6.QtGui import QFontMetricsF, QPainter, QPaintEvent, QRegion, QResizeEvent

from loopwright.analysis.verdicts import Verdict
from loopwright.model.requirement import Requirement
from loopwright.model.requirement_text import condition_text, describe, limit_text
from loopwright_app.theme import Theme
from loopwright_app.widgets.painted import Painted
from loopwright_app.workspace import Workspace

TICK = ((-0.9 + 0.05j, -0.25 + 0.7j, 0.95 - 0.75j),)
CROSS = ((-0.7 - 0.7j, 0.7 + 0.7j), (-0.7 + 0.7j, 0.7 - 0.7j))
BETWEEN = " / "
Pieces = list[tuple[str, str]]  # texts, each with its ink


def paint_mark(painter: QPainter, theme: Theme, centre: complex, passed: bool, ink: str) -> None:
    """Drawn, because not every font has a tick."""
    size = 0.3 * theme.small_metrics.height()
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setPen(theme.pen(ink, 2.0))
    for stroke in TICK if passed else CROSS:
        points = (centre + size * point for point in stroke)
        painter.drawPolyline([QPointF(point.real, point.imag) for point in points])


@dataclass(frozen=True)
class _Row:
    """Where a requirement's texts go. It does not depend on the values, so a drag moves nothing."""

    top: int  # in lines
    heading: str
    details: tuple[str, ...]
    value_line: int  # counted from the heading
    repeats_unit: bool  # whether there is room for the limit's unit after the values too
    lines: int
    taken: int  # pixels, left of the values


class VerdictList(Painted):
    def __init__(self, workspace: Workspace, name: str) -> None:
        super().__init__(workspace, name)
        self.verdicts: tuple[Verdict, ...] = ()
        self._hints: tuple[str, ...] = ()
        self._rows: list[_Row] = []
        self._shown: list[tuple[bool, Pieces]] = []
        self._plan: object = None
        self.restyle()

    def show_verdicts(self, verdicts: Sequence[Verdict], hints: Sequence[str] = ()) -> None:
        """`hints` has a further line, or "", for each."""
        self.verdicts, self._hints = tuple(verdicts), tuple(hints) or ("",) * len(verdicts)
        before = self._plan, self._shown
        self._arrange()
        self._shown = [
            (each.passed, self._values(each, row))
            for each, row in zip(self.verdicts, self._rows, strict=True)
        ]
        if not self.workspace.document.dragging or self._plan is not before[0]:
            self.content_changed()
            return
        for row, old, new in zip(self._rows, before[1], self._shown, strict=True):
            if old[0] != new[0]:
                self.update()
            elif old != new:
                self.update(self._value_area(row))

    def text(self) -> str:
        lines = []
        for verdict, hint in zip(self.verdicts, self._hints, strict=True):
            words = describe(verdict.requirement, hertz=self.workspace.hertz)
            values = [each.text(hertz=self.workspace.hertz) for each in verdict.outcomes]
            cells = ("pass" if verdict.passed else "FAIL", words, *values, hint)
            lines.append("\t".join(filter(None, cells)))
        return "\n".join(lines)

    def restyle(self) -> None:
        theme = self.workspace.theme
        self._metrics = QFontMetricsF(theme.small)
        self._line = round(self._metrics.height() * 1.25)
        self._plan = None
        self._arrange()
        self.update()

    def row_area(self, index: int) -> QRectF:
        row = self._rows[index]
        return QRectF(0, row.top * self._line, self.width(), row.lines * self._line)

    def index_at(self, y: float) -> int | None:
        areas = map(self.row_area, range(len(self._rows)))
        return next((i for i, area in enumerate(areas) if area.top() <= y < area.bottom()), None)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._arrange()

    @property
    def _loops(self) -> int:
        return len(self.verdicts[0].outcomes) if self.verdicts else 0

    def _arrange(self) -> None:
        requirements = [verdict.requirement for verdict in self.verdicts]
        plan = (requirements, self._hints, self._loops, self.width(), self.workspace.hertz)
        if plan == self._plan:
            return
        self._plan, self._rows, top = plan, [], int(self._loops > 1)
        for requirement, hint in zip(requirements, self._hints, strict=True):
            self._rows.append(self._row(requirement, hint, top))
            top += self._rows[-1].lines
        self.need_height(top * self._line + 1)

    def _row(self, requirement: Requirement, hint: str, top: int) -> _Row:
        traits, hertz, wide = requirement.traits, self.workspace.hertz, self._metrics.boundingRect
        room = self.width() - self._line - 2
        sample = "00.0" if traits.unit in ("°", "%") else "0.000"
        values = "0.00000" if requirement.kind == "error" else BETWEEN.join([sample] * self._loops)
        beside, bare = (
            room - wide(f"{values}{unit}..").width() for unit in (f" {traits.unit}", "")
        )
        limit = limit_text(requirement, hertz=hertz)
        headings = [f"{title} {limit}" for title in (traits.title, traits.short)]
        fitting = [each for each in headings if wide(each).width() <= beside]
        squeezed = not fitting and wide(headings[1]).width() <= bare
        fitting = headings[1:] if squeezed else fitting
        whole = [each for each in headings if wide(each).width() <= room]
        heading = (fitting or whole or headings[1:])[0]
        details = [self._elided(condition_text(requirement, hertz=hertz, short=True), room), hint]
        details = list(filter(None, details))
        if not fitting and (not details or wide(details[0]).width() > beside):
            details.insert(0, "")
        heading = self._elided(heading, room)
        beside_values = heading if fitting else details[0]
        taken = self._line + round(self._metrics.horizontalAdvance(f"{beside_values} "))
        lines = 1 + len(details)
        return _Row(top, heading, tuple(details), int(not fitting), not squeezed, lines, taken)

    def _value_area(self, row: _Row) -> QRect:
        top = (row.top + row.value_line) * self._line
        return QRect(row.taken, top + 1, self.width() - row.taken, self._line - 1)

    def _elided(self, text: str, room: float) -> str:
        return self._metrics.elidedText(text, Qt.TextElideMode.ElideRight, room)

    def _values(self, verdict: Verdict, row: _Row) -> Pieces:
        """A unit that both values share is written once."""
        hertz, outcomes = self.workspace.hertz, verdict.outcomes
        texts = [
            each.text(hertz=hertz) if each.achieved is not None else each.reason.split(":")[0]
            for each in outcomes
        ]
        if not row.repeats_unit and all(each.achieved is not None for each in outcomes):
            texts = [text.split()[0] for text in texts]
        alike = outcomes[0].achieved is None or verdict.requirement.kind == "error"
        if len(outcomes) == 1 or (alike and texts[0] == texts[1]):
            return [(texts[0], "text" if verdict.passed else "bad")]
        if all(each.achieved is not None for each in outcomes):
            texts[0] = texts[0].split()[0]
        inks = [each.loop if each.passed else "bad" for each in outcomes]
        return [(texts[0], inks[0]), (BETWEEN, "muted"), (texts[1], inks[1])]

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            self.paint_rows(painter, event.region())

    def paint_rows(self, painter: QPainter, stale: QRegion) -> None:
        """In a drag only some values are stale, and writing text is what takes the time."""
        painter.setFont(self.workspace.theme.small)
        areas = [self._value_area(row) for row in self._rows]
        wording = stale
        for area in areas:
            wording = wording.subtracted(area)
        if not wording.isEmpty():
            self._paint_wording(painter)
        for row, area, verdict, shown in zip(
            self._rows, areas, self.verdicts, self._shown, strict=True
        ):
            line, (passed, values) = row.top + row.value_line, shown
            if stale.intersects(area) and not self._write_at_right(
                painter, line, values, row.taken
            ):
                worst = verdict.worst.text(hertz=self.workspace.hertz).split(":")[0]
                values = [(self._elided(worst, area.width() - 1), "text" if passed else "bad")]
                self._write_at_right(painter, line, values, 0)

    def _paint_wording(self, painter: QPainter) -> None:
        rule = self.workspace.theme.wash("axis", 0.35)
        if self._loops > 1:
            loops = [("analog", "analog"), (BETWEEN, "muted"), ("sampled", "sampled")]
            self._write_at_right(painter, 0, loops, 0)
        for row, (passed, _) in zip(self._rows, self._shown, strict=True):
            if row.top:  # a hairline shows which lines belong together
                painter.fillRect(0, row.top * self._line, self.width(), 1, rule)
            centre = complex(0.42 * self._line, (row.top + 0.5) * self._line)
            paint_mark(painter, self.workspace.theme, centre, passed, "good" if passed else "bad")
            for offset, text in enumerate((row.heading, *row.details)):
                ink = "muted" if offset else "text"
                self._write(painter, self._line, row.top + offset, text, ink)

    def _write_at_right(self, painter: QPainter, line: int, pieces: Pieces, taken: int) -> bool:
        """False, with nothing written, if they would run into what is `taken` at the left."""
        widths = [self._metrics.horizontalAdvance(text) for text, _ in pieces]
        left = self.width() - 1 - sum(widths)
        if left < taken:
            return False
        for (text, ink), width in zip(pieces, widths, strict=True):
            self._write(painter, left, line, text, ink)
            left += width
        return True

    def _write(self, painter: QPainter, left: float, line: int, text: str, ink: str) -> None:
        drop = (self._line + self._metrics.ascent() - self._metrics.descent()) / 2
        painter.setPen(self.workspace.theme.colour(ink))
        painter.drawText(QPointF(left, round(line * self._line + drop)), text)
