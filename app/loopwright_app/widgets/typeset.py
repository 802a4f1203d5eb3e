"""Formulas, typeset quickly enough to follow a drag."""

from __future__ import annotations

import re
from collections.abc import Callable
from functools import lru_cache

from PySide6.QtCore import QLineF
from PySide6.QtGui import QFont, QPainter, QPaintEvent, QResizeEvent

from loopwright.systems.printing import Formula
from loopwright_app.lettering import Lettering
from loopwright_app.theme import Theme
from loopwright_app.widgets.painted import Painted
from loopwright_app.workspace import Workspace

RAISED = re.compile(r"\^\{([^}]*)\}")
# A line may break before a factor, or before the sign between two terms.
BREAKS = re.compile(r"(?<=[)}\d])(?=\()|(?<=\S)(?= [-+−] )")
SIZES = (1.08, 0.98, 0.88)  # of the theme's font, tried in turn before breaking lines
MOST_LINES = 8


class Type:
    """Text at one size, in which ^{...} is a superscript."""

    def __init__(self, font: QFont, raised: QFont) -> None:
        self._plain, self._raised = Lettering(font), Lettering(raised)
        self.height = self._plain.height * 1.12

    def width(self, text: str) -> float:
        if "^{" not in text:
            return self._plain.width(text)
        runs = RAISED.split(text)
        return self._plain.width("".join(runs[::2])) + self._raised.width("".join(runs[1::2]))

    def draw(self, painter: QPainter, left: float, top: float, text: str) -> None:
        baseline = top + self.height - self._plain.metrics.descent() - 1
        for index, run in enumerate(RAISED.split(text)):
            if run:
                lettering, rise = (self._raised, 0.3) if index % 2 else (self._plain, 0.0)
                lettering.draw(painter, left, round(baseline - rise * self.height), run)
                left += lettering.width(run)

    def wrap(self, text: str, room: float) -> list[str]:
        if self.width(text) <= room:
            return [text]
        pieces = BREAKS.split(text)
        if all(self.width(piece) <= room for piece in text.replace(")(", ")\n(").split("\n")):
            pieces = text.replace(")(", ")\n(").split("\n")
        lines = [pieces[0]]
        for piece in pieces[1:]:
            if self.width(lines[-1] + piece) <= room:
                lines[-1] += piece
            else:
                lines.append(piece)
        return lines if len(lines) <= MOST_LINES else [*lines[: MOST_LINES - 1], " …"]


@lru_cache(maxsize=16)
def type_at(theme: Theme, size: float) -> Type:
    return Type(theme.font_at(size), theme.font_at(size * 0.72))


class FormulaLabel(Painted):
    """`lead` = a fraction, or a line of terms. It shrinks a little, then breaks lines, to fit."""

    def __init__(self, workspace: Workspace, name: str, ink: str = "text") -> None:
        super().__init__(workspace, name)
        self.source: Callable[[], str] | None = None  # what Copy gives, if not what is shown
        self._ink = ink
        self._lead, self._formula = "", Formula("", "")
        self._type = type_at(workspace.theme, SIZES[0])
        self._above: list[str] = []
        self._below: list[str] = []

    def show_formula(self, lead: str, formula: Formula) -> None:
        if (lead, formula) != (self._lead, self._formula):
            self._lead, self._formula = lead, formula
            self.restyle()
            self.content_changed()
        elif not self.workspace.document.dragging:
            self.content_changed()

    def show_line(self, text: str) -> None:
        self.show_formula("", Formula(text, ""))

    def text(self) -> str:
        above, below = self._formula.numerator, self._formula.denominator
        return self._lead + (f"({above})/({below})" if below else above)

    def copied_text(self) -> str:
        return self.source() if self.source else self.text()

    def restyle(self) -> None:
        above, below = self._formula.numerator, self._formula.denominator
        for size in SIZES if below else SIZES[1:2]:
            self._type = type_at(self.workspace.theme, size)
            room = self.width() - self._type.width(self._lead) - 4
            if max(self._type.width(above), self._type.width(below)) <= room:
                break
        self._above = self._type.wrap(above, room)
        self._below = self._type.wrap(below, room) if below else []
        lines = len(self._above) + len(self._below)
        self.need_height(lines * type_at(self.workspace.theme, SIZES[0 if below else 1]).height + 3)
        self.update()

    def resizeEvent(self, event: QResizeEvent) -> None:
        if event.size().width() != event.oldSize().width():
            self.restyle()

    def paintEvent(self, event: QPaintEvent) -> None:
        theme, face = self.workspace.theme, self._type
        left = face.width(self._lead)
        width = max(map(face.width, self._above + self._below), default=0.0)
        bar = len(self._above) * face.height + 1
        with QPainter(self) as painter:
            painter.setPen(theme.colour(self._ink))
            face.draw(painter, 0, bar - face.height / 2 - 1 if self._below else 0, self._lead)
            for row, line in enumerate(self._above + self._below):
                indent = (width - face.width(line)) / 2 + 2 if self._below else 0
                top = row * face.height + (2 if row >= len(self._above) else 0)
                face.draw(painter, left + indent, top, line)
            if self._below:
                painter.drawLine(QLineF(left, round(bar), left + width + 3, round(bar)))
