"""A sum of fractions, typeset and broken into lines."""

from __future__ import annotations

from collections.abc import Sequence

from PySide6.QtCore import QLineF
from PySide6.QtGui import QPainter, QPaintEvent, QResizeEvent

from loopwright.systems.printing import Formula
from loopwright_app.widgets.painted import Painted
from loopwright_app.widgets.typeset import SIZES, type_at
from loopwright_app.workspace import Workspace

Term = tuple[str, Formula]  # what stands before a fraction, such as its sign, and the fraction


class FractionSum(Painted):
    def __init__(self, workspace: Workspace, name: str) -> None:
        super().__init__(workspace, name)
        self._terms: list[Term] = []
        self._places: list[tuple[float, float]] = []  # the left and the bar's height of each

    def show_terms(self, terms: Sequence[Term]) -> None:
        self._terms = list(terms)
        self.restyle()
        self.content_changed()

    def text(self) -> str:
        return "".join(
            before
            + (f"({term.numerator})/({term.denominator})" if term.denominator else term.numerator)
            for before, term in self._terms
        )

    def restyle(self) -> None:
        face = self._face = type_at(self.workspace.theme, SIZES[1])
        left, bar, self._places = 0.0, face.height + 1, []
        for before, term in self._terms:
            width = face.width(before) + self._width(term)
            if left and left + width > self.width():
                left, bar = face.height, bar + 2.3 * face.height
            self._places.append((left, bar))
            left += width
        self.need_height(bar + face.height + 3)
        self.update()

    def resizeEvent(self, event: QResizeEvent) -> None:
        if event.size().width() != event.oldSize().width():
            self.restyle()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.setPen(self.workspace.theme.colour("text"))
            for (before, term), (start, bar) in zip(self._terms, self._places, strict=True):
                face, width = self._face, self._width(term)
                left, level = start + face.width(before), bar - face.height / 2 - 1
                face.draw(painter, start, level, before)
                if not term.denominator:
                    face.draw(painter, left, level, term.numerator)
                    continue
                for text, top in (
                    (term.numerator, bar - face.height - 1),
                    (term.denominator, bar + 1),
                ):
                    face.draw(painter, left + (width - face.width(text)) / 2, top, text)
                painter.drawLine(QLineF(left, round(bar), left + width, round(bar)))

    def _width(self, term: Formula) -> float:
        return max(self._face.width(term.numerator), self._face.width(term.denominator)) + 3
