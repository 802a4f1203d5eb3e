"""Lessons and exercises."""

from __future__ import annotations

from dataclasses import replace

from loopwright.model.design import Design, Step
from loopwright.systems.errors import InputError

LOCKED = {
    "plant": "plant",
    "measured": "plant",
    "sensor": "sensor",
    "parameters": "parameters",
    "requirements": "requirements",
    "settling_band": "settling band",
}


def require_unlocked(old: Design, new: Design) -> None:
    """Raise InputError if an edit changes what an exercise has fixed."""
    if old.locked and new.locked and (old.step, old.steps) == (new.step, new.steps):
        for name, words in LOCKED.items():
            if getattr(old, name) != getattr(new, name):
                raise InputError(f"This exercise fixes the {words}. Change the controller instead.")


def at_step(design: Design, number: int) -> Design:
    """The same lesson, showing another of its steps. They count from 1."""
    shown = design.steps[number - 1].design
    return replace(shown, title=design.title, steps=design.steps, step=number)


def started(design: Design) -> Design:
    """A lesson that has not begun, at its first step; anything else as it is."""
    return at_step(design, 1) if design.steps and not design.step else design


def without_lesson(design: Design) -> Design:
    return replace(design, steps=(), step=0)


def with_step(design: Design, step: Step, *, in_place: bool = False) -> Design:
    """A step added after the one shown, or `in_place` of it."""
    before = design.steps[: design.step - in_place]
    step = replace(step, design=replace(without_lesson(step.design), title=""))
    return replace(
        design, steps=(*before, step, *design.steps[design.step :]), step=len(before) + 1
    )


def without_step(design: Design) -> Design:
    """The lesson less the step that is shown."""
    steps = design.steps[: design.step - 1] + design.steps[design.step :]
    if not steps:
        return without_lesson(design)
    return at_step(replace(design, steps=steps, step=0), min(design.step, len(steps)))
