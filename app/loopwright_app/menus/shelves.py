"""The designs that come with the program: lessons, and the gallery of plants."""

from __future__ import annotations

import tomllib
from functools import partial
from importlib.resources import files
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QMenu

from loopwright.formats.design_file import loads
from loopwright_app.menus.commands import command
from loopwright_app.menus.files import replace_design

if TYPE_CHECKING:
    from loopwright_app.window import Window


def shelf(folder: str) -> dict[str, str]:
    """The text of each design in a folder of the resources, by title."""
    entries = sorted((files("loopwright_resources") / folder).iterdir(), key=lambda each: each.name)
    texts = [entry.read_text("utf-8") for entry in entries if entry.name.endswith(".loop")]
    return {tomllib.loads(text)["title"]: text for text in texts}


def add_shelf(window: Window, menu: QMenu, folder: str) -> None:
    """The files are read when the menu first opens, to keep them out of start-up."""

    def fill() -> None:
        for title, text in shelf(folder).items():
            command(menu, title, partial(_open, window, text))

    menu.aboutToShow.connect(fill, Qt.ConnectionType.SingleShotConnection)


def install_gallery(window: Window) -> None:
    menu = window.menus["File"]
    gallery = QMenu("New from &gallery", menu)
    menu.insertMenu(menu.actions()[1], gallery)
    add_shelf(window, gallery, "gallery")


def _open(window: Window, text: str) -> None:
    replace_design(window, loads(text))
