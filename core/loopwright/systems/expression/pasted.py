"""Pasted text without what came along with it: lookalike signs, labels, comments and captions.

One character always stands for one, so that messages count places in the user's own text.
"""

from __future__ import annotations

import re
import unicodedata

RAISED_DIGITS = "⁰¹²³⁴⁵⁶⁷⁸⁹"
RAISED = RAISED_DIGITS + "⁺⁻ˢ"
UNREADABLE = "\ufffd"

_LOOKALIKES = (
    dict.fromkeys("−–—‐‑‒˗─", "-")
    | dict.fromkeys("·×⋅∙•∗✕", "*")
    | dict.fromkeys("÷∕⁄", "/")
    | dict.fromkeys("ˆ", "^")
    | dict.fromkeys("‘’", "'")
    | dict.fromkeys("\u200b\u200c\u200d\u2060\u2061\u2062\ufeff", " ")
)
_NAME = r"\\?[^\W\d][\w']*+(?:\{\w*\})?\s*+"
_OF_VARIABLE = rf"{_NAME}(?:\\left)?[(\[][\w^{{}}\\ ⁻-]*[)\]]\s*+"
_SYMBOL = rf"(?:(?:{_OF_VARIABLE}){{1,4}}|{_NAME})"
_LABEL = (
    rf"\s*+(?:>>>?\s*+|\\[(\[]\s*+)?"
    rf"(?:{_SYMBOL}(?:/\s*+{_SYMBOL})?|\\d?frac\{{{_SYMBOL}\}}\{{{_SYMBOL}\}}\s*+)[:&]?="
)
_DECLARATION = r"\s*+(?:>>>?\s*+)?s\s*+=\s*+(?:\w+\.)?(?:tf|zpk)\(['\"]s['\"]\)\s*+;?"
_LEADING = re.compile(rf"(?:{_DECLARATION})?(?:{_LABEL}){{0,4}}")
_TRAILING = re.compile(
    r"(?<=[\s;])(?:%|#)\s*+[^\W\d][^\n]*+\s*+\Z"  # a comment, in words
    r"|(?<=\s)Continuous-time (?:transfer function|zero/pole/gain model)\."
    r"(?:\s++Model Properties)?\s*+\Z"
    r"|(?<=[)\]}])[.,]\s*+\Z"  # the end of the sentence around a formula
)
_TIMES_TEN = re.compile(r"(?<=\d)( ?)[xX](?= ?10(?:\^|\*\*|[⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻]))")


def plain_text(text: str) -> str:
    """Text of the same length, with spaces in place of all that is not the expression."""
    plain = (text if text.isascii() else "".join(map(_plain, text))).replace("$", " ")
    for pattern in (_LEADING.match, _TRAILING.search):
        if found := pattern(plain):
            plain = plain[: found.start()] + " " * len(found.group()) + plain[found.end() :]
    return _TIMES_TEN.sub(r"\1*", plain)


def _plain(letter: str) -> str:
    if letter in RAISED or letter in _LOOKALIKES:
        return _LOOKALIKES.get(letter, letter)
    if unicodedata.decomposition(letter).startswith("<super>"):
        return UNREADABLE  # read at the baseline, a raised letter would change the meaning
    plain = unicodedata.normalize("NFKC", letter)
    return plain if len(plain) == 1 else UNREADABLE
