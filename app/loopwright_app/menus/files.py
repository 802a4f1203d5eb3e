"""Opening, saving and exporting."""

from __future__ import annotations

import os
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QMenu

from loopwright import Design, InputError, load, save
from loopwright_app.dialogs.prompts import ask, ask_open_path, ask_save_path, complain
from loopwright_app.dialogs.saving import beside, confirm_export, save_as
from loopwright_app.menus.commands import command
from loopwright_app.storage import settings

if TYPE_CHECKING:
    from loopwright_app.window import Window

DESIGNS = "Loopwright designs (*.loop)"
MOST_RECENT = 8


def install(window: Window) -> None:
    menu, keys = window.menus["File"], QKeySequence.StandardKey
    command(menu, "&New", partial(replace_design, window, Design.parse("1/(s(1+s))")), keys.New)
    command(menu, "&Open…", partial(_ask_and_open, window), keys.Open)
    recent = menu.addMenu("Open &recent")
    recent.aboutToShow.connect(partial(_list_recent, window, recent))
    command(menu, "&Save", partial(save_design, window), keys.Save)
    command(menu, "Save &as…", partial(save_design, window, rename=True), keys.SaveAs)
    menu.addSeparator()
    window.close_guards.append(partial(may_discard, window))


def install_export(window: Window) -> None:
    export = command(window.menus["File"], "&Export CSV…", partial(export_csv, window), "Ctrl+E")
    window.toolbar.addAction(export)
    window.digital_panel.export_requested.connect(export.trigger)


def install_quit(window: Window) -> None:
    window.menus["File"].addSeparator()
    command(window.menus["File"], "&Quit", window.close, "Ctrl+Q")


def may_discard(window: Window) -> bool:
    """Whether the present design is saved, or the user lets it go."""
    if not window.document.is_modified:
        return True
    answer = ask(window, "Save the changes to this design?", "Save", "Discard", "Cancel")
    return answer == "Discard" or (answer == "Save" and save_design(window))


def replace_design(window: Window, design: Design, path: Path | None = None) -> bool:
    if not may_discard(window):
        return False
    window.document.open(design, path)
    return True


def open_path(window: Window, path: Path) -> None:
    try:
        if replace_design(window, load(path), path):
            remember(path)
    except InputError as error:
        complain(window, str(error))


def save_design(window: Window, *, rename: bool = False) -> bool:
    document, path = window.document, window.document.path
    if rename or path is None:
        path = ask_save_path(window, "Save design", DESIGNS, path or Path("design.loop"))
    if path is None:
        return False
    try:
        save(document.committed, path)
    except InputError as error:
        complain(window, f"{error}\n\nYour design is still open. Try File > Save as.")
        return False
    document.mark_saved(path)
    remember(path)
    window.workspace.told.emit(f"Saved {path.name}.")
    return True


def export_csv(window: Window) -> None:
    from loopwright.analysis.rounding import rounding  # not needed at start-up
    from loopwright.discrete.word import DOUBLE
    from loopwright.formats.coefficients import coefficient_csv

    workspace, design = window.workspace, window.document.design
    try:
        text, warning = coefficient_csv(design), rounding(design, DOUBLE, "direct").warning_text
    except InputError as error:
        complain(window, str(error))
        return
    if confirm_export(window, warning):
        save_as(window, workspace, "CSV", beside(workspace, "coefficients", ".csv"), lambda _: text)


def remember(path: Path) -> None:
    paths = dict.fromkeys([path.absolute(), *_recent()])
    settings().setValue("recent", [str(each) for each in paths][:MOST_RECENT])


def _recent() -> list[Path]:
    stored: Any = settings().value("recent", [], list)
    return [Path(str(each)) for each in stored]


def _list_recent(window: Window, menu: QMenu) -> None:
    menu.clear()
    for path in filter(os.path.isfile, _recent()):
        title = f"{path.name}  ({path.parent.name})".replace("&", "&&")
        command(menu, title, partial(open_path, window, path))
    if menu.isEmpty():
        menu.addAction("Nothing yet").setEnabled(False)


def _ask_and_open(window: Window) -> None:
    if path := ask_open_path(window, "Open design", DESIGNS, window.document.path):
        open_path(window, path)
