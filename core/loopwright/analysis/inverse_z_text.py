"""Partial fractions and closed forms as display text, in which ^{...} is a superscript."""

from __future__ import annotations

import cmath
import math
from collections.abc import Iterable

from loopwright.analysis.inverse_z import Expansion, PoleTerms
from loopwright.systems.printing import Formula, number

_DIGITS = 4
_ROUNDING = 1e-10
Term = tuple[float, str]  # a coefficient and what it multiplies


def fractions(expansion: Expansion) -> list[tuple[str, Formula]]:
    """Each term of X(z), less its shift, with the sign that goes before it."""
    terms = []
    for age, size in enumerate(expansion.pulses):
        if size:
            terms.append(_signed(size, f"z^{{−{age}}}" if age else "", ""))
    for each in expansion.poles:
        for power, residue in enumerate(each.residues, 1):
            if residue:
                terms += _pole_fractions(each, complex(residue), power)
    return terms or [("+", Formula("0", ""))]


def closed_form(expansion: Expansion) -> str:
    """The sequence, less its shift, for k from 0."""
    terms = [
        (size, f" δ[k−{age}]" if age else " δ[k]") for age, size in enumerate(expansion.pulses)
    ]
    for each in expansion.poles:
        for power, weight in enumerate(each.weights):
            growth = " k" + _raised(power) if power else ""
            if each.offset.imag:
                sign, swing = _swing(each, cmath.phase(weight))
                terms.append((sign * 2 * abs(weight), growth + swing))
            else:
                terms.append((weight.real, growth + _geometric(each.pole.real)))
    return _sum(terms)


def _pole_fractions(each: PoleTerms, residue: complex, power: int) -> list[tuple[str, Formula]]:
    pole = each.pole
    if not pole.imag:
        return [_signed(residue.real, "z", _factor(pole, power))]
    if len(each.residues) > 1:
        return [
            ("+", Formula(f"({_complex(above)})z", _factor(root, power)))
            for above, root in ((residue, pole), (residue.conjugate(), pole.conjugate()))
        ]
    size = 2 * abs(residue)
    square, linear = 2 * residue.real, -2 * (residue * pole.conjugate()).real
    above = _sum([(_cleaned(square, size), "z^{2}"), (_cleaned(linear, size * abs(pole)), "z")])
    digits = _DIGITS + 2 * _lost_near_one(pole)
    below = [(1.0, "z^{2}"), (_cleaned(-2 * pole.real, abs(pole)), "z"), (abs(pole) ** 2, "")]
    return [("+", Formula(above, _sum(below, digits)))]


def _signed(size: float, symbol: str, below: str) -> tuple[str, Formula]:
    return "−" if size < 0 else "+", Formula(_sum([(abs(size), symbol)]), below)


def _factor(pole: complex, power: int) -> str:
    digits = _DIGITS + _lost_near_one(pole)
    text = _sum([(1.0, "z"), (-_cleaned(pole.real, abs(pole)), ""), (-pole.imag, "j")], digits)
    return text if power == 1 else f"({text}){_raised(power)}"


def _complex(value: complex) -> str:
    return _sum([(_cleaned(value.real, abs(value)), ""), (_cleaned(value.imag, abs(value)), "j")])


def _geometric(ratio: float) -> str:
    text = _number(ratio, _DIGITS + _lost_near_one(ratio))
    return "" if text == "1" else f" ({text})^{{k}}"


def _swing(each: PoleTerms, phase: float) -> Term:
    """A damped cosine, in radians. Whole quarter turns of phase make it a sine, or a sign."""
    radius = abs(each.pole)
    envelope = "" if abs(radius - 1) < 1e-14 else _geometric(radius)
    angle = cmath.phase(each.pole)
    quarters = round(2 * phase / math.pi)
    if abs(phase - quarters * math.pi / 2) < _ROUNDING:
        sign, wave = ((1, "cos"), (-1, "sin"), (-1, "cos"), (1, "sin"))[quarters % 4]
        return sign, f"{envelope} {wave}({_sum([(angle, 'k')])})"
    # No-break spaces keep the cosine on one line.
    inside = _sum([(angle, "k"), (phase, "")]).replace(" ", "\u00a0")
    return 1, f"{envelope} cos({inside})"


def _lost_near_one(point: complex) -> int:
    """Further figures needed to tell a point from 1."""
    distance = abs(point - 1)
    return min(10, int(-math.log10(distance))) if 0 < distance < 1 else 0


def _cleaned(value: float, beside: float) -> float:
    return value if abs(value) > _ROUNDING * beside else 0.0


def _raised(power: int) -> str:
    return f"^{{{power}}}" if power > 1 else ""


def _number(value: float, digits: int) -> str:
    mantissa, _, exponent = number(value, min(digits, 15)).replace("-", "−").partition("e")
    return f"{mantissa}×10^{{{exponent}}}" if exponent else mantissa


def _sum(terms: Iterable[Term], digits: int = _DIGITS) -> str:
    text = ""
    for value, symbol in terms:
        if value:
            size = _number(abs(value), digits)
            sign = (" − " if text else "−") if value < 0 else " + " if text else ""
            text += sign + (symbol.lstrip() if size == "1" and symbol else size + symbol)
    return text or "0"
