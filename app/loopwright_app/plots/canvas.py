"""Axes that show a sketch, and turn the mouse and keys into edits through its grips."""

from __future__ import annotations

import sys
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from PySide6.QtCore import QEvent, QPoint, QPointF, Qt, Signal
from PySide6.QtGui import QContextMenuEvent, QFocusEvent, QKeyEvent, QMouseEvent, QPainter
from PySide6.QtWidgets import QMenu

from loopwright import Design, InputError
from loopwright_app.plots.axes import Axes
from loopwright_app.plots.grip import Grip, Mover, Pointer
from loopwright_app.plots.labels import Habits
from loopwright_app.plots.scales import Scale
from loopwright_app.plots.sketch import Hit, Sketch
from loopwright_app.workspace import Workspace

FINE = 0.1  # of the pointer's movement, with Shift held
SNAP_PIXELS = 6.0
PAN_PIXELS = 4.0  # a shaky click must not move the axes
NUDGE_PIXELS = 3.0
ZOOMS = {Qt.Key.Key_Plus: 0.8, Qt.Key.Key_Equal: 0.8, Qt.Key.Key_Minus: 1.25}
ARROWS = {Qt.Key.Key_Left: -1, Qt.Key.Key_Right: 1, Qt.Key.Key_Up: -1j, Qt.Key.Key_Down: 1j}


@dataclass
class _Drag:
    grip: Grip
    move: Mover
    pixel: complex  # where the thing held has got to
    mouse: complex  # where the pointer last was
    slack: float  # pixels that it must move first: a shaky click must not fetch a far root in


class Canvas(Axes):
    """`draw` fills a sketch with the design; `draw_cursor` one with what follows the pointer."""

    pointed = Signal(object)  # the point under an idle pointer, or None
    menu_requested = Signal(QMenu, object)  # and the point; connect to add to the menu
    fit_requested = Signal()

    def __init__(
        self,
        workspace: Workspace,
        name: str,
        x: Scale,
        y: Scale,
        draw: Callable[[Sketch], None],
        draw_cursor: Callable[[Sketch], None],
        *,
        equal: bool = False,
        x_labels: bool = True,
    ) -> None:
        super().__init__(workspace, x, y, equal=equal, x_labels=x_labels)
        self.name = name
        self._draw, self._draw_cursor = draw, draw_cursor
        self._sketch: Sketch | None = None
        self._habits: Habits = {}
        self._drag: _Drag | None = None
        self._hover: Hit | None = None
        self._panned_from: complex | None = None
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.reframed.connect(self.discard_sketch)
        workspace.hover_changed.connect(self.redraw)

    @property
    def is_dragging(self) -> bool:
        return self._drag is not None

    @property
    def sketch(self) -> Sketch:
        if self._sketch is None:
            if not self.workspace.document.dragging:
                self._habits = {}
            self._sketch = Sketch(self.frame, self.workspace, self._habits)
            self._draw(self._sketch)
        return self._sketch

    def discard_sketch(self) -> None:
        self._sketch = self._hover = None
        self.redraw()

    def position_of(self, pixel: complex) -> QPointF:
        """A pixel of the sketch, in the viewport's coordinates."""
        return self.box.scenePos() + QPointF(pixel.real, pixel.imag)

    def paint_inside(self, painter: QPainter, ratio: float | None) -> None:
        try:
            self.sketch.paint(painter, ratio)
            if self._drag or not self.workspace.document.dragging:
                self.overlay().paint(painter, ratio)
        except InputError:
            return  # the plot's refresh meets the same fault, and shows it
        except Exception as error:  # raised through Qt, it would leave the painter open
            sys.excepthook(type(error), error, error.__traceback__)

    def overlay(self) -> Sketch:
        """The hovered frequency, and the read-out of what is pointed at or held."""
        overlay = Sketch(self.frame, self.workspace)
        hit = self._held() if self._drag else self._hover
        if hit is None:
            self._draw_cursor(overlay)
            if self.is_zoomed and self.underMouse():
                overlay.note("Double-click to fit", corners=("s",))
            return overlay
        if hit.grip.begin is not None:
            overlay.halo(hit.pixel, "controller")
        if hit.grip.readout is not None:
            overlay.readout(hit.pixel, hit.grip.readout())
        return overlay

    def _held(self) -> Hit | None:
        """The grip being dragged, as the latest sketch has it."""
        if self._drag is None:
            return None
        held, pixel = self._drag.grip, self._drag.pixel
        hits = self.sketch.spots + [Hit(grip, pixel) for grip, _ in self.sketch.lines]
        # A part's name can change in a drag, as an integrator's does.
        same = [h for h in hits if (h.grip.handle or h.grip.name) == (held.handle or held.name)]
        return min(same, key=lambda hit: abs(hit.pixel - pixel), default=None)

    def _pixel(self, position: QPointF | QPoint) -> complex:
        return complex(*(QPointF(position) - self.box.scenePos()).toTuple())  # type: ignore[misc]

    def _hit(self, pixel: complex) -> Hit | None:
        try:
            return self.sketch.hit(pixel) if self.frame.holds(pixel) else None
        except InputError:
            return None  # the plot is showing its excuse

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if self._drag or event.button() == Qt.MouseButton.RightButton:
            return
        self.setFocus()
        mouse = self._pixel(event.position())
        hit = self._hit(mouse)
        self.workspace.hover(None)
        self.workspace.select(hit.grip.handle if hit else None)
        if hit and hit.grip.begin and event.button() == Qt.MouseButton.LeftButton:
            move = hit.grip.begin(self.workspace.document.design, self.frame.point(hit.pixel))
            self._drag = _Drag(hit.grip, move, hit.pixel, mouse, SNAP_PIXELS * hit.waiting)
        else:
            self._panned_from = mouse

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        mouse = self._pixel(event.position())
        if self._drag:
            self._drag_to(self._drag, mouse, _is_fine(event))
        elif self._panned_from is not None:
            if self.is_zoomed or abs(mouse - self._panned_from) > PAN_PIXELS:
                self.pan(mouse - self._panned_from)
                self._panned_from = mouse
        else:
            self._point_at(mouse)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if self._drag and event.button() == Qt.MouseButton.LeftButton:
            name, self._drag = self._drag.grip.name, None
            self.workspace.document.commit(name)
            self.redraw()
        self._panned_from = None

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if self._hit(self._pixel(event.position())):
            self.mousePressEvent(event)
        else:
            self.fit_requested.emit()

    def wheelEvent(self, event: QEvent) -> None:
        if not self._drag:
            super().wheelEvent(event)

    def leaveEvent(self, event: QEvent) -> None:
        self._point_at(complex(-1e6))
        self.redraw()

    def focusOutEvent(self, event: QFocusEvent) -> None:
        self._cancel_drag()  # the release may never arrive

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        if self._drag:
            return
        pixel = self.frame.pinned(self._pixel(event.pos()), 0.0)
        hit = self._hit(pixel)
        self.workspace.select(hit.grip.handle if hit else None)
        menu = QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        apply = self.workspace.document.apply
        for spot in self.sketch.spots_at(hit.pixel) if hit else ():
            for title, edit in spot.grip.actions:
                menu.addAction(title, partial(apply, edit, title))
        menu.addSeparator()
        self.menu_requested.emit(menu, self.frame.point(pixel))
        menu.popup(event.globalPos())

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key = Qt.Key(event.key())
        if self._drag:
            if key == Qt.Key.Key_Escape:
                self._cancel_drag()
        elif key in ARROWS:
            self._nudge(ARROWS[key] * NUDGE_PIXELS * (FINE if _is_fine(event) else 1.0))
        elif key in ZOOMS:
            self.zoom(ZOOMS[key])
        elif key == Qt.Key.Key_Space:
            self._select_next()
        elif key == Qt.Key.Key_Escape and self.workspace.selection:
            self.workspace.select(None)
        else:
            event.ignore()

    def _drag_to(self, drag: _Drag, mouse: complex, fine: bool) -> None:
        if abs(mouse - drag.mouse) <= drag.slack:
            return
        drag.slack = 0.0
        speed = FINE if fine else 1.0
        drag.pixel += (mouse - drag.mouse) * speed
        drag.mouse = mouse
        reach = SNAP_PIXELS * speed * self.frame.pixel_size
        pointer = Pointer(self.frame.point(drag.pixel), reach)
        self.workspace.document.preview(lambda _: drag.move(pointer))

    def _cancel_drag(self) -> None:
        if self._drag:
            grip, self._drag = self._drag.grip, None
            if grip.cancelled is not None:
                grip.cancelled()
            self.workspace.document.cancel()
            self.redraw()

    def _point_at(self, pixel: complex) -> None:
        hit = self._hit(pixel)
        if hit != self._hover:
            self._hover = hit
            self.redraw()
        draggable = hit is not None and hit.grip.begin is not None
        self.viewport().setCursor(
            hit.grip.cursor if hit and draggable else Qt.CursorShape.ArrowCursor
        )
        self.pointed.emit(self.frame.point(pixel) if self.frame.holds(pixel) else None)

    def _nudge(self, step: complex) -> None:
        hit = self.sketch.nudged(self.workspace.selection)
        if hit is None or hit.grip.begin is None:
            return
        begin, frame = hit.grip.begin, self.frame

        def edit(design: Design) -> Design:
            move = begin(design, frame.point(hit.pixel))
            return move(Pointer(frame.point(hit.pixel + step), 0.0))

        self.workspace.document.apply(edit, hit.grip.name)

    def _select_next(self) -> None:
        handles = [spot.grip.handle for spot in self.sketch.spots if spot.grip.handle]
        order = [None, *dict.fromkeys(handles), None]
        present = self.workspace.selection
        self.workspace.select(order[order.index(present if present in order else None) + 1])


def _is_fine(event: QMouseEvent | QKeyEvent) -> bool:
    return bool(event.modifiers() & Qt.KeyboardModifier.ShiftModifier)
