"""Lead, lag, PI and PID design from Python.

Every function takes `plane`, "s" or "w" (by default w if the present controller is digital), and
`in_series`, which keeps the present controller and adds to it. An impossible request raises
InputError, saying why.
"""

from __future__ import annotations

from typing import TypedDict, Unpack

from loopwright.model.design import Design
from loopwright.synthesis.compensator import (
    DesignPlane,
    Kind,
    Setting,
    Target,
    centred_part,
    from_values,
    meet,
    parallel_part,
)
from loopwright.synthesis.proposal import Proposal
from loopwright.systems.errors import InputError


class Options(TypedDict, total=False):
    gain: float | None  # the low-frequency gain K of a lead or lag; free by default
    ti_over_td: float  # of a PID; 4 by default
    n: float  # a PID's derivative filter is Td/n; 10 by default
    b: float  # set-point weights; 1 by default
    c: float


APPLICABLE = {"lead": {"gain"}, "lag": {"gain"}, "pi": {"b"}, "pid": {"ti_over_td", "n", "b", "c"}}


def design_for_margin(
    design: Design,
    kind: Kind,
    crossover: float,
    phase_margin: float,
    *,
    plane: DesignPlane | None = None,
    in_series: bool = False,
    **options: Unpack[Options],
) -> Proposal:
    """A "lead", "lag", "pi" or "pid" for this phase margin in degrees at `crossover` in rad/s."""
    target = _target(kind, crossover, phase_margin, options)
    return meet(design, target, Setting(plane, in_series))


def design_for_point(
    design: Design,
    kind: Kind,
    frequency: float,
    point: complex,
    *,
    plane: DesignPlane | None = None,
    in_series: bool = False,
    **options: Unpack[Options],
) -> Proposal:
    """The same, putting the Nyquist curve through `point` at `frequency` in rad/s."""
    target = _target(kind, frequency, 0.0, options).at(frequency, complex(point))
    return meet(design, target, Setting(plane, in_series))


def design_lead_lag(
    design: Design,
    ratio: float,
    centre: float,
    gain: float = 1.0,
    *,
    plane: DesignPlane | None = None,
    in_series: bool = False,
) -> Proposal:
    """A lead whose pole is `ratio` times its zero, about `centre` in rad/s; below one, a lag."""
    return from_values(design, gain, centred_part(ratio, centre), Setting(plane, in_series))


def design_pid(
    design: Design,
    kp: float,
    ki: float,
    kd: float = 0.0,
    tf: float | None = None,
    *,
    b: float = 1.0,
    c: float = 1.0,
    plane: DesignPlane | None = None,
    in_series: bool = False,
) -> Proposal:
    """u = kp (b r - y) + ki/s (r - y) + kd s/(1 + tf s) (c r - y). By default tf = kd/(10 kp)."""
    return from_values(design, kp, parallel_part(kp, ki, kd, tf, b, c), Setting(plane, in_series))


def _target(kind: Kind, frequency: float, margin: float, options: Options) -> Target:
    kind = kind.lower()  # type: ignore[assignment]
    if kind in APPLICABLE and (foreign := sorted(options.keys() - APPLICABLE[kind])):
        known = ", ".join(sorted(APPLICABLE[kind]))
        raise InputError(f"The kind '{kind}' has no option '{foreign[0]}'. It takes {known}.")
    return Target(kind, frequency, margin, **options)
