"""The base of the panels that propose a controller."""

from __future__ import annotations

from collections.abc import Sequence

from PySide6.QtGui import QHideEvent, QPalette, QShowEvent
from PySide6.QtWidgets import QPushButton

from loopwright import Analysis, Design
from loopwright_app.view import View
from loopwright_app.widgets.layout import STRETCH, Item, column, label, row, rule
from loopwright_app.workspace import Workspace


class Designer(View):
    """Previews its proposal on the main plots while it is in front; Apply makes it the design.

    Subclasses keep their request as plain attributes, call `preview` when it changes, and
    implement `proposed` and `show_working`.
    """

    def __init__(self, workspace: Workspace, undo_text: str) -> None:
        super().__init__(workspace)
        self.fault = label(wrap=True)
        self.apply_button, self.preview_button = QPushButton("Apply"), QPushButton("Preview")
        self.preview_button.setCheckable(True)
        self.apply_button.clicked.connect(lambda: self.document.accept(undo_text))
        self.preview_button.clicked.connect(self._switch_preview)

    def arrange(self, request: Sequence[Item], working: Sequence[Item]) -> None:
        buttons = row(self.preview_button, self.apply_button)
        items = (*request, buttons, self.fault, rule(), *working, STRETCH)
        self.setLayout(column(*items, spacing=6, margin=8))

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

    def refresh(self, analysis: Analysis) -> None:
        fault = self.document.proposal_fault if self.is_previewing else ""
        palette = QPalette()
        palette.setColor(QPalette.ColorRole.WindowText, self.workspace.theme.colour("bad"))
        self.fault.setPalette(palette)
        self.fault.setText(fault)
        self.fault.setVisible(bool(fault))
        self.preview_button.setChecked(self.is_previewing)
        self.apply_button.setEnabled(self.is_previewing and not fault)
        self.show_working(analysis)

    def showEvent(self, event: QShowEvent) -> None:
        if not event.spontaneous():
            self.preview()
        super().showEvent(event)

    def hideEvent(self, event: QHideEvent) -> None:
        if not event.spontaneous():
            self._switch_preview(False)

    def _switch_preview(self, on: bool) -> None:
        if on:
            self.preview()
        elif self.is_previewing:
            self.document.withdraw()
