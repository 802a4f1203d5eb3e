"""One C(s) under every discretization method."""

from __future__ import annotations

from dataclasses import dataclass, replace

from loopwright.analysis.analysis import Analysis
from loopwright.analysis.loop import Loop
from loopwright.discrete.methods import METHODS
from loopwright.model.design import Design
from loopwright.model.scenario import Scenario
from loopwright.systems.errors import InputError


@dataclass(frozen=True)
class Comparison:
    """Loops without limits or quantization, whose traces are responses to a unit step."""

    analog: Loop | None
    loops: dict[str, Loop]  # sampled, by method
    refusals: dict[str, str]  # why each other method cannot be used


def compare_methods(design: Design) -> Comparison:
    if design.controller.plane != "s":
        raise InputError(
            f"The controller is designed in {design.controller.plane}, so no method is at work. "
            "Design in s to compare the methods."
        )
    linear = replace(design.hardware, adc_step=0.0, dac_step=0.0, u_min=None, u_max=None)
    plain = replace(design, hardware=linear, scenario=Scenario(), hold_model="none")
    comparison = Comparison(Analysis(plain).continuous, {}, {})
    for method in METHODS:
        try:
            comparison.loops[method] = Analysis(replace(plain, method=method)).loops[-1]
        except InputError as error:
            comparison.refusals[method] = str(error)
    return comparison
