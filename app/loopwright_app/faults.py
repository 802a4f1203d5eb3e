"""An unexpected error is reported, and the window carries on with its design."""

from __future__ import annotations

import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from types import TracebackType
from typing import TYPE_CHECKING

from PySide6.QtCore import QTimer

from loopwright_app.dialogs.prompts import complain

if TYPE_CHECKING:
    from loopwright_app.window import Window


@contextmanager
def reporting_faults(window: Window) -> Iterator[None]:
    """Qt hands errors in its callbacks to `sys.excepthook`, which this takes over."""
    seen: set[tuple[str, int | None]] = set()

    def tell(error: BaseException, details: str) -> None:
        window.document.cancel()
        text = f"Something went wrong inside Loopwright: {error}\n\nYour design is unharmed."
        complain(window, text, details)

    def report(
        kind: type[BaseException], error: BaseException, trace: TracebackType | None
    ) -> None:
        if issubclass(kind, KeyboardInterrupt):
            window.close()
            return
        frames = traceback.extract_tb(trace)
        place = (frames[-1].filename, frames[-1].lineno) if frames else (repr(error), None)
        if place not in seen:  # a fault in a drag comes again with every move
            seen.add(place)
            previous(kind, error, trace)
            details = "".join(traceback.format_exception(error))
            # Not at once: this may be the middle of a repaint.
            QTimer.singleShot(0, window, lambda: tell(error, details))

    previous, sys.excepthook = sys.excepthook, report
    try:
        yield
    finally:
        sys.excepthook = previous
