"""The command line and the window. `show` is the one supported name."""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from loopwright import Design

__all__ = ["show"]


def show(design: Design | None = None) -> Design:
    """Open the window on a design, wait until it is closed, and return the design as it was left.

    Raises InputError where there is no display.
    """
    from loopwright_app.launch import edit  # the commands that need no window must not load Qt

    return edit(design)
