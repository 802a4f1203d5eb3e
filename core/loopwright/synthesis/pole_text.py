"""Lists of poles and frequencies as a person types them."""

from __future__ import annotations

import re

from loopwright.model.part import MAX_ORDER
from loopwright.synthesis.rst_request import upper_roots
from loopwright.systems.errors import InputError
from loopwright.systems.expression import parse_number, parse_system
from loopwright.systems.transfer import Roots

NUMBER = r"(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?"
POLE = re.compile(
    rf"(?P<real>[-+]?{NUMBER}(?![\d.e]*[ij]))?"
    rf"(?:(?P<sign>±|[-+]?)(?P<imaginary>{NUMBER})[ij])?"
    r"(?:[×x](?P<count>\d{1,3}))?"
)


def parse_poles(text: str, ts: float) -> Roots:
    """Poles in z such as "0.6 ×2, 0.3±0.2j", or a polynomial in z that has them for roots.

    Returns z - 1, and of a pair only the upper one.
    """
    if re.search("[zq]", text, re.IGNORECASE):
        polynomial = parse_system(text, ts=ts)
        if any(pole != -1 for pole in polynomial.poles):
            raise InputError("P is a polynomial, such as 1 - 0.6z^-1, and has no denominator.")
        return upper_roots(tuple(root for root in polynomial.zeros if root != -1))
    text = text.lower().replace("−", "-").replace("+/-", "±").replace("+-", "±")
    text = re.sub(rf"\s*([-+±])\s*(?={NUMBER}[ij])", r"\1", text)
    text = re.sub(r"\s*([×x])\s*", r"\1", text)
    return upper_roots(tuple(root for item in _items(text) for root in _pole(item)))


def parse_frequencies(text: str) -> tuple[float, ...]:
    return tuple(parse_number(item) for item in _items(text))


def _items(text: str) -> list[str]:
    """A comma between digits is a decimal comma, unless the text has decimal points."""
    if len(text) > 40 * MAX_ORDER:
        raise InputError("That list is too long.")
    if "." not in text:
        text = re.sub(r"(?<=\d),(?=\d)", ".", text)
    return [item for item in re.split(r"[\s,;\[\]]+", text) if item]


def _pole(item: str) -> Roots:
    found = POLE.fullmatch(item)
    if found is None or not (found["real"] or found["imaginary"]):
        raise InputError(f"'{item[:30]}' is not a pole. Write poles in z as 0.6 ×2, 0.3±0.2j.")
    imaginary = float(found["imaginary"] or 0) * (-1 if found["sign"] == "-" else 1)
    return (complex(float(found["real"] or 0) - 1, imaginary),) * int(found["count"] or 1)
