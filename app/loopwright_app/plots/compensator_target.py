"""On the Nyquist plot: the point that a compensator moves, and where it is to go."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from loopwright import Analysis, InputError
from loopwright.synthesis.compensator import judged_loop
from loopwright.synthesis.compensator_request import Request, frequency_at, snapped_to_circle
from loopwright_app.plots.grip import Pointer
from loopwright_app.plots.nyquist import from_nyquist, on_nyquist
from loopwright_app.plots.sketch import Sketch
from loopwright_app.wording import decibels, degrees

if TYPE_CHECKING:
    from loopwright_app.panels.compensator import CompensatorPanel

NAME = "Move the target"


def draw_target(panel: CompensatorPanel, sketch: Sketch, analysis: Analysis) -> None:
    workspace, target = panel.workspace, panel.request.target
    if panel.request.values is not None:
        target = panel.request.following(judged_loop(analysis.design)).target
    readout = partial(_describe, panel)

    def aim_curve(start: complex) -> Callable[[Pointer], Request]:
        return _aim(panel, frequency_at(analysis.loops, from_nyquist(workspace, start)))

    # While there is a target, taking hold of the curve moves that point of it, not the gain.
    along = panel.grip(NAME, aim_curve, readout=readout)
    sketch.lines[:] = [(along if grip.is_gain else grip, line) for grip, line in sketch.lines]
    goal = complex(on_nyquist(workspace, target.point))
    _draw_origin(panel, sketch, target.frequency, goal)
    grip = panel.grip(NAME, lambda _: _aim(panel, target.frequency), readout=readout)
    sketch.handle(goal, "square", grip)
    sketch.label(goal, workspace.frequency_text(target.frequency), "controller")


def _draw_origin(panel: CompensatorPanel, sketch: Sketch, frequency: float, goal: complex) -> None:
    """The curve without the new part, and the way from its point to the goal."""
    try:
        loop = judged_loop(panel.request.setting.base(panel.document.committed))
    except InputError:
        return  # the panel says why
    sign = math.copysign(1, panel.values.gain)
    for branch in loop.nyquist.branches:
        points = on_nyquist(panel.workspace, sign * branch.points)
        sketch.curve(points.real, points.imag, "plant", width=1.2, style="solid", behind=True)
    start = complex(on_nyquist(panel.workspace, sign * loop.response([frequency]))[0])
    if math.isfinite(abs(start)):
        sketch.markers([start], "dot", "plant", radius=3)
        sketch.line(start, goal, "controller", style="dashed")
        sketch.arrow((start + goal) / 2, goal, "controller")


def _aim(panel: CompensatorPanel, frequency: float) -> Callable[[Pointer], Request]:
    def request_at(pointer: Pointer) -> Request:
        point = from_nyquist(panel.workspace, snapped_to_circle(pointer.point, pointer.reach))
        return panel.request.dragged(panel.document.committed, frequency, point)

    return request_at


def _describe(panel: CompensatorPanel) -> str:
    target = panel.request.target
    where = panel.workspace.frequency_text(target.frequency)
    if target.size == 1:
        return f"PM {degrees(target.phase_margin)} at {where}"
    gain = decibels(20 * math.log10(target.size))
    return f"{gain}, {degrees(target.phase_margin - 180)} at {where}"
