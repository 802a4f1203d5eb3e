"""Putting commands in menus."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

from PySide6.QtGui import QAction, QActionGroup, QKeySequence
from PySide6.QtWidgets import QMenu

Shortcut = QKeySequence.StandardKey | str


def command(
    menu: QMenu, title: str, run: Callable[[], object], shortcut: Shortcut | None = None
) -> QAction:
    action = menu.addAction(title)
    action.triggered.connect(lambda: run())
    if isinstance(shortcut, str):
        action.setShortcut(QKeySequence(shortcut))
    elif shortcut is not None:
        action.setShortcuts(shortcut)
    return action


def toggle(
    menu: QMenu,
    title: str,
    is_on: Callable[[], bool],
    switch: Callable[[bool], object],
    shortcut: Shortcut | None = None,
) -> QAction:
    """A tick that is read afresh each time its menu opens."""
    action = command(menu, title, lambda: switch(not is_on()), shortcut)
    action.setCheckable(True)
    menu.aboutToShow.connect(lambda: action.setChecked(is_on()))
    return action


def choices(
    menu: QMenu,
    titles: Mapping[Any, str],
    present: Callable[[], Any],
    choose: Callable[[Any], object],
) -> None:
    """One tick among several."""
    group = QActionGroup(menu)

    def offer(value: Any, title: str) -> None:
        group.addAction(toggle(menu, title, lambda: present() == value, lambda _: choose(value)))

    for value, title in titles.items():
        offer(value, title)
