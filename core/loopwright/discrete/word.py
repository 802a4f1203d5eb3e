"""Number formats that coefficients are rounded to."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from loopwright.discrete.sections import Section, Triple
from loopwright.systems.errors import InputError

MOST_BITS = 53  # so that every value is a double exactly
_FLOATS = {"double": "double", "float64": "double", "float32": "float32", "float": "float32"}
_FIXED = re.compile(r"q(?:([0-9]{1,3})\.)?([0-9]{1,3})")


@dataclass(frozen=True)
class Word:
    """A double, a float32, or a signed fixed-point number.

    Qn has a sign and n bits, times whatever power of two the largest coefficient needs. Qm.n has a
    sign, m bits before the point and n after it.
    """

    name: str = "double"
    bits: int = 0  # besides the sign; 0 for floating point
    shift: int | None = None  # how many of them are before the point; None until fitted

    @classmethod
    def parse(cls, text: str) -> Word:
        name = text.strip().lower()
        if name in _FLOATS:
            return cls(_FLOATS[name])
        if match := _FIXED.fullmatch(name):
            shift = None if match[1] is None else int(match[1])
            bits = int(match[2]) + (shift or 0)
            if 0 < bits < MOST_BITS:
                return cls(name.upper(), bits, shift)
        raise InputError(
            f"'{text}' is not a word length. Use double, float32, or a fixed-point format of 2 to "
            f"{MOST_BITS} bits such as Q15, Q31 or Q3.12."
        )

    def fitted(self, values: Iterable[float]) -> Word:
        """With the least shift at which these values fit."""
        if not self.bits or self.shift is not None:
            return self
        held = list(values)
        shift = max(0, *(math.frexp(value)[1] - 1 for value in held))
        while not all(map(replace(self, shift=shift).holds, held)):
            shift += 1
        return replace(self, shift=shift)

    def holds(self, value: float) -> bool:
        if not self.bits:
            return self.name == "double" or abs(value) <= float(np.finfo(np.float32).max)
        # The most negative number is not used, since some libraries store -a1 and -a2.
        return abs(value) / self.step < 2**self.bits - 0.5

    @property
    def step(self) -> float:
        """The value of a fixed-point number's last bit."""
        return math.ldexp(1.0, (self.shift or 0) - self.bits)

    def rounded(self, value: float) -> float:
        """The nearest value. One that is out of range is refused, never clipped."""
        if not self.holds(value):
            needed = f"{math.frexp(value)[1]} bits before the point" if self.bits else "a double"
            raise InputError(
                f"A coefficient of {value:.6g} is beyond the range of {self.name}. "
                f"It needs at least {needed}."
            )
        if self.bits:
            return round(value / self.step) * self.step
        return value if self.name == "double" else float(np.float32(value))


DOUBLE, FLOAT32 = Word(), Word("float32")


def rounded_sections(exact: Sequence[Section], word: Word) -> tuple[Word, tuple[Section, ...]]:
    """The word as fitted to a cascade, and the rounded cascade. A root at z = 1 stays there."""
    word = word.fitted(value for each in exact for value in (*each.b, *each.a[1:]))

    def side(values: Triple, at_one: bool, first_free: int) -> Triple:
        near = [*values[:first_free], *map(word.rounded, values[first_free:])]
        if at_one:
            # The smallest coefficient has the finest steps, so it can take up the difference.
            used = [index for index in range(first_free, 3) if values[index]]
            if used:
                least = min(used, key=lambda index: abs(values[index]))
                rest = 0.0 - math.fsum(near[:least] + near[least + 1 :])
                near[least] = word.rounded(rest) if word.holds(rest) else near[least]
        return near[0], near[1], near[2]

    return word, tuple(
        replace(each, b=side(each.b, each.zero_at_one, 0), a=side(each.a, each.pole_at_one, 1))
        for each in exact
    )
