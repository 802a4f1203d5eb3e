"""The z-transforms of a sampled loop's signals."""

from __future__ import annotations

from dataclasses import replace
from typing import Literal

from loopwright.analysis.analysis import Analysis
from loopwright.analysis.loop import Loop
from loopwright.model.controller import Controller
from loopwright.model.design import Design
from loopwright.systems.errors import InputError
from loopwright.systems.expression import parse_system
from loopwright.systems.roots import add, feedback, split_common
from loopwright.systems.transfer import Discrete

Response = Literal["output", "error", "control", "disturbed", "plant", "controller"]
Input = Literal["step", "ramp", "pulse"]
_ORIGIN = -1 + 0j


def typed_transform(text: str, design: Design) -> Discrete:
    """An expression in z, which may use the design's parameters, and T if it has one."""
    ts = design.ts or 1.0
    known = {"T": design.ts, **design.values} if design.ts else design.values
    system = parse_system(text, ts=ts, parameters=known)
    if isinstance(system, Discrete):
        return system
    if not system.is_constant:
        raise InputError("X(z) must be written in z, such as (10z+5)/((z-1)(z-0.2)).")
    return Discrete(gain=system.gain, ts=ts)


def loop_transform(design: Design, loop: Loop, response: Response, shape: Input) -> Discrete:
    """The samples of one response of the linear loop to a unit step, ramp or pulse.

    "disturbed" is y when the input is added to u; "plant" and "controller" are each alone.
    """
    system, blocks = loop.system, loop.blocks
    assert isinstance(system, Discrete) and blocks.controller_z and blocks.prefilter_z
    signal = Discrete(ts=system.ts)
    if shape != "pulse":
        order, gain = (1, 1.0) if shape == "step" else (2, system.ts)
        signal = Discrete((_ORIGIN,), (0j,) * order, gain, ts=system.ts)
    if response == "controller":
        return blocks.controller_z * signal
    if response == "plant":
        return _held_plant(design) * signal
    sensitivity = _sensitivity(system)
    if response == "disturbed":
        return _held_plant(design) * sensitivity * signal
    if response == "output":
        assert isinstance(loop.forward, Discrete)
        return loop.forward * sensitivity * signal
    signal *= blocks.prefilter_z
    if response == "control":
        return (blocks.reference_z or blocks.controller_z) * sensitivity * signal
    if blocks.reference_z is None or blocks.plant_z is None:
        return sensitivity * signal
    measured = blocks.reference_z * blocks.plant_z * sensitivity
    _, zeros, poles = split_common(measured.zeros, measured.poles)
    measured = replace(measured, zeros=zeros, poles=poles, gain=-measured.gain)
    return add(Discrete(ts=system.ts), measured) * signal


def _held_plant(design: Design) -> Discrete:
    """From u to y, without the sensor."""
    loop = Analysis(replace(design, controller=Controller(), prefilter="1")).sampled
    assert loop is not None and isinstance(loop.forward, Discrete)
    return loop.forward


def _sensitivity(system: Discrete) -> Discrete:
    """1/(1 + L)."""
    instant = system.gain if system.relative_degree + system.lag == 0 else 0.0
    zeros = system.poles + (_ORIGIN,) * system.lag
    return Discrete(zeros, feedback(system).poles, 1 / (1 + instant), ts=system.ts)
