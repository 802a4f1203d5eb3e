"""Typed or pasted text as a list of tokens."""

from __future__ import annotations

import difflib
import re
import unicodedata
from dataclasses import dataclass, replace

from loopwright.systems.errors import InputError
from loopwright.systems.expression.limits import MAX_LENGTH, MAX_NESTING, PlacedError, excerpt
from loopwright.systems.expression.names import (
    FUNCTIONS,
    MODEL_FUNCTIONS,
    Vocabulary,
)

_RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻"
_LOOKALIKES = (
    dict.fromkeys("−–—‐‑‒˗", "-")
    | dict.fromkeys("·×⋅∙•∗✕", "*")
    | dict.fromkeys("÷∕⁄", "/")
    | dict.fromkeys("ˆ", "^")
    | dict.fromkeys("‘’", "'")
    | dict.fromkeys("\u200b\u200c\u200d\u2060\u2061\u2062\ufeff$", " ")
)
_LABEL_NAME = r"\\?[^\W\d][\w']*+(?:\{\w*\})?\s*+(?:(?:\\left)?[(\[][\w^{}\\ -]*[)\]])?\s*+"
_LABEL = re.compile(
    rf"\s*+(?:>>>?\s*+|\\[(\[]\s*+)?(?:{_LABEL_NAME}(?:/\s*+{_LABEL_NAME})?"
    rf"|\\d?frac\{{{_LABEL_NAME}\}}\{{{_LABEL_NAME}\}}\s*+)[:&]?="
)
_WORD_PART = rf"(?:_\{{\w+\}}|[^\W{_RAISED[:10]}])"
_TOKEN = re.compile(
    rf"""
    (?P<space>\s+|\\[,;:!\ ]|\\(?:quad|displaystyle)\b)
  | (?P<ignored>\\(?:left|right|[bB]igg?[lr]?|mathrm|text)(?![a-zA-Z])|\\[()\[\]]|\\(?=[{{}}])
      |(?:np|numpy|math|ct|ctrl|control|matlab)\.(?:array(?=\())?(?=[a-z(]))
  | (?P<number>(?:[0-9]+\{{,\}}[0-9]+|[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)
  | (?P<raised>[{_RAISED}]+)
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
    for index, token in enumerate(scanned):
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
    plain = (text if text.isascii() else "".join(map(_plain, text))).replace("$", " ")
    label = _LABEL.match(plain)
    tokens: list[Token] = []
    spaced = False
    for match in _TOKEN.finditer(plain, label.end() if label else 0):
        kind, value = match.lastgroup or "", match.group()
        if kind in ("space", "ignored"):
            spaced = spaced or kind == "space"
            continue
        tokens += [Token(*part, *match.span(), spaced) for part in _parts(kind, value)]
        spaced = False
    while tokens and tokens[-1].kind == ";":
        tokens.pop()
    return tokens


def _plain(letter: str) -> str:
    """Always one character for one, so that messages count places in the user's own text."""
    if letter in _RAISED or letter in _LOOKALIKES:
        return _LOOKALIKES.get(letter, letter)
    if unicodedata.decomposition(letter).startswith("<super>"):
        return "\ufffd"  # read at the baseline, a raised letter would change the meaning
    plain = unicodedata.normalize("NFKC", letter)
    return plain if len(plain) == 1 else "\ufffd"


def _parts(kind: str, value: str) -> list[tuple[str, str]]:
    if kind == "raised":
        power = value.translate(str.maketrans(_RAISED, "0123456789+-"))
        inside = re.findall(r"[-+]|\d+", power)
        items = [("number" if item.isdigit() else item, item) for item in inside]
        return [("^", "^"), ("{", "{"), *items, ("}", "}")]
    if kind == "number":
        return [(kind, value.replace("{,}", "."))]
    if kind == "word":
        return [(kind, re.sub(r"[\\{}]", "", value))]
    return [(value if kind == "mark" else _KINDS.get(kind, kind), value)]


def _stray_message(letter: str) -> str:
    if letter == "=":
        return "only a label such as G(s) may stand before '='."
    if letter == "\ufffd":
        return "this character cannot be read. Type powers with ^ and fractions with /."
    return f"'{excerpt(letter) or ascii(letter)[1:-1]}' has no meaning in an expression."


def _unknown_message(word: str, vocabulary: Vocabulary) -> str:
    message = f"unknown name '{excerpt(word)}'."
    if re.fullmatch(r"[szq]\d+", word):
        return f"{message} For a power, write {word[0]}^{excerpt(word[1:])}."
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
