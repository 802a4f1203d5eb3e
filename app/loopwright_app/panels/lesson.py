"""The strip above the plots that tells a lesson's present step."""

from __future__ import annotations

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QPushButton, QWidget

from loopwright import Design
from loopwright_app.widgets.glyphs import GlyphButton
from loopwright_app.widgets.layout import column, label, row
from loopwright_app.workspace import Workspace


class LessonStrip(QWidget):
    turned = Signal(int)  # by this many steps
    left = Signal()

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.setAccessibleName("Lesson")
        self.heading, self.place = label(bold=True, wrap=True), label(muted=True)
        self.text = label(wrap=True)
        self.back, self.onward = QPushButton("Back"), QPushButton("Next")
        self.back.setToolTip("Page Up")
        self.onward.setToolTip("Page Down")
        self.back.clicked.connect(lambda: self.turned.emit(-1))
        self.onward.clicked.connect(lambda: self.turned.emit(1))
        leave = GlyphButton(workspace, "close", "Leave the lesson and keep this design")
        leave.clicked.connect(self.left)
        top = row(self.heading, self.place, self.back, self.onward, leave, spacing=6)
        top.setStretch(0, 1)
        layout = column(top, self.text, spacing=2)
        layout.setContentsMargins(8, 3, 2, 6)
        self.setLayout(layout)

    def show_design(self, design: Design) -> None:
        self.setVisible(bool(design.step))
        if design.step:
            step = design.steps[design.step - 1]
            self.heading.setText(" – ".join(filter(None, (design.title, step.title))))
            self.place.setText(f"{design.step} of {len(design.steps)}")
            # Line breaks in a file only wrap the text; a blank line starts a paragraph.
            self.text.setText("\n".join(" ".join(each.split()) for each in step.text.split("\n\n")))
            self.back.setEnabled(design.step > 1)
            self.onward.setEnabled(design.step < len(design.steps))
