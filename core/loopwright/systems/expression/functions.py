"""The functions that an expression may call, and the values that they take."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

from loopwright.systems.errors import InputError
from loopwright.systems.expression.algebra import (
    ONE,
    RANGE_LIMIT,
    ZERO,
    Adder,
    Ratio,
    as_typed,
    degree,
    from_coefficients,
)
from loopwright.systems.expression.matrices import Matrix, state_space_ratio

UNPAIRED = "a complex root is unpaired: each a+bj needs its conjugate a-bj."
# The arguments of each model before its sample time.
ARGUMENTS = {"tf": ("numerator", "denominator"), "zpk": ("zeros", "poles", "gain"), "ss": "ABCD"}


@dataclass(frozen=True)
class Complex:
    """real + j imaginary, on the way to a real product with its conjugate."""

    real: Ratio
    imaginary: Ratio


@dataclass(frozen=True)
class Table:
    """A list in brackets, as rows."""

    rows: tuple[tuple[Ratio | Complex, ...], ...]


Value = Ratio | Complex | Table

_REAL_FUNCTIONS: dict[str, Callable[[float], float]] = {
    "exp": math.exp,
    "sin": math.sin,
    "cos": math.cos,
    "tan": math.tan,
    "ln": math.log,
    "log": math.log,
    "log10": math.log10,
}


def scalar_function(name: str, argument: Ratio, discrete: bool) -> Ratio:
    if name == "sqrt":
        return argument.power(Fraction(1, 2))
    if name == "exp" and not argument.is_constant:
        if discrete or degree(argument.above) != 1 or argument.below or argument.delay:
            raise InputError("a delay is exp(-T s) with a number T, or z^-n in z.")
        lead, last = argument.above[0]
        factor = scalar_function(name, Ratio(argument.gain * last / lead), discrete)
        return replace(factor, delay=-argument.gain)
    try:
        result = _REAL_FUNCTIONS[name](float(real_number(argument, f"the argument of {name}")))
    except OverflowError:
        raise InputError(RANGE_LIMIT) from None
    except InputError:
        raise
    except ValueError:
        raise InputError(f"{name} needs a positive number.") from None
    return Ratio(as_typed(result))


def real_number(value: Value, role: str) -> Fraction:
    if isinstance(value, Table) and [len(row) for row in value.rows] == [1]:
        value = value.rows[0][0]
    if not isinstance(value, Ratio) or not value.is_constant:
        raise InputError(f"{role} must be a real number.")
    return value.gain


def polynomial(value: Value, discrete: bool) -> Ratio:
    """A list of coefficients in descending powers. A polynomial stays as it is."""
    if isinstance(value, Ratio):
        return value
    items = _items(value)
    if not items:
        raise InputError("the list of coefficients is empty.")
    return from_coefficients([real_number(item, "a coefficient") for item in items], discrete)


def model(name: str, arguments: Sequence[Value], discrete: bool) -> Ratio:
    """tf, zpk or ss."""
    if name == "tf":
        above, below = (polynomial(argument, discrete) for argument in arguments)
        return above * below.inverse()
    if name == "zpk":
        above, below = (_from_roots(argument, discrete) for argument in arguments[:2])
        return Ratio(real_number(arguments[2], "the gain")) * above * below.inverse()
    return state_space_ratio(_block(*map(_matrix, arguments)), discrete)


def pid(arguments: Sequence[Value], adder: Adder) -> Ratio:
    """Kp + Ki/s + Kd s/(Tf s + 1)."""
    if len(arguments) > 4:
        raise InputError("pid takes up to four numbers: pid(Kp, Ki, Kd, Tf).")
    numbers = [real_number(argument, "each argument of pid") for argument in arguments]
    kp, ki, kd, lag = numbers + [Fraction(0)] * (4 - len(numbers))
    if lag < 0:
        raise InputError("the filter time Tf of pid must not be negative.")
    s = replace(ONE, above=((1, 0),))
    derivative = Ratio(kd) * s * from_coefficients([lag, Fraction(1)], False).inverse()
    return adder.total([Ratio(kp), Ratio(ki) * s.inverse(), derivative])


def _items(value: Value) -> list[Ratio | Complex]:
    if not isinstance(value, Table):
        return [value]
    if len(value.rows) > 1 and any(len(row) > 1 for row in value.rows):
        raise InputError("a list is needed here, not a matrix.")
    return [item for row in value.rows for item in row]


def _from_roots(value: Value, discrete: bool) -> Ratio:
    roots = []
    for item in _items(value):
        parts = (item.real, item.imaginary) if isinstance(item, Complex) else (item, ZERO)
        roots.append(tuple(real_number(part, "each part of a root") for part in parts))
    counts = Counter(roots)
    total = ONE
    for real, imaginary in roots:
        if counts[real, imaginary] != counts[real, -imaginary]:
            raise InputError(UNPAIRED)
        if imaginary >= 0:
            rest = [-2 * real, real**2 + imaginary**2] if imaginary else [-real]
            total *= from_coefficients([Fraction(1), *rest], discrete)
    return total


def _matrix(value: Value) -> Matrix:
    rows = value.rows if isinstance(value, Table) else ((value,),)
    return [[real_number(item, "each entry of a matrix") for item in row] for row in rows]


def _block(a: Matrix, b: Matrix, c: Matrix, d: Matrix) -> Matrix:
    states = len(a)
    if any(len(row) != states for row in a):
        raise InputError("the matrix A of ss must be square.")
    column, row, direct = ([value for line in matrix for value in line] for matrix in (b, c, d))
    flat = all(len(matrix) <= 1 or max(map(len, matrix)) == 1 for matrix in (b, c))
    if not flat or (len(column), len(row), len(direct)) != (states, states, 1):
        raise InputError(
            f"ss needs one input and one output: B {states}×1, C 1×{states} and a number D."
        )
    return [[*line, value] for line, value in zip(a, column, strict=True)] + [row + direct]
