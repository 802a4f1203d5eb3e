"""A lead, lag, PI or PID request as it is edited: a target or the values, whichever came last."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from loopwright.analysis.loop import Loop
from loopwright.model.controller import Controller
from loopwright.model.design import Design
from loopwright.model.filter_parts import LeadLag
from loopwright.model.part import Part
from loopwright.model.parts import RECIPES
from loopwright.model.pid_parts import Pi, Pid
from loopwright.synthesis.compensator import (
    Compensation,
    Kind,
    Setting,
    Target,
    from_values,
    meet,
    parallel_part,
    require_within,
    usual_plane,
)
from loopwright.synthesis.first_target import ROBUST, first_target
from loopwright.systems.errors import InputError

OPENING_KINDS: tuple[Kind, ...] = ("lead", "pi", "pid", "lag")
PARALLEL = ("kp", "ki", "kd", "tf")
SHARED = ("n", "b", "c")  # values that a target leaves to the user
OPPOSITE: dict[Kind, Kind] = {"lead": "lag", "lag": "lead"}


@dataclass(frozen=True)
class Values:
    """`gain` times a lead, lag, PI or PID."""

    gain: float
    part: Part

    @classmethod
    def of(cls, controller: Controller) -> Values | None:
        """None unless the controller is just one such part."""
        parts = controller.parts
        if len(parts) == 1 and isinstance(parts[0], LeadLag | Pi | Pid) and parts[0].enabled:
            return cls(controller.gain, parts[0]) if controller.gain else None
        return None

    @property
    def kind(self) -> Kind:
        kind: Any = self.part.title.lower()
        return kind

    def numbers(self) -> dict[str, float]:
        """By name, in both forms; "gain" is the standard form's Kp, and "kp" the parallel one's."""
        gain, part = self.gain, self.part
        if isinstance(part, LeadLag):
            return {"gain": gain, "ratio": part.ratio, "centre": part.centre}
        assert isinstance(part, Pi | Pid)
        numbers = {"gain": gain, "ti": part.ti, "kp": gain, "ki": gain / part.ti, "b": part.b}
        if isinstance(part, Pid):
            numbers |= {"td": part.td, "n": part.n, "c": part.c}
            numbers |= {"kd": gain * part.td, "tf": part.td / part.n}
        return numbers

    def with_number(self, name: str, value: float) -> Values:
        """One number changed, and the others of its form kept."""
        if name == "gain":
            require_within("size of the gain", abs(value), 1e-100, 1e100)
            return replace(self, gain=value)
        numbers = {"kd": 0.0, "tf": 1.0, "c": 1.0} | self.numbers()
        if name == "td" and not value:
            return replace(self, part=Pi(numbers["ti"], numbers["b"]))
        if name not in PARALLEL:
            return replace(self, part=self.part.with_quantity(name, value))
        numbers[name] = value
        kp, ki, kd, tf = (numbers[each] for each in PARALLEL)
        return Values(kp, parallel_part(kp, ki, kd, tf, numbers["b"], numbers["c"]))


@dataclass(frozen=True)
class Request:
    target: Target
    setting: Setting
    values: Values | None = None  # if given, they rule, and the target only remembers

    @classmethod
    def opening(cls, design: Design) -> Request:
        """The present controller if it is a PI or PID, or else the first kind that suits."""
        plain = cls(Target("lead", 1.0, 60.0), Setting(usual_plane(design)))
        present = Values.of(design.shaped)
        if present is not None and present.kind in ("pi", "pid"):
            return plain.with_values(present)
        best, best_merit = plain, -math.inf
        for in_series in (False, True):
            setting = replace(plain.setting, in_series=in_series)
            for kind in OPENING_KINDS:
                target, merit = first_target(design, replace(plain.target, kind=kind), setting)
                if target and merit >= ROBUST and 45 <= target.phase_margin <= 75:
                    return cls(target, setting)
                if target and merit > best_merit:
                    best, best_merit = cls(target, setting), merit
            if best_merit > 0:
                break
        return best

    def solve(self, design: Design) -> Compensation:
        if self.values is None:
            return meet(design, self.target, self.setting)
        return from_values(design, self.values.gain, self.values.part, self.setting)

    def is_possible(self, design: Design) -> bool:
        try:
            self.solve(design)
        except InputError:
            return False
        return True

    def aiming(self, **change: Any) -> Request:
        return Request(replace(self.target, **change), self.setting)

    def made_possible(self, design: Design) -> Request:
        """This request if it can be met, or else one for a target that can, if there is any."""
        if self.is_possible(design):
            return self
        target, _ = first_target(design, self.target, self.setting)
        return self if target is None else Request(target, self.setting)

    def with_values(self, values: Values) -> Request:
        numbers = values.numbers()
        kept: dict[str, Any] = {name: numbers[name] for name in SHARED if name in numbers}
        if self.target.gain is not None:
            kept["gain"] = values.gain
        return Request(replace(self.target, kind=values.kind, **kept), self.setting, values)

    def with_number(self, name: str, value: float, shown: Values) -> Request:
        """One of the `shown` values typed over. The target stays if it leaves that one free."""
        edited = self.with_values(shown.with_number(name, value))
        is_held = name == "gain" and self.target.gain is not None
        is_free = name in SHARED or (is_held and shown.kind in OPPOSITE)
        return edited.aiming() if is_free and self.values is None else edited

    def following(self, loop: Loop) -> Request:
        """With the target that typed values happen to meet in this loop."""
        margin = loop.margins.phase
        if self.values is None or margin is None:
            return self
        reached = {"frequency": margin.frequency, "phase_margin": margin.phase_margin}
        return replace(self, target=self.aiming(size=1.0, **reached).target)

    def dragged(self, design: Design, frequency: float, point: complex) -> Request:
        """For a point of the Nyquist curve. A lead turns into a lag if that is what it takes."""
        wanted = Request(self.target.at(frequency, point), self.setting)
        if wanted.target.kind in OPPOSITE and not wanted.is_possible(design):
            other = wanted.aiming(kind=OPPOSITE[wanted.target.kind])
            return other if other.is_possible(design) else wanted
        return wanted

    def stand_in(self) -> Values:
        """Values of the right kind to start typing from, while the target gives none."""
        return Values(
            self.target.gain or 1.0, RECIPES[self.target.kind].make(self.target.frequency)
        )


def frequency_at(loops: tuple[Loop, ...], point: complex) -> float:
    """The frequency, to three figures, at which a Nyquist curve passes nearest to a point."""
    nearest = (math.inf, 1.0)
    for branch in (branch for loop in loops for branch in loop.nyquist.branches):
        starts, strides = branch.points[:-1], np.diff(branch.points)
        with np.errstate(all="ignore"):
            shares = np.clip(np.nan_to_num(((point - starts) / strides).real), 0, 1)
            frequencies = branch.frequency[:-1] + shares * np.diff(branch.frequency)
            distances = np.abs(starts + shares * strides - point)
        usable = np.isfinite(distances + frequencies) & (frequencies > 0)
        nearest = min([nearest, *zip(distances[usable], frequencies[usable], strict=True)])
    return float(f"{nearest[1]:.3g}")


def snapped_to_circle(point: complex, reach: float) -> complex:
    return point / abs(point) if point and abs(abs(point) - 1) <= reach else point
