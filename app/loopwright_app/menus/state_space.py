"""State feedback, observers and LQR."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from loopwright_app.menus.commands import command
from loopwright_app.menus.designers import add_handles, designer_in_front, offer_designer
from loopwright_app.view import View, ViewSpec, lazily
from loopwright_app.workspace import Workspace

if TYPE_CHECKING:
    from loopwright_app.window import Window

PANEL, MATRICES, HORIZON = "state-feedback", "state-space", "finite-horizon"
SUBMENU = "State space"


def install(window: Window) -> None:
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
        view.feedback = shown_feedback
        return view

    def shown_feedback() -> object:
        panel = designer_in_front(window, PANEL)
        return panel.shown_result if panel else None

    def design_feedback() -> None:
        window.docks.show(PANEL)
        window.plots.open_view("locus")

    window.docks.register(PANEL, "State feedback", make_panel)
    add_handles(window, PANEL, "locus")
    horizon = lazily("plots.finite_horizon:FiniteHorizonPlot")
    window.plots.register(ViewSpec(MATRICES, "State-space model", make_matrices, submenu=SUBMENU))
    window.plots.register(ViewSpec(HORIZON, "Finite-horizon LQR", horizon, submenu=SUBMENU))
    offer_designer(window, "State feed&back and LQR…", design_feedback)
    menu = window.menus["Design"]
    command(menu, "&State-space model…", lambda: window.plots.open_view(MATRICES))
    command(menu, "Finite-hori&zon LQR…", lambda: window.plots.open_view(HORIZON))
