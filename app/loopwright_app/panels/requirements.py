"""The requirements in the Loop panel: how many are met, the list, and a way to add one."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import QEvent, QRectF, Qt, Signal
from PySide6.QtGui import (
    QContextMenuEvent,
    QHelpEvent,
    QKeyEvent,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QRegion,
)
from PySide6.QtWidgets import QMenu, QSizePolicy, QToolButton

from loopwright import Analysis, Design
from loopwright.analysis.suggestion import suggested
from loopwright.analysis.verdicts import Verdict, outer_analysis, verdicts
from loopwright.model.edits import gain_in
from loopwright.model.requirement import KINDS, Requirement
from loopwright.model.requirement_edits import with_requirement
from loopwright.model.requirement_text import amount, describe
from loopwright_app.view import View
from loopwright_app.widgets.layout import column, label, row, rule, tool_button
from loopwright_app.widgets.painted import Painted
from loopwright_app.widgets.verdict_list import VerdictList, paint_mark
from loopwright_app.workspace import Workspace

GROUP_STARTS = ("crossover", "disturbance-rejection", "overshoot", "damping")
STEPS = {Qt.Key.Key_Up: -1, Qt.Key.Key_Down: 1}
EDIT_KEYS = (Qt.Key.Key_Return, Qt.Key.Key_Enter, Qt.Key.Key_Space, Qt.Key.Key_F2)
DELETE_KEYS = (Qt.Key.Key_Delete, Qt.Key.Key_Backspace)
LOCKED = "This exercise fixes the requirements."


class Tally(Painted):
    """How many are met. In an exercise, meeting them all lights it up."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, "Requirements met")
        self._state = (0, 0, False)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)

    def show_count(self, met: int, count: int, exercise: bool) -> None:
        if (met, count, exercise) != self._state:
            self._state = (met, count, exercise)
            self.setAccessibleDescription(self.text())
            self.update()

    def text(self) -> str:
        met, count, exercise = self._state
        if met < count:
            return f"{met} of {count} met"
        return "" if not count else "All met: solved" if exercise else "all met"

    def paintEvent(self, event: QPaintEvent) -> None:
        (met, count, exercise), theme = self._state, self.workspace.theme
        area, lit = QRectF(self.rect()), exercise and 0 < met == count
        with QPainter(self) as painter:
            if lit:
                painter.fillRect(area, theme.colour("good"))
                line = theme.small_metrics.height()
                paint_mark(painter, theme, complex(0.7 * line, area.height() / 2), True, "paper")
                area.setLeft(1.4 * line)
            painter.setFont(theme.font_at(0.92, bold=lit))
            painter.setPen(theme.colour("paper" if lit else "good" if met == count else "bad"))
            painter.drawText(area, Qt.AlignmentFlag.AlignVCenter, self.text())


class RequirementList(VerdictList):
    """A click, or Enter, edits a row; Delete removes it."""

    edit_requested = Signal(int)
    delete_requested = Signal(int)

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, "Requirements")
        self._current = 0
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)

    @property
    def current(self) -> int:
        return min(self._current, len(self.verdicts) - 1)

    def paint_rows(self, painter: QPainter, stale: QRegion) -> None:
        if self.hasFocus() and self.verdicts:
            wash = self.workspace.theme.wash("forbidden", 0.15)
            painter.fillRect(self.row_area(self.current), wash)
        super().paint_rows(painter, stale)

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QKeyEvent) and event.type() == QEvent.Type.ShortcutOverride:
            if event.key() in DELETE_KEYS:  # which would otherwise delete a part
                event.accept()
                return True
        elif isinstance(event, QHelpEvent):
            index = self.index_at(event.pos().y())
            self.set_tip("" if index is None else self._tip(self.verdicts[index]))
        return super().event(event)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        index = self.index_at(event.position().y())
        if index is not None and event.button() == Qt.MouseButton.LeftButton:
            self._select(index)
            self.edit_requested.emit(index)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key = Qt.Key(event.key())
        if key in STEPS:
            self._select(max(0, self.current + STEPS[key]))
        elif key in EDIT_KEYS:
            self.edit_requested.emit(self.current)
        elif key in DELETE_KEYS:
            self.delete_requested.emit(self.current)
        else:
            super().keyPressEvent(event)

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        by_mouse = event.reason() == QContextMenuEvent.Reason.Mouse
        index = self.index_at(event.pos().y()) if by_mouse else self.current
        menu = QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        if index is not None and not self.workspace.document.design.locked:
            self._select(index)
            menu.addAction("Edit…", partial(self.edit_requested.emit, index))
            menu.addAction("Delete", partial(self.delete_requested.emit, index))
        menu.addAction("Copy the list", self.copy)
        menu.popup(event.globalPos())

    def _select(self, index: int) -> None:
        self._current = index
        self.update()

    def _tip(self, verdict: Verdict) -> str:
        hertz = self.workspace.hertz
        lines = [describe(verdict.requirement, hertz=hertz)]
        for each in verdict.outcomes:
            lines.append(
                f"{each.loop}: {each.text(hertz=hertz)}, {'pass' if each.passed else 'fail'}"
            )
        return "\n".join([*lines, LOCKED if self.workspace.document.design.locked else ""]).strip()


class RequirementsSection(View):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.tally, self.list = Tally(workspace), RequirementList(workspace)
        self.add_button = tool_button("Add…", "Add a requirement")
        self.add_button.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        self.add_button.setMenu(QMenu(self.add_button))
        self.offer_kinds(self.add_button.menu())
        self.list.edit_requested.connect(self.edit)
        self.list.delete_requested.connect(self.delete)
        heading = row(label("Requirements", bold=True), self.tally, self.add_button, spacing=8)
        self.setLayout(column(rule(), heading, self.list, spacing=2))
        self._shape: tuple[bool, bool] | None = None

    def refresh(self, analysis: Analysis) -> None:
        design = analysis.design
        shape = (bool(design.requirements), design.locked)
        if shape != self._shape:
            self._shape = shape
            self.list.setVisible(shape[0])
            self.list.setCursor(
                Qt.CursorShape.ArrowCursor if design.locked else Qt.CursorShape.PointingHandCursor
            )
            self.add_button.setVisible(not design.locked)
        elif not design.requirements:
            return
        found = verdicts(analysis)
        self.tally.show_count(sum(each.passed for each in found), len(found), design.locked)
        self.list.show_verdicts(found, self._hints(design, found))

    def offer_kinds(self, menu: QMenu) -> None:
        for kind, traits in KINDS.items():
            if kind in GROUP_STARTS:
                menu.addSeparator()
            menu.addAction(f"{traits.title}…", partial(self.add, kind))

    def add(self, kind: str) -> None:
        loop = outer_analysis(self.document.analysis).loops[-1]
        self._open(len(self.document.design.requirements), suggested(kind, loop))

    def edit(self, index: int) -> None:
        self._open(index, self.document.design.requirements[index])

    def delete(self, index: int) -> None:
        self.document.apply(lambda design: with_requirement(design, index), "Delete requirement")

    def _open(self, index: int, requirement: Requirement) -> None:
        if self.document.design.locked:
            self.workspace.told.emit(LOCKED)
            return
        from loopwright_app.dialogs.requirement import RequirementDialog

        dialog = RequirementDialog(self.window(), self.workspace, index, requirement)
        dialog.exec()
        dialog.deleteLater()

    def _hints(self, design: Design, found: Sequence[Verdict]) -> list[str]:
        """The least gain for each error limit, in the form in which the gain is shown."""

        def hint(gain: float) -> str:
            shown = gain_in(design.controller, self.workspace.form) / design.controller.gain
            symbol = "K" if shown * design.controller.gain > 0 else "|K|"
            return f"needs gain {symbol} ≥ {amount(abs(gain * shown))}"

        return [hint(each.least_gain) if each.least_gain else "" for each in found]
