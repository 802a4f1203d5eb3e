"""The formats that a design can be written out in."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass

from loopwright.analysis.advice import Advice
from loopwright.analysis.realization import Structure
from loopwright.analysis.rounding import rounding
from loopwright.discrete.word import DOUBLE, FLOAT32, Word
from loopwright.formats.coefficients import coefficient_csv, rst_csv, sos_csv
from loopwright.formats.export.c_code import c_code
from loopwright.formats.export.cmsis import CMSIS_WORDS, cmsis_arrays
from loopwright.formats.export.latex import latex
from loopwright.formats.export.scripts import matlab_script, python_script
from loopwright.model.design import Design
from loopwright.systems.errors import InputError


@dataclass(frozen=True)
class Options:
    word: Word | None = None  # None for the format's own: doubles, or all that CMSIS has
    decimal_comma: bool = False
    name: str = "controller"  # begins every name in C

    def __post_init__(self) -> None:
        if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]{0,39}", self.name):
            raise InputError(
                f"'{self.name}' cannot be a name in C. Use up to 40 letters, digits and "
                "underscores, starting with a letter."
            )


@dataclass(frozen=True)
class Format:
    name: str
    title: str
    suffix: str
    write: Callable[[Design, Options], str]
    structure: Structure | None = None  # of its coefficients; None if it only shows them
    words: tuple[Word, ...] | None = (DOUBLE,)  # that it can hold; None for any

    @property
    def is_table(self) -> bool:
        return self.suffix == ".csv"

    @property
    def is_c(self) -> bool:
        return self.suffix in (".c", ".h")

    @property
    def needs_sample_time(self) -> bool:
        """Whether it is the digital controller alone, and not the whole loop."""
        return self.is_table or self.is_c

    def chosen_words(self, options: Options) -> tuple[Word, ...]:
        if options.word is None:
            return CMSIS_WORDS if self.words == CMSIS_WORDS else (DOUBLE,)
        if self.words is not None and options.word not in self.words:
            names = ", ".join(word.name for word in self.words)
            raise InputError(
                f"The {self.name} format takes {names}, not {options.word.name}. "
                "The csv, sos and rst formats take any word length."
            )
        return (options.word,)

    def text(self, design: Design, options: Options) -> str:
        self.chosen_words(options)
        return self.write(design, options)

    def warnings(self, design: Design, options: Options) -> tuple[Advice, ...]:
        """What the rounding of the exported coefficients spoils."""
        if self.structure is None or design.ts is None:
            return ()
        words = self.chosen_words(options)
        return tuple(
            each for word in words for each in rounding(design, word, self.structure).warnings
        )


def _table(write: Callable[[Design, Word, bool], str]) -> Callable[[Design, Options], str]:
    return lambda design, options: write(design, options.word or DOUBLE, options.decimal_comma)


def _c(design: Design, options: Options) -> str:
    return c_code(design, options.word or DOUBLE, options.name)


def _cmsis(design: Design, options: Options) -> str:
    return cmsis_arrays(design, FORMATS["cmsis"].chosen_words(options), options.name)


FORMATS = {
    each.name: each
    for each in (
        Format("csv", "Difference equation (CSV)", ".csv", _table(coefficient_csv), "direct", None),
        Format("sos", "Second-order sections (CSV)", ".csv", _table(sos_csv), "sections", None),
        Format("rst", "RST polynomials (CSV)", ".csv", _table(rst_csv), "direct", None),
        Format("c", "C code", ".c", _c, "increments", (DOUBLE, FLOAT32)),
        Format("cmsis", "CMSIS-DSP biquads", ".h", _cmsis, "sections", CMSIS_WORDS),
        Format("python", "Python script", ".py", lambda d, _: python_script(d), "sections"),
        Format("matlab", "MATLAB script", ".m", lambda d, _: matlab_script(d), "sections"),
        Format("latex", "LaTeX", ".tex", lambda d, _: latex(d)),
    )
}
