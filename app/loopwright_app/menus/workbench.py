"""The loop-shaping tools."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QBoxLayout, QWidget

from loopwright import Design, analyze
from loopwright.analysis.time_range import typical_frequency
from loopwright.model import structure
from loopwright_app.document import Edit
from loopwright_app.menus import pins
from loopwright_app.menus.commands import command, toggle
from loopwright_app.plots.response import ResponsePlot
from loopwright_app.plots.workbench_layers import CIRCLE_CRITERION, LAYERS
from loopwright_app.view import ViewSpec, lazily

if TYPE_CHECKING:
    from loopwright_app.window import Window

VIEWS = (
    ViewSpec("nichols", "Nichols", lazily("plots.nichols:NicholsPlot")),
    ViewSpec("sensitivities", "Sensitivities", lazily("plots.sensitivities:SensitivityPlot")),
    ViewSpec("tolerance", "Tolerated plant error", lazily("plots.sensitivities:TolerancePlot")),
    ViewSpec("comparison", "Comparison", lazily("panels.comparison:ComparisonView")),
)


def install(window: Window) -> None:
    for spec in VIEWS:
        window.plots.register(spec)
    for layer in LAYERS:
        window.workspace.add_layer(layer)
    pins.install(window)
    window.menus["Design"].addSeparator()
    _install_signals(window)
    _install_blocks(window)
    _install_sections(window)
    window.menus["Design"].addSeparator()


def _install_signals(window: Window) -> None:
    window.docks.register("signals", "Signals", lazily("panels.signals:SignalsPanel"))
    show = partial(window.docks.show, "signals")
    command(window.menus["Design"], "Si&gnals and noise…", show)
    response = window.plots.view("response")
    assert isinstance(response, ResponsePlot)
    response.signals_requested.connect(show)


def _install_blocks(window: Window) -> None:
    document = window.document

    def offer(title: str, present: Callable[[Design], bool], add: Edit, remove: Edit) -> None:
        def switch(on: bool) -> None:
            text = f"{'Add' if on else 'Remove'} {title.replace('&', '').lower()}"
            if not document.apply(add if on else remove, text) and on:
                window.docks.show("loop")

        toggle(window.menus["Design"], title, lambda: present(document.design), switch)

    offer("Pre&filter", structure.has_prefilter, _with_prefilter, structure.without_prefilter)
    offer("&Inner loop", _has_inner_loop, structure.with_inner_loop, structure.without_inner_loop)


def _has_inner_loop(design: Design) -> bool:
    return design.inner is not None


def _with_prefilter(design: Design) -> Design:
    return structure.with_prefilter(design, typical_frequency(analyze(design).loops[0]))


def _install_sections(window: Window) -> None:
    panel, workspace = window.loop_panel, window.workspace
    upper, lower = panel.under_plant, panel.under_controller
    _add_section(window, upper, "parameters:ParametersSection", lambda it: bool(it.parameters))
    _add_section(window, upper, "structure:PrefilterSection", structure.has_prefilter)
    _add_section(window, upper, "structure:InnerLoopSection", _has_inner_loop)
    _add_section(
        window, lower, "structure:SectorSection", lambda _: workspace.is_on(CIRCLE_CRITERION)
    )


def _add_section(
    window: Window, layout: QBoxLayout, place: str, is_wanted: Callable[[Design], bool]
) -> None:
    """A section of the Loop panel that is made when first wanted, and shown only while it is."""
    slot, made = QBoxLayout(QBoxLayout.Direction.TopToBottom), list[QWidget]()
    layout.addLayout(slot)

    def follow() -> None:
        wanted = is_wanted(window.document.design)
        if wanted and not made:
            made.append(lazily(f"panels.{place}")(window.workspace))
            slot.addWidget(made[0])
        if made:
            made[0].setVisible(wanted)

    window.document.changed.connect(follow)
    window.workspace.display_changed.connect(follow)
    follow()
