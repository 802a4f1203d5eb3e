"""The signals that drive a simulation."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Literal

from loopwright.systems.errors import InputError

Shape = Literal["step", "ramp", "parabola", "impulse", "sine"]
Entry = Literal["reference", "input", "output", "sensor"]


@dataclass(frozen=True)
class Stimulus:
    """One signal: size times 1, t, t^2/2, an impulse or sin(frequency t), from `start` on.

    It is the reference, or is added to the plant's input, to the plant's output, or to the
    sensor's reading (before any anti-aliasing filter).
    """

    shape: Shape = "step"
    entry: Entry = "reference"
    size: float = 1.0
    frequency: float = 1.0  # rad/s, of a sine
    start: float = 0.0  # seconds

    def __post_init__(self) -> None:
        if not math.isfinite(self.size):
            raise InputError("A signal's size must be a finite number.")
        if not 0 < self.frequency < math.inf:
            raise InputError(f"A sine's frequency must be positive, not {self.frequency:g}.")
        if not 0 <= self.start < math.inf:
            raise InputError(f"A signal cannot start at {self.start:g} s; time begins at 0.")


@dataclass(frozen=True)
class Scenario:
    """What the response plot shows. Step metrics always describe a unit step of the reference."""

    stimuli: tuple[Stimulus, ...] = (Stimulus(),)
    noise: float = 0.0  # standard deviation of random noise on the sensor's reading
    seed: int = 0

    def __post_init__(self) -> None:
        if not 0 <= self.noise < math.inf:
            raise InputError(f"The noise level must be zero or positive, not {self.noise:g}.")
        if self.seed < 0:
            raise InputError(f"The noise seed must be zero or positive, not {self.seed}.")

    def with_stimulus(self, index: int, *replacement: Stimulus) -> Scenario:
        """The stimulus at `index` replaced by others, or by nothing. Past the end, it adds."""
        stimuli = self.stimuli[:index] + replacement + self.stimuli[index + 1 :]
        return replace(self, stimuli=stimuli)
