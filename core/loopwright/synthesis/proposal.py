"""What a designer returns, and how it writes its numbers."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass

from loopwright.model.design import Design
from loopwright.systems.printing import number


@dataclass(frozen=True)
class Proposal:
    """A design with the controller asked for, and how it was worked out."""

    design: Design
    working: str  # headings, each with its indented lines
    caution: str = ""  # what is doubtful about the result, if anything


def section(heading: str, lines: Iterable[str]) -> str:
    return "\n".join([heading, *(f"  {line}" for line in lines)])


def written(value: float, digits: int = 4) -> str:
    """A number with a true minus sign."""
    return number(value + 0.0, digits).replace("-", "−")


def angle(degrees: float) -> str:
    return f"{written(round(degrees, 2), 5)}°"


def point_in_z(root: complex) -> str:
    """A root given as z - 1, or its pair, with enough figures to tell it from z = 1."""
    extra = min(11, int(-math.log10(abs(root)))) if 0 < abs(root) < 1 else 0
    real = written(1 + root.real, 4 + extra)
    return f"{real}±{written(abs(root.imag))}j" if root.imag else real
