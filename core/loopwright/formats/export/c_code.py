"""The simulator's control law as C99."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from loopwright.analysis.realization import increment_form
from loopwright.analysis.rounding import rounding
from loopwright.discrete.word import DOUBLE, Word
from loopwright.formats.export.templates import WIDTH, fill, warning_lines
from loopwright.model.design import Design
from loopwright.model.digital_law import DigitalLaw
from loopwright.simulation.law import ControlLaw
from loopwright.systems.printing import expression

Term = tuple[float, str]  # a coefficient, and what it multiplies
LONGEST_FORMULA = 300  # characters; a longer one helps nobody in a comment


@dataclass(frozen=True)
class _Stage:
    """The prefilter or the controller, as expressions in C."""

    states: str  # the name of its array
    output: str
    changes: list[str]
    lag: int
    unused: list[str]  # arguments that it does not read, of which a compiler would warn


def c_code(design: Design, word: Word, name: str) -> str:
    """Types and functions whose names begin with `name`."""
    law, hardware = DigitalLaw.of(design), design.hardware
    limited = hardware.u_min is not None or hardware.u_max is not None
    code = ControlLaw.of(
        law.controller, law.reference, hardware.limits, hardware.anti_windup and limited
    )
    inputs = ("e", "") if law.reference is None else ("r", "y")
    controller = _stage(code, word, "x", *inputs)
    prefilter = law.prefilter and _stage(ControlLaw.of(law.prefilter), word, "f", "r", "")
    named = {"C(z)": law.controller, "Cr(z)": law.reference, "F(z)": law.prefilter}
    formulas = [
        f"{symbol} = {expression(system, 'pole-zero', digits=6)}"
        for symbol, system in named.items()
        if system is not None
    ]
    return fill(
        "controller.c",
        design,
        name=name,
        real="double" if word == DOUBLE else "float",
        zero=literal(0.0, word),
        ts=literal(law.controller.ts, word),
        formulas=[formula for formula in formulas if len(formula) <= LONGEST_FORMULA],
        two_inputs=law.reference is not None,
        controller=controller,
        prefilter=prefilter,
        stages=[stage for stage in (prefilter, controller) if stage],
        low=literal(code.low, word) if math.isfinite(code.low) else None,
        high=literal(code.high, word) if math.isfinite(code.high) else None,
        anti_windup=bool(code.b_windup.any()),
        has_inner_loop=design.inner is not None,
        warnings=warning_lines(rounding(design, word, "increments").warnings),
    )


def literal(value: float, word: Word) -> str:
    """The shortest constant that C reads as the rounded value."""
    rounded = word.rounded(float(value))
    return repr(rounded) if word == DOUBLE else f"{np.float32(rounded)!s}f"


def _stage(exact: ControlLaw, word: Word, states: str, r: str, y: str) -> _Stage:
    """With no `y`, the law has the one input `r`."""
    law = increment_form(exact, word)
    names = [f"state->{states}[{index}]" for index in range(len(law.c))]
    output = [*zip(law.c, names, strict=True), (law.d_r, r), (law.d_y, y)]
    changes = [
        [*zip(row, names, strict=True), (on_r, r), (on_y, y), (on_excess, "(u - wanted)")]
        for row, on_r, on_y, on_excess in zip(law.a, law.b_r, law.b_y, law.b_windup, strict=True)
    ]
    read = {symbol for terms in (output, *changes) for value, symbol in terms if value}
    unused = [each for each in (r, y) if each and each not in read]
    unused += [] if names or law.lag else ["state"]
    sums = [_sum(terms, word) for terms in changes]
    return _Stage(states, _sum(output, word), sums, law.lag, unused)


def _sum(terms: Iterable[Term], word: Word) -> str:
    lines = [""]
    for value, symbol in terms:
        if value and symbol:
            first = not lines[0]
            sign = "-" * bool(value < 0) if first else " - " if value < 0 else " + "
            term = f"{sign}{literal(abs(value), word)} * {symbol}"
            if not first and len(lines[-1] + term) > WIDTH - 24:
                lines.append(" " * 7)
            lines[-1] += term
    return "\n".join(lines) or literal(0.0, word)
