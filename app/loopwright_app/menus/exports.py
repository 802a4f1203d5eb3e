"""Code, data, pictures and the report."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QMenu, QWidget

from loopwright import InputError
from loopwright_app.dialogs.prompts import complain
from loopwright_app.dialogs.saving import beside, save_as
from loopwright_app.menus.commands import choices, command
from loopwright_app.plot_area import DEFAULT_VIEWS
from loopwright_app.plots.plot import Plot
from loopwright_app.view import lazily
from loopwright_app.workspace import Workspace

if TYPE_CHECKING:
    from loopwright.discrete.word import Word
    from loopwright_app.dialogs.export import ExportDialog
    from loopwright_app.window import Window

PICTURES = (".png", ".svg", ".pdf")
PAPERS = {"pdf": "White in a PDF only", "always": "Always white", "never": "As on the screen"}
Names = Callable[[], list[str]]


def install(window: Window) -> None:
    exports, menu = _Exports(window), window.menus["File"]
    command(menu, "Export co&de or coefficients…", exports.open_dialog, "Ctrl+Shift+E")
    window.digital_panel.more_exports.clicked.connect(lambda: exports.open_dialog())
    plots = menu.addMenu("Export &plots")
    exports.offer(plots, exports.visible, "Ctrl+Shift+C")
    plots.addSeparator()
    choices(plots.addMenu("&Background"), PAPERS, lambda: exports.paper, exports.set_paper)
    command(menu, "Save repor&t as PDF…", exports.save_report)
    window.workspace.plot_commands.append(exports.offer_for_plot)
    window.docks.register("word-length", "Word length", exports.word_length_panel)


class _Exports:
    """What these commands need loads when one is first used."""

    def __init__(self, window: Window) -> None:
        self._window, self._workspace, self._plots = window, window.workspace, window.plots
        self._dialog: ExportDialog | None = None
        self.paper = "pdf"

    def set_paper(self, paper: str) -> None:
        self.paper = paper

    def open_dialog(self, name: str | None = None, word: Word | None = None) -> None:
        from loopwright_app.dialogs.export import ExportDialog

        self._dialog = self._dialog or ExportDialog(self._window, self._workspace)
        self._dialog.present(name, word)

    def word_length_panel(self, workspace: Workspace) -> QWidget:
        panel = lazily("panels.word_length:WordLengthPanel")(workspace)
        panel.export_requested.connect(lambda name, word: self.open_dialog(name, word))
        return panel

    def visible(self) -> list[str]:
        return [name for name in self._plots.shown if self._plots.panes[name].isVisible()]

    def offer(self, menu: QMenu, names: Names, copy_key: str | None = None) -> None:
        command(menu, "&Copy as a picture", partial(self._copy, names), copy_key)
        for suffix in PICTURES:
            command(menu, f"Save as {suffix[1:].upper()}…", partial(self._save, names, suffix))
        menu.addSeparator()
        command(menu, "Save &data as CSV…", partial(self._save_data, names, False))
        command(menu, "Save data with decimal commas…", partial(self._save_data, names, True))

    def offer_for_plot(self, menu: QMenu, plot: Plot) -> None:
        names = [name for name, pane in self._plots.panes.items() if pane.isAncestorOf(plot)]
        if names:
            self.offer(menu.addMenu("Export"), lambda: names)

    def save_report(self) -> None:
        from loopwright_app.pictures.report import report_pdf

        plots, path = self._plots, self._workspace.document.path
        views = [name for name in plots.shown if plots.panes[name].findChild(Plot)]

        def content(_: Path) -> bytes:
            return report_pdf(plots, views or DEFAULT_VIEWS, path.stem if path else "")

        suggested = beside(self._workspace, "report", ".pdf")
        save_as(self._window, self._workspace, "PDF", suggested, content)

    def _copy(self, names: Names) -> None:
        from loopwright_app.pictures.sheet import picture_of, posed

        try:
            with posed(self._workspace, white=self.paper == "always"):
                QGuiApplication.clipboard().setImage(picture_of(self._plots, names()).image())
        except InputError as error:
            complain(self._window, str(error))
        else:
            self._workspace.told.emit("Copied as a picture.")

    def _save(self, names: Names, suffix: str) -> None:
        from loopwright_app.pictures.sheet import picture_of, posed

        def content(path: Path) -> bytes:
            kind = path.suffix.lower() if path.suffix.lower() in PICTURES else suffix
            with posed(self._workspace, white=self.paper in ("always", kind[1:])):
                return picture_of(self._plots, names()).encoded(kind)

        suggested = beside(self._workspace, _subject(names()), suffix)
        save_as(self._window, self._workspace, suffix[1:].upper(), suggested, content)

    def _save_data(self, names: Names, decimal_comma: bool) -> None:
        from loopwright_app.pictures.plot_data import plot_csv

        def content(_: Path) -> str:
            return plot_csv((self._plots.view(name) for name in names()), decimal_comma)

        suggested = beside(self._workspace, _subject(names()), ".csv")
        save_as(self._window, self._workspace, "Plot data", suggested, content)


def _subject(names: list[str]) -> str:
    return names[0] if len(names) == 1 else "plots"
