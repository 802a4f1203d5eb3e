"""What happens when something on a plot is pointed at or dragged."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

from PySide6.QtCore import Qt

from loopwright import Design
from loopwright.model.controller import HandleId
from loopwright_app.document import Edit


@dataclass(frozen=True)
class Pointer:
    point: complex  # in the plot's values: x + jy
    reach: float  # how near, along the x axis, is near enough to snap


Mover = Callable[[Pointer], Design]


@dataclass(frozen=True)
class Grip:
    """`begin` gets the design and the point taken hold of, and returns what each move means."""

    name: str  # of the undo step; also identifies the grip from one frame to the next
    begin: Callable[[Design, complex], Mover] | None = None  # None: not draggable
    readout: Callable[[], str] | None = None
    cursor: Qt.CursorShape = Qt.CursorShape.SizeAllCursor
    handle: HandleId | None = None  # selected by a click
    actions: tuple[tuple[str, Edit], ...] = ()  # for its context menu
    is_gain: bool = False  # arrow keys move this one when nothing is selected
    on_top: bool = False  # wins over markers that lie under it
    cancelled: Callable[[], None] | None = None  # undoes what moves changed outside the design
