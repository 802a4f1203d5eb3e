"""Printing that survives any console's encoding."""

from __future__ import annotations

import sys
import unicodedata
from contextlib import suppress
from typing import TextIO

SPELLINGS = {
    "−": "-",
    "–": "-",
    "°": " deg",
    "∞": "inf",
    "±": "+/-",
    "×": "x",
    "·": "*",
    "≤": "<=",
    "≥": ">=",
    "²": "^2",
    "³": "^3",
    "π": "pi",
    "ω": "w",
    "ζ": "zeta",
    "τ": "tau",
    "µ": "u",
    "“": '"',
    "”": '"',
    "‘": "'",
    "’": "'",
}


def say(text: str) -> None:
    _write(sys.stdout, text)


def complain(message: str) -> None:
    _write(sys.stderr, f"loopwright: {message}\n")


def _write(stream: TextIO | None, text: str) -> None:
    if stream is None:  # a windowed program on Windows has no console
        return
    encoding = stream.encoding or "utf-8"
    stream.write(text.translate({ord(letter): _spelling(letter, encoding) for letter in set(text)}))
    stream.flush()


def _spelling(letter: str, encoding: str) -> str:
    if unicodedata.category(letter) == "Cc" and letter not in "\n\t":
        return " "  # a title must not be able to drive the terminal
    with suppress(UnicodeEncodeError):
        letter.encode(encoding)
        return letter
    unaccented = unicodedata.normalize("NFKD", letter).encode("ascii", "ignore").decode()
    return SPELLINGS.get(letter) or unaccented or "?"
