"""Long work off the window's thread, with a progress bar and a way to cancel it."""

from __future__ import annotations

import threading
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any

from PySide6.QtCore import QTimer, Signal
from PySide6.QtWidgets import QProgressBar, QPushButton, QWidget

from loopwright import InputError
from loopwright_app.widgets.layout import row

Progress = Callable[[float], None]  # given the fraction done; raises to cancel the work
POLL_MS = 30


class _CancelledError(Exception):
    pass


class _Work:
    """All that the two threads share. It holds no Qt object, so it may outlive the window."""

    def __init__(self, task: Callable[[Progress], Any]) -> None:
        self.fraction, self.cancelled = 0.0, False
        self.outcome: Future[Any] = Future()
        threading.Thread(target=self._run, args=(task,), daemon=True).start()

    def _run(self, task: Callable[[Progress], Any]) -> None:
        try:
            self.outcome.set_result(task(self._report))
        except Exception as error:
            self.outcome.set_exception(error)

    def _report(self, fraction: float) -> None:
        self.fraction = fraction
        if self.cancelled:
            raise _CancelledError


class JobBar(QWidget):
    """Hidden while idle. Exactly one of its signals follows each `start`."""

    finished = Signal(object)  # what the task returned
    failed = Signal(str)  # the message of its InputError
    cancelled = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.bar, self.cancel_button = QProgressBar(), QPushButton("Cancel")
        self.bar.setAccessibleName("Progress")
        self.cancel_button.clicked.connect(self.cancel)
        self.setLayout(row(self.bar, self.cancel_button))
        self._work: _Work | None = None
        self._timer = QTimer(self, interval=POLL_MS)
        self._timer.timeout.connect(self._poll)
        self.hide()

    @property
    def is_running(self) -> bool:
        return self._work is not None

    def start(self, task: Callable[[Progress], Any]) -> None:
        """The task must touch no widget, and should call its argument often."""
        self.cancel()
        self._work = _Work(task)
        self.bar.setValue(0)
        self.show()
        self._timer.start()

    def cancel(self) -> None:
        if self._work is not None:
            self._work.cancelled = True
            self._stop()
            self.cancelled.emit()

    def _stop(self) -> None:
        self._work = None
        self._timer.stop()
        self.hide()

    def _poll(self) -> None:
        work = self._work
        if work is None:
            return
        self.bar.setValue(round(100 * work.fraction))
        if work.outcome.done():
            self._stop()
            try:
                result = work.outcome.result()
            except InputError as error:
                self.failed.emit(str(error))
            except Exception as error:
                self.failed.emit(f"An unexpected error stopped the work: {error}")
                raise
            else:
                self.finished.emit(result)
