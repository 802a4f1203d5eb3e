"""Loads python-control off the window's thread: it takes seconds, and only LQR needs it."""

from __future__ import annotations

import sys
from collections.abc import Callable
from importlib import import_module

from PySide6.QtWidgets import QBoxLayout

from loopwright_app.widgets.job import JobBar
from loopwright_app.widgets.layout import label


class SolverLoading(JobBar):
    def __init__(self, then: Callable[[], object]) -> None:
        """`then` is called when a load has finished."""
        super().__init__()
        self.bar.setRange(0, 0)
        self.cancel_button.hide()  # an import cannot be stopped
        layout = self.layout()
        assert isinstance(layout, QBoxLayout)
        layout.insertWidget(0, label("Loading the solver", muted=True))
        self.finished.connect(lambda _: then())

    def ensure(self) -> bool:
        """Whether the solver is there. If not, it starts to load."""
        if "control" not in sys.modules and not self.is_running:
            self.start(lambda _: import_module("control"))
        return not self.is_running
