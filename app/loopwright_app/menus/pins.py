"""Pinning a design, and the menu of those that are pinned."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QInputDialog, QMenu

from loopwright import Design
from loopwright.model import pins
from loopwright_app.menus.commands import command

if TYPE_CHECKING:
    from loopwright_app.window import Window


def install(window: Window) -> None:
    menu = window.menus["Design"]
    pin = command(menu, "&Pin this design…", partial(_pin, window), "Ctrl+D")
    pin.setIconText("Pin")
    pin.setToolTip("Keep this design as a ghost in every plot, to compare with")
    window.toolbar.addAction(pin)
    window.toolbar.addSeparator()
    listing = menu.addMenu("Pi&nned designs")
    listing.aboutToShow.connect(partial(_list_pins, window, listing))


def _list_pins(window: Window, menu: QMenu) -> None:
    for old in menu.findChildren(QMenu):
        old.deleteLater()
    menu.clear()
    command(menu, "&Compare", partial(window.plots.open_view, "comparison"))
    menu.addSeparator()
    apply = window.document.apply
    for index, pin in enumerate(window.document.design.pins):
        own = menu.addMenu(pin.name[:60].replace("&", "&&"))
        rename = partial(pins.renamed, index=index)
        command(own, "&Restore", partial(apply, partial(pins.restored, index=index), "Restore pin"))
        command(own, "Re&name…", partial(_ask_name, window, "Rename pin", pin.name, rename))
        command(
            own, "&Delete", partial(apply, partial(pins.without_pin, index=index), "Delete pin")
        )


def _pin(window: Window) -> None:
    document = window.document
    if document.dragging:
        return
    if _ask_name(window, "Pin design", pins.unused_name(document.design), pins.with_pin):
        window.workspace.switch("pins", True)
        window.workspace.told.emit(
            "Pinned. Change the design to see its ghost; View > Comparison has the figures."
        )


def _ask_name(window: Window, title: str, name: str, edit: Callable[[Design, str], Design]) -> bool:
    """Whether a name was given, and the edit made with it."""
    dialog = QInputDialog(window)
    dialog.setWindowTitle(title)
    dialog.setLabelText("&Name")
    dialog.setTextValue(name)
    accepted, name = dialog.exec(), dialog.textValue()
    dialog.deleteLater()
    return bool(accepted) and not window.document.apply(lambda design: edit(design, name), title)
