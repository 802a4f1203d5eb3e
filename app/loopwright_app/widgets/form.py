"""Rows of a title, a field and a unit, in aligned columns."""

from __future__ import annotations

from PySide6.QtWidgets import QGridLayout, QLabel, QLayout, QWidget

from loopwright_app.widgets.layout import label


class Form(QGridLayout):
    """The fourth column takes up the slack, and may hold a slider."""

    def __init__(self) -> None:
        super().__init__()
        self.setContentsMargins(0, 0, 0, 0)
        self.setHorizontalSpacing(4)
        self.setVerticalSpacing(3)
        self.setColumnStretch(3, 1)
        self.titles: dict[QWidget, QLabel] = {}
        self.units: dict[QWidget, QLabel] = {}
        self._rows: dict[QWidget, list[QWidget]] = {}

    def add(
        self, title: str, field: QWidget, unit: str = "", beside: QWidget | None = None
    ) -> None:
        self.units[field] = label(unit, muted=True)
        self._add(title, field, [self.units[field], *([beside] if beside else [])], span=1)

    def add_wide(self, title: str, field: QWidget) -> None:
        self._add(title, field, [], span=3)

    def add_across(self, layout: QLayout) -> None:
        self.addLayout(layout, self._next_row(), 0, 1, 4)

    def show_row(self, field: QWidget, shown: bool) -> None:
        if field.isHidden() == shown:
            for widget in self._rows[field]:
                widget.setVisible(shown)

    def _next_row(self) -> int:
        return self.rowCount() if self.count() else 0

    def _add(self, title: str, field: QWidget, after: list[QWidget], span: int) -> None:
        row = self._next_row()
        self.titles[field] = label(title)
        self._rows[field] = [self.titles[field], field, *after]
        for column, widget in enumerate(self._rows[field]):
            self.addWidget(widget, row, column, 1, span if widget is field else 1)
