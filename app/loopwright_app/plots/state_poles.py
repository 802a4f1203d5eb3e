"""The poles of a state-feedback design, as handles on the root locus."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from loopwright import Analysis, Design, InputError
from loopwright.analysis.modes import mode
from loopwright.model.gestures import snap
from loopwright.synthesis.state.poles import moved
from loopwright.systems.transfer import Roots
from loopwright_app.plots.grip import Grip, Mover, Pointer
from loopwright_app.plots.locus_notes import locus_loop, plane_of
from loopwright_app.plots.sketch import Sketch
from loopwright_app.wording import figure, point_text

if TYPE_CHECKING:
    from loopwright_app.panels.state_feedback import StateFeedbackPanel

# By the field of the request: what one is called, and its ink.
KINDS = {"poles": ("desired pole", "text"), "observer_poles": ("observer pole", "muted")}
CLING = 2.0  # a real pole holds on to the axis this many times as far as others snap to it


class PoleHandles:
    def __init__(self, panel: StateFeedbackPanel) -> None:
        self._panel = panel
        self._before = panel.request

    def draw(self, sketch: Sketch, analysis: Analysis) -> None:
        panel, request = self._panel, self._panel.request
        result = panel.shown_result
        if result is None and not panel.is_previewing:
            return
        if plane_of(locus_loop(sketch.workspace, analysis)) != request.plane:
            sketch.note(f"The desired poles are in {request.plane}", corners=("nw",))
            return
        # They stay on show when the request is impossible, so that it can be dragged back.
        with suppress(InputError):
            design = panel.document.committed
            if request.method == "poles":
                self._draw_set(sketch, "poles", request.wanted_poles(design))
            observer = result.observer_poles if result else request.wanted_observer(design)
            self._draw_set(sketch, "observer_poles", observer or ())

    def _draw_set(self, sketch: Sketch, field: str, poles: Roots) -> None:
        title, ink = KINDS[field]
        for pole in dict.fromkeys(poles):
            begin = partial(self._begin, field, poles, pole)
            readout = partial(self._describe, title, pole)
            grip = Grip(f"Move {title}", begin, readout, cancelled=self._restore, on_top=True)
            sketch.handle(pole, "shape", grip, ink)
            if poles.count(pole) > 1 and pole.imag >= 0:
                sketch.label(pole, f"×{poles.count(pole)}", ink)
        if poles:
            sketch.note(f"◆ {title}s", ink, ("nw",))

    def _begin(self, field: str, poles: Roots, held: complex, _: Design, start: complex) -> Mover:
        panel = self._panel
        before = self._before = panel.request

        def move(pointer: Pointer) -> Design:
            point = pointer.point
            if not held.imag and abs(point.imag) <= CLING * pointer.reach:
                point = complex(point.real)
            places = moved(poles, held, snap(point, before.plane, pointer.reach))
            if field == "poles":
                panel.request = replace(before, poles=places)
            else:
                panel.request = replace(before, observer_poles=places)
            return panel.revised()

        return move

    def _restore(self) -> None:
        self._panel.request = self._before

    def _describe(self, title: str, pole: complex) -> str:
        plane = self._panel.request.plane
        ts = self._panel.document.design.ts if plane == "z" else None
        text = f"{title.capitalize()} at {plane} = {point_text(pole, pair=True, near_one=bool(ts))}"
        if not pole.imag:
            return text
        each = mode(pole - 1 if ts else pole, ts)
        frequency = self._panel.workspace.frequency_text(each.frequency)
        return f"{text},  ζ {figure(each.damping)},  {frequency}"
