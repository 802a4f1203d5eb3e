"""The lead, lag, PI or PID that has a given gain and phase at one frequency.

Each function takes the frequency in rad/s and the phase in radians, and raises InputError if its
kind cannot give them.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

from loopwright.model.filter_parts import LeadLag
from loopwright.model.part import Part
from loopwright.model.pid_parts import Pi, Pid
from loopwright.synthesis.proposal import angle, written
from loopwright.systems.errors import InputError
from loopwright.systems.roots import polynomial_roots

USUAL_LAG_RATIO = 10.0
LEAST_PHASE = 1e-9  # radians; less is rounding


@dataclass(frozen=True)
class Network:
    """`gain` times `part`, and the lines of working that give them."""

    gain: float
    part: Part
    lines: tuple[str, ...]


def lead(frequency: float, size: float, phase: float) -> Network:
    """Centred on the frequency, which takes the smallest ratio that can give the phase."""
    _require_phase("lead", phase, 0, 90)
    return _centred(frequency, size, phase)


def lag(frequency: float, size: float, phase: float) -> Network:
    """Of ratio 10 and below the frequency; centred on it if that ratio cannot give the phase."""
    _require_phase("lag", phase, -90, 0)
    ratio, slope = USUAL_LAG_RATIO, math.tan(-phase)
    discriminant = (ratio - 1) ** 2 - 4 * ratio * slope**2
    if discriminant < 0:
        return _centred(frequency, size, phase)
    x = (ratio - 1 + math.sqrt(discriminant)) / (2 * ratio * slope)
    gain = size * math.hypot(1, ratio * x) / math.hypot(1, x)
    lines = (
        f"K is free, so take τp = β τz, β = {written(ratio)}",
        "tan φ = (1 − β) x/(1 + β x²), x = ω τz",
        f"x = {written(x)}",
        f"τz = {written(x / frequency)} s, τp = {written(ratio * x / frequency)} s",
        f"|K| = M |1 + jβx|/|1 + jx| = {written(gain)}",
    )
    return Network(gain, LeadLag(frequency / x, frequency / (ratio * x)), lines)


def with_fixed_gain(kind: str, frequency: float, size: float, phase: float, gain: float) -> Network:
    """A lead or lag of low-frequency gain `gain`, which is positive, by the inversion formulae."""
    _require_phase(kind, phase, *((0, 90) if kind == "lead" else (-90, 0)))
    m, cosine, sine = size / gain, math.cos(phase), math.sin(phase)
    zero_time, pole_time = (m - cosine) / (frequency * sine), (cosine - 1 / m) / (frequency * sine)
    if min(zero_time, pole_time) <= 0:
        side, limit = ("below", size * cosine) if kind == "lead" else ("above", size / cosine)
        raise InputError(
            f"With |K| = {written(gain)} the {kind} would have to multiply the gain by "
            f"{written(m)} while turning the phase by {angle(math.degrees(phase))}, and no {kind} "
            f"does both. Make |K| {side} {written(limit)}, or leave K free."
        )
    lines = (
        f"m = M/|K| = {written(m)}",
        f"τz = (m − cos φ)/(ω sin φ) = {written(zero_time)} s",
        f"τp = (cos φ − 1/m)/(ω sin φ) = {written(pole_time)} s",
    )
    return Network(gain, LeadLag(1 / zero_time, 1 / pole_time), lines)


def pi(frequency: float, size: float, phase: float) -> Network:
    _require_phase("PI", phase, -90, 0)
    gain, ti = size * math.cos(phase), 1 / (frequency * math.tan(-phase))
    lines = (f"|Kp| = M cos φ = {written(gain)}", f"Ti = −1/(ω tan φ) = {written(ti)} s")
    return Network(gain, Pi(ti), lines)


def pid(frequency: float, size: float, phase: float, ratio: float, n: float) -> Network:
    """With Ti = ratio Td. The filter is allowed for exactly, which makes a cubic in x = ω Td."""
    _require_phase("PID", phase, -90, 90)
    slope = math.tan(phase)
    cubic = (slope * ratio * (1 + n) / n**2, 1 / n**2 - ratio, slope * ratio, 1.0)
    roots = [root.real for root in polynomial_roots(cubic) if not root.imag and root.real > 0]
    if not roots:
        raise InputError(
            f"The PID would have to add {angle(math.degrees(phase))}, but with N = {written(n)} "
            f"its filter allows less than {angle(math.degrees(math.asin(n / (n + 2))))}, and an "
            "early integral term takes some of that. Raise N or Ti/Td, or lower the crossover "
            "or the margin."
        )
    x = min(roots)
    shape = 1 + 1 / (1j * ratio * x) + 1j * x / (1 + 1j * x / n)
    gain, td = size / abs(shape), x / frequency
    lines = (
        f"Take Ti = ρ Td, ρ = {written(ratio)}, and x = ω Td",
        "F = 1 + 1/(jρx) + jx/(1 + jx/N)",
        f"arg F = φ at x = {written(x)}",
        f"Td = {written(td)} s, Ti = {written(ratio * td)} s",
        f"|Kp| = M/|F| = {written(gain)}",
    )
    return Network(gain, Pid(ratio * td, td, n), lines)


def _centred(frequency: float, size: float, phase: float) -> Network:
    root = math.tan(math.pi / 4 + phase / 2)  # of the ratio, without cancellation near 90 degrees
    lines = (
        f"α = (1 + sin φ)/(1 − sin φ) = {written(root**2)}",
        f"τz = √α/ω = {written(root / frequency)} s",
        f"τp = 1/(ω√α) = {written(1 / (root * frequency))} s",
        f"|K| = M/√α = {written(size / root)}",
    )
    return Network(size / root, LeadLag.centred(frequency, root**2), lines)


def _require_phase(kind: str, phase: float, low: int, high: int) -> None:
    if math.radians(low) + LEAST_PHASE < phase < math.radians(high) - LEAST_PHASE:
        return
    degrees = math.degrees(phase)
    if degrees > (low + high) / 2:
        remedy = "Lower the crossover or the margin"
        remedy += ", or use a lead or a PID." if degrees < 90 else ", or use two leads in series."
    else:
        remedy = "Raise the crossover or the margin"
        remedy += ", or use a lag or a PI." if degrees > -90 else "."
    raise InputError(
        f"The controller would have to turn the phase by {angle(degrees)} there, but a {kind} "
        f"gives between {angle(low)} and {angle(high)}. {remedy}"
    )
