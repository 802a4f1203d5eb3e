"""Typed or pasted text as a list of tokens."""

from __future__ import annotations

import difflib
import re
from dataclasses import dataclass, replace
from itertools import pairwise

from loopwright.systems.errors import InputError
from loopwright.systems.expression.limits import MAX_LENGTH, MAX_NESTING, PlacedError, excerpt
from loopwright.systems.expression.names import (
    FUNCTIONS,
    MODEL_FUNCTIONS,
    Vocabulary,
)
from loopwright.systems.expression.pasted import RAISED, RAISED_DIGITS, UNREADABLE, plain_text

_WORD_PART = rf"(?:_\{{\w+\}}|[^\W{RAISED_DIGITS}ˢ])"
_TOKEN = re.compile(
    rf"""
    (?P<space>\s+|\\[,;:!\ ]|\\(?:quad|displaystyle)\b)
  | (?P<ignored>\\(?:left|right|[bB]igg?[lr]?|mathrm|text)(?![a-zA-Z])|\\[()\[\]]|\\(?=[{{}}])
      |(?:np|numpy|math|ct|ctrl|control|matlab|signal)\.(?:array(?=\())?(?=[a-zSTZ(]))
  | (?P<number>(?:[0-9]+\{{,\}}[0-9]+|[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)
  | (?P<raised>[{RAISED}]+)
  | (?P<bar>(?<=\s)-{{3,}}+(?=\s))
  | (?P<power>\*\*|\.?\^)
  | (?P<times>\.?\*|\\(?:cdot|times)(?![a-zA-Z]))
  | (?P<over>\.?/)
  | (?P<frac>\\[dtc]?frac(?![a-zA-Z]))
  | (?P<root>√)
  | (?P<option>'\w*'|"\w*")
  | (?P<word>\\?(?!\d){_WORD_PART}+)
  | (?P<mark>[-+,;()\[\]{{}}])
  | (?P<other>.)
    """,
    re.VERBOSE | re.DOTALL,
)
_KINDS = {"power": "^", "times": "*", "over": "/"}
_CLOSERS = {"(": ")", "[": "]", "{": "}"}


@dataclass(frozen=True)
class Token:
    """An operator or bracket (its own kind), or a number, name, "list" or "close"."""

    kind: str
    value: str
    start: int
    end: int
    spaced: bool = False  # a space comes before it, which separates the items of a list


def tokenize(text: str, vocabulary: Vocabulary) -> list[Token]:
    """Tokens with names resolved, brackets checked and decimal commas joined."""
    named: list[Token] = []
    scanned = scan(text)
    if "\n" in text:
        _require_one_line(text, scanned)
    for index, token in enumerate(scanned):
        if token.kind == "bar":
            raise PlacedError("only one fraction can have a bar. Write it with /.", token.start)
        if token.kind == "other":
            raise PlacedError(_stray_message(token.value), token.start)
        if token.kind != "word":
            named.append(token)
            continue
        following = scanned[index + 1].kind if index + 1 < len(scanned) else ""
        meanings = vocabulary.meanings(token.value, following)
        if meanings is None:
            raise PlacedError(_unknown_message(token.value, vocabulary), token.start)
        for count, (kind, value) in enumerate(meanings):
            named.append(Token(kind, value, token.start, token.end, token.spaced and not count))
    return _join_decimal_commas(_mark_lists(named))


def scan(text: str) -> list[Token]:
    """Tokens with words left as they are. Only text that is too long is refused."""
    if len(text) > MAX_LENGTH:
        raise InputError(f"The text has {len(text):,} characters; the limit is {MAX_LENGTH:,}.")
    tokens: list[Token] = []
    spaced = False
    for match in _TOKEN.finditer(plain_text(text)):
        kind, value = match.lastgroup or "", match.group()
        if kind in ("space", "ignored"):
            spaced = spaced or kind == "space"
            continue
        tokens += [Token(*part, *match.span(), spaced) for part in _parts(kind, value)]
        spaced = False
    while tokens and tokens[-1].kind == ";":
        tokens.pop()
    return _as_fraction(tokens)


def _as_fraction(tokens: list[Token]) -> list[Token]:
    """A row of dashes, as MATLAB prints one, divides all before it by all after it."""
    bars = [index for index, token in enumerate(tokens) if token.kind == "bar"]
    if len(bars) != 1 or bars[0] in (0, len(tokens) - 1):
        return tokens
    bar, above, below = tokens[bars[0]], tokens[: bars[0]], tokens[bars[0] + 1 :]

    def bracketed(part: list[Token]) -> list[Token]:
        start, end = part[0].start, part[-1].end
        return [Token("(", "(", start, start), *part, Token(")", ")", end, end)]

    return [*bracketed(above), replace(bar, kind="/"), *bracketed(below)]


def _require_one_line(text: str, tokens: list[Token]) -> None:
    """A stacked fraction that is copied from a page arrives as two lines, without its bar."""
    depth = 0
    for before, after in pairwise(tokens):
        depth += (before.kind in _CLOSERS) - (before.kind in _CLOSERS.values())
        ends = before.kind in ("number", "word", *_CLOSERS.values())
        starts = after.kind in ("number", "word", *_CLOSERS)
        if ends and starts and not depth and "\n" in text[before.end : after.start]:
            raise PlacedError(
                "two lines are ambiguous. Write (first)/(second) or (first)*(second).", after.start
            )


def _parts(kind: str, value: str) -> list[tuple[str, str]]:
    if kind == "raised":
        power = value.translate(str.maketrans(RAISED, "0123456789+-s"))
        inside = re.findall(r"[-+s]|\d+", power)
        items = [
            ("number" if item.isdigit() else item.replace("s", "word"), item) for item in inside
        ]
        return [("^", "^"), ("{", "{"), *items, ("}", "}")]
    if kind == "number":
        return [(kind, value.replace("{,}", "."))]
    if kind == "word":
        return [(kind, re.sub(r"[\\{}]", "", value))]
    return [(value if kind == "mark" else _KINDS.get(kind, kind), value)]


def _stray_message(letter: str) -> str:
    if letter == "=":
        return "only a label such as G(s) may stand before '='."
    if letter == UNREADABLE:
        return "this character cannot be read. Type powers with ^ and fractions with /."
    return f"'{excerpt(letter) or ascii(letter)[1:-1]}' has no meaning in an expression."


def _unknown_message(word: str, vocabulary: Vocabulary) -> str:
    message = f"unknown name '{excerpt(word)}'."
    if re.fullmatch(r"[szq]\d+", word):
        number = excerpt(word[1:])
        return (
            f"{message} For a power, write {word[0]}^{number}; for a product, {word[0]}*{number}."
        )
    known = {name.lower(): name for name in [*FUNCTIONS, *vocabulary.parameters]}
    if close := difflib.get_close_matches(word.lower()[:40], known, n=1, cutoff=0.75):
        return f"{message} Did you mean '{known[close[0]]}'?"
    return f"{message} Write a number in its place, or give it a value as a parameter."


def _bracket_pairs(tokens: list[Token]) -> dict[int, int]:
    pairs: dict[int, int] = {}
    opened: list[int] = []
    for index, token in enumerate(tokens):
        if token.kind in _CLOSERS:
            opened.append(index)
            if len(opened) > MAX_NESTING:
                raise PlacedError(f"brackets are nested more than {MAX_NESTING} deep.", token.start)
        elif token.kind in _CLOSERS.values():
            if not opened:
                raise PlacedError(f"the bracket '{token.kind}' was never opened.", token.start)
            first = tokens[opened[-1]]
            if _CLOSERS[first.kind] != token.kind:
                raise PlacedError(
                    f"the bracket '{token.kind}' does not match the '{first.kind}' at "
                    f"character {first.start + 1}.",
                    token.start,
                )
            pairs[opened.pop()] = index
    if opened:
        first = tokens[opened[-1]]
        raise PlacedError(f"the bracket '{first.kind}' is never closed.", first.start)
    return pairs


def _mark_lists(tokens: list[Token]) -> list[Token]:
    """Brackets become "arguments", "list" or "(" by what they hold, and all end with "close"."""
    marked = list(tokens)
    for first, last in sorted(_bracket_pairs(tokens).items()):
        inside = {token.kind for token in tokens[first + 1 : last]}
        before = marked[first - 1] if first else Token("", "", 0, 0)
        square = tokens[first].kind == "["
        is_tuple = before.kind in ("arguments", ",") and ("," in inside or not inside)
        kind = "("
        if before.kind == "function":
            kind = "arguments" if before.value in MODEL_FUNCTIONS else "("
        elif "variable" not in inside and (square or is_tuple):
            kind = "list"
        marked[first] = replace(tokens[first], kind=kind)
        marked[last] = replace(tokens[last], kind="close")
    return marked


def _join_decimal_commas(tokens: list[Token]) -> list[Token]:
    joined: list[Token] = []
    within = ["("]
    for token in tokens:
        if token.kind in ("(", "list", "arguments"):
            within.append(token.kind)
        elif token.kind == "close":
            within.pop()
        elif (
            within[-1] == "("
            and len(joined) > 1
            and is_decimal_comma(joined[-2], joined[-1], token)
        ):
            whole = joined[-2]
            if re.fullmatch(r"[1-9]\d{0,2}", whole.value) and token.value == "000":
                raise PlacedError(
                    f"'{whole.value},000' is ambiguous. Write {whole.value}000 or {whole.value}.0.",
                    whole.start,
                )
            joined[-2:] = [replace(whole, value=f"{whole.value}.{token.value}", end=token.end)]
            continue
        joined.append(token)
    return joined


def is_decimal_comma(whole: Token, comma: Token, decimals: Token) -> bool:
    """Whether three tokens could be one number such as 0,5."""
    return (
        (whole.kind, comma.kind, decimals.kind) == ("number", ",", "number")
        and (whole.end, comma.end) == (comma.start, decimals.start)
        and whole.value.isdigit()
        and "." not in decimals.value
    )
