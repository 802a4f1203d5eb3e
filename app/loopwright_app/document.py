"""The open design, its undo stack, and the preview of an edit in progress."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import fields, replace
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoCommand, QUndoStack

from loopwright import Analysis, Design, InputError, analyze
from loopwright.model.lesson import require_unlocked, started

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
    """Every change goes through `apply`, or through `preview` and then `commit` or `cancel`.

    A designer's `proposal` is an edit that stays on top of the committed design, and is worked
    out again whenever that changes, until it is accepted or withdrawn.
    """

    changed = Signal()
    replaced = Signal()  # another design was opened; `changed` follows
    refused = Signal(str)  # an edit raised InputError, and the design stays as it was

    def __init__(self, design: Design, path: Path | None = None) -> None:
        super().__init__()
        design = started(design)
        self.design = design  # what is shown, a preview included
        self.committed = design
        self.path = path
        self.saved: Design | None = design  # as it is on disk; None if recovered from a crash
        self.dragging = False
        self.proposal: Edit | None = None
        self.proposal_fault = ""  # why the proposal gives no design, if it gives none
        self.undo_stack = QUndoStack(self)
        self._analysis: Analysis | None = None

    @property
    def analysis(self) -> Analysis:
        if self._analysis is None or self._analysis.design is not self.design:
            self._analysis = analyze(self.design)
        return self._analysis

    @property
    def is_modified(self) -> bool:
        return self.committed != self.saved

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
        """Record what is shown as one undo step. An edit of a proposal's own work accepts it."""
        design = self._under_proposal()
        if design is None:
            self.proposal, design = None, self.design
        if design == self.committed:
            self._show(self.committed)
        else:
            self.undo_stack.push(_Step(self._show, self.committed, design, text))

    def cancel(self) -> None:
        if self.design is not self.committed or self.dragging:
            self._show(self.committed)

    def propose(self, edit: Edit, *, dragging: bool = False) -> None:
        self.proposal = edit
        self._show(self.committed, dragging)

    def accept(self, text: str) -> None:
        self.proposal = None
        self.commit(text)

    def withdraw(self) -> None:
        if self.proposal is not None:
            self.proposal = None
            self._show(self.committed)

    def open(self, design: Design, path: Path | None = None, *, unsaved: bool = False) -> None:
        self.design = self.committed = design = started(design)
        self.saved = None if unsaved else design
        self.path, self.proposal = path, None
        self.undo_stack.clear()
        self.replaced.emit()
        self._show(design)

    def mark_saved(self, path: Path | None) -> None:
        self.path, self.saved = path, self.committed
        self.changed.emit()

    def _attempt(self, edit: Edit) -> Design | str:
        try:
            design = edit(self.design)
            require_unlocked(self.design, design)
        except InputError as error:
            self.refused.emit(str(error))
            return str(error)
        return design

    def _proposed(self) -> Design:
        self.proposal_fault = ""
        try:
            return self.committed if self.proposal is None else self.proposal(self.committed)
        except InputError as error:
            self.proposal_fault = str(error)
            return self.committed

    def _under_proposal(self) -> Design | None:
        """What is shown, less the proposal; None if an edit has changed what that proposed."""
        if self.proposal is None:
            return self.design
        proposed, shown = self._proposed(), self.design
        before = {each.name: getattr(self.committed, each.name) for each in fields(Design)}
        before = {name: old for name, old in before.items() if getattr(proposed, name) != old}
        if any(getattr(shown, name) != getattr(proposed, name) for name in before):
            return None
        try:
            return replace(shown, **before)
        except InputError:
            return None

    def _show(self, design: Design, dragging: bool = False) -> None:
        self.committed = design
        self.design, self.dragging = self._proposed(), dragging
        self.changed.emit()
