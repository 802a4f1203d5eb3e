"""On the root locus: the closed-loop poles that a designer is asked for."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, Generic, TypeVar

from loopwright import Analysis, Design
from loopwright.analysis.modes import mode
from loopwright.model.controller import REQUESTED, HandleId
from loopwright.model.gestures import LocusPlane, snap
from loopwright.systems.transfer import Roots
from loopwright_app.panels.request_designer import RequestDesigner
from loopwright_app.plots.grip import Pointer
from loopwright_app.plots.locus_notes import locus_loop, plane_of
from loopwright_app.plots.sketch import Sketch
from loopwright_app.wording import figure, point_text

R = TypeVar("R")
INKS = ("text", "muted")  # of a designer's first and second set
CLING = 2.0  # a real pole holds on to the axis this many times as far as others snap to it


@dataclass(frozen=True)
class PoleSet(Generic[R]):
    """Poles of one kind, and the request that follows from moving or removing one."""

    title: str  # of one pole
    poles: Roots  # true points of s or z, conjugates included
    moved: Callable[[complex, complex], R]  # from a pole to a point
    removed: Callable[[complex], R] | None = None


class DesiredPoles(Generic[R]):
    def __init__(self, panel: RequestDesigner[R, Any]) -> None:
        self._panel = panel
        self._last_moved: tuple[str, int, complex] | None = None  # title, number and place

    def draw(
        self, sketch: Sketch, analysis: Analysis, plane: LocusPlane, sets: Sequence[PoleSet[R]]
    ) -> None:
        loop = locus_loop(sketch.workspace, analysis)
        if plane_of(loop) != plane:
            sketch.note(f"The desired poles are in {plane}", corners=("nw",))
            return
        for each, ink in zip(sets, INKS, strict=True):
            for number, pole in self._numbered(each).items():
                actions = [(f"Remove {each.title}", partial(self._remove, each, pole))]
                grip = self._panel.grip(
                    f"Move {each.title}",
                    partial(self._aim, each, number, pole, plane),
                    readout=partial(self._describe, each.title, pole, loop.ts),
                    handle=HandleId(REQUESTED, f"{each.title} {number}"),
                    actions=tuple(actions) if each.removed else (),
                )
                sketch.handle(pole, "shape", grip, ink)
                if each.poles.count(pole) > 1 and pole.imag >= 0:
                    sketch.label(pole, f"×{each.poles.count(pole)}", ink)
            if each.poles:
                sketch.note(f"◆ {each.title}s", ink, ("nw",))

    def _numbered(self, poles: PoleSet[R]) -> dict[int, complex]:
        """The pole last moved keeps its number, and so the selection, as poles pair and part."""
        places = list(dict.fromkeys(poles.poles))
        if not places or self._last_moved is None or self._last_moved[0] != poles.title:
            return dict(enumerate(places))
        _, kept, point = self._last_moved
        nearest = min(places, key=lambda pole: abs(pole - point))
        numbers = (number for number in range(len(places)) if number != kept)
        return {kept if pole == nearest else next(numbers): pole for pole in places}

    def _aim(
        self, poles: PoleSet[R], number: int, held: complex, plane: LocusPlane, start: complex
    ) -> Callable[[Pointer], R]:
        def request_at(pointer: Pointer) -> R:
            point = pointer.point
            if not held.imag and abs(point.imag - start.imag) <= CLING * pointer.reach:
                point = complex(point.real)
            point = snap(point, plane, pointer.reach)
            request = poles.moved(held, point)
            self._last_moved = poles.title, number, point
            return request

        return request_at

    def _remove(self, poles: PoleSet[R], pole: complex, design: Design) -> Design:
        assert poles.removed is not None
        self._panel.workspace.select(None)
        return self._panel.editing(poles.removed)(design, pole)

    def _describe(self, title: str, pole: complex, ts: float | None) -> str:
        place = point_text(pole, pair=True, near_one=bool(ts))
        text = f"{title.capitalize()} at {'z' if ts else 's'} = {place}"
        if not pole:
            return text
        each = mode(pole - 1 if ts else pole, ts)
        damping = f",  ζ {figure(each.damping)}" if pole.imag else ""
        return f"{text}{damping},  {self._panel.workspace.frequency_text(each.frequency)}"
