"""The grips and menus that all plots of the controller share."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QMenu

from loopwright import Analysis, Design
from loopwright.analysis.loop import Loop
from loopwright.model import edits, gestures
from loopwright.model.controller import HandleId
from loopwright.model.gestures import LocusPlane
from loopwright.model.part import Handle, Part, Plane, Quantity
from loopwright.model.parts import RECIPES
from loopwright_app.plots.grip import Grip, Mover, Pointer
from loopwright_app.wording import figure
from loopwright_app.workspace import Workspace

Begin = Callable[[Design, complex], Mover]


def ink_of(loop: Loop, analysis: Analysis) -> str:
    return "analog" if loop is analysis.continuous else "sampled"


def ink_unless_unsafe(loop: Loop, ink: str) -> str:
    """The figures of a loop that is not known to be stable must not look healthy."""
    return ink if loop.stable else "warning" if loop.doubt else "bad"


def margin_text(text: str, loop: Loop, loops: Sequence[Loop]) -> str:
    """Two loops that are both drawn in red can no longer be told apart by their colour."""
    if loop.stable or loop.doubt:
        return text
    is_second = loop is not loops[0] and not loops[0].stable
    return f"{text}, {'sampled' if is_second else 'not stable'}"


def shaped_loop(analysis: Analysis) -> Loop:
    """The loop that carries the controller's handles: the analog one, if there is one."""
    return analysis.loops[0]


def bode_loops(analysis: Analysis) -> tuple[Loop, ...]:
    """The loops on the Bode plot's own frequency axis; the first carries the handles."""
    if analysis.design.shaped.plane == "w" and analysis.w_plane is not None:
        return (analysis.w_plane,)
    return tuple(analysis.loops)


def frequency_handles(design: Design) -> dict[HandleId, Handle]:
    return {which: handle for which, handle in design.shaped.handles.items() if handle.on_bode}


def gain_grip(workspace: Workspace, begin: Begin, cursor: Qt.CursorShape) -> Grip:
    def readout() -> str:
        gain = edits.gain_in(workspace.document.design.shaped, workspace.form)
        return f"Gain {figure(gain, 4)}"

    return Grip("Change gain", begin, readout, cursor, is_gain=True)


def handle_grip(
    workspace: Workspace,
    which: HandleId,
    begin: Begin,
    cursor: Qt.CursorShape = Qt.CursorShape.SizeAllCursor,
    readout: Callable[[], str] | None = None,
) -> Grip:
    title = _in_sentence(workspace.document.design.shaped.parts[which.part].title)
    delete = (f"Delete {title}", partial(without_part, index=which.part))
    describe = readout or partial(describe_part, workspace, which.part)
    return Grip(f"Move {title}", begin, describe, cursor, which, (delete,))


def begin_lift(design: Design, start: complex) -> Mover:
    """Drag the gain on a plot whose y axis is in dB."""
    return lambda pointer: gestures.lift_gain(design, (pointer.point - start).imag)


def begin_root(which: HandleId, plane: LocusPlane, design: Design, start: complex) -> Mover:
    """Drag a pole or zero in the s- or z-plane."""

    def move(pointer: Pointer) -> Design:
        point = pointer.point
        if not design.shaped.handles[which].pair:
            point = complex(point.real)
        return gestures.place(design, which, gestures.snap(point, plane, pointer.reach), plane)

    return move


def without_part(design: Design, index: int) -> Design:
    return edits.with_part(design, index, None, "time-constant")


def shown_quantities(workspace: Workspace, part: Part, plane: Plane) -> tuple[Quantity, ...]:
    """A part's numbers in the chosen form, with its frequencies in the chosen unit."""
    quantities = part.quantities(workspace.form, plane)
    if not workspace.hertz:
        return quantities
    return tuple(
        Quantity(each.name, "f", each.value / math.tau, "Hz") if each.symbol == "ω" else each
        for each in quantities
    )


def describe_part(workspace: Workspace, index: int) -> str:
    controller = workspace.document.design.shaped
    part = controller.parts[index]
    quantities = shown_quantities(workspace, part, controller.plane)
    return f"{part.title}: " + ", ".join(_quantity_text(each) for each in quantities)


def _quantity_text(quantity: Quantity) -> str:
    return f"{quantity.symbol} {figure(quantity.value, 4)} {quantity.unit}".strip()


def add_part(workspace: Workspace, recipe: str, edit: Callable[[Design, str], Design]) -> None:
    """Add a part through `edit`, and select it."""
    document = workspace.document
    index = len(document.design.shaped.parts)
    text = f"Add {_in_sentence(RECIPES[recipe].title)}"
    if document.apply(lambda design: edit(design, recipe), text) is None:
        workspace.select(next(h for h in document.design.shaped.handles if h.part == index))


def offer_parts(workspace: Workspace, menu: QMenu, edit: Callable[[Design, str], Design]) -> None:
    for name, recipe in RECIPES.items():
        menu.addAction(
            f"Add {_in_sentence(recipe.title)}", partial(add_part, workspace, name, edit)
        )


def _in_sentence(title: str) -> str:
    return title if title.isupper() else title.lower()
