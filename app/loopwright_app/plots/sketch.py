"""One frame of a canvas: what to paint, and what can be taken hold of.

A plot describes itself afresh for each frame by calling these methods, in the plot's own
values. Points are complex (x + jy), and inks are names from the theme.
"""

from __future__ import annotations

import cmath
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
from numpy.typing import ArrayLike
from pyqtgraph import arrayToQPath
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QPainter, QPen

from loopwright.model.controller import HandleId
from loopwright.systems.transfer import Floats
from loopwright_app.plots.frame import Frame
from loopwright_app.plots.grip import Grip
from loopwright_app.plots.labels import Label, LabelLayout, paint_labels
from loopwright_app.plots.markers import (
    Shape,
    paint_arrowhead,
    paint_dots,
    paint_marker,
)
from loopwright_app.plots.strokes import dashes, draw_segments, nearest_on, visible_segments
from loopwright_app.theme import CURVE_WIDTH, Style
from loopwright_app.workspace import Workspace

HANDLE_RADIUS = 5.5  # pixels
HANDLE_REACH = 12.0
CURVE_REACH = 7.0
ANY_SIDE = ("ne", "se", "nw", "sw", "e", "w", "n", "s")
Paint = Callable[[QPainter], None]


@dataclass(frozen=True)
class Hit:
    grip: Grip
    pixel: complex


class Sketch:
    def __init__(self, frame: Frame, workspace: Workspace) -> None:
        self.frame = frame
        self.view = frame.view
        self.workspace = workspace
        self.theme = workspace.theme
        self.spots: list[Hit] = []
        self.lines: list[tuple[Grip, Floats]] = []
        self.series: list[tuple[str, Floats, Floats]] = []  # the data behind the curves, by name
        self.points: list[tuple[str, Shape, complex]] = []  # and the markers, by ink
        self._fills: list[Paint] = []
        self._behind: list[Paint] = []
        self._curves: list[Paint] = []
        self._markers: list[Paint] = []
        self._handles: list[Paint] = []
        self._labels: list[Label] = []
        self._marks: list[Floats] = [np.empty((0, 2))]

    def curve(
        self,
        x: ArrayLike,
        y: ArrayLike,
        ink: str,
        *,
        width: float = CURVE_WIDTH,
        style: Style | None = None,
        strength: float = 1.0,
        grip: Grip | None = None,
        behind: bool = False,
        name: str = "",
    ) -> None:
        """A polyline, broken at not-a-number. Labels avoid it unless it is `behind`.

        It counts as data if it has a name, or is in front; then its ink is its name.
        """
        x, y = np.asarray(x, dtype=float), np.asarray(y, dtype=float)
        if name or not behind:
            self.series.append((name or ink, x, y))
        pixels = self.frame.pixels(x, y)
        segments = visible_segments(pixels, self.frame.width, self.frame.height)
        self._stroke(segments, self.theme.pen(ink, width, style, strength), grip, behind)

    def line(
        self,
        start: complex,
        end: complex,
        ink: str,
        *,
        width: float = 1.0,
        style: Style | None = "solid",
        grip: Grip | None = None,
    ) -> None:
        """A straight guide, behind the curves."""
        a, b = self.frame.pixel(start), self.frame.pixel(end)
        if self.frame.holds(a) and self.frame.holds(b):
            segments = np.array([[a.real, a.imag, b.real, b.imag]])
        else:
            segments = visible_segments(np.array([a, b]), self.frame.width, self.frame.height)
        self._stroke(segments, self.theme.pen(ink, width, style), grip, True)

    def level(self, y: float, ink: str = "axis", style: Style = "solid") -> None:
        """A horizontal guide right across."""
        self.line(complex(self.view.left, y), complex(self.view.right, y), ink, style=style)

    def upright(
        self, x: float, ink: str = "axis", style: Style = "solid", grip: Grip | None = None
    ) -> None:
        """A vertical guide from bottom to top."""
        start, end = complex(x, self.view.bottom), complex(x, self.view.top)
        self.line(start, end, ink, style=style, grip=grip)

    def region(self, x: ArrayLike, y: ArrayLike, ink: str, opacity: float = 0.16) -> None:
        """A filled polygon, by the odd-even rule. Its outline, if wanted, is a curve."""
        pixels = self.frame.pixels(np.asarray(x, dtype=float), np.asarray(y, dtype=float))
        pixels = pixels[np.isfinite(pixels)]
        if len(pixels) > 2:
            path = arrayToQPath(pixels.real, pixels.imag, finiteCheck=False)
            colour = self.theme.wash(ink, opacity)
            self._fills.append(lambda painter: painter.fillPath(path, colour))

    def markers(
        self,
        points: Iterable[complex],
        shape: Shape,
        ink: str,
        *,
        radius: float = 4.0,
        grip: Grip | None = None,
    ) -> None:
        pen, paper = self.theme.pen(ink, 1.5), self.theme.colour("paper")
        size = radius * self.theme.scale
        for point in points:
            self.points.append((ink, shape, point))
            pixel = self.frame.pixel(point)
            if cmath.isfinite(point) and self.frame.holds(pixel):
                paint = partial(paint_marker, shape=shape, at=pixel, radius=size, pen=pen)
                self._markers.append(partial(paint, paper=paper))
                if grip is not None:
                    self.spots.append(Hit(grip, pixel))

    def dots(self, x: Floats, y: Floats, ink: str, radius: float) -> None:
        """Many dots at once."""
        self.series.append((f"{ink} points", x, y))
        pixels = self.frame.pixels(x, y)
        pixels = pixels[np.abs(pixels) < self.frame.width + self.frame.height]
        colour, size = self.theme.colour(ink), radius * self.theme.scale
        self._markers.append(partial(paint_dots, pixels=pixels, colour=colour, radius=size))

    def handle(
        self,
        point: complex,
        shape: Shape,
        grip: Grip,
        ink: str = "controller",
        *,
        waiting: bool = False,
    ) -> None:
        """A bold marker to drag. Out of view, it waits, paler, at the nearest edge.

        `waiting` says that the plot has already moved it from its true place.
        """
        if cmath.isnan(point):
            return
        self.points.append((ink, shape, point))
        radius = HANDLE_RADIUS * self.theme.scale
        pixel = self.frame.pixel(point)
        pen = self.theme.pen(
            ink, 2.4, strength=1.0 if self.frame.holds(pixel) and not waiting else 0.55
        )
        pixel = self.frame.pinned(pixel, radius + 3)
        if grip.handle is not None and grip.handle == self.workspace.selection:
            self.halo(pixel, ink)
        paint = partial(paint_marker, shape=shape, at=pixel, radius=radius, pen=pen)
        self._handles.append(partial(paint, paper=self.theme.colour("paper")))
        self.spots.append(Hit(grip, pixel))

    def halo(self, pixel: complex, ink: str) -> None:
        glow = self.theme.wash(ink, 0.22)
        paint = partial(paint_marker, shape="dot", at=pixel, pen=QPen(glow), paper=glow)
        self._markers.append(partial(paint, radius=HANDLE_REACH * self.theme.scale))

    def arrow(self, point: complex, towards: complex, ink: str, strength: float = 1.0) -> None:
        """An arrowhead at a point, aimed at another."""
        at = self.frame.pixel(point)
        step = self.frame.pixel(towards) - at
        if step and self.frame.holds(at):
            heading = step / abs(step) * 5 * self.theme.scale
            colour = self.theme.colour(ink, strength)
            self._markers.append(partial(paint_arrowhead, at=at, heading=heading, colour=colour))

    def label(
        self, point: complex, text: str, ink: str = "text", sides: tuple[str, ...] = ANY_SIDE
    ) -> None:
        """Text beside a point. Earlier labels and notes get the better places."""
        pixel = self.frame.pixel(point)
        if self.frame.holds(pixel):
            self._labels.append(Label(text, ink, pixel, sides))

    def note(self, text: str, ink: str = "muted", corners: tuple[str, ...] = ("ne",)) -> None:
        """Text in a corner; further notes there stack up."""
        self._labels.append(Label(text, ink, None, corners))

    def legend(self, text: str, ink: str, corner: str = "ne") -> None:
        self._labels.append(Label(text, ink, None, (corner,), swatch=True))

    def readout(self, pixel: complex, text: str) -> None:
        """Text beside something under the pointer, kept within the plot."""
        self._labels.append(
            Label(text, "text", self.frame.pinned(pixel, 0.0), ANY_SIDE, boxed=True)
        )

    def include(self, other: Sketch) -> None:
        """Add all of a sketch made earlier for the same frame, to save describing it again."""
        self.spots += other.spots
        self.lines += other.lines
        self.series += other.series
        self.points += other.points
        self._fills += other._fills
        self._behind += other._behind
        self._curves += other._curves
        self._markers += other._markers
        self._handles += other._handles
        self._labels += other._labels
        self._marks += other._marks[1:]

    def spots_at(self, pixel: complex) -> list[Hit]:
        return [spot for spot in self.spots if abs(spot.pixel - pixel) < 1]

    def nudged(self, selection: HandleId | None) -> Hit | None:
        """What the arrow keys move: the selection, or else the gain."""
        if selection is not None:
            return next((spot for spot in self.spots if spot.grip.handle == selection), None)
        for grip, segments in self.lines:
            if grip.is_gain and len(segments):
                return Hit(grip, complex(*segments[len(segments) // 2, :2]))
        return next((spot for spot in self.spots if spot.grip.is_gain), None)

    def hit(self, pixel: complex) -> Hit | None:
        """What a press here takes hold of: the nearest marker, or failing that, line."""
        scale = self.theme.scale
        near = [spot for spot in self.spots if abs(spot.pixel - pixel) <= HANDLE_REACH * scale]
        if near:
            return min(near, key=lambda spot: abs(spot.pixel - pixel) - self._favour(spot.grip))
        feet = [(grip, nearest_on(segments, pixel)) for grip, segments in self.lines]
        near = [Hit(grip, foot) for grip, foot in feet if foot is not None]
        best = min(near, key=lambda hit: abs(hit.pixel - pixel), default=None)
        return best if best and abs(best.pixel - pixel) <= CURVE_REACH * scale else None

    def _favour(self, grip: Grip) -> float:
        """Pixels of advantage, to decide between markers that lie on each other."""
        if grip.on_top:
            return 4.0
        if grip.handle is None:
            return 0.0 if grip.begin else -1.0
        return 3.0 if grip.handle == self.workspace.selection else 1.5

    @cached_property
    def placed_labels(self) -> list[tuple[Label, QRectF]]:
        if not self._labels:
            return []
        marks = np.concatenate(self._marks)
        layout = LabelLayout(self.theme, self.frame.width, self.frame.height, marks)
        for spot in self.spots:
            layout.reserve(spot.pixel, HANDLE_RADIUS * self.theme.scale)
        for label in self._labels:
            layout.place(label)
        return layout.placed

    def paint(self, painter: QPainter) -> None:
        for paint in self._fills:
            paint(painter)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        for paint in (*self._behind, *self._curves, *self._markers):
            paint(painter)
        paint_labels(painter, self.theme, self.placed_labels)
        for paint in self._handles:
            paint(painter)

    def _stroke(self, segments: Floats, pen: QPen, grip: Grip | None, behind: bool) -> None:
        drawn = segments
        if pattern := pen.dashPattern():
            drawn = dashes(segments, pattern[0] * pen.widthF(), pattern[1] * pen.widthF())
            pen = QPen(pen)
            pen.setStyle(Qt.PenStyle.SolidLine)

        def paint(painter: QPainter) -> None:
            painter.setPen(pen)
            draw_segments(painter, drawn)

        (self._behind if behind else self._curves).append(paint)
        if not behind:
            self._marks.append(segments[:, :2])
        if grip is not None:
            self.lines.append((grip, segments))
