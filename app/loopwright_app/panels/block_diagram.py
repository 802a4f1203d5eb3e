"""The loop as a block diagram."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import accumulate, pairwise

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QPainter, QPaintEvent

from loopwright import Design
from loopwright_app.panels.diagram_blocks import SUM, Block, Diagram, diagram_of
from loopwright_app.plots.markers import paint_arrowhead
from loopwright_app.widgets.painted import Painted
from loopwright_app.workspace import Workspace

# In line heights.
ROW = 2.3
LEAST_GAP = 0.55
RADIUS = 0.36
WIDEST = 26.0


@dataclass(frozen=True)
class _Placed:
    block: Block
    entry: float
    exit: float
    y: float

    @property
    def centre(self) -> complex:
        return complex((self.entry + self.exit) / 2, self.y)


class BlockDiagram(Painted):
    """The signal runs clockwise. A long path is drawn smaller, to fit."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, "Block diagram")
        self._diagram = Diagram()
        self.restyle()

    def show_design(self, design: Design) -> None:
        diagram = diagram_of(design)
        if diagram != self._diagram:
            self._diagram = diagram
            self.restyle()
            self.content_changed()

    def text(self) -> str:
        paths = (self._diagram.forward, self._diagram.feedback)
        forward, back = (" → ".join(block.spoken for block in path) for path in paths)
        return f"r → {forward} → y; fed back through {back}"

    @property
    def _line(self) -> float:
        return self.workspace.theme.small_metrics.height()

    @property
    def _top(self) -> float:
        entering = any(block.enters for block in self._diagram.forward)
        return round((1.9 if entering else 1.2) * self._line) + 0.5

    @property
    def _bottom(self) -> float:
        deeper = self._diagram.inner or any(block.enters for block in self._diagram.feedback)
        return self._top + round((ROW + 0.7 * bool(deeper)) * self._line)

    def restyle(self) -> None:
        self.need_height(self._bottom + self._line)
        self.update()

    def _width_of(self, block: Block) -> float:
        if block.text == SUM:
            return 2 * RADIUS * self._line
        advance = self.workspace.theme.small_metrics.horizontalAdvance(block.text)
        return max(1.5 * self._line, advance + 0.5 * self._line)

    def _spread(
        self, blocks: tuple[Block, ...], start: float, end: float, y: float
    ) -> list[_Placed]:
        way = 1 if end > start else -1
        widths = [way * self._width_of(block) for block in blocks]
        gap = (end - start - sum(widths)) / (len(blocks) + 0.6)
        exits = list(accumulate((gap + width for width in widths), initial=start))[1:]
        return [_Placed(b, at - w, at, y) for b, w, at in zip(blocks, widths, exits, strict=True)]

    def paintEvent(self, event: QPaintEvent) -> None:
        diagram, line = self._diagram, self._line
        if not diagram.forward:
            return
        needed = max(
            sum(self._width_of(block) + LEAST_GAP * line for block in path) + spare * line
            for path, spare in ((diagram.forward, 1.6), (diagram.feedback, 4.0))
        )
        width = max(needed, min(self.width(), WIDEST * line))
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            shrink = min(1.0, self.width() / width)
            painter.translate(0, self.height() * (1 - shrink) / 2)
            painter.scale(shrink, shrink)
            painter.setFont(self.workspace.theme.small)
            self._paint_loop(painter, width)

    def _paint_loop(self, painter: QPainter, width: float) -> None:
        diagram, line, top, bottom = self._diagram, self._line, self._top, self._bottom
        branch = width - 1.1 * line
        above = self._spread(diagram.forward, 0.0, branch, top)
        joint, *later = (each for each in above if each.block.compares)
        below = self._spread(diagram.feedback, branch, joint.centre.real, bottom)
        self._paint_path(painter, above, complex(0, top))
        self._wire(painter, complex(above[-1].exit, top), complex(width - 1, top))
        self._wire(painter, complex(branch, top), complex(branch, bottom), arrow=False)
        self._paint_path(painter, below, complex(branch, bottom))
        self._return_to(painter, joint, complex(below[-1].exit, bottom))
        for inner in later:
            tap = complex(above[-1].exit + 0.25 * line, top)
            self._wire(painter, tap, tap + 1.45j * line, arrow=False)
            self._return_to(painter, inner, tap + 1.45j * line)
        self._name(painter, "r", 1, top)
        self._name(painter, "y", width - 0.8 * line, top)
        for each, following in pairwise(above):
            if each.block.gives and following.entry - each.exit > 0.8 * line:
                self._name(painter, each.block.gives, each.exit + 0.15 * line, top)

    def _paint_path(self, painter: QPainter, path: list[_Placed], start: complex) -> None:
        theme, line = self.workspace.theme, self._line
        for each in path:
            self._wire(painter, start, complex(each.entry, each.y))
            start, centre = complex(each.exit, each.y), each.centre
            painter.setBrush(theme.colour("paper"))
            if each.block.text == SUM:
                painter.setPen(theme.pen("muted"))
                painter.drawEllipse(QPointF(centre.real, centre.imag), RADIUS * line, RADIUS * line)
            else:
                left, width = min(each.entry, each.exit), abs(each.exit - each.entry)
                box = QRectF(left, each.y - 0.75 * line, width, 1.5 * line)
                painter.setPen(theme.pen(each.block.ink, 1.4))
                painter.drawRoundedRect(box, 3, 3)
                painter.drawText(box, Qt.AlignmentFlag.AlignCenter, each.block.text)
            if each.block.enters:
                self._wire(painter, centre - 1.1j * line, centre - 1j * RADIUS * line)
                self._name(painter, each.block.enters, centre.real - 4, each.y - 0.85 * line)

    def _return_to(self, painter: QPainter, joint: _Placed, start: complex) -> None:
        """Feedback enters a sum with a minus sign, or a two-input controller as it is."""
        centre, is_sum = joint.centre, joint.block.text == SUM
        edge = centre + 1j * self._line * (RADIUS if is_sum else 0.75)
        self._wire(painter, start, complex(centre.real, start.imag), edge)
        if is_sum:
            self._name(painter, "−", centre.real - self._line, centre.imag + 1.5 * self._line)

    def _name(self, painter: QPainter, text: str, left: float, wire: float) -> None:
        painter.setPen(self.workspace.theme.colour("text"))
        painter.drawText(QPointF(left, wire - 0.35 * self._line), text)

    def _wire(self, painter: QPainter, *points: complex, arrow: bool = True) -> None:
        theme = self.workspace.theme
        painter.setPen(theme.pen("muted"))
        for a, b in pairwise(points):
            painter.drawLine(QLineF(a.real, a.imag, b.real, b.imag))
        if arrow and (step := points[-1] - points[-2]):
            heading = step / abs(step) * 3 * theme.scale
            paint_arrowhead(painter, points[-1] - heading, heading, theme.colour("muted"))
