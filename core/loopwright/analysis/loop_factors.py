"""The controller and the plant of a loop, apart."""

from __future__ import annotations

from functools import lru_cache

from loopwright.analysis.loop import Loop
from loopwright.discrete.holds import hold_equivalent
from loopwright.systems.transfer import Complexes, Continuous, Discrete, Floats, System

_held = lru_cache(maxsize=32)(hold_equivalent)


def controller_of(loop: Loop) -> System:
    """C(s) of an analog loop, or C(z) of a sampled one."""
    controller = loop.blocks.controller if loop.ts is None else loop.blocks.controller_z
    assert controller is not None
    return controller


def plant_response(loop: Loop, frequency: Floats) -> Complexes:
    """From the plant's input to its output, without the sensor; sampled, through the hold."""
    plant = loop.blocks.plant
    if loop.ts is not None and isinstance(plant, Continuous):
        held: Discrete = _held(plant, loop.ts, loop.blocks.hardware.hold)
        return held.response(frequency)
    return plant.response(frequency)
