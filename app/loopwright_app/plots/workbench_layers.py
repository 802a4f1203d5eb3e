"""The loop-shaping layers, each imported when it is first drawn."""

from __future__ import annotations

from collections.abc import Callable
from importlib import import_module

from loopwright import Analysis, Design
from loopwright_app.plots.plot import Draw
from loopwright_app.plots.sketch import Sketch
from loopwright_app.workspace import Layer

CIRCLE_CRITERION = "circle-criterion"
CANVASES = (
    *("bode-magnitude", "bode-phase", "locus", "nyquist", "nichols"),
    *("response", "control", "error"),
    *("sensitivity-s", "sensitivity-t", "sensitivity-cs", "sensitivity-gs"),
    *("tolerance-additive", "tolerance-multiplicative"),
)


def _drawn_by(place: str, *first: object, needs: Callable[[Design], object] = bool) -> Draw:
    """The function at a place such as "ghosts:draw_ghosts", given `first` before the sketch."""
    module, name = f"loopwright_app.plots.{place}".split(":")

    def draw(sketch: Sketch, analysis: Analysis) -> None:
        if needs(analysis.design):
            getattr(import_module(module), name)(*first, sketch, analysis)

    return draw


def _everywhere(name: str, title: str, place: str, needs: Callable[[Design], object]) -> Layer:
    return Layer(name, {each: _drawn_by(place, each, needs=needs) for each in CANVASES}, title)


def _on_bode(name: str, title: str, place: str) -> Layer:
    draws = {each: _drawn_by(place, each == "bode-phase") for each in CANVASES[:2]}
    return Layer(name, dict(draws), title, on=False)


def _on(canvas: str, name: str, title: str, place: str) -> Layer:
    return Layer(name, {canvas: _drawn_by(place)}, title, on=False)


LAYERS = (
    _on_bode("bode-asymptotes", "Straight-line asymptotes", "bode_notes:draw_straight_lines"),
    _on_bode("bode-factors", "Plant and controller", "bode_notes:draw_factors"),
    _on("locus", "damping-grid", "Damping grid", "locus_grids:draw_damping_grid"),
    _on("locus", "frequency-grid", "Frequency grid", "locus_grids:draw_frequency_grid"),
    _on(
        "nyquist", "modulus-circle", "Modulus-margin circle", "nyquist_circles:draw_modulus_circle"
    ),
    _on("nyquist", CIRCLE_CRITERION, "Circle criterion", "nyquist_circles:draw_critical_disc"),
    Layer("m-contours", {"nichols": None}, "M contours"),
    _on(
        "sensitivity-s",
        "modulus-template",
        "Template: modulus margin 0.5",
        "sensitivities:draw_modulus_template",
    ),
    Layer(
        "delay-template",
        {f"sensitivity-{k}": _drawn_by("sensitivities:draw_delay_template", k) for k in "st"},
        "Template: delay margin of one sample",
        on=False,
    ),
    _everywhere("pins", "Pinned designs", "ghosts:draw_ghosts", lambda design: design.pins),
    _everywhere(
        "family",
        "Parameter family",
        "family_band:draw_family",
        lambda design: any(parameter.span for parameter in design.parameters),
    ),
)
