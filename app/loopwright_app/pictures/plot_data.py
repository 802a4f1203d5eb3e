"""The numbers behind plots, as CSV."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import zip_longest

import numpy as np

from loopwright import InputError
from loopwright.formats.coefficients import Value, csv_text
from loopwright.formats.export.templates import one_line
from loopwright.systems.transfer import Floats
from loopwright_app.plots.canvas import Canvas
from loopwright_app.plots.nyquist import COMPRESSED
from loopwright_app.plots.scales import Decibels, Degrees, Scale
from loopwright_app.plots.sketch import Sketch
from loopwright_app.view import View

# What the axes of a canvas are, where their scales do not say.
QUANTITIES = {
    **dict.fromkeys(("locus", "nyquist", "planes-s", "planes-z"), ("real", "imaginary")),
    **dict.fromkeys(("response", "run-y", "methods-step"), ("time (s)", "y")),
    **dict.fromkeys(("control", "run-u"), ("time (s)", "u")),
    **dict.fromkeys(("inverse-z", "stepper-input", "stepper-output"), ("k", "value")),
    **dict.fromkeys(("horizon-gains", "horizon-states", "horizon-control"), ("k", "value")),
    "error": ("time (s)", "e"),
    "aliasing-time": ("time (s)", "value"),
    **dict.fromkeys(("aliasing-spectrum", "hold-gain"), ("frequency (rad/s)", "size")),
    "hold-phase": ("frequency (rad/s)", "phase (deg)"),
    "sample-time-phase": ("sample time (s)", "phase margin (deg)"),
    "sample-time-gain": ("sample time (s)", "gain margin (dB)"),
}
SHAPES = {"pole": "poles", "zero": "zeros", "square": "closed-loop poles"}
ALARMS = {"plus": "critical point", "square": "unstable closed-loop poles"}


def plot_csv(views: Iterable[View], decimal_comma: bool = False) -> str:
    """Two columns for each curve or set of markers. Empty cells are a break in a curve."""
    columns: list[list[Value]] = []
    for view in views:
        for canvas in [] if view.excuse else view.findChildren(Canvas):
            if canvas.isVisible():
                columns += _columns(canvas)
    if not columns:
        raise InputError("There is no curve to take data from.")
    return csv_text(zip_longest(*columns, fillvalue=""), decimal_comma)


def _columns(canvas: Canvas) -> Iterator[list[Value]]:
    quantities = QUANTITIES.get(canvas.name) or (
        _quantity(canvas.x_scale) or "x",
        _quantity(canvas.y_scale) or "y",
    )
    if canvas.name == "nyquist" and canvas.workspace.is_on(COMPRESSED):
        quantities = ("real, radius compressed", "imaginary, radius compressed")
    for name, pair in _series(canvas.sketch).items():
        drawn = ~np.isnan(pair).any(axis=0)
        for values, scale, quantity in zip(
            pair, (canvas.x_scale, canvas.y_scale), quantities, strict=True
        ):
            unit = getattr(scale, "per_unit", 1.0)
            cells = np.where(drawn, values / unit + 0.0, math.nan).tolist()
            heading = one_line(f"{canvas.name}: {name}: {quantity}")
            yield [heading, *(value if math.isfinite(value) else "" for value in cells)]


def _series(sketch: Sketch) -> dict[str, Floats]:
    """Rows of x and y by name. The pieces of one name, such as a locus's branches, are joined."""
    pieces: dict[str, list[Floats]] = defaultdict(list)
    for name, x, y in sketch.series:
        if len(x):
            pieces[name] += [np.full((2, 1), math.nan)] if pieces[name] else []
            pieces[name].append(np.array([x, y], dtype=float))
    for ink, shape, point in sketch.points:
        name = f"{ink} {SHAPES.get(shape, 'marks')}"
        name = ALARMS.get(shape, name) if ink == "bad" else name
        pieces[name].append(np.array([[point.real], [point.imag]], dtype=float))
    return {name: np.concatenate(each, axis=1) for name, each in pieces.items()}


def _quantity(scale: Scale) -> str:
    if scale.unit in ("Hz", "rad/s"):
        return f"frequency ({scale.unit})"
    if isinstance(scale, Decibels):
        return "magnitude (dB)"
    return "phase (deg)" if isinstance(scale, Degrees) else scale.unit
