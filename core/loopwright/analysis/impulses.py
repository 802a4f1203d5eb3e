"""The impulses in an analog loop's signals, which no curve can show."""

from __future__ import annotations

from dataclasses import dataclass

from loopwright.analysis.loop import Loop
from loopwright.model.scenario import Scenario
from loopwright.simulation.analog import AnalogResponse
from loopwright.simulation.signals import transform
from loopwright.systems.transfer import Continuous


@dataclass(frozen=True)
class Impulse:
    """The most singular term of a signal at one instant: weight times a derivative of δ."""

    signal: str  # y, u or e
    time: float  # seconds
    weight: float
    derivative: int  # 0 for a plain impulse


def impulses(loop: Loop, scenario: Scenario) -> list[Impulse]:
    """Those at the start of each stimulus; their echoes around a delay are not listed."""
    simulation, system = loop.simulation, loop.system
    if not isinstance(simulation, AnalogResponse) or not isinstance(system, Continuous):
        return []
    # The sensitivity at infinite frequency, as a power of s and its factor.
    degree = 1 if system.delay or not system.gain else system.relative_degree
    divisor = (degree >= 0) + (degree <= 0) * system.gain
    found = []
    for stimulus in scenario.stimuli:
        source = transform(stimulus)
        terms = [
            (signal, source * path, min(degree, 0), divisor)
            for signal, path in zip("yue", simulation.paths(stimulus), strict=True)
        ]
        prefilter = loop.blocks.prefilter
        if stimulus.entry == "reference" and loop.blocks.reference is not None:
            assert isinstance(prefilter, Continuous)
            terms.append(("e", source * prefilter, 0, 1.0))
        for signal, term, power, factor in terms:
            derivative = power - term.relative_degree
            if derivative >= 0 and term.gain:
                found.append(Impulse(signal, term.delay, term.gain / factor, derivative))
    return found
