"""Following and writing lessons."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject

from loopwright import Design
from loopwright.model import lesson
from loopwright.model.design import Step
from loopwright_app.dialogs.step import StepDialog
from loopwright_app.docks import USUAL_PANELS
from loopwright_app.menus.commands import command, toggle
from loopwright_app.menus.shelves import add_shelf
from loopwright_app.panels.lesson import LessonStrip
from loopwright_app.plot_area import DEFAULT_VIEWS
from loopwright_app.plots.plot import Plot

if TYPE_CHECKING:
    from loopwright_app.window import Window


class Lessons(QObject):
    """Keeps the window's layout on the step that the design is at, through undo as well."""

    def __init__(self, window: Window) -> None:
        super().__init__(window)
        self._window, self._document = window, window.document
        self._arranged: Step | None = None
        self.strip = LessonStrip(window.workspace)
        window.above_plots.addWidget(self.strip)
        self.strip.turned.connect(self.turn)
        self.strip.left.connect(self._leave)
        self._document.changed.connect(self.follow)

    @property
    def step(self) -> Step | None:
        design = self._document.committed
        return design.steps[design.step - 1] if design.step else None

    def turn(self, by: int) -> None:
        design = self._document.committed
        if 1 <= design.step + by <= len(design.steps) and not self._document.dragging:
            self._page(partial(lesson.at_step, number=design.step + by), "Turn the page")

    def write_step(self, *, in_place: bool) -> None:
        old = self.step if in_place else None
        title, text = (old.title, old.text) if old else ("", "")
        dialog = StepDialog(self._window, self._document.design.title, title, text)
        if dialog.exec():
            words = dialog.text.toPlainText()
            step = Step(words, self._document.design, dialog.title.text(), *self._layout())

            def edit(design: Design) -> Design:
                named = replace(design, title=dialog.lesson.text())
                return lesson.with_step(named, step, in_place=in_place)

            self._document.apply(edit, "Write step")
        dialog.deleteLater()

    def follow(self) -> None:
        if self._document.dragging:
            return
        self.strip.show_design(self._document.committed)
        if self.step is not self._arranged:
            self._arranged = self.step
            if self.step is not None:
                self._arrange(self.step)

    def _leave(self) -> None:
        self._document.apply(lesson.without_lesson, "Leave lesson")

    def _page(self, edit: partial[Design], text: str) -> None:
        """Only reading a lesson leaves nothing to save. Undo brings back work on a step."""
        unchanged = not self._document.is_modified
        self._document.withdraw()
        self._document.apply(edit, text)
        if unchanged:
            self._document.mark_saved(self._document.path)

    def _layout(self) -> tuple[tuple[str, ...], tuple[str, ...]]:
        window, workspace = self._window, self._window.workspace
        plots = [window.plots.maximized] if window.plots.maximized else window.plots.shown
        panels = filter(window.docks.is_shown, window.docks.docks)
        usual = workspace.usual_switches
        switches = (name for name, on in workspace.switches.items() if on and not usual.get(name))
        return (*plots, *panels), tuple(switches)

    def _arrange(self, step: Step) -> None:
        window, workspace = self._window, self._window.workspace
        views = step.views or (*DEFAULT_VIEWS, *(() if workspace.presenting else USUAL_PANELS))
        workspace.switches = workspace.usual_switches | dict.fromkeys(step.switches, True)
        window.plots.show_only(views)
        window.docks.show_only(views)
        for plot in window.plots.findChildren(Plot):
            plot.fit()
        workspace.display_changed.emit()


def install(window: Window) -> None:
    menu, document, lessons = window.menus["Lessons"], window.document, Lessons(window)
    window.opened.connect(lessons.follow)
    command(menu, "&Next step", partial(lessons.turn, 1), "PgDown")
    command(menu, "&Previous step", partial(lessons.turn, -1), "PgUp")
    writing = menu.addMenu("&Write a lesson")
    command(writing, "&Add this as a step…", partial(lessons.write_step, in_place=False))
    on_a_step = (
        command(writing, "&Rewrite this step…", partial(lessons.write_step, in_place=True)),
        command(
            writing,
            "&Delete this step",
            partial(document.apply, lesson.without_step, "Delete step"),
        ),
    )

    def enable() -> None:
        for action in on_a_step:
            action.setEnabled(lessons.step is not None)

    writing.aboutToShow.connect(enable)
    toggle(
        writing,
        "&Lock plant and requirements",
        lambda: document.design.locked,
        lambda on: document.apply(partial(replace, locked=on), "Lock" if on else "Unlock"),
    )
    menu.addSeparator()
    add_shelf(window, menu, "lessons")
