"""What stands between the digital controller and the plant."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Literal

from loopwright.systems.errors import InputError

Hold = Literal["zoh", "foh"]
FilterKind = Literal[
    "none", "first-order", "butterworth-2", "butterworth-4", "bessel-2", "bessel-4"
]


@dataclass(frozen=True)
class Hardware:
    """The converters and the actuator. The defaults are ideal."""

    hold: Hold = "zoh"  # "foh" is the causal hold, which extrapolates the last two samples
    delay: float = 0.0  # computation delay, in samples
    filter: FilterKind = "none"  # anti-aliasing, between the sensor and the sampler
    cutoff: float = 1.0  # of the filter (-3 dB), in rad/s
    adc_step: float = 0.0  # 0 for no quantization
    dac_step: float = 0.0
    u_min: float | None = None
    u_max: float | None = None
    anti_windup: bool = False

    def __post_init__(self) -> None:
        sizes = {
            "computation delay": self.delay,
            "ADC step": self.adc_step,
            "DAC step": self.dac_step,
        }
        for name, size in sizes.items():
            if not 0 <= size < math.inf:
                raise InputError(f"The {name} must be zero or positive, not {size:g}.")
        if not 0 < self.cutoff < math.inf:
            raise InputError(f"The filter's cutoff must be positive, not {self.cutoff:g}.")
        low, high = self.limits
        if not low < high:
            raise InputError("The actuator's lower limit must be below its upper limit.")

    @property
    def limits(self) -> tuple[float, float]:
        """The actuator's range, infinite where it has no limit."""
        return (
            -math.inf if self.u_min is None else self.u_min,
            math.inf if self.u_max is None else self.u_max,
        )

    @property
    def is_linear(self) -> bool:
        return not (self.adc_step or self.dac_step) and self.u_min is None and self.u_max is None
