"""A measured frequency response as the plant."""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from loopwright_app.window import Window


def install(window: Window) -> None:
    pass
