"""The digital lab and its lecture views."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QMenu, QWidget

from loopwright import InputError
from loopwright.formats.traces import trace_csv
from loopwright_app.dialogs.prompts import complain
from loopwright_app.dialogs.saving import save_as
from loopwright_app.menus.commands import choices, command, toggle
from loopwright_app.panels.sampled_plant import SAMPLED_PLANT, SampledPlant
from loopwright_app.panels.sampling import HOLD_MODELS, ROUTES, choose_hold_model, choose_route
from loopwright_app.view import ViewSpec, lazily
from loopwright_app.workspace import Workspace

if TYPE_CHECKING:
    from loopwright_app.window import Window

SUBMENU = "Digital lab"
VIEWS = {
    "sample-time": ("&Margins against sample time", "plots.sample_time:SampleTimePlot"),
    "methods": ("Methods &compared", "plots.methods:MethodsPlot"),
    "long-run": ("&Long run", "plots.long_run:LongRunPlot"),
    "aliasing": ("Al&iasing", "plots.aliasing:AliasingPlot"),
    "planes": ("&s-plane and z-plane", "plots.planes:PlanesPlot"),
    "stability-tables": ("&Routh and Jury tables", "panels.stability_tables:StabilityTables"),
    "inverse-z": ("Inverse &z-transform", "panels.inverse_z:InverseZView"),
    "stepper": ("Difference &equation, stepped", "panels.stepper:StepperView"),
}


def install(window: Window) -> None:
    for name, (title, place) in VIEWS.items():
        spec = ViewSpec(name, title.replace("&", ""), lazily(place), submenu=SUBMENU)
        window.plots.register(spec)
    window.docks.register("hardware", "Hardware", partial(_hardware_panel, window))
    window.digital_panel.under_sampling.addWidget(SampledPlant(window.workspace))
    menu = QMenu("&Digital lab", window)
    _fill(menu, window)
    window.menus["Design"].addMenu(menu)
    window.digital_panel.sampling.lab_button.setMenu(menu)
    explain = partial(window.plots.open_view, "sample-time")
    window.digital_panel.sampling.advice.clicked.connect(explain)
    command(window.menus["File"], "Export &traces…", partial(_export_traces, window))


def _fill(menu: QMenu, window: Window) -> None:
    workspace, document = window.workspace, window.document
    command(menu, "&Hardware…", partial(window.docks.show, "hardware"))
    command(menu, "&Word length…", partial(window.docks.show, "word-length"))
    menu.addSeparator()
    choices(
        menu.addMenu("&Design in"),
        {plane: f"the {plane}-plane" for plane in ROUTES},
        lambda: document.design.controller.plane,
        partial(choose_route, workspace),
    )
    choices(
        menu.addMenu("Hold in the &analog loop"),
        HOLD_MODELS,
        lambda: document.design.hold_model,
        partial(choose_hold_model, workspace),
    )
    shown = partial(workspace.is_on, SAMPLED_PLANT)
    toggle(menu, "Show the &plant in z and w", shown, partial(workspace.switch, SAMPLED_PLANT))
    menu.addSeparator()
    for name, (title, _) in VIEWS.items():
        command(menu, title, partial(window.plots.open_view, name))


def _hardware_panel(window: Window, workspace: Workspace) -> QWidget:
    from loopwright_app.panels.hardware import HardwarePanel

    links: dict[str, Callable[[], object]] = {
        "Disturbances and noise…": partial(window.docks.show, "signals"),
        "Long run…": partial(window.plots.open_view, "long-run"),
        "Export traces…": partial(_export_traces, window),
    }
    return HardwarePanel(workspace, links)


def _export_traces(window: Window) -> None:
    document = window.document
    try:
        text = trace_csv(document.analysis)
    except InputError as error:
        complain(window, str(error))
        return
    suggested = (document.path or Path("response")).with_suffix(".traces.csv")
    save_as(window, window.workspace, "CSV files", suggested, lambda _: text)
