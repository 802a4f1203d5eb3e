"""The loop's formulas and difference equation as LaTeX."""

from __future__ import annotations

import re
from collections.abc import Iterator

from loopwright.formats.export.blocks import named_blocks
from loopwright.formats.export.templates import fill
from loopwright.model.design import Design
from loopwright.model.digital_law import DigitalLaw
from loopwright.systems.printing import Form, difference_equation, formula, number
from loopwright.systems.transfer import Discrete, System

DIGITS = 5
LINE = 60  # characters of a difference equation


def latex(design: Design) -> str:
    """`align*` environments, to paste into a document that uses amsmath."""
    blocks = [
        f"{_symbol(block.symbol)} &= {_fraction(block.system, block.form, block.variable)}"
        for block in named_blocks(design)
    ]
    equations: list[str] = []
    if design.ts is not None:
        law = DigitalLaw.of(design)
        blocks.append(f"T_s &= {_powers(number(design.ts, 15))}\\,\\mathrm{{s}}")
        equations += _lines(law.controller, law.reference)
    return fill("loop.tex", design, groups=[rows for rows in (blocks, equations) if rows])


def _symbol(symbol: str) -> str:
    """Cr(z) has a subscript."""
    return symbol if symbol[1] == "(" else f"{symbol[0]}_{symbol[1:]}"


def _fraction(system: System, form: Form, variable: str) -> str:
    typeset = formula(system, form, variable=variable, digits=DIGITS)
    above, below = (
        text.replace("−", "-").replace("×", " \\times ").replace("exp(", "\\exp(")
        for text in (typeset.numerator, typeset.denominator)
    )
    return f"\\frac{{{above}}}{{{below}}}" if below else above


def _lines(controller: Discrete, reference: Discrete | None) -> Iterator[str]:
    equation = difference_equation(controller, digits=DIGITS, reference=reference)
    line, *terms = re.split(r" (?=[-+] )", equation.replace(" = ", " &= "))
    for term in terms:
        if len(line + term) > LINE:
            yield _spaced(line)
            line = "&\\quad"
        line += f" {term}"
    yield _spaced(line)


def _spaced(text: str) -> str:
    return _powers(re.sub(r"(?<=\d) (?=[a-z]\[)", r"\\,", text))


def _powers(text: str) -> str:
    return re.sub(r"(?<=\d)e(-?\d+)", r" \\times 10^{\1}", text)
