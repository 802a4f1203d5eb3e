"""Reading a typed interval."""

from __future__ import annotations

import re

from loopwright.systems.errors import InputError
from loopwright.systems.expression import parse_number

# In the order tried, so that a comma is decimal wherever something else parts the two ends.
_SEPARATORS = (r"\bto\b|\.{2,}|…|;", r",\s+", r"\s+", r"(?<=\d)(?:[-–]| [-–] )(?=[\d.])", r",")
_SPREAD = re.compile(r"(?:±|\+/?-)(.+?)(%?)")


def parse_interval(text: str, centre: float) -> tuple[float, float]:
    """The ends of "1 to 2" or "[1, 2]", or of "±20 %" or "±0.5" about `centre`."""
    bare = text.strip().removeprefix("[").removesuffix("]").strip()
    if spread := _SPREAD.fullmatch(bare):
        reach = abs(parse_number(spread[1]) * (centre / 100 if spread[2] else 1.0))
        return float(f"{centre - reach:.12g}"), float(f"{centre + reach:.12g}")
    for separator in _SEPARATORS:
        if len(ends := re.split(separator, bare)) == 2:
            return parse_number(ends[0]), parse_number(ends[1])
    raise InputError("Type two ends, such as 0.5 to 2, or a spread, such as ±20 %.")
