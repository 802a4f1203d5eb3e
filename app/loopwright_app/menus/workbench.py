"""The loop-shaping tools."""

from __future__ import annotations

from collections.abc import Callable
from importlib import import_module
from typing import TYPE_CHECKING

from loopwright import Analysis
from loopwright_app.plots.sketch import Sketch
from loopwright_app.view import ViewSpec, lazily
from loopwright_app.workspace import Layer

if TYPE_CHECKING:
    from loopwright_app.window import Window


def _drawn_by(place: str, *first: object) -> Callable[[Sketch, Analysis], None]:
    """A draw function such as "bode_notes:draw_factors", imported when first drawn."""
    module, name = f"loopwright_app.plots.{place}".split(":")
    return lambda sketch, analysis: getattr(import_module(module), name)(*first, sketch, analysis)


VIEWS = (
    ViewSpec("nichols", "Nichols", lazily("plots.nichols:NicholsPlot")),
    ViewSpec("sensitivities", "Sensitivities", lazily("plots.sensitivities:SensitivityPlot")),
    ViewSpec("tolerance", "Tolerated plant error", lazily("plots.sensitivities:TolerancePlot")),
)
LAYERS = (
    Layer("m-contours", {"nichols": None}, "M contours"),
    Layer(
        "modulus-template",
        {"sensitivity-s": _drawn_by("sensitivities:draw_modulus_template")},
        "Template: modulus margin 0.5",
        on=False,
    ),
    Layer(
        "delay-template",
        {f"sensitivity-{k}": _drawn_by("sensitivities:draw_delay_template", k) for k in "st"},
        "Template: delay margin of one sample",
        on=False,
    ),
)


def install(window: Window) -> None:
    for spec in VIEWS:
        window.plots.register(spec)
    for layer in LAYERS:
        window.workspace.add_layer(layer)
