"""Regions on the response, while it is that to one step of the reference."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from loopwright.analysis.loop import Loop
from loopwright.analysis.regions.shapes import Region, Scene, box, level, upright
from loopwright.model.requirement import Requirement

_GATE = 0.03  # of the view


@dataclass(frozen=True)
class _Step:
    loop: Loop
    start: float  # seconds
    size: float
    final: float  # of the output; that of the reference if the output has none


def _step(scene: Scene) -> _Step | None:
    stimuli = scene.design.scenario.stimuli
    if len(stimuli) != 1 or (stimuli[0].shape, stimuli[0].entry) != ("step", "reference"):
        return None
    size, loop = stimuli[0].size, next((e for e in scene.loops if e.stable), scene.loops[0])
    final = size * ((loop.step and loop.step.final) or 1.0)
    return _Step(loop, stimuli[0].start, size, float(f"{final:.9g}")) if final else None


def _beyond(scene: Scene, y: float, upward: bool) -> float:
    return max(scene.view.top, y) if upward else min(scene.view.bottom, y)


def overshoot(requirement: Requirement, scene: Scene) -> Iterator[Region]:
    if (step := _step(scene)) is None:
        return
    final, right = step.final, scene.view.right
    y = final * (1 + (requirement.max or 0.0) / 100)
    edge = level(step.start, right, y, "max", lambda at: 100 * (at.imag / final - 1))
    outline = box(step.start, right, y, _beyond(scene, y, final > 0))
    yield Region(outline, (edge,), complex(step.start, y), ("ne", "se"))


def settling(requirement: Requirement, scene: Scene) -> Iterator[Region]:
    if (step := _step(scene)) is None:
        return
    start, view = step.start, scene.view
    x = start + (requirement.max or 0.0)
    if x >= view.right:
        return
    for sign in (1, -1):
        y = step.final + sign * scene.design.settling_band * abs(step.final)
        far = _beyond(scene, y, sign > 0)
        edge = upright(x, y, far, "max", lambda at: at.real - start)
        anchor = complex(x, step.final / 2) if sign * step.final < 0 else None
        yield Region(box(x, view.right, y, far), (edge,), anchor, ("e", "w"))


def deadline(requirement: Requirement, scene: Scene) -> float | None:
    """When a limit on the rise or settling time runs out; None if no such limit is shown."""
    if requirement.kind not in ("rise-time", "settling-time") or (step := _step(scene)) is None:
        return None
    start = _rise_begins(step, scene) if requirement.kind == "rise-time" else step.start
    return start + (requirement.max or 0.0)


def _rise_begins(step: _Step, scene: Scene) -> float:
    trace = step.loop.trace(scene.view.right)
    if not len(trace.y):
        return step.start
    progress = trace.y / step.final
    after = int(np.argmax(progress >= 0.1))
    around = slice(max(after - 1, 0), after + 1)
    return float(np.interp(0.1, progress[around], trace.time[around]))


def rise(requirement: Requirement, scene: Scene) -> Iterator[Region]:
    """A gate that the output clears if it reaches 90 % in time, counted from its reaching 10 %."""
    if (step := _step(scene)) is None or scene.view.right <= 0:
        return
    begun = _rise_begins(step, scene)
    x, y = begun + (requirement.max or 0.0), 0.9 * step.final
    edge = upright(x, 0.0, y, "max", lambda at: at.real - begun)
    right = x + _GATE * scene.view.width
    yield Region(box(x, right, 0.0, y), (edge,), complex(right, y / 4), ("e", "ne"))


def effort(requirement: Requirement, scene: Scene) -> Iterator[Region]:
    """The bound, scaled to the size of the step that is shown."""
    if (step := _step(scene)) is None:
        return
    scale, view = abs(step.size) / requirement.size, scene.view
    for sign in (1, -1):
        y = sign * scale * (requirement.max or 0.0)
        edge = level(view.left, view.right, y, "max", lambda at: abs(at.imag) / scale)
        outline = box(view.left, view.right, y, _beyond(scene, y, sign > 0))
        anchor = complex(view.centre.real, y) if sign * step.size > 0 else None
        yield Region(outline, (edge,), anchor)
