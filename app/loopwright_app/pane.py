"""The frame around a view: its title row, and its excuse when it has nothing to show."""

from __future__ import annotations

from collections.abc import Sequence

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QMouseEvent, QPalette, QResizeEvent
from PySide6.QtWidgets import QGridLayout, QMenu, QSizePolicy, QToolButton, QWidget

from loopwright_app.view import View
from loopwright_app.widgets.glyphs import GlyphButton
from loopwright_app.widgets.layout import holder, label, row
from loopwright_app.workspace import Workspace


class TitleRow(QWidget):
    maximize_requested = Signal()
    close_requested = Signal()

    def __init__(self, workspace: Workspace, title: str, controls: Sequence[QWidget] = ()) -> None:
        super().__init__()
        self.maximize_button = GlyphButton(workspace, "maximize", f"Maximize or restore {title}")
        self.close_button = GlyphButton(workspace, "close", f"Hide {title}")
        self.maximize_button.clicked.connect(self.maximize_requested)
        self.close_button.clicked.connect(self.close_requested)
        self._heading = label(title, bold=True)
        self._controls = holder(row(*controls, spacing=1))
        self._heading.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.setSizePolicy(self._heading.sizePolicy())
        self._grid = QGridLayout(self)
        self._grid.setContentsMargins(8, 1, 2, 0)
        self._grid.setSpacing(1)
        for place, widget in enumerate((self._heading, self._controls, *self._buttons)):
            self._grid.addWidget(widget, 0, place)
        self._grid.setColumnStretch(0, 1)
        self._is_wrapped = False

    @property
    def _buttons(self) -> tuple[QWidget, ...]:
        return self.maximize_button, self.close_button

    def resizeEvent(self, event: QResizeEvent) -> None:
        """Controls that would cut the title short go on a line of their own."""
        widgets = (self._heading, self._controls, *self._buttons)
        wraps = sum(each.sizeHint().width() for each in widgets) + 16 > self.width()
        if wraps != self._is_wrapped:
            self._is_wrapped = wraps
            self._grid.removeWidget(self._controls)
            place = (1, 0, 1, 4) if wraps else (0, 1, 1, 1)
            self._grid.addWidget(self._controls, *place, Qt.AlignmentFlag.AlignRight)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.maximize_requested.emit()


class Pane(QWidget):
    def __init__(self, title: str, view: View) -> None:
        super().__init__()
        self.view = view
        self.setAccessibleName(title)
        self.setBackgroundRole(QPalette.ColorRole.Base)
        self.setAutoFillBackground(True)
        self.options = QMenu(self)
        self.options.aboutToShow.connect(self._fill_options)
        controls = view.controls()
        if type(view).fill_menu is not View.fill_menu:
            button = GlyphButton(view.workspace, "options", f"Options of {title}")
            button.setMenu(self.options)
            button.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
            button.setStyleSheet("QToolButton::menu-indicator { image: none; }")
            controls = [*controls, button]
        self.title_row = TitleRow(view.workspace, title, controls)
        self._excuse = label(muted=True, wrap=True)
        self._excuse.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        layout = QGridLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        for widget, place in ((self.title_row, 0), (view, 1), (self._excuse, 1)):
            layout.addWidget(widget, place, 0)
        layout.setRowStretch(1, 1)
        self._excuse.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._excuse.setMargin(24)
        self._excuse.setAutoFillBackground(True)
        self._excuse.hide()
        view.excused.connect(self._show_excuse)

    def _show_excuse(self, text: str) -> None:
        self._excuse.setText(text)
        self._excuse.setVisible(bool(text))
        self.view.setEnabled(not text or self.view.holds_pointer)  # what it shows is out of date

    def _fill_options(self) -> None:
        self.options.clear()
        self.view.fill_menu(self.options)
