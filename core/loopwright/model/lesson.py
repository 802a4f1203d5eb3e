"""Lessons and exercises."""

from __future__ import annotations

from loopwright.model.design import Design
from loopwright.systems.errors import InputError

LOCKED = {
    "plant": "plant",
    "sensor": "sensor",
    "parameters": "parameters",
    "requirements": "requirements",
    "settling_band": "settling band",
}


def require_unlocked(old: Design, new: Design) -> None:
    """Raise InputError if an edit changes what an exercise has fixed."""
    if old.locked and new.locked:
        for name, words in LOCKED.items():
            if getattr(old, name) != getattr(new, name):
                raise InputError(f"This exercise fixes the {words}. Change the controller instead.")
