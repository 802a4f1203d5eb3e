"""What a design is asked to achieve, as plain data."""

from __future__ import annotations

import difflib
import math
from dataclasses import dataclass
from typing import Literal

from loopwright.model.scenario import Stimulus
from loopwright.systems.errors import InputError

Limit = Literal["min", "max"]
Number = Literal["min", "max", "above", "below"]
POWERS = {"step": 0, "ramp": 1, "parabola": 2}  # of t, in the signals that leave a steady error
MOST_SIGNALS = 12
_LARGEST = 1e30
_DECIBELS = (-600.0, 600.0)


@dataclass(frozen=True)
class Kind:
    title: str
    short: str  # for a narrow list, or a label on a plot
    unit: str
    limits: tuple[Limit, ...]  # those it can have
    span: tuple[float, float] = (0.0, _LARGEST)  # of a limit
    takes: Literal["", "band", "signals", "size"] = ""
    can_be_zero: bool = False


KINDS = {
    "error": Kind("Steady-state error", "Error", "", ("max",), takes="signals", can_be_zero=True),
    "crossover": Kind("Crossover frequency", "Crossover", "rad/s", ("min", "max")),
    "phase-margin": Kind("Phase margin", "PM", "°", ("min",), (0.0, 180.0)),
    "gain-margin": Kind("Gain margin", "GM", "dB", ("min",), (0.0, _DECIBELS[1])),
    "modulus-margin": Kind("Modulus margin", "Modulus", "", ("min",)),
    "delay-margin": Kind("Delay margin", "Delay", "s", ("min",)),
    "disturbance-rejection": Kind(
        "Disturbance rejection", "Rejection", "dB", ("min",), _DECIBELS, "band", True
    ),
    "input-disturbance-rejection": Kind(
        "Input disturbance rejection", "Input rejection", "dB", ("min",), _DECIBELS, "band", True
    ),
    "noise-attenuation": Kind(
        "Noise attenuation", "Attenuation", "dB", ("min",), _DECIBELS, "band", True
    ),
    "control-sensitivity": Kind(
        "Control sensitivity", "|CS|", "dB", ("max",), _DECIBELS, "band", True
    ),
    "control-effort": Kind("Control effort", "|u|", "", ("max",), takes="size"),
    "overshoot": Kind("Overshoot", "Overshoot", "%", ("max",), can_be_zero=True),
    "rise-time": Kind("Rise time", "Rise", "s", ("max",)),
    "settling-time": Kind("Settling time", "Settling", "s", ("max",)),
    "damping": Kind("Damping", "ζ", "", ("min",), (0.0, 1.0)),
    "natural-frequency": Kind("Natural frequency", "ωn", "rad/s", ("min", "max")),
    "decay-rate": Kind("Decay rate", "σ", "1/s", ("min",)),
}


@dataclass(frozen=True)
class Requirement:
    """A figure of the outer loop that must be at least `min`, at most `max`, or both.

    Limits are in rad/s, seconds, degrees, dB or %, as the kind has it.
    """

    kind: str
    min: float | None = None
    max: float | None = None
    above: float | None = None  # a band of frequencies, rad/s; None leaves that end open
    below: float | None = None
    signals: tuple[Stimulus, ...] = (Stimulus(),)  # whose steady errors are summed, in size
    size: float = 1.0  # of the reference step that a control effort answers

    def __post_init__(self) -> None:
        if self.kind not in KINDS:
            close = difflib.get_close_matches(self.kind[:60].lower(), KINDS, n=1)
            advice = f"Did you mean '{close[0]}'?" if close else f"Use one of {', '.join(KINDS)}."
            raise InputError(f"There is no requirement '{self.kind[:60]}'. {advice}")
        object.__setattr__(self, "signals", tuple(self.signals))  # a list would not hash
        self._check_limits()
        self._check_extras()
        self._check_band()
        self._check_signals()

    @property
    def traits(self) -> Kind:
        return KINDS[self.kind]

    @property
    def band(self) -> tuple[float, float]:
        return self.above or 0.0, self.below or math.inf

    def _check_limits(self) -> None:
        traits, name = self.traits, self.traits.title.lower()
        given = {key: getattr(self, key) for key in ("min", "max")}
        given = {key: value for key, value in given.items() if value is not None}
        if not given or not set(given) <= set(traits.limits):
            keys = " or ".join(f"'{key}'" for key in traits.limits)
            raise InputError(f"The {name} takes its limit as {keys}.")
        low, high = traits.span
        for value in given.values():
            if not low <= value <= high or (value == 0 and not traits.can_be_zero):
                start = f"at least {low:g}" if traits.can_be_zero else "above 0"
                end = f"at most {high:g}" if high < _LARGEST else "finite"
                raise InputError(f"The {name} limit must be {start} and {end}, not {value:g}.")
        if given.get("min", -math.inf) > given.get("max", math.inf):
            raise InputError(f"The least {name} cannot be above the greatest.")

    def _check_extras(self) -> None:
        given = {
            "band": self.above is not None or self.below is not None,
            "signals": self.signals != (Stimulus(),),
            "size": self.size != 1,
        }
        for extra, is_given in given.items():
            if is_given and extra != self.traits.takes:
                raise InputError(f"The {self.traits.title.lower()} takes no {extra}. Leave it out.")
        if not 0 < self.size <= _LARGEST:
            raise InputError(f"The size of the step must be positive, not {self.size:g}.")

    def _check_band(self) -> None:
        for edge in (self.above, self.below):
            if edge is not None and not 1 / _LARGEST <= edge <= _LARGEST:
                raise InputError(
                    f"A band cannot end at {edge:g} rad/s. Give a positive frequency, or leave "
                    "that end open."
                )
        if self.band[0] > self.band[1]:
            raise InputError("A band must start at a lower frequency than it ends at.")

    def _check_signals(self) -> None:
        if not 1 <= len(self.signals) <= MOST_SIGNALS:
            raise InputError(f"A steady-state error needs from 1 to {MOST_SIGNALS} signals.")
        for signal in self.signals:
            if signal.shape not in POWERS:
                raise InputError(
                    f"A steady-state error is to a step, ramp or parabola, not '{signal.shape}'. "
                    "For a sine, require a disturbance rejection over a band."
                )
