"""Shorthand for laying out panels."""

from __future__ import annotations

from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QFont, QPalette
from PySide6.QtWidgets import (
    QBoxLayout,
    QFrame,
    QHBoxLayout,
    QLabel,
    QLayout,
    QScrollArea,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

STRETCH = None
Item = QWidget | QLayout | str | None


def label(text: str = "", *, bold: bool = False, muted: bool = False, wrap: bool = False) -> QLabel:
    """Plain text, whatever it looks like."""
    widget = QLabel()
    widget.setTextFormat(Qt.TextFormat.PlainText)
    widget.setText(text)
    widget.setWordWrap(wrap)
    if bold:
        font = QFont()  # sets the weight alone, so the size still follows the window's
        font.setBold(True)
        widget.setFont(font)
    if muted:
        widget.setForegroundRole(QPalette.ColorRole.PlaceholderText)
    return widget


def set_colour(text: QLabel, colour: QColor) -> None:
    palette = QPalette()  # sets this role alone, so the others still follow the window's
    palette.setColor(QPalette.ColorRole.WindowText, colour)
    text.setPalette(palette)


def tool_button(text: str, name: str, action: Callable[[], object] | None = None) -> QToolButton:
    """A flat button. `name` is its tool tip and what a screen reader says."""
    button = QToolButton()
    button.setText(text)
    button.setToolTip(name)
    button.setAccessibleName(name)
    button.setAutoRaise(True)
    if action is not None:
        button.clicked.connect(lambda: action())
    return button


def row(*items: Item, spacing: int = 4) -> QHBoxLayout:
    """Strings become labels, and STRETCH takes up the slack."""
    layout = QHBoxLayout()
    _fill(layout, items, spacing, 0)
    return layout


def column(*items: Item, spacing: int = 4, margin: int = 0) -> QVBoxLayout:
    layout = QVBoxLayout()
    _fill(layout, items, spacing, margin)
    return layout


def holder(layout: QLayout) -> QWidget:
    """A layout as a widget, so that it can be hidden as one."""
    widget = QWidget()
    widget.setLayout(layout)
    return widget


def rule() -> QFrame:
    line = QFrame()
    line.setFrameStyle(QFrame.Shape.HLine | QFrame.Shadow.Plain)
    line.setForegroundRole(QPalette.ColorRole.Mid)
    return line


def scrolled(widget: QWidget) -> QScrollArea:
    area = QScrollArea()
    area.setWidget(widget)
    area.setWidgetResizable(True)
    area.setFrameShape(QFrame.Shape.NoFrame)
    area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    return area


def _fill(layout: QBoxLayout, items: tuple[Item, ...], spacing: int, margin: int) -> None:
    layout.setSpacing(spacing)
    layout.setContentsMargins(margin, margin, margin, margin)
    for item in items:
        if item is STRETCH:
            layout.addStretch(1)
        elif isinstance(item, QLayout):
            layout.addLayout(item)
        else:
            layout.addWidget(label(item) if isinstance(item, str) else item)
