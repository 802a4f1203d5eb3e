"""Systems, numbers and sample times from typed text, which is parsed and never run as code."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache
from numbers import Real

from loopwright.systems.errors import InputError
from loopwright.systems.expression.algebra import as_typed
from loopwright.systems.expression.evaluation import Evaluation, variable_of_node
from loopwright.systems.expression.grammar import Node, parse_tree
from loopwright.systems.expression.limits import MAX_LAG, PlacedError, excerpt
from loopwright.systems.expression.names import Vocabulary, guess_parameters
from loopwright.systems.expression.rounding import to_system
from loopwright.systems.expression.tokens import scan, tokenize
from loopwright.systems.transfer import Continuous, Discrete, System

_PREFIXES = {"n": -9, "u": -6, "µ": -6, "μ": -6, "m": -3, "": 0, "k": 3, "K": 3, "M": 6, "G": 9}
_UNIT = re.compile(
    r"(?<![^\W\d])(?:(?P<small>[nuµμm]?)(?:s|secs?|seconds?)"
    r"|(?P<long>min|mins|minutes?|h|hrs?|hours?)|(?P<large>[mkKMG]?)(?i:hz))$"
)


def parse_system(
    text: str,
    *,
    ts: float | None = None,
    parameters: Mapping[str, float] | None = None,
    variable: str = "s",
) -> System:
    """The system that an expression describes. A constant is Continuous.

    With variable="w", w takes the place of s.
    """
    if not isinstance(text, str):
        raise InputError(f"An expression must be text, not {type(text).__name__}.")
    values = {name: _parameter(name, value) for name, value in (parameters or {}).items()}
    if ts is not None:
        ts = parse_sample_time(ts)
    if "Ts" in text and values.keys().isdisjoint({"T", "Ts"}) and variable_of(text) == "z":
        values["Ts"] = ts or 1.0
    system, stated = _parse(text, tuple(values.items()), variable)
    if isinstance(system, Continuous):
        if ts and system.delay > MAX_LAG * ts * (1 + 1e-12):
            raise InputError(
                f"The delay of {system.delay:g} s is {system.delay / ts:,.6g} samples; the limit "
                f"is {MAX_LAG:,}. Choose a longer sample time."
            )
        return system
    for period in stated:
        if ts is None or not math.isclose(period, ts, rel_tol=1e-9):
            raise InputError(f"The model is in z at {period:g} s. Set the sample time to that.")
    if ts is None:
        raise InputError("An expression in z needs a sample time. Set one, or write it in s.")
    return replace(system, ts=ts)


@lru_cache(maxsize=256)
def variable_of(text: str) -> str | None:
    """One of "s", "z" and "w", or None for a constant. Invalid text gets a best guess."""
    try:
        names = _guessed_names(text)
    except InputError:
        return None
    words = {token.value for token in scan(text) if token.kind == "word"}
    try:
        nodes = list(_tree(text, names, "s").walk())
    except InputError:
        found = {{"q": "z"}.get(word, word.lower()) for word in words}
        return next((name for name in "szw" if name in found), None)
    if named := next(filter(None, map(variable_of_node, nodes)), None):
        return named
    if "w" in names:
        return "w"
    implied = any(
        (node.kind == "row" and len(node.children) > 1)
        or (node.kind == "call" and node.value in ("tf", "zpk", "ss", "pid"))
        for node in nodes
    )
    return "s" if implied else None


def free_names(text: str) -> tuple[str, ...]:
    """The names that need values as parameters, in order of appearance: K for Ks."""
    try:
        names = _guessed_names(text)
    except InputError:
        return ()
    return tuple(name for name in names if name != "w" or variable_of(text) != "w")


def parse_number(text: str) -> float:
    """A real number, which may be a calculation such as 2*pi*50."""
    system, _ = _parse(text, (), "s")
    if not system.is_constant:
        raise InputError(f"'{excerpt(text)}' is not a number.")
    return system.gain


def parse_sample_time(value: str | float) -> float:
    """Seconds from a number, a time such as "50 ms" or a rate such as "20 Hz"."""
    if isinstance(value, str):
        seconds = _seconds(value.strip().removesuffix(";").rstrip())
    elif isinstance(value, Real) and not isinstance(value, bool):
        seconds = math.inf if abs(value) > 1e300 else float(value)
    else:
        raise InputError(f"The sample time must be a number or text, not {type(value).__name__}.")
    if not 0 < seconds < math.inf:
        raise InputError(f"The sample time must be positive and finite, not {seconds:g}.")
    return seconds


def _seconds(text: str) -> float:
    unit = _UNIT.search(text)
    try:
        amount = as_typed(parse_number(text[: unit.start()] if unit else text))
    except InputError:
        raise InputError(
            f"'{excerpt(text)}' is not a sample time. Write it like 0.05, 50 ms or 20 Hz."
        ) from None
    if unit and amount:
        if unit["large"] is not None:
            amount = 1 / (amount * Fraction(10) ** _PREFIXES[unit["large"]])
        elif unit["long"]:
            amount *= 3600 if unit["long"].startswith("h") else 60
        else:
            amount *= Fraction(10) ** _PREFIXES[unit["small"]]
    return float(amount) if abs(amount) < 1e300 else math.inf


def _parameter(name: str, value: float) -> float:
    if not isinstance(value, Real) or not abs(value) < 1e308:
        raise InputError(f"The parameter '{excerpt(name)}' must be a finite number.")
    return float(value)


def _guessed_names(text: str) -> tuple[str, ...]:
    tokens = scan(text)
    return guess_parameters(
        [
            (token.value, "".join(after.value for after in tokens[index + 1 : index + 3]))
            for index, token in enumerate(tokens)
            if token.kind == "word"
        ]
    )


@lru_cache(maxsize=64)
def _tree(text: str, names: tuple[str, ...], variable: str) -> Node:
    return parse_tree(text, tokenize(text, Vocabulary(names, variable)))


@lru_cache(maxsize=256)
def _parse(
    text: str, parameters: tuple[tuple[str, float], ...], variable: str
) -> tuple[Continuous | Discrete, tuple[float, ...]]:
    """The system at a sample time of 1 s, and the sample times that its text states."""
    values = dict(parameters)
    tree = _tree(text, tuple(values), variable)
    discrete = _only_variable(tree, variable) == "z"
    evaluation = Evaluation(text, values, discrete)
    system = to_system(evaluation.ratio(tree), 1.0 if discrete else None)
    return system, tuple(evaluation.sample_times)


def _only_variable(tree: Node, expected: str) -> str | None:
    first = None
    for node in tree.walk():
        found = variable_of_node(node)
        if found and first and found != first:
            raise PlacedError(
                f"{first} and {found} are mixed in one expression. Write it in one of them.",
                node.start,
            )
        if found == "s" and expected == "w":
            raise PlacedError("this expression is in w, so s cannot be used.", node.start)
        first = first or found
    return first
