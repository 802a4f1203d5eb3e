"""The base of the panels that propose a controller."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QCheckBox, QLabel, QPushButton

from loopwright import Analysis, Design, InputError
from loopwright_app.view import View
from loopwright_app.widgets.layout import STRETCH, Item, column, label, row, rule, set_colour
from loopwright_app.workspace import Workspace


class Designer(View):
    """Previews its proposal on the main plots while it is in front; Apply makes it the design.

    Subclasses keep their request as plain attributes, call `preview` when it changes (or, in an
    edit or a mover, return `revised`), and implement `proposed` and `show_working`.
    """

    def __init__(self, workspace: Workspace, undo_text: str) -> None:
        super().__init__(workspace)
        self.fault, self.caution = label(wrap=True), label(wrap=True)
        self.caution.hide()
        self.apply_button, self.preview_button = QPushButton("Apply"), QCheckBox("Preview")
        self.apply_button.setToolTip("Make the proposal the design")
        self.preview_button.setToolTip("Show the proposal on the plots, or the present design")
        self.apply_button.clicked.connect(lambda: self.document.accept(undo_text))
        self.preview_button.clicked.connect(self._switch_preview)
        self._started_for: Design | None = None
        self._is_set_aside = False
        self.document.replaced.connect(self._start_again)

    def arrange(self, request: Sequence[Item], working: Sequence[Item]) -> None:
        buttons = row(self.preview_button, self.apply_button)
        items = (*request, buttons, self.fault, self.caution, rule(), *working, STRETCH)
        self.setLayout(column(*items, spacing=6, margin=8))

    def start_from(self, design: Design) -> None:
        """Choose a first request. Called on opening, unless the loop is the one last seen."""

    def proposed(self, design: Design) -> Design:
        """`design` with the controller asked for. Raises InputError if there is none."""
        raise NotImplementedError

    def show_working(self, analysis: Analysis) -> None:
        """Bring the panel up to date. `analysis` is the proposal's if `is_previewing`."""
        raise NotImplementedError

    @property
    def is_previewing(self) -> bool:
        return self.document.proposal == self.proposed

    def preview(self, *, dragging: bool = False) -> None:
        self.document.propose(self.proposed, dragging=dragging)

    def revised(self) -> Design:
        """What an edit or a mover returns once it has changed the request. No undo step follows.

        An impossible request gives the present design, and the panel says why.
        """
        document = self.document
        document.proposal, document.proposal_fault = self.proposed, ""
        try:
            return self.proposed(document.committed)
        except InputError as error:
            document.proposal_fault = str(error)
            return document.committed

    def asking(self, change: Callable[[Any], object]) -> Callable[[Design, Any], Design]:
        """The edit for a field or slider whose value `change` puts into the request."""

        def edit(design: Design, value: Any) -> Design:
            change(value)
            return self.revised()

        return edit

    def show_caution(self, text: str) -> None:
        """What is doubtful about a proposal that can still be applied."""
        self._say(self.caution, text, "warning")

    def refresh(self, analysis: Analysis) -> None:
        fault = self.document.proposal_fault if self.is_previewing else ""
        self.preview_button.setChecked(self.is_previewing)
        self.apply_button.setEnabled(self.is_previewing and not fault)
        try:
            self.show_working(analysis)
        except InputError as error:
            fault = fault or str(error)
        self._say(self.fault, fault, "bad")

    def showEvent(self, event: QShowEvent) -> None:
        if not (event.spontaneous() or self._is_set_aside):
            self._start()
            self.preview()
        self._is_set_aside = False
        super().showEvent(event)

    def hideEvent(self, event: QHideEvent) -> None:
        # Behind a maximized plot the proposal stays, to be dragged there.
        self._is_set_aside = self.workspace.set_aside
        if self.window().isVisible() and not (event.spontaneous() or self._is_set_aside):
            self._started_for = self.document.committed
            self._switch_preview(False)

    def _start(self) -> None:
        if self._started_for != self.document.committed:
            self._started_for = self.document.committed
            self.start_from(self.document.committed)

    def _start_again(self) -> None:
        self._started_for = None
        if self.isVisible() or self._is_set_aside:
            self._start()

    def _switch_preview(self, on: bool) -> None:
        if on:
            self.preview()
        elif self.is_previewing:
            self.document.withdraw()

    def _say(self, line: QLabel, text: str, ink: str) -> None:
        if text:
            set_colour(line, self.workspace.theme.colour(ink))
        line.setText(text)
        line.setVisible(bool(text))
