"""State feedback, observers and LQR."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from loopwright_app.menus.commands import command
from loopwright_app.menus.designers import offer_designer
from loopwright_app.view import View, ViewSpec, lazily
from loopwright_app.workspace import Layer, Workspace

if TYPE_CHECKING:
    from loopwright import Analysis
    from loopwright_app.plots.sketch import Sketch
    from loopwright_app.window import Window

PANEL, MATRICES, HORIZON = "state-feedback", "state-space", "finite-horizon"
SUBMENU = "State space"


def install(window: Window) -> None:
    def open_panel() -> Any:
        """The designer while it is in front, even if a maximized plot has set it aside."""
        panel: Any = window.docks.panels.get(PANEL)
        return panel if panel and (panel.isVisible() or panel.is_previewing) else None

    def make_panel(workspace: Workspace) -> View:
        panel = lazily("panels.state_feedback:StateFeedbackPanel")(workspace)
        panel.matrices_requested.connect(show_matrices)
        return panel

    def show_matrices(discrete: bool) -> None:
        window.plots.open_view(MATRICES)
        view: Any = window.plots.view(MATRICES)
        view.show_own_states(discrete)

    def make_matrices(workspace: Workspace) -> View:
        view = lazily("panels.state_space:StateSpaceView")(workspace)
        view.feedback = lambda: panel.shown_result if (panel := open_panel()) else None
        return view

    def draw_poles(sketch: Sketch, analysis: Analysis) -> None:
        if panel := open_panel():
            panel.handles.draw(sketch, analysis)

    def design_feedback() -> None:
        window.docks.show(PANEL)
        window.plots.open_view("locus")

    window.docks.register(PANEL, "State feedback", make_panel)
    window.workspace.add_layer(Layer("state-feedback-poles", {"locus": draw_poles}))
    horizon = lazily("plots.finite_horizon:FiniteHorizonPlot")
    window.plots.register(ViewSpec(MATRICES, "State-space model", make_matrices, submenu=SUBMENU))
    window.plots.register(ViewSpec(HORIZON, "Finite-horizon LQR", horizon, submenu=SUBMENU))
    offer_designer(window, "State feed&back and LQR…", design_feedback)
    menu = window.menus["Design"]
    command(menu, "&State-space model…", lambda: window.plots.open_view(MATRICES))
    command(menu, "Finite-hori&zon LQR…", lambda: window.plots.open_view(HORIZON))
