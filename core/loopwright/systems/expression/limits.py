"""How large an expression may be, and how a refusal names its place."""

from __future__ import annotations

from loopwright.systems.errors import InputError

MAX_ORDER = 100
MAX_NESTING = 50
MAX_LENGTH = 20_000  # characters
MAX_LAG = 2_000  # samples
MAX_DIGITS = 120  # of one typed number; further digits are rounded away


class PlacedError(InputError):
    """A refusal at a character of the text, counted from 0."""

    def __init__(self, message: str, position: int) -> None:
        super().__init__(f"At character {position + 1}: {message}")


def excerpt(text: str) -> str:
    """The user's text, short enough for a one-line message."""
    text = " ".join(text.split())
    text = "".join(letter if letter.isprintable() else ascii(letter)[1:-1] for letter in text)
    return text if len(text) <= 40 else f"{text[:24]}…{text[-15:]}"
