"""Requirements in words, for lists, plots and reports."""

from __future__ import annotations

import math

from loopwright.model.requirement import Requirement
from loopwright.model.scenario import Stimulus

ENTRIES = {
    "reference": "reference",
    "input": "input disturbance",
    "output": "output disturbance",
    "sensor": "sensor offset",
}


def amount(value: float, unit: str = "", *, digits: int = 4, hertz: bool = False) -> str:
    """A number with its unit. `hertz` converts one that is in rad/s."""
    if math.isinf(value):
        return "∞" if value > 0 else "−∞"
    if hertz and unit == "rad/s":
        value, unit = value / math.tau, "Hz"
    text = f"{float(f'{value + 0.0:.{digits}g}'):.{max(digits, 6)}g}"
    text = text.replace("e+0", "e").replace("e+", "e").replace("e-0", "e-").replace("-", "−")
    return text + unit if unit in ("", "°") else f"{text} {unit}"


def limit_text(requirement: Requirement, *, hertz: bool = False) -> str:
    """Such as "≥ 60°", or "0.2 to 1 rad/s"."""
    unit, digits = requirement.traits.unit, 4 if hertz else 6
    low, high = (
        "" if value is None else amount(value, unit, digits=digits, hertz=hertz)
        for value in (requirement.min, requirement.max)
    )
    if low and high:
        return f"{low.split()[0]} to {high}"
    return f"≥ {low}" if low else f"≤ {high}"


def condition_text(requirement: Requirement, *, hertz: bool = False, short: bool = False) -> str:
    """The signals or frequencies that a requirement is about; "" if it has none."""
    takes = requirement.traits.takes
    if takes == "signals":
        return " + ".join(_signal_text(signal, short) for signal in requirement.signals)
    if takes == "size":
        return _signal_text(Stimulus(size=requirement.size), short)
    if not takes:
        return ""
    low, high = (
        amount(edge, "rad/s", hertz=hertz) if edge else ""
        for edge in (requirement.above, requirement.below)
    )
    if low and high:
        return f"at {low}" if low == high else f"from {low.split()[0]} to {high}"
    return f"above {low}" if low else f"below {high}" if high else "at all frequencies"


def describe(requirement: Requirement, *, hertz: bool = False) -> str:
    """Such as "Noise attenuation ≥ 20 dB above 50 rad/s"."""
    traits, condition = requirement.traits, condition_text(requirement, hertz=hertz)
    link = "for" if traits.takes in ("signals", "size") else ""
    words = (traits.title, limit_text(requirement, hertz=hertz), link, condition)
    return " ".join(filter(None, words))


def _signal_text(signal: Stimulus, short: bool) -> str:
    if short:
        entry = "" if signal.entry == "reference" else f"{signal.entry} "
        return f"{entry}{signal.shape} {amount(signal.size)}"
    return f"{ENTRIES[signal.entry]} {signal.shape} of {amount(signal.size)}"
