"""Which blocks a design's diagram has."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from loopwright import Design

SUM = "+"


@dataclass(frozen=True)
class Block:
    text: str
    spoken: str
    ink: str = "plant"
    gives: str = ""  # the name of the signal that leaves it
    enters: str = ""  # the name of a signal added here
    compares: bool = False  # whether a feedback path ends here


@dataclass(frozen=True)
class Diagram:
    """Each path in the order in which the signal meets its blocks."""

    forward: tuple[Block, ...] = ()
    feedback: tuple[Block, ...] = ()
    inner: bool = False


def diagram_of(design: Design) -> Diagram:
    forward = (*_controller(design), *_actuator(design), *_plant(design))
    return Diagram(forward, tuple(_feedback(design)), design.inner is not None)


def _controller(design: Design) -> Iterator[Block]:
    two_inputs = design.controller.has_two_inputs
    if design.prefilter.strip() != "1":
        yield Block("F", "prefilter")
    if not two_inputs:
        yield Block(SUM, "sum", gives="e", compares=True)
    ink = "controller" if design.shaping == "outer" else "plant"
    yield Block("C", "controller", ink, gives="u", compares=two_inputs)


def _actuator(design: Design) -> Iterator[Block]:
    hardware = design.hardware
    if design.ts is None:
        return
    if hardware.u_min is not None or hardware.u_max is not None:
        name = "saturation with anti-windup" if hardware.anti_windup else "saturation"
        yield Block("sat AW" if hardware.anti_windup else "sat", name, "sampled")
    if hardware.dac_step:
        yield Block("DAC", "DAC quantization", "sampled")
    if hardware.delay:
        yield Block("delay", "computation delay", "sampled")
    order = "zero" if hardware.hold == "zoh" else "first"
    yield Block(hardware.hold.upper(), f"{order}-order hold", "sampled")


def _plant(design: Design) -> Iterator[Block]:
    entries = {stimulus.entry for stimulus in design.scenario.stimuli}
    if design.inner is not None:
        yield Block(SUM, "inner sum", compares=True)
        yield Block(
            "Ci", "inner controller", "controller" if design.shaping == "inner" else "plant"
        )
    if "input" in entries:
        yield Block(SUM, "input disturbance", enters="d")
    yield Block("G", "plant")
    if "output" in entries:
        yield Block(SUM, "output disturbance", enters="p" if "input" in entries else "d")


def _feedback(design: Design) -> Iterator[Block]:
    scenario, hardware = design.scenario, design.hardware
    yield Block("H", "sensor")
    if scenario.noise or any(stimulus.entry == "sensor" for stimulus in scenario.stimuli):
        yield Block(SUM, "sensor noise", enters="n")
    if design.ts is None:
        return
    if hardware.filter != "none":
        yield Block("filter", "anti-aliasing filter", "sampled")
    yield Block("Ts", "sampler", "sampled")
    if hardware.adc_step:
        yield Block("ADC", "ADC quantization", "sampled")
