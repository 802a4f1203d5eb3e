"""The loop as a block diagram."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import pairwise

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QPainter, QPaintEvent

from loopwright import Design
from loopwright_app.plots.markers import paint_arrowhead
from loopwright_app.widgets.painted import Painted
from loopwright_app.workspace import Workspace

HEIGHT = 4.9  # in line heights


@dataclass(frozen=True)
class Block:
    text: str
    ink: str


def forward_blocks(design: Design) -> tuple[Block, ...]:
    hold = () if design.ts is None else (Block(design.hardware.hold.upper(), "sampled"),)
    return Block("C", "controller"), *hold, Block("G", "plant")


def feedback_blocks(design: Design) -> tuple[Block, ...]:
    """In the order in which the signal meets them."""
    sampler = () if design.ts is None else (Block("Ts", "sampled"),)
    return Block("H", "plant"), *sampler


class BlockDiagram(Painted):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, "Block diagram")
        self._forward: tuple[Block, ...] = ()
        self._feedback: tuple[Block, ...] = ()
        self.restyle()

    def show_design(self, design: Design) -> None:
        blocks = forward_blocks(design), feedback_blocks(design)
        if blocks != (self._forward, self._feedback):
            self._forward, self._feedback = blocks
            self.content_changed()

    def text(self) -> str:
        forward, back = (
            " → ".join(b.text for b in path) for path in (self._forward, self._feedback)
        )
        return f"r → {forward} → y; fed back through {back}"

    def restyle(self) -> None:
        self.need_height(HEIGHT * self.workspace.theme.small_metrics.height())
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        theme = self.workspace.theme
        line = theme.small_metrics.height()
        top, bottom = round(1.3 * line) + 0.5, round(3.7 * line) + 0.5
        width = min(self.width(), 26 * line)
        junction, branch, radius = 1.9 * line, width - 1.5 * line, 0.36 * line
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setFont(theme.small)
            self._wire(painter, 1j * top, junction - radius + 1j * top)
            ends = self._chain(painter, self._forward, junction + radius, branch, top)
            self._wire(painter, ends[-1] + 1j * top, width - 1 + 1j * top)
            last = self._chain(painter, self._feedback, branch, junction, bottom)[-1]
            painter.setPen(theme.pen("muted"))
            painter.drawLine(QLineF(branch, top, branch, bottom))
            corner = junction + 1j * bottom
            self._wire(painter, last + 1j * bottom, corner, junction + 1j * (top + radius))
            painter.setPen(theme.pen("muted"))
            painter.setBrush(theme.colour("paper"))
            painter.drawEllipse(QPointF(junction, top), radius, radius)
            painter.setPen(theme.colour("text"))
            names = {
                "r": 2,
                "e": junction + 0.6 * line,
                "u": ends[0] + 0.3 * line,
                "y": width - line,
            }
            for name, left in names.items():
                painter.drawText(QPointF(left, top - 0.35 * line), name)
            painter.drawText(QPointF(junction - line, top + 1.2 * line), "−")

    def _chain(
        self, painter: QPainter, blocks: tuple[Block, ...], start: float, end: float, y: float
    ) -> list[float]:
        """Blocks evenly spaced from `start` to `end`. Returns where the signal leaves each."""
        theme = self.workspace.theme
        line, way = theme.small_metrics.height(), 1 if end > start else -1
        widths = [
            max(2 * line, theme.small_metrics.horizontalAdvance(b.text) + line) for b in blocks
        ]
        gap = (abs(end - start) - sum(widths)) / (len(blocks) + 0.6)
        exits = [start]
        for block, width in zip(blocks, widths, strict=True):
            entry = exits[-1] + way * gap
            self._wire(painter, complex(exits[-1], y), complex(entry, y))
            exits.append(entry + way * width)
            box = QRectF(min(entry, exits[-1]), y - 0.8 * line, width, 1.6 * line)
            painter.setPen(theme.pen(block.ink, 1.4))
            painter.setBrush(theme.colour("paper"))
            painter.drawRoundedRect(box, 3, 3)
            painter.drawText(box, Qt.AlignmentFlag.AlignCenter, block.text)
        return exits[1:] or exits

    def _wire(self, painter: QPainter, *points: complex) -> None:
        theme = self.workspace.theme
        painter.setPen(theme.pen("muted"))
        for a, b in pairwise(points):
            painter.drawLine(QLineF(a.real, a.imag, b.real, b.imag))
        if step := points[-1] - points[-2]:
            heading = step / abs(step) * 3 * theme.scale
            paint_arrowhead(painter, points[-1] - heading, heading, theme.colour("muted"))
