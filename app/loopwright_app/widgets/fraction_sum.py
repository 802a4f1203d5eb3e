"""A sum of fractions, typeset and broken into lines."""

from __future__ import annotations

from collections.abc import Sequence

from PySide6.QtCore import QLineF, QSizeF
from PySide6.QtGui import QPainter

from loopwright.systems.printing import Formula
from loopwright_app.widgets.flow import Flow
from loopwright_app.widgets.typeset import SIZES, type_at
from loopwright_app.workspace import Workspace

Term = tuple[str, Formula]  # what stands before a fraction, such as its sign, and the fraction


class FractionSum(Flow):
    def __init__(self, workspace: Workspace, name: str) -> None:
        super().__init__(workspace, name)
        self._terms: list[Term] = []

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
        widths = (face.width(before) + self._width(term) for before, term in self._terms)
        sizes = [QSizeF(width, 2 * face.height + 2) for width in widths]
        self.lay_out(sizes, QSizeF(0, 0.2 * face.height), indent=face.height)

    def paint_piece(self, painter: QPainter, index: int) -> None:
        (before, term), face = self._terms[index], self._face
        left, width, bar = face.width(before), self._width(term), round(face.height + 1)
        painter.setPen(self.workspace.theme.colour("text"))
        face.draw(painter, 0, face.height / 2, before)
        if not term.denominator:
            face.draw(painter, left, face.height / 2, term.numerator)
            return
        for text, top in ((term.numerator, 0), (term.denominator, bar + 1)):
            face.draw(painter, left + (width - face.width(text)) / 2, top, text)
        painter.drawLine(QLineF(left, bar, left + width, bar))

    def _width(self, term: Formula) -> float:
        return max(self._face.width(term.numerator), self._face.width(term.denominator)) + 3
