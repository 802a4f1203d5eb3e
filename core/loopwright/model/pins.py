"""Keeping designs for comparison, as pure edits."""

from __future__ import annotations

from dataclasses import MISSING, fields, replace
from itertools import count
from typing import Any

from loopwright.model.design import Design, Pin
from loopwright.systems.errors import InputError

# What belongs to the task rather than to one attempt at it: a pin neither keeps nor restores it.
SHARED = (
    "title",
    "scenario",
    "sector",
    "settling_band",
    "requirements",
    "pins",
    "locked",
    "steps",
    "step",
)


def unused_name(design: Design) -> str:
    taken = {pin.name for pin in design.pins}
    return next(name for n in count(len(taken) + 1) if (name := f"Design {n}") not in taken)


def with_pin(design: Design, name: str) -> Design:
    """The design with its present loop pinned."""
    blank: dict[str, Any] = {
        each.name: each.default if each.default_factory is MISSING else each.default_factory()
        for each in fields(Design)
        if each.name in SHARED
    }
    if not design.is_measured:
        blank["measured"] = None  # data that only stands beside a model need not be saved twice
    pin = Pin(_checked(name, design.pins), replace(design, shaping="outer", **blank))
    return replace(design, pins=(*design.pins, pin))


def restored(design: Design, index: int) -> Design:
    """The pinned loop in place of the present one."""
    pinned = design.pins[index].design
    shared = {
        each.name: getattr(design, each.name) for each in fields(Design) if each.name in SHARED
    }
    shared["measured"] = pinned.measured or design.measured
    return replace(pinned, shaping=design.shaping if pinned.inner else "outer", **shared)


def renamed(design: Design, name: str, index: int) -> Design:
    before, after = design.pins[:index], design.pins[index + 1 :]
    pin = replace(design.pins[index], name=_checked(name, before + after))
    return replace(design, pins=(*before, pin, *after))


def without_pin(design: Design, index: int) -> Design:
    return replace(design, pins=design.pins[:index] + design.pins[index + 1 :])


def _checked(name: str, others: tuple[Pin, ...]) -> str:
    name = " ".join(name.split())
    if not name:
        raise InputError("A pinned design needs a name.")
    if any(pin.name == name for pin in others):
        raise InputError(f"A design is already pinned as '{name}'. Choose another name.")
    return name
