"""The lead, lag, PID and RST designers."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from loopwright import Analysis
from loopwright_app.menus.commands import command
from loopwright_app.plots.sketch import Sketch
from loopwright_app.view import lazily
from loopwright_app.workspace import Layer, Workspace

if TYPE_CHECKING:
    from loopwright_app.window import Window


def install(window: Window) -> None:
    def open_sensitivities() -> None:
        for template in ("modulus-template", "delay-template"):
            window.workspace.switch(template, True)
        if "sensitivities" not in window.plots.shown:
            # The last column gives way, and it must not be the one where the poles are dragged.
            window.plots.show_only(sorted(window.plots.shown, key=lambda name: name != "locus"))
        window.plots.open_view("sensitivities")

    def make_rst(workspace: Workspace) -> Any:
        panel = lazily("panels.rst:RstPanel")(workspace)
        panel.sensitivities_requested.connect(open_sensitivities)
        return panel

    def open_compensator() -> None:
        window.docks.show("compensator")
        window.plots.open_view("nyquist")

    def open_rst() -> None:
        window.docks.show("rst")
        window.plots.open_view("locus")

    compensator = lazily("panels.compensator:CompensatorPanel")
    window.docks.register("compensator", "Lead, lag and PID", compensator)
    window.docks.register("rst", "RST pole placement", make_rst)
    add_handles(window, "compensator", "nyquist")
    add_handles(window, "rst", "locus")
    menu = window.menus["Design"]
    menu.insertSeparator(menu.actions()[0])
    offer_designer(window, "&Lead, lag or PID…", open_compensator)
    offer_designer(window, "&RST pole placement…", open_rst)


def offer_designer(window: Window, title: str, run: Callable[[], object]) -> None:
    """The designers head the Design menu, whatever was put there before them."""
    menu = window.menus["Design"]
    end = next(action for action in menu.actions() if action.isSeparator())
    menu.insertAction(end, command(menu, title, run))


def designer_in_front(window: Window, dock: str) -> Any:
    """The panel while it is in front, even if a maximized plot has set it aside; or None."""
    panel: Any = window.docks.panels.get(dock)
    return panel if panel and (panel.isVisible() or panel.is_previewing) else None


def add_handles(window: Window, dock: str, canvas: str) -> None:
    def draw(sketch: Sketch, analysis: Analysis) -> None:
        if panel := designer_in_front(window, dock):
            panel.draw(sketch, analysis)

    window.workspace.add_layer(Layer(dock, {canvas: draw}))
