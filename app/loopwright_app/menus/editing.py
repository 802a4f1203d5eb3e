"""Undo and redo; adding and deleting parts."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QSize
from PySide6.QtGui import QAction, QKeySequence

from loopwright.analysis.placement import useful_frequency
from loopwright.model import gestures
from loopwright.model.parts import RECIPES
from loopwright_app.menus.commands import command
from loopwright_app.plots.handles import add_part, bode_loops, without_part
from loopwright_app.widgets.glyphs import glyph
from loopwright_app.widgets.layout import label

if TYPE_CHECKING:
    from loopwright_app.window import Window

NOT_ON_TOOLBAR = ("low-pass", "pi")


def install(window: Window) -> None:
    _install_undo(window)
    window.toolbar.addSeparator()
    _install_parts(window)


def _install_undo(window: Window) -> None:
    menu, stack, keys = window.menus["Edit"], window.document.undo_stack, QKeySequence.StandardKey
    undo, redo = stack.createUndoAction(menu, "&Undo"), stack.createRedoAction(menu, "&Redo")
    undo.setShortcuts(keys.Undo)
    bindings = [*QKeySequence.keyBindings(keys.Redo), QKeySequence("Ctrl+Y")]
    redo.setShortcuts(list({each.toString(): each for each in bindings}.values()))
    for action, title in ((undo, "Undo"), (redo, "Redo")):
        action.setIconText(title)
        menu.addAction(action)
        window.toolbar.addAction(action)
    menu.addSeparator()


def _install_parts(window: Window) -> None:
    workspace, menu = window.workspace, window.menus["Edit"]
    adding = menu.addMenu("&Add")
    window.toolbar.addWidget(label(" Add ", muted=True))
    actions: dict[str, QAction] = {}
    for name, recipe in RECIPES.items():
        actions[name] = command(adding, recipe.title, partial(_add, window, name))
        actions[name].setToolTip(f"Add to the controller: {recipe.title}")
        if name not in NOT_ON_TOOLBAR:
            window.toolbar.addAction(actions[name])
    window.toolbar.addSeparator()

    def restyle() -> None:
        window.toolbar.setIconSize(QSize(16, 16) * workspace.theme.scale)
        for name, action in actions.items():
            action.setIcon(glyph(workspace.theme, name, "controller"))

    restyle()
    workspace.restyled.connect(restyle)
    delete = command(menu, "&Delete selected part", partial(_delete_selection, window))
    delete.setShortcuts([QKeySequence("Delete"), QKeySequence("Backspace")])


def _add(window: Window, recipe: str) -> None:
    analysis = window.document.analysis
    frequency = useful_frequency(analysis.design, bode_loops(analysis)[0], recipe)
    add_part(window.workspace, recipe, partial(gestures.add_at_frequency, frequency=frequency))


def _delete_selection(window: Window) -> None:
    workspace, selection = window.workspace, window.workspace.selection
    if selection is None or selection.is_requested:
        workspace.told.emit("Click a pole or zero of the controller first, to select it.")
    elif not window.document.dragging:
        workspace.select(None)
        window.document.apply(partial(without_part, index=selection.part), "Delete part")
