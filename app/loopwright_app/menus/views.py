"""The View menu, and the views that every design has."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QApplication, QMenu

from loopwright_app.docks import USUAL_PANELS
from loopwright_app.menus.commands import choices, command, toggle
from loopwright_app.panels.figures import FiguresView
from loopwright_app.panels.poles import PolesView
from loopwright_app.plot_area import DEFAULT_VIEWS, PlotArea
from loopwright_app.plots.bode import BodePlot
from loopwright_app.plots.locus import LocusPlot
from loopwright_app.plots.locus_notes import LOCUS_NOTES
from loopwright_app.plots.nyquist import NyquistPlot
from loopwright_app.plots.plot import Plot
from loopwright_app.plots.response import ResponsePlot
from loopwright_app.view import ViewSpec

if TYPE_CHECKING:
    from loopwright_app.window import Window

VIEWS = (
    ViewSpec("bode", "Bode", BodePlot),
    ViewSpec("locus", "Root locus", LocusPlot, "half"),
    ViewSpec("nyquist", "Nyquist", NyquistPlot, "half"),
    ViewSpec("response", "Response", ResponsePlot, "wide"),
    ViewSpec("figures", "All figures", FiguresView),
    ViewSpec("poles", "Closed-loop poles", PolesView, "half"),
)


def install(window: Window) -> None:
    """Register the views. Install this before the topics that add to them."""
    for spec in VIEWS:
        window.plots.register(spec)
    for layer in LOCUS_NOTES:
        window.workspace.add_layer(layer)


def install_menu(window: Window) -> None:
    """List every view. Install this after the topics that add views."""
    menu, plots, workspace = window.menus["View"], window.plots, window.workspace
    _list_views(menu, plots)
    menu.addSeparator()
    for name, shortcut in (("loop", "Ctrl+1"), ("digital", "Ctrl+2")):
        switch = partial(window.docks.is_shown, name), partial(window.docks.set_shown, name)
        toggle(menu, f"&{name.capitalize()} panel", *switch, shortcut)
    menu.addSeparator()
    command(menu, "&Maximize or restore plot", partial(_toggle_maximized, plots), "Ctrl+M")
    command(menu, "&Fit all axes", partial(_fit_all, plots), "Ctrl+0")
    command(menu, "&Reset layout", partial(_reset, window))
    menu.addSeparator()
    units = menu.addMenu("Frequency &unit")
    choices(units, {False: "rad/s", True: "Hz"}, lambda: workspace.hertz, workspace.set_hertz)


def _list_views(menu: QMenu, plots: PlotArea) -> None:
    submenus = {"": menu}
    for spec in sorted(plots.specs.values(), key=lambda spec: bool(spec.submenu)):
        if spec.submenu not in submenus:
            submenus[spec.submenu] = menu.addMenu(spec.submenu)
        toggle(
            submenus[spec.submenu],
            spec.title,
            partial(lambda name: name in plots.shown, spec.name),
            partial(_set_open, plots, spec.name),
        )


def _set_open(plots: PlotArea, name: str, opened: bool) -> None:
    (plots.open_view if opened else plots.close_view)(name)


def _toggle_maximized(plots: PlotArea) -> None:
    """The plot that has the keyboard, or else the one under the pointer, or else the first."""
    focus = QApplication.focusWidget()
    focused = [name for name in plots.shown if focus and plots.panes[name].isAncestorOf(focus)]
    pointed = [name for name in plots.shown if plots.panes[name].underMouse()]
    plots.maximize(None if plots.maximized else next(iter(focused + pointed + plots.shown), None))
    if focused and focus:
        focus.setFocus()


def _fit_all(plots: PlotArea) -> None:
    for pane in plots.panes.values():
        for plot in pane.findChildren(Plot):
            plot.fit()


def _reset(window: Window) -> None:
    window.plots.show_only(DEFAULT_VIEWS)
    window.docks.show_only(() if window.workspace.presenting else USUAL_PANELS)
    window.docks.fit()
