"""One frame of a canvas: what to paint, and what can be taken hold of.

A plot describes itself afresh for each frame by calling these methods, in the plot's own
values. Points are complex (x + jy), and inks are names from the theme.
"""

from __future__ import annotations

import cmath
from collections.abc import Callable, Hashable, Iterable
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from pyqtgraph import arrayToQPath
from PySide6.QtCore import QLineF
from PySide6.QtGui import QPainter, QPen

from loopwright.model.controller import HandleId
from loopwright.systems.transfer import Floats
from loopwright_app.plots.frame import Frame
from loopwright_app.plots.grip import Grip
from loopwright_app.plots.labels import Habits, Label, LabelLayout, Place, paint_labels
from loopwright_app.plots.markers import (
    Shape,
    paint_arrowhead,
)
from loopwright_app.plots.stamps import Look, Mark, draw_marks, stamp_marks
from loopwright_app.plots.strokes import (
    dashes,
    draw_segments,
    nearest_on,
    thinned,
    visible_segments,
)
from loopwright_app.theme import CURVE_WIDTH, Style
from loopwright_app.workspace import Workspace

HANDLE_RADIUS = 5.5  # pixels
HANDLE_REACH = 12.0
CURVE_REACH = 7.0
MOST_KEPT = 64
ANY_SIDE = ("ne", "se", "nw", "sw", "e", "w", "n", "s")
ANTIALIASING = QPainter.RenderHint.Antialiasing
Paint = Callable[[QPainter], None]


class Hit(NamedTuple):
    grip: Grip
    pixel: complex
    waiting: bool = False  # at the edge of the plot, not at its true place


class Sketch:
    def __init__(self, frame: Frame, workspace: Workspace, habits: Habits | None = None) -> None:
        self.frame = frame
        self.view = frame.view
        self.workspace = workspace
        self.theme = workspace.theme
        self.spots: list[Hit] = []
        self.lines: list[tuple[Grip, Floats]] = []
        self.series: list[tuple[str, Floats, Floats]] = []  # the data behind the curves, by name
        self.points: list[tuple[str, Shape, complex]] = []  # and the markers, by ink
        self._habits = {} if habits is None else habits
        self._fills: list[Paint] = []
        self._guides: list[tuple[QPen, QLineF]] = []
        self._behind: list[tuple[QPen, Floats]] = []
        self._curves: list[tuple[QPen, Floats]] = []
        self._arrows: list[Paint] = []
        self._markers: list[Mark] = []
        self._handles: list[Mark] = []
        self._labels: list[Label] = []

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
        frame, theme = self.frame, self.theme
        segments = visible_segments(thinned(frame.pixels(x, y)), frame.width, frame.height)
        if grip is not None:
            self.lines.append((grip, segments))
        if pattern := theme.dashes(ink, width, style):
            stroke = theme.dash_pen(ink, width, strength), dashes(segments, *pattern)
        else:
            stroke = theme.pen(ink, width, strength=strength), segments
        (self._behind if behind else self._curves).append(stroke)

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
        self._guide(a, b, self.theme.pen(ink, width, style), grip)

    def level(self, y: float, ink: str = "axis", style: Style = "solid") -> None:
        """A horizontal guide right across."""
        down = self.frame.down(float(y))
        if 0 <= down <= self.frame.height:
            a = complex(0, down // 1 + 0.5)  # in the middle of a pixel, a thin line is sharp
            self._guide(a, a + self.frame.width, self.theme.pen(ink, 1.0, style), None)

    def upright(
        self, x: float, ink: str = "axis", style: Style = "solid", grip: Grip | None = None
    ) -> None:
        """A vertical guide from bottom to top."""
        across = self.frame.across(float(x))
        if 0 <= across <= self.frame.width:
            a = complex(across if grip else across // 1 + 0.5, self.frame.height)
            self._guide(a, complex(a.real), self.theme.pen(ink, 1.0, style), grip)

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
        look, frame = Look(shape, ink, radius), self.frame
        for point in points:
            self.points.append((ink, shape, point))
            if cmath.isfinite(point) and frame.holds(pixel := frame.pixel(point)):
                self._markers.append((look, pixel))
                if grip is not None:
                    self.spots.append(Hit(grip, pixel))

    def dots(self, x: Floats, y: Floats, ink: str, radius: float) -> None:
        """Many dots at once."""
        self.series.append((f"{ink} points", x, y))
        pixels, look = self.frame.pixels(x, y), Look("dot", ink, round(radius, 1))
        pixels = pixels[np.abs(pixels) < self.frame.width + self.frame.height]
        self._markers += [(look, pixel) for pixel in pixels.tolist()]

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
        true = self.frame.pixel(point)
        pixel = self.frame.pinned(true, HANDLE_RADIUS * self.theme.scale + 3)
        if grip.handle is not None and grip.handle == self.workspace.selection:
            self.halo(pixel, ink)
        waiting = waiting or pixel != true
        strength = 0.65 if waiting else 1.0
        self._handles.append((Look(shape, ink, HANDLE_RADIUS, 2.4, strength), pixel))
        self.spots.append(Hit(grip, pixel, waiting))

    def halo(self, pixel: complex, ink: str) -> None:
        self._markers.append((Look("dot", ink, HANDLE_REACH, is_halo=True), pixel))

    def arrow(self, point: complex, towards: complex, ink: str, strength: float = 1.0) -> None:
        """An arrowhead at a point, aimed at another."""
        at = self.frame.pixel(point)
        step = self.frame.pixel(towards) - at
        if step and self.frame.holds(at):
            heading = step / abs(step) * 5 * self.theme.scale
            colour = self.theme.colour(ink, strength)
            self._arrows.append(partial(paint_arrowhead, at=at, heading=heading, colour=colour))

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

    def _include(self, other: Sketch) -> None:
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
        self._guides += other._guides
        self._arrows += other._arrows

    def still(self, key: Hashable, draw: Callable[[Sketch], None]) -> None:
        """Draw something that stays the same, while the axes do, for as long as `key` does."""
        kept = self.frame.kept
        if key not in kept:
            if len(kept) > MOST_KEPT:
                kept.clear()
            sketch = Sketch(self.frame, self.workspace)
            draw(sketch)
            kept[key] = sketch
        self._include(kept[key])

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
    def placed_labels(self) -> list[tuple[Label, Place]]:
        size = complex(self.frame.width, self.frame.height)
        layout = LabelLayout(self.theme, size, [each for _, each in self._curves], self._habits)
        for spot in self.spots:
            layout.reserve(spot.pixel, HANDLE_RADIUS * self.theme.scale)
        for label in self._labels:
            layout.place(label)
        return layout.placed

    def paint(self, painter: QPainter, ratio: float | None = None) -> None:
        """On a screen with this many device pixels to the pixel, or with None, in a picture."""
        mark = draw_marks if ratio is None else partial(stamp_marks, ratio=ratio)
        for paint in self._fills:
            paint(painter)
        painter.setRenderHint(ANTIALIASING)
        for pen, line in self._guides:
            painter.setPen(pen)
            painter.drawLine(line)
        for pen, segments in (*self._behind, *self._curves):
            painter.setPen(pen)
            draw_segments(painter, segments)
        for paint in self._arrows:
            paint(painter)
        mark(painter, self.theme, self._markers)
        if self._labels:
            paint_labels(painter, self.theme, self.placed_labels)
        mark(painter, self.theme, self._handles)

    def _guide(self, a: complex, b: complex, pen: QPen, grip: Grip | None) -> None:
        frame, ends = self.frame, [[a.real, a.imag, b.real, b.imag]]
        if not (frame.holds(a) and frame.holds(b)):
            ends = visible_segments(np.array([a, b]), frame.width, frame.height).tolist()
        self._guides += [(pen, QLineF(*each)) for each in ends]
        if grip is not None:
            self.lines.append((grip, np.array(ends).reshape(-1, 4)))
