"""The exact value of a tree."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace
from decimal import Context
from fractions import Fraction
from math import e, pi

from loopwright.systems.errors import InputError
from loopwright.systems.expression import functions
from loopwright.systems.expression.algebra import (
    ONE,
    RANGE_LIMIT,
    ZERO,
    Adder,
    Ratio,
    as_typed,
    bounded,
)
from loopwright.systems.expression.functions import ARGUMENTS, Complex, Table, Value
from loopwright.systems.expression.grammar import Node
from loopwright.systems.expression.limits import MAX_DIGITS, MAX_ORDER, PlacedError, excerpt
from loopwright.systems.expression.names import SCALAR_FUNCTIONS

_CONSTANTS: dict[str, Ratio | Complex] = {
    "pi": Ratio(Fraction(pi)),
    "e": Ratio(Fraction(e)),
    "j": Complex(ZERO, ONE),
    "i": Complex(ZERO, ONE),
}
_DELAY_OPTIONS = ("inputdelay", "outputdelay", "iodelay")


def variable_of_node(node: Node) -> str | None:
    """The variable that this node itself names or implies."""
    if node.kind == "variable":
        return node.value
    if node.kind == "call" and node.value in ARGUMENTS:
        period = _sample_time_node(node)
        if period and (period.kind != "number" or float(period.value)):
            return "z"
    return None


def _sample_time_node(call: Node) -> Node | None:
    extra = call.children[len(ARGUMENTS[call.value]) :]
    return extra[0] if extra and extra[0].kind != "option" else None


class Evaluation:
    """One pass over a tree whose variable is known."""

    def __init__(self, text: str, parameters: Mapping[str, float], discrete: bool) -> None:
        self._text = text
        self._parameters = parameters
        self._discrete = discrete
        self._adder = Adder(discrete)
        self.sample_times: list[float] = []  # those stated in tf, zpk or ss

    def ratio(self, node: Node) -> Ratio:
        value = self._scalar(node)
        if isinstance(value, Complex):
            raise self._placed(node, functions.UNPAIRED)
        return value

    def _placed(self, node: Node, message: str) -> PlacedError:
        typed = excerpt(self._text[node.start : node.end])
        return PlacedError(f"in '{typed}', {message}", node.start)

    def _scalar(self, node: Node) -> Ratio | Complex:
        value = self._value(node)
        if not isinstance(value, Table):
            return value
        if [len(row) for row in value.rows] == [1]:
            return value.rows[0][0]
        try:
            return functions.polynomial(value, self._discrete)
        except InputError as error:
            raise self._placed(node, str(error)) from None

    def _value(self, node: Node) -> Value:
        try:
            return self._branch(node) if node.children else self._leaf(node)
        except PlacedError:
            raise
        except InputError as error:
            raise self._placed(node, str(error)) from None

    def _leaf(self, node: Node) -> Value:
        match node.kind:
            case "number":
                return Ratio(_exact_number(node.value))
            case "variable":
                return replace(ONE, shift=1) if self._discrete else replace(ONE, above=((1, 0),))
            case "parameter":
                return Ratio(as_typed(self._parameters[node.value]))
            case "constant":
                return _CONSTANTS[node.value]
            case "list":
                return Table(())
        raise InputError("text in quotes is not expected.")

    def _branch(self, node: Node) -> Value:
        match node.kind:
            case "group":
                return self._value(node.children[0])
            case "negative":
                return self._times([-ONE, self._scalar(node.children[0])])
            case "sum":
                parts = [_parts(self._scalar(child)) for child in node.children]
                return _joined(*(self._adder.total(terms) for terms in zip(*parts, strict=True)))
            case "product":
                return self._product(node)
            case "power":
                return self._power(*node.children)
            case "list":
                return self._table(node)
        return self._call(node)

    def _times(self, factors: Iterable[Ratio | Complex]) -> Ratio | Complex:
        real: Ratio = ONE
        pending: Ratio | Complex = ONE  # kept apart, so that real factors stay factors
        for factor in factors:
            if isinstance(factor, Ratio):
                real *= factor
                continue
            (a, b), (c, d) = _parts(pending), _parts(factor)
            pending = _joined(self._adder.add(a * c, -b * d), self._adder.add(a * d, b * c))
            if isinstance(pending, Ratio):
                real, pending = real * pending, ONE
        if isinstance(pending, Ratio):
            return real
        return _joined(real * pending.real, real * pending.imaginary)

    def _product(self, node: Node) -> Ratio | Complex:
        above, below = [], []
        for child in node.children:
            if child.kind != "divisor":
                above.append(self._scalar(child))
            elif (divisor := self._scalar(child.children[0])) != ZERO:
                below.append(divisor)
            else:
                raise self._placed(child, "division by zero.")
        return self._times([*above, self._inverse(self._times(below))] if below else above)

    def _inverse(self, value: Ratio | Complex) -> Ratio | Complex:
        if isinstance(value, Ratio):
            return value.inverse()
        a, b = _parts(value)
        if not (a.is_constant and b.is_constant):
            raise InputError(functions.UNPAIRED)
        size = self._adder.add(a * a, b * b).inverse()
        return Complex(a * size, -b * size)

    def _power(self, base_node: Node, exponent_node: Node) -> Ratio | Complex:
        base = self._scalar(base_node)
        exponent = functions.real_number(self._value(exponent_node), "the exponent")
        if isinstance(base, Ratio):
            return base.power(exponent)
        if exponent.denominator != 1 or not 0 <= exponent <= MAX_ORDER:
            raise InputError(f"a complex value takes whole powers from 0 to {MAX_ORDER}.")
        return self._times([base] * int(exponent))

    def _table(self, node: Node) -> Table:
        rows: list[tuple[Ratio | Complex, ...]] = []
        for row in node.children:
            if all(item.kind == "list" for item in row.children):  # Python's [[0, 1], [0, 0]]
                rows += [inner for item in row.children for inner in self._table(item).rows]
            else:
                rows.append(tuple(self._scalar(item) for item in row.children))
        return Table(tuple(rows))

    def _call(self, node: Node) -> Ratio | Complex:
        name = node.value
        if name in SCALAR_FUNCTIONS:
            return functions.scalar_function(name, self.ratio(node.children[0]), self._discrete)
        if name == "conv":
            return self._times(self.ratio(child) for child in node.children)
        if self._discrete and variable_of_node(node) is None:
            raise InputError(f"{name} without a sample time is in s, which cannot be mixed with z.")
        if name == "pid":
            return functions.pid([self._value(child) for child in node.children], self._adder)
        count = len(ARGUMENTS[name])
        if len(node.children) < count:
            raise InputError(f"arguments are missing: write {name}({', '.join(ARGUMENTS[name])}).")
        arguments = [self._value(child) for child in node.children[:count]]
        if period := _sample_time_node(node):
            self._note_sample_time(functions.real_number(self._value(period), "the sample time"))
        options = node.children[count + bool(period) :]
        return functions.model(name, arguments, self._discrete) * self._delay(options)

    def _note_sample_time(self, period: Fraction) -> None:
        if self._discrete and period != -1:  # -1 leaves it open
            if not 1e-300 < period < 1e300:
                raise InputError("the sample time must be positive.")
            self.sample_times.append(float(period))

    def _delay(self, options: tuple[Node, ...]) -> Ratio:
        if not options:
            return ONE
        if len(options) != 2 or options[0].value.lower() not in _DELAY_OPTIONS:
            raise InputError("only a sample time and 'InputDelay' with its value may follow.")
        delay = functions.real_number(self._value(options[1]), "the delay")
        unit = replace(ONE, shift=-1) if self._discrete else replace(ONE, delay=Fraction(1))
        return unit.power(delay)


def _exact_number(text: str) -> Fraction:
    value = Context(prec=MAX_DIGITS, Emax=1_500, Emin=-1_500, traps=[]).create_decimal(text)
    if not value.is_finite() or (not value and text.lower().partition("e")[0].strip("0.")):
        raise InputError(RANGE_LIMIT)
    return bounded(Fraction(value))


def _parts(value: Ratio | Complex) -> tuple[Ratio, Ratio]:
    return (value, ZERO) if isinstance(value, Ratio) else (value.real, value.imaginary)


def _joined(real: Ratio, imaginary: Ratio) -> Ratio | Complex:
    return Complex(real, imaginary) if imaginary.gain else real
