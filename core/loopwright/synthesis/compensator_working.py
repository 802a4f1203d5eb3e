"""The working of a lead, lag, PI or PID design, as a student would write it."""

from __future__ import annotations

import cmath
import math

from loopwright.analysis.analysis import analyze
from loopwright.model.design import Design
from loopwright.model.filter_parts import LeadLag
from loopwright.model.part import Part
from loopwright.model.pid_parts import Pi, Pid
from loopwright.synthesis.proposal import angle, section, written


def warping(true: float, warped: float) -> str:
    lines = (
        "w = (2/T)(z − 1)/(z + 1)",
        f"ω = {written(true)} rad/s",
        f"ν = (2/T) tan(ωT/2) = {written(warped)} rad/s",
    )
    return section("The frequency in w", lines)


def need(present: complex, size: float, margin: float, needed: complex, sign: int) -> str:
    """What the rest of the loop gives at the target frequency, and what is missing."""
    phase = math.degrees(cmath.phase(needed))
    given = margin - 180 - phase - (180 if sign < 0 else 0)
    lines = (
        f"Rest of the loop: {written(abs(present))} ∠ {angle(given)}",
        f"Wanted: {written(size)} ∠ {angle(margin - 180)}",
        *(["The gain must be negative, which gives 180°"] if sign < 0 else []),
        f"Missing: M = {written(abs(needed))}, φ = {angle(phase)}",
    )
    return section("At the target frequency", lines)


def describe(gain: float, part: Part, variable: str) -> tuple[str, ...]:
    """The controller in its usual forms."""
    if isinstance(part, LeadLag):
        return (_lead_lag(gain, part, variable),)
    assert isinstance(part, Pi | Pid)
    return _pid(gain, part, variable)


def _lead_lag(gain: float, part: LeadLag, s: str) -> str:
    ratio = part.pole / part.zero
    most = math.degrees(math.asin((ratio - 1) / (ratio + 1)))
    factor = "" if gain == 1 else f"{written(gain, 5)} "
    lines = (
        f"{factor}(1+{written(1 / part.zero, 5)}{s})/(1+{written(1 / part.pole, 5)}{s})",
        f"α = τz/τp = {written(ratio)}",
        f"Centre 1/√(τz τp) = {written(part.centre)} rad/s",
        f"Phase there asin((α − 1)/(α + 1)) = {angle(most)}",
    )
    return section("Result", lines)


def _pid(gain: float, part: Pi | Pid, s: str) -> tuple[str, ...]:
    standard, parallel = f"1 + 1/(Ti {s})", f"Kp + Ki/{s}"
    values = [f"Ki = Kp/Ti = {written(gain / part.ti)} /s"]
    law = [f"u = Kp (b r − y) + (Ki/{s})(r − y)"]
    if isinstance(part, Pid):
        standard += f" + Td {s}/(1 + Td {s}/N)"
        parallel += f" + Kd {s}/(1 + Tf {s})"
        values += [
            f"Kd = Kp Td = {written(gain * part.td)} s",
            f"Tf = Td/N = {written(part.td / part.n)} s",
        ]
        law.append(f"+ (Kd {s}/(1 + Tf {s}))(c r − y)")
    forms = section("Standard and parallel form", [f"Kp ({standard})", f"= {parallel}", *values])
    return (forms, section("Set-point weights", law)) if part.reference_factor() else (forms,)


def check(design: Design) -> str:
    """What the analysis says of the result."""
    lines = []
    for loop in analyze(design).loops:
        name, margin = "Sampled" if loop.ts else "Analog", loop.margins.phase
        if loop.doubt:
            lines.append(f"{name}: the data cannot decide")
        elif not loop.stable:
            lines.append(f"{name}: not stable")
        elif margin is None:
            lines.append(f"{name}: stable, with no crossover")
        else:
            where = written(margin.frequency)
            lines.append(f"{name}: PM {angle(margin.phase_margin)} at {where} rad/s")
    return section("Check", lines)


def caution(design: Design) -> str:
    first, *others = analyze(design).loops
    if doubts := [loop.doubt for loop in (first, *others) if loop.doubt]:
        return doubts[0]
    if not first.stable:
        return "With these values the loop is not stable."
    if not all(loop.stable for loop in others):
        return "The sampled loop is not stable. Design in w, or sample faster."
    return ""
