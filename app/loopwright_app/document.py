"""The open design, its undo stack, and the preview of an edit in progress."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoCommand, QUndoStack

from loopwright import Analysis, Design, InputError, analyze

Edit = Callable[[Design], Design]


class _Step(QUndoCommand):
    def __init__(self, show: Callable[[Design], None], old: Design, new: Design, text: str) -> None:
        super().__init__(text)
        self._show, self._old, self._new = show, old, new

    def redo(self) -> None:
        self._show(self._new)

    def undo(self) -> None:
        self._show(self._old)


class Document(QObject):
    """Every change goes through `apply`, or through `preview` and then `commit` or `cancel`."""

    changed = Signal()
    replaced = Signal()  # another design was opened; `changed` follows
    refused = Signal(str)  # an edit raised InputError, and the design stays as it was

    def __init__(self, design: Design, path: Path | None = None) -> None:
        super().__init__()
        self.design = design  # what is shown, a preview included
        self.committed = design
        self.path = path
        self.dragging = False
        self.undo_stack = QUndoStack(self)
        self._analysis: Analysis | None = None

    @property
    def analysis(self) -> Analysis:
        if self._analysis is None or self._analysis.design is not self.design:
            self._analysis = analyze(self.design)
        return self._analysis

    @property
    def is_modified(self) -> bool:
        return not self.undo_stack.isClean()

    def apply(self, edit: Edit, text: str) -> str | None:
        """Make one undoable edit. Returns the reason if it is refused."""
        design = self._attempt(edit)
        if isinstance(design, str):
            return design
        self.design = design
        self.commit(text)
        return None

    def preview(self, edit: Edit, *, dragging: bool = True) -> str | None:
        """Show an edit without recording it. While `dragging`, axes hold still."""
        design = self._attempt(edit)
        if isinstance(design, str):
            return design
        self.design, self.dragging = design, dragging
        self.changed.emit()
        return None

    def commit(self, text: str) -> None:
        """Record what is shown as one undo step."""
        if self.design == self.committed:
            self.cancel()
        else:
            self.undo_stack.push(_Step(self._show, self.committed, self.design, text))

    def cancel(self) -> None:
        if self.design is not self.committed or self.dragging:
            self._show(self.committed)

    def open(self, design: Design, path: Path | None = None) -> None:
        self.design = self.committed = design
        self.path = path
        self.undo_stack.clear()
        self.replaced.emit()
        self._show(design)

    def _attempt(self, edit: Edit) -> Design | str:
        try:
            return edit(self.design)
        except InputError as error:
            self.refused.emit(str(error))
            return str(error)

    def _show(self, design: Design) -> None:
        self.design = self.committed = design
        self.dragging = False
        self.changed.emit()
