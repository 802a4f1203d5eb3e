"""A measured frequency response as the plant."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from loopwright import Analysis, InputError, analyze
from loopwright.formats.measured_file import read_channels
from loopwright.model import edits
from loopwright_app.dialogs.prompts import ask_open_path, complain
from loopwright_app.drops import FileDrops
from loopwright_app.menus.commands import command
from loopwright_app.menus.files import open_path
from loopwright_app.panels.measured import MeasuredSection, use_data, without_data
from loopwright_app.view import ViewSpec, lazily
from loopwright_app.workspace import Layer

if TYPE_CHECKING:
    from loopwright_app.plots.sketch import Sketch
    from loopwright_app.window import Window

KINDS = "Measured responses (*.csv *.txt *.tsv *.dat)"


def install(window: Window) -> None:
    workspace, document, menu = window.workspace, window.document, window.menus["Design"]
    command(window.menus["File"], "&Import a measured plant…", partial(_ask_and_import, window))
    fit = command(menu, "Fit a &model to the data…", partial(fit_model, window))
    back = command(menu, "Go back to the d&ata", partial(use_data, workspace))
    remove = command(menu, "Remo&ve the data", lambda: document.apply(without_data, "Remove data"))
    menu.addSeparator()

    def offer() -> None:
        design = document.design
        fit.setVisible(design.measured is not None)
        for action in (back, remove):
            action.setVisible(design.measured is not None and not design.is_measured)

    menu.aboutToShow.connect(offer)
    section = MeasuredSection(window.loop_panel, workspace, partial(fit_model, window))
    window.loop_panel.under_plant.addWidget(section)
    view = lazily("plots.comparison:MeasuredView")
    window.plots.register(ViewSpec("measured", "Measured data", view))
    draws = {"bode-magnitude": partial(_draw_data, False), "bode-phase": partial(_draw_data, True)}
    workspace.add_layer(Layer("measured-loop", {**draws}))
    FileDrops(window, partial(_receive, window))


def import_path(window: Window, path: Path) -> None:
    from loopwright_app.dialogs.measured_import import ImportDialog

    try:
        channels = read_channels(path)
    except InputError as error:
        complain(window, str(error))
        return
    workspace, hertz = window.workspace, window.workspace.hertz
    if channels[0].units.get("frequency", "").endswith("Hz"):
        workspace.set_hertz(True)  # the preview should read as the file does
    dialog = ImportDialog(window, workspace, path, channels)
    if not dialog.exec():
        workspace.set_hertz(hertz)
    elif fault := window.document.apply(dialog.edit, "Import a measured plant"):
        complain(window, fault)
    dialog.deleteLater()


def fit_model(window: Window) -> None:
    from loopwright_app.dialogs.fit import FitDialog

    measurement = window.document.committed.measured
    if measurement is None:
        return
    dialog = FitDialog(window, window.workspace, measurement)
    if dialog.exec() and dialog.fitted is not None:
        edit = partial(edits.with_text, block="plant", text=dialog.fitted.text)
        if fault := window.document.apply(edit, "Fit a model"):
            complain(window, fault)
    dialog.deleteLater()


def _ask_and_import(window: Window) -> None:
    if path := ask_open_path(window, "Import a measured plant", KINDS, window.document.path):
        import_path(window, path)


def _receive(window: Window, path: Path) -> None:
    is_design = ".loop" in map(str.lower, path.suffixes)
    (open_path if is_design else import_path)(window, path)


def _draw_data(on_phase: bool, sketch: Sketch, analysis: Analysis) -> None:
    """Beside a model's loop, the same loop with the data for its plant."""
    design = analysis.design
    if design.measured is None or design.is_measured or design.inner is not None:
        return
    twin = analyze(replace(design, plant=""))
    in_w = design.shaped.plane == "w"
    loop = twin.w_plane if in_w else twin.continuous or twin.sampled
    if loop is None:
        return
    curve = loop.bode_curve(sketch.view.left, sketch.view.right)
    heights = curve.phase if on_phase else curve.gain_db
    sketch.curve(curve.frequency, heights, "plant", width=1.0, style="solid", behind=True)
    if not on_phase:
        sketch.legend("with the data", "plant")
