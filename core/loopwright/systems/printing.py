"""Systems as text: expressions that parse back, typeset formulas and difference equations."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal, localcontext
from typing import Literal, get_args

from loopwright.systems.digits import (
    LONG,
    Decimals,
    decimal,
    expanded,
    monic_factor,
    rounded,
    shortest,
    time_constant_factor,
)
from loopwright.systems.errors import InputError
from loopwright.systems.roots import on_common_poles
from loopwright.systems.transfer import Continuous, Discrete, Roots, System

Form = Literal["time-constant", "pole-zero", "polynomial"]

_FORMS = get_args(Form)
_Term = tuple[Decimal, str]  # a coefficient and what it multiplies
_Factor = tuple[Decimals, int]  # descending coefficients and a multiplicity


@dataclass(frozen=True)
class Formula:
    """Display text, in which ^{...} marks a superscript. The denominator may be empty."""

    numerator: str
    denominator: str


def number(value: float, digits: int = 4) -> str:
    """ASCII without trailing zeros, with an exponent only below 0.0001 and from a million."""
    if not math.isfinite(value):
        return str(float(value))
    return _Writer("", typeset=False).number(rounded(Decimal(float(value)), digits))


def expression(
    system: System, form: Form = "time-constant", *, variable: str = "s", digits: int | None = None
) -> str:
    """ASCII that parses back to the system; at full precision unless `digits` is given."""
    top, bottom = _Writer(variable, typeset=False).sides(system, form, digits)
    if bottom.text:
        return f"{top.bracketed(top.is_sum)}/{bottom.bracketed(not bottom.is_single)}"
    return top.text


def formula(system: System, form: Form, *, variable: str = "s", digits: int = 4) -> Formula:
    top, bottom = _Writer(variable, typeset=True).sides(system, form, digits)
    return Formula(top.text.replace("-", "−"), bottom.text.replace("-", "−"))


def difference_equation(
    system: Discrete, *, digits: int = 4, reference: Discrete | None = None
) -> str:
    """u[k] from the error e or, given the path from the reference, from r and the output y."""
    if reference is not None:
        system, reference = on_common_poles(system, reference)
    with localcontext(LONG):
        a = expanded(system.poles, 1.0, True, digits)
        b = expanded(system.zeros, system.gain, True, digits)
        terms = _samples([-value for value in a[1:]], "u", 1)
        if reference is None:
            terms += _samples(b, "e", _latency(system))
        else:
            feedforward = expanded(reference.zeros, reference.gain, True, digits)
            if _tracks_exactly(system, reference):
                largest = feedforward.index(max(feedforward, key=abs))
                feedforward[largest] += sum(b) - sum(feedforward)
            terms += _samples(feedforward, "r", _latency(reference))
            terms += _samples([-value for value in b], "y", _latency(system))
        return "u[k] = " + _Writer("z", typeset=False).sum(terms, " ")


def _latency(system: Discrete) -> int:
    samples = system.relative_degree + system.lag
    if samples < 0:
        raise InputError("A system that needs future samples has no difference equation.")
    return samples


def _tracks_exactly(system: Discrete, reference: Discrete) -> bool:
    """Whether integral action drives y to r, which rounding the two paths apart would spoil."""
    return system.integrators == reference.integrators > 0 and math.isclose(
        system.low_frequency_gain, reference.low_frequency_gain, rel_tol=1e-9
    )


def _samples(values: Decimals, signal: str, first: int) -> list[_Term]:
    return [
        (value, f"{signal}[k-{age}]" if age else f"{signal}[k]")
        for age, value in enumerate(values, first)
    ]


def _multiplicities(roots: Roots) -> dict[complex, int]:
    """Each real root and the upper root of each pair, in their order."""
    counts: dict[complex, int] = {}
    for root in roots:
        if root.imag >= 0:
            counts[root] = counts.get(root, 0) + 1
    return counts


def _monic(roots: Roots, discrete: bool, digits: int | None) -> list[_Factor]:
    counts = _multiplicities(roots).items()
    return [(monic_factor(root, discrete, digits), count) for root, count in counts]


def _time_constants(roots: Roots, digits: int | None) -> list[_Factor]:
    return [
        (time_constant_factor(root, digits) if root else [Decimal(1), Decimal(0)], count)
        for root, count in _multiplicities(roots).items()
    ]


def _time_constant_gain(
    system: System, above: list[_Factor], below: list[_Factor], digits: int | None
) -> Decimal:
    if digits is not None:
        gain = Decimal(system.gain)
        for roots, power in ((system.zeros, 1), (system.poles, -1)):
            for root in roots:
                if root:
                    gain *= Decimal(abs(root) if root.imag else -root.real) ** power
        return rounded(gain, digits)
    top, bottom = (
        math.prod((values[0] ** count for values, count in factors), start=Decimal(1))
        for factors in (above, below)
    )
    exact = decimal(system.gain) * bottom / top
    return shortest([exact], lambda gain: float(gain[0] * top / bottom) == system.gain)[0]


@dataclass(frozen=True)
class _Side:
    """A numerator or a denominator."""

    text: str
    is_sum: bool = False
    is_single: bool = False  # one factor, which needs no further brackets below the line

    def bracketed(self, needed: bool) -> str:
        return f"({self.text})" if needed else self.text


class _Writer:
    def __init__(self, variable: str, typeset: bool) -> None:
        self._variable = variable
        self._typeset = typeset

    def sides(self, system: System, form: Form, digits: int | None) -> tuple[_Side, _Side]:
        if form not in _FORMS:
            raise InputError(f"Unknown form '{form}'. Choose from {', '.join(_FORMS)}.")
        discrete = isinstance(system, Discrete)
        if discrete:
            self._variable = "z"
        with localcontext(LONG):
            if form == "polynomial":
                return self._polynomials(system, digits)
            rising = form == "time-constant" and not discrete
            if rising:
                above, below = (_time_constants(x, digits) for x in (system.zeros, system.poles))
                gain = _time_constant_gain(system, above, below, digits)
            else:
                above, below = (_monic(x, discrete, digits) for x in (system.zeros, system.poles))
                gain = rounded(decimal(system.gain), digits or 17)
            return (
                self._product(gain, above, rising, self._delay(system, digits)),
                self._product(Decimal(1), below, rising, "") if below else _Side(""),
            )

    def number(self, value: Decimal) -> str:
        value = LONG.normalize(value)
        if not value:
            return "0"
        exponent = value.adjusted()
        if -5 < exponent < 6:
            return f"{value:f}"
        mantissa = f"{LONG.scaleb(value, -exponent):f}"
        return f"{mantissa}×10^{{{exponent}}}" if self._typeset else f"{mantissa}e{exponent}"

    def sum(self, terms: Iterable[_Term], gap: str = "") -> str:
        text = ""
        for value, symbol in terms:
            if value:
                sign = (" - " if text else "-") if value.is_signed() else " + " if text else ""
                text += sign + self._scaled(value.copy_abs(), symbol, gap)
        return text or "0"

    def _scaled(self, value: Decimal, symbol: str, gap: str = "") -> str:
        if symbol and value == 1:
            return symbol
        text = self.number(value)
        if symbol and ("e" in text or "^" in text):
            gap = " "
        return text + gap + symbol if symbol else text

    def _raised(self, base: str, power: int) -> str:
        if power in (0, 1):
            return base * power
        return f"{base}^{{{power}}}" if self._typeset else f"{base}^{power}"

    def _delay(self, system: System, digits: int | None) -> str:
        if isinstance(system, Discrete):
            return self._raised("z", -system.lag)
        if not system.delay:
            return ""
        exponent = self.sum([(-rounded(decimal(system.delay), digits or 17), self._variable)])
        if self._typeset and "^" in exponent:  # superscripts do not nest
            return f"exp({exponent})"
        return f"e^{{{exponent}}}" if self._typeset else f"exp({exponent})"

    def _terms(self, values: Decimals, highest: int) -> list[_Term]:
        return [
            (value, self._raised(self._variable, highest - index))
            for index, value in enumerate(values)
            if value
        ]

    def _product(self, gain: Decimal, factors: list[_Factor], rising: bool, delay: str) -> _Side:
        bare, sums = [], []
        for values, count in factors:
            terms = self._terms(values, len(values) - 1)
            if len(terms) == 1:
                bare.append(self._raised(self._variable, count))
                continue
            text = self.sum(reversed(terms) if rising else terms)
            if len(factors) == count == gain == 1 and not delay:
                return _Side(text, is_sum=True)
            sums.append(self._raised(f"({text})", count))
        body = "".join(bare + sums)
        body = f"{body} {delay}".strip()
        text = self._scaled(gain.copy_abs(), body, " " if body == delay else "")
        return _Side("-" + text if gain < 0 else text, is_single=len(factors) == 1)

    def _polynomials(self, system: System, digits: int | None) -> tuple[_Side, _Side]:
        discrete = isinstance(system, Discrete)
        above = expanded(system.zeros, system.gain, discrete, digits)
        below = expanded(system.poles, 1.0, discrete, digits)
        if isinstance(system, Continuous):
            top, bottom = self._terms(above, len(above) - 1), self._terms(below, len(below) - 1)
        else:
            top = self._terms(above, -system.relative_degree - system.lag)
            bottom = self._terms(below, 0)
        numerator = _Side(self.sum(top), is_sum=len(top) > 1)
        if not discrete and (delay := self._delay(system, digits)):
            text = numerator.bracketed(numerator.is_sum)
            numerator = _Side(delay if text == "1" else f"{text} {delay}")
        text = self.sum(bottom)
        return numerator, _Side("" if text == "1" else text, is_single=len(bottom) == 1)
