"""The loops that parameters with a range give, and the worst of their margins."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import product

import numpy as np

from loopwright.analysis.analysis import Analysis
from loopwright.analysis.loop import Loop
from loopwright.model.design import Design
from loopwright.model.edits import CONTROLLERS, EXPRESSIONS, with_parameter
from loopwright.model.parameter import Parameter
from loopwright.systems.errors import InputError
from loopwright.systems.expression import free_names

MOST_RANGES = 6
_VALUES_EACH = {1: 9, 2: 3}  # by the number of ranges; with more, only their ends are taken
_names_in = lru_cache(maxsize=64)(free_names)


@dataclass(frozen=True)
class Member:
    values: tuple[tuple[str, float], ...]  # of the parameters that have a range
    analysis: Analysis


@dataclass(frozen=True)
class Worst:
    margin: float
    member: Member


@dataclass(frozen=True)
class Family:
    """Every combination of `values_each` values of each range, and the design's own values."""

    members: tuple[Member, ...]
    values_each: int
    fault: str = ""  # why a combination gives no loop, if one gives none

    def loops(self, *, sampled: bool) -> list[tuple[Member, Loop]]:
        pairs = (
            (m, m.analysis.sampled if sampled else m.analysis.continuous) for m in self.members
        )
        return [(member, loop) for member, loop in pairs if loop is not None]

    def unstable(self, *, sampled: bool) -> tuple[Member, ...]:
        return tuple(member for member, loop in self.loops(sampled=sampled) if not loop.stable)

    @property
    def warning(self) -> str:
        """What is wrong with the family as a whole, in a few words; "" if nothing is."""
        unstable = {*self.unstable(sampled=False), *self.unstable(sampled=True)}
        if unstable:
            return f"family: {len(unstable)} of {len(self.members)} not stable"
        return "family: incomplete" if self.fault else ""

    def worst_phase(self, *, sampled: bool) -> Worst | None:
        """In degrees, the smallest in size."""
        return self._worst(sampled, lambda loop: getattr(loop.margins.phase, "phase_margin", None))

    def worst_gain(self, *, sampled: bool) -> Worst | None:
        """In dB, the nearest limit up or down."""
        return self._worst(sampled, lambda loop: getattr(loop.margins.gain, "gain_margin_db", None))

    def worst_modulus(self, *, sampled: bool) -> Worst | None:
        return self._worst(sampled, lambda loop: loop.modulus.margin)

    def _worst(self, sampled: bool, read: Callable[[Loop], float | None]) -> Worst | None:
        """None if no member has this margin; a family with an unstable member has none."""
        if self.fault or self.unstable(sampled=sampled):
            return None
        margins = ((read(loop), member) for member, loop in self.loops(sampled=sampled))
        found = [Worst(margin, member) for margin, member in margins if margin is not None]
        return min(found, key=lambda each: abs(each.margin), default=None)


def used_parameters(design: Design) -> tuple[Parameter, ...]:
    """Those still in an expression. Dragging a typed controller leaves its names behind."""
    if not design.parameters:
        return ()
    texts = [getattr(design, block) for block in EXPRESSIONS] + _controller_texts(design)
    names = {name for text in texts for name in _names_in(text)}
    return tuple(each for each in design.parameters if each.name in names)


@lru_cache(maxsize=4)
def family_of(analysis: Analysis, hurried: bool) -> Family | None:
    """None if no parameter has a range. `hurried` takes only the ends of each, as a drag must."""
    design = analysis.design
    spans = {each.name: each.span for each in used_parameters(design) if each.span}
    if not spans:
        return None
    if len(spans) > MOST_RANGES:
        return Family((), 0, f"At most {MOST_RANGES} parameters can have a range.")
    count = 2 if hurried else _VALUES_EACH.get(len(spans), 2)
    own = tuple(design.values[name] for name in spans)
    grids = [_spread(*span, count) for span in spans.values()]
    members, fault = [], ""
    for combination in dict.fromkeys([*product(*grids), own]):
        values = tuple(zip(spans, combination, strict=True))
        try:
            other = analysis if combination == own else _analysis(_at(design, dict(values)))
            members.append(Member(values, other))
        except InputError as error:
            where = ", ".join(f"{name} = {value:g}" for name, value in values)
            fault = fault or f"There is no loop at {where}. {error}"
    return Family(tuple(members), count, fault)


def _spread(low: float, high: float, count: int) -> list[float]:
    """In equal ratios, as gains and time constants matter; across zero, in equal steps."""
    if count == 2:
        return [low, high]
    return (np.geomspace if low * high > 0 else np.linspace)(low, high, count).tolist()


def _controller_texts(design: Design) -> list[str]:
    return [each.text for block in CONTROLLERS if (each := getattr(design, block)) and each.text]


def _at(design: Design, values: dict[str, float]) -> Design:
    parameters = tuple(
        replace(each, value=values.get(each.name, each.value)) for each in design.parameters
    )
    member = replace(design, parameters=parameters, pins=(), steps=(), step=0, requirements=())
    in_controller = {name for text in _controller_texts(design) for name in _names_in(text)}
    for each in parameters:
        if each.name in values and each.name in in_controller:
            member = with_parameter(member, each)
    return member


# Moving a slider within its range, or a requirement, leaves the other members as they were.
_analysis = lru_cache(maxsize=2**MOST_RANGES + 2)(Analysis)
