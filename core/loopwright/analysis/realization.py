"""The law that rounded coefficients really give. Their roots are found in exact arithmetic."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from functools import reduce
from itertools import zip_longest
from operator import mul
from typing import Literal

import numpy as np

from loopwright.discrete.sections import ORIGIN, Section, sections
from loopwright.discrete.word import Word, rounded_sections
from loopwright.model.digital_law import DigitalLaw
from loopwright.simulation.law import ControlLaw
from loopwright.systems.errors import InputError
from loopwright.systems.expression.exact_roots import exact_roots
from loopwright.systems.expression.polynomials import from_fractions, primitive, shifted
from loopwright.systems.roots import split_common
from loopwright.systems.transfer import Discrete, Floats, Roots

# "increments" is the state-space form of the simulator and of the C export.
Structure = Literal["direct", "sections", "increments"]
Exact = list[Fraction]  # a polynomial, in ascending powers


def direct_form(law: DigitalLaw, word: Word) -> dict[str, list[float]]:
    """Columns of equal length: b and a, then b_reference, b_prefilter and a_prefilter if used."""
    columns = dict(zip(("b", "a"), law.controller.coefficients(), strict=True))
    if law.reference is not None:
        columns["b_reference"] = law.reference.coefficients()[0]
    groups = [columns]
    if law.prefilter is not None:
        names = ("b_prefilter", "a_prefilter")
        groups.append(dict(zip(names, law.prefilter.coefficients(), strict=True)))
    length = max(len(values) for group in groups for values in group.values())
    rounded = {}
    for group in groups:
        # a0 is 1 by definition, and is never stored.
        stored = {name: each.tolist()[name[0] == "a" :] for name, each in group.items()}
        if not all(math.isfinite(value) for values in stored.values() for value in values):
            raise InputError("The coefficients are too large to compute with. Use sections.")
        fitted = word.fitted(value for values in stored.values() for value in values)
        for name, values in stored.items():
            column = [1.0] * (name[0] == "a") + [fitted.rounded(value) for value in values]
            rounded[name] = column + [0.0] * (length - len(column))
    return rounded


def section_form(law: DigitalLaw, word: Word) -> dict[str, tuple[Word, tuple[Section, ...]]]:
    """For each cascade, the word as fitted to it and its rounded sections."""
    return {name: rounded_sections(sections(each), word) for name, each in law.cascades().items()}


def increment_form(law: ControlLaw, word: Word) -> ControlLaw:
    each = np.vectorize(word.rounded, otypes=[float])
    arrays = {name: each(getattr(law, name)) for name in ("a", "b_r", "b_y", "b_windup", "c")}
    return replace(law, d_r=word.rounded(law.d_r), d_y=word.rounded(law.d_y), **arrays)


def realized(law: DigitalLaw, word: Word, structure: Structure) -> DigitalLaw:
    """The law with its coefficients rounded, in one structure."""
    ts = law.controller.ts
    if structure == "direct":
        columns = direct_form(law, word)
        names = (("b", "a"), ("b_reference", "a"), ("b_prefilter", "a_prefilter"))
        controller, reference, prefilter = (
            _from_coefficients(columns[b], columns[a], ts) if b in columns else None
            for b, a in names
        )
    elif structure == "sections":
        paths = {
            name: reduce(mul, (_from_coefficients(each.b, each.a, ts) for each in cascade))
            for name, (_, cascade) in section_form(law, word).items()
        }
        shared = paths.get("shared", Discrete(ts=ts))
        controller = paths.get("controller") or paths["feedback"] * shared
        reference, prefilter = law.reference and paths["reference"] * shared, paths.get("prefilter")
    else:
        code = increment_form(ControlLaw.of(law.controller, law.reference), word)
        controller = _from_increments(code, -code.b_y, -code.d_y, ts)
        reference = law.reference and _from_increments(code, code.b_r, code.d_r, ts)
        prefilter = None
        if law.prefilter is not None:
            prefilter = realized(DigitalLaw(law.prefilter), word, structure).controller
    assert controller is not None
    return DigitalLaw(*(each and _tidied(each) for each in (controller, reference, prefilter)))  # type: ignore[arg-type]


def _from_coefficients(b: Sequence[float], a: Sequence[float], ts: float) -> Discrete:
    """From ascending powers of z^-1."""
    lag = next((index for index, value in enumerate(b) if value), 0)
    zeros, poles = _roots_in_z(b[lag:]), _roots_in_z(a)
    spare = len(poles) - len(zeros)
    zeros, poles = zeros + (ORIGIN,) * spare, poles + (ORIGIN,) * -spare
    return Discrete(zeros, poles, b[lag], ts=ts, lag=lag)


def _roots_in_z(values: Sequence[float]) -> Roots:
    """As z - 1, leaving out those at z = 0."""
    exact = [Fraction(value) for value in values]
    while exact and not exact[-1]:
        exact.pop()
    return exact_roots(primitive(shifted(from_fractions(exact), 1))) if exact else ()


def _from_increments(code: ControlLaw, b: Floats, d: float, ts: float) -> Discrete:
    """c (z - 1 - a)^-1 b + d, for a tridiagonal a and a c that reads the first state."""
    a = [[Fraction(value) for value in row] for row in code.a.tolist()]
    # Up from the last state: the determinant of the block below, and the numerator through it.
    below: Exact = [Fraction(1)]
    further: Exact = []
    above: Exact = []
    for index in reversed(range(len(a))):
        up, down = (a[index][index + 1], a[index + 1][index]) if further else (Fraction(0),) * 2
        above = _mixed((Fraction(b[index]), below), (up, above))
        raised = [Fraction(0), *below]
        whole = _mixed((Fraction(1), raised), (-a[index][index], below), (-up * down, further))
        below, further = whole, below
    above = _mixed((Fraction(code.c[0] if a else 0), above), (Fraction(d), below))
    gain = next((float(value) for value in reversed(above) if value), 0.0)
    zeros = exact_roots(from_fractions(above[::-1])) if gain else ()
    return Discrete(zeros, exact_roots(from_fractions(below[::-1])), gain, ts=ts, lag=code.lag)


def _mixed(*terms: tuple[Fraction, Exact]) -> Exact:
    rows = ([weight * value for value in values] for weight, values in terms)
    return [sum(column, Fraction(0)) for column in zip_longest(*rows, fillvalue=Fraction(0))]


def _tidied(system: Discrete) -> Discrete:
    """Without the zeros and poles at z = 0 that cancel, which are only padding."""
    origins = (ORIGIN,) * min(system.zeros.count(ORIGIN), system.poles.count(ORIGIN))
    zeros, poles = (split_common(roots, origins)[1] for roots in (system.zeros, system.poles))
    return replace(system, zeros=zeros, poles=poles)
