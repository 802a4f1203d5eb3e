"""The error that steps, ramps and parabolas leave, and the gain that a limit on it asks for."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

from loopwright.analysis.loop import Loop, LoopInW
from loopwright.analysis.loop_factors import controller_of
from loopwright.analysis.modes import sample_time
from loopwright.model.requirement import POWERS
from loopwright.model.scenario import Stimulus
from loopwright.systems.transfer import System


@dataclass(frozen=True)
class Asymptote:
    """constant / s^order, which is what a system tends to at low frequency."""

    order: int = 0
    constant: float = 1.0


_UNITY = Asymptote()


@dataclass(frozen=True)
class Demand:
    """The least loop that meets an error limit: (weight / limit - offset) / s^order."""

    order: int
    weight: float
    offset: float  # the 1 of 1 + L, which counts only in a loop without integrators
    exact: bool

    def constant(self, limit: float) -> float:
        return self.weight / limit - self.offset if limit else math.inf

    def limit(self, constant: float) -> float:
        return self.weight / max(constant + self.offset, 1e-12)


@lru_cache(maxsize=8)
def asymptote(*systems: System) -> Asymptote:
    """Of a product, whose factors may be in s or in z."""
    order, constant = 0, 1.0
    for system in systems:
        integrators = system.integrators
        order += integrators
        constant *= system.low_frequency_gain / (sample_time(system) or 1.0) ** integrators
    return Asymptote(order, constant)


def worst_error(loop: Loop, signals: Sequence[Stimulus]) -> float:
    """The final r - y of a stable loop, when the signs of the signals make their errors add."""
    around = asymptote(loop.system)
    if around.order < 0 or not around.constant:
        around = _UNITY
    elif around.order == 0:
        around = Asymptote(0, 1 + around.constant)
    return sum(abs(each.size * _unit_error(loop, each, around)) for each in signals if each.size)


def demand(loop: Loop, signals: Sequence[Stimulus]) -> Demand | None:
    """None where no gain, however high, removes the error, or where none is needed."""
    entries = {signal.entry for signal in signals}
    exact = "reference" not in entries or _acts_on_the_error(loop)
    if "sensor" in entries or not (exact or _follows_in_the_end(loop)):
        return None
    sources = [_source(loop, signal) for signal in signals]
    terms = [
        (source.order, abs(signal.size * source.constant))
        for signal, source in zip(signals, sources, strict=True)
        if signal.size and source.constant
    ]
    order = max((order for order, _ in terms), default=-1)
    if order < 0:
        return None
    weight = sum(weight for each, weight in terms if each == order)
    around = asymptote(loop.system)
    negative = around.order == 0 and around.constant < 0
    offset = 0.0 if order else -1.0 if negative else 1.0
    return Demand(order, weight, offset, exact or not order)


def least_gain_factor(loop: Loop, signals: Sequence[Stimulus], limit: float) -> float | None:
    """The multiple of the present gain that just meets the limit, if the gain decides it."""
    needed, present = demand(loop, signals), asymptote(loop.system)
    if needed is None or not needed.exact or needed.order != present.order or not present.constant:
        return None
    factor = needed.constant(limit) / abs(present.constant)
    return factor if 0 < factor < math.inf else None


def _unit_error(loop: Loop, signal: Stimulus, around: Asymptote) -> float:
    if signal.entry == "reference" and not _acts_on_the_error(loop):
        error: float = getattr(loop.steady_state, f"{signal.shape}_error")
        return error
    source = _source(loop, signal)
    if source.order < around.order or not source.constant:
        return 0.0
    return source.constant / around.constant if source.order == around.order else math.inf


def _source(loop: Loop, signal: Stimulus) -> Asymptote:
    """s times what the signal would add to the error if the loop were open."""
    blocks = loop.blocks
    through = _UNITY
    if signal.entry == "sensor":
        through = asymptote(controller_of(loop), blocks.plant)
    elif signal.entry != "reference":
        through = asymptote(blocks.disturbance_path(signal.entry))
    return Asymptote(through.order + POWERS[signal.shape], through.constant)


def _acts_on_the_error(loop: Loop) -> bool:
    """Whether the controller sees r - y itself, so that the error is S r."""
    blocks = loop.blocks
    filtered = (
        loop.ts is not None or isinstance(loop, LoopInW)
    ) and blocks.hardware.filter != "none"
    others = (blocks.sensor, blocks.prefilter)
    plain = all(block.is_constant and block.gain == 1 for block in others)
    return plain and blocks.reference is None and not filtered


def _follows_in_the_end(loop: Loop) -> bool:
    ahead, around = asymptote(loop.forward), asymptote(loop.system)
    return ahead.order == around.order and math.isclose(ahead.constant, around.constant)
