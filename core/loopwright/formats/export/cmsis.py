"""Coefficient arrays for the biquad cascades of CMSIS-DSP."""

from __future__ import annotations

from dataclasses import dataclass

from loopwright.analysis.realization import section_form
from loopwright.analysis.rounding import rounding
from loopwright.discrete.sections import Section
from loopwright.discrete.word import FLOAT32, Word
from loopwright.formats.export.c_code import literal
from loopwright.formats.export.templates import fill, warning_lines
from loopwright.model.design import Design
from loopwright.model.digital_law import DigitalLaw
from loopwright.systems.errors import InputError

Q31, Q15 = Word.parse("q31"), Word.parse("q15")
CMSIS_WORDS = (FLOAT32, Q31, Q15)
MOST_STAGES = 127  # the Q15 instance counts them in an int8_t
_TYPES = {FLOAT32: ("f32", "float"), Q31: ("q31", "int32_t"), Q15: ("q15", "int16_t")}


@dataclass(frozen=True)
class _Array:
    name: str
    shift: int | None
    rows: list[list[str]]


@dataclass(frozen=True)
class _Group:
    """The arrays of one word length."""

    kind: str
    c_type: str
    arrays: list[_Array]
    warnings: list[str]


def cmsis_arrays(design: Design, words: tuple[Word, ...], name: str) -> str:
    """A word length that cannot hold the gain is left out, or refused if it is the only one."""
    law = DigitalLaw.of(design)
    names = {path: name if path == "controller" else f"{name}_{path}" for path in law.cascades()}
    groups, stages = [], {}
    for word in words:
        cascades = section_form(law, word)
        stages = {names[path]: len(rows) for path, (_, rows) in cascades.items()}
        arrays = [
            _Array(names[path], fitted.shift, [_row(section, fitted) for section in rows])
            for path, (fitted, rows) in cascades.items()
        ]
        warnings = warning_lines(rounding(design, word, "sections").warnings)
        if any(array.shift and array.shift >= word.bits for array in arrays):
            arrays, warnings = [], [f"The gain is too large for {word.name}. Scale the signals."]
            if len(words) == 1:
                raise InputError(warnings[0])
        groups.append(_Group(*_TYPES[word], arrays, warnings))
    if max(stages.values()) > MOST_STAGES:
        raise InputError(
            f"That takes {max(stages.values())} biquads, and CMSIS-DSP runs {MOST_STAGES} at most. "
            "Export C code, which keeps a delay in a buffer."
        )
    limited = design.hardware.u_min is not None or design.hardware.u_max is not None
    return fill(
        "cmsis.h",
        design,
        name=name,
        law=_law(names),
        stages=stages,
        groups=groups,
        limited=limited,
    )


def _law(names: dict[str, str]) -> str:
    def through(path: str, signal: str) -> str:
        return f"{names[path]}({signal})" if path in names else signal

    r = through("prefilter", "r")
    if "controller" in names:
        return through("controller", f"{r} - y")
    return through("shared", f"{through('reference', r)} - {through('feedback', 'y')}")


def _row(section: Section, word: Word) -> list[str]:
    """CMSIS adds the feedback terms, and pads Q15 with a zero after b0."""
    values = [*section.b, 0.0 - section.a[1], 0.0 - section.a[2]]
    if not word.bits:
        return [literal(value, word) for value in values]
    counts = [str(round(value / word.step)) for value in values]
    return [counts[0], "0", *counts[1:]] if word.name == Q15.name else counts
