"""Where sampling puts roots and delays."""

from __future__ import annotations

import cmath
import math

from loopwright.systems.errors import InputError

LONGEST_DELAY = 2000  # samples
LARGEST_GROWTH = 300.0  # nepers in one sample; the square of exp(300) is still a number
DELAY_ROUNDING = 1e-12  # 0.3 s at 0.1 s is three samples, though the floats say otherwise


def check_sample_time(ts: float) -> None:
    if not 0 < ts < math.inf:
        raise InputError(f"The sample time must be positive, not {ts:g}.")


def check_growth(growth: float, ts: float) -> None:
    """Refuse modes that grow by exp(growth) in one sample, if that is beyond computing."""
    if growth > LARGEST_GROWTH:
        raise InputError(
            f"A sample time of {ts:g} s is far too long for the roots in the right half-plane: "
            "z = exp(sT) is too large to compute with. Shorten the sample time."
        )


def sampled_root(root: complex, ts: float) -> complex:
    """exp(root T) - 1, accurate also when it is tiny."""
    growth, turn = root.real * ts, root.imag * ts
    check_growth(growth, ts)
    if not turn:
        return complex(math.expm1(growth))
    real = math.expm1(growth) * math.cos(turn) - 2 * math.sin(turn / 2) ** 2
    return complex(real, math.exp(growth) * math.sin(turn))


def unsampled_root(offset: complex, ts: float) -> complex:
    """The s in the primary strip with exp(sT) - 1 = offset; minus infinity for z = 0."""
    if offset == -1:
        return complex(-math.inf)
    if abs(offset) > 0.5:
        return cmath.log(complex(1 + offset.real, offset.imag + 0.0)) / ts
    growth = math.log1p(2 * offset.real + abs(offset) ** 2) / 2
    return complex(growth, math.atan2(offset.imag, 1 + offset.real)) / ts


def split_delay(delay: float, ts: float) -> tuple[int, float]:
    """(lag, advance) with delay = (lag - advance) T, a whole lag and 0 <= advance < 1."""
    samples = delay / ts
    if samples > LONGEST_DELAY * (1 + DELAY_ROUNDING):
        raise InputError(
            f"A delay of {delay:g} s is {samples:,.6g} samples, and the limit is "
            f"{LONGEST_DELAY:,}. Use a sample time of at least {delay / LONGEST_DELAY:g} s."
        )
    nearest = round(samples)
    if abs(samples - nearest) <= DELAY_ROUNDING * max(nearest, 1):
        return nearest, 0.0
    lag = math.ceil(samples)
    return lag, lag - samples
