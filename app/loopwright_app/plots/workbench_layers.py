"""The loop-shaping layers, each imported when it is first drawn."""

from __future__ import annotations

from collections.abc import Callable
from importlib import import_module
from typing import Any

from loopwright import Analysis, Design
from loopwright.analysis.geometry import Box
from loopwright_app.plots.plot import Draw
from loopwright_app.plots.sketch import Sketch
from loopwright_app.workspace import Layer

CIRCLE_CRITERION = "circle-criterion"
BODE = ("bode-magnitude", "bode-phase")
CANVASES = (
    *BODE,
    *("locus", "nyquist", "nichols", "response", "control", "error"),
    *("sensitivity-s", "sensitivity-t", "sensitivity-cs", "sensitivity-gs"),
    *("tolerance-additive", "tolerance-multiplicative"),
)


def _function(place: str) -> Any:
    module, name = place.split(":")
    return getattr(import_module(f"loopwright_app.plots.{module}"), name)


def _layer(
    name: str,
    title: str,
    canvases: tuple[str, ...],
    draw: str,
    *,
    room: str = "",
    widened: tuple[str, ...] = (),
    needs: Callable[[Design], object] | None = None,
) -> Layer:
    """`draw` and `room` are places of functions that take the canvas's name first.

    A layer that `needs` something of the design starts on, and idles until the design has it.
    """

    def drawing(canvas: str) -> Draw:
        def draw_layer(sketch: Sketch, analysis: Analysis) -> None:
            if needs is None or needs(analysis.design):
                _function(draw)(canvas, sketch, analysis)

        return draw_layer

    def widening(canvas: str) -> Callable[[Box, Analysis], Box]:
        def widen(box: Box, analysis: Analysis) -> Box:
            idle = needs is not None and not needs(analysis.design)
            return box if idle else _function(f"layer_ranges:{room}")(canvas, box, analysis)

        return widen

    widens = {canvas: widening(canvas) for canvas in widened or canvases if room}
    draws: dict[str, Draw | None] = {canvas: drawing(canvas) for canvas in canvases}
    return Layer(name, draws, title, on=needs is not None, widens=widens)


LAYERS = (
    _layer("bode-asymptotes", "Straight-line asymptotes", BODE, "bode_notes:draw_straight_lines"),
    _layer(
        "bode-factors", "Plant and controller", BODE, "bode_notes:draw_factors", room="for_factors"
    ),
    _layer("damping-grid", "Damping grid", ("locus",), "locus_grids:draw_damping_grid"),
    _layer("frequency-grid", "Frequency grid", ("locus",), "locus_grids:draw_frequency_grid"),
    _layer(
        "modulus-circle",
        "Modulus-margin circle",
        ("nyquist",),
        "nyquist_circles:draw_modulus_circle",
    ),
    _layer(
        CIRCLE_CRITERION,
        "Circle criterion",
        ("nyquist",),
        "nyquist_circles:draw_critical_disc",
        room="for_disc",
    ),
    Layer("m-contours", {"nichols": None}, "M contours"),
    _layer(
        "modulus-template",
        "Template: modulus margin 0.5",
        ("sensitivity-s",),
        "sensitivities:draw_modulus_template",
    ),
    _layer(
        "delay-template",
        "Template: delay margin of one sample",
        ("sensitivity-s", "sensitivity-t"),
        "sensitivities:draw_delay_template",
    ),
    _layer(
        "pins",
        "Pinned designs",
        CANVASES,
        "ghosts:draw_ghosts",
        room="for_pins",
        widened=("response",),
        needs=lambda design: design.pins,
    ),
    _layer(
        "family",
        "Parameter family",
        CANVASES,
        "family_band:draw_family",
        room="for_family",
        widened=("response", "control", "error"),
        needs=lambda design: any(parameter.span for parameter in design.parameters),
    ),
)
