"""Numbers as instruments and spreadsheets write them."""

from __future__ import annotations

import re
from contextlib import suppress

import numpy as np

from loopwright.systems.errors import InputError
from loopwright.systems.transfer import Floats

_DIGITS = r"[-+]?[.,]?\d[\d.,' ]*(?:[eE][-+]?\d+)?"
_SUFFIX = r"(?i:(k|m|meg|g)?(hz|)|(db|deg|°|rad/s|rad))"
NUMBER = re.compile(rf"({_DIGITS}) ?{_SUFFIX}")
GAP = re.compile(r"(?i)|-+|[–—?]|[-+]?(?:nan|inf|infinity|∞)|#?n[/.]?a\.?|null|none|#[\w/]+[!?]")
_PREFIXES = {"": 1.0, "k": 1e3, "m": 1e6, "meg": 1e6, "g": 1e9}
_OVERLOAD = 9e37  # and above: what instruments write for no reading


def decimal_mark(columns: list[list[str]]) -> str:
    """The file's own: "." or ",", which makes the other a thousands separator, or "" for both."""
    text = "\n".join("\n".join(column) for column in columns)
    if "," not in text:
        return "."
    if "." not in text:
        return ","
    sure = [mark for mark in ".," if _is_surely_decimal(mark, text)]
    if not sure:
        cell = next(cell for column in columns for cell in column if "," in cell)
        raise InputError(
            f"'{cell}' may be {cell.replace(',', '')} or {cell.replace(',', '.')}. Save the file "
            "without thousands separators."
        )
    return sure[0] if len(sure) == 1 else ""


def read_column(cells: list[str], mark: str) -> tuple[Floats, str, list[int]]:
    """The values, any unit written in the cells, and the places of cells that are not numbers.

    Those, and the cells that stand for a missing value, are not-a-number.
    """
    text = "\n".join(cells)
    if mark:
        text = text.replace("," if mark == "." else ".", "")
    plain = text.replace(",", ".").split("\n")
    values, unit, faults = None, "", []
    with suppress(ValueError):
        values = np.array(list(map(float, plain)))
    if values is None:
        values = np.full(len(cells), np.nan)
        for at, cell in enumerate(plain):
            try:
                values[at], suffix = _read_cell(cell.strip())
                unit = suffix or unit
            except ValueError:
                if not GAP.fullmatch(cells[at].strip()):
                    faults.append(at)
    values[~(np.abs(values) < _OVERLOAD)] = np.nan
    return values, unit, faults


def _read_cell(cell: str) -> tuple[float, str]:
    match = NUMBER.fullmatch(cell)
    if match is None:
        raise ValueError(cell)
    digits, prefix, hertz, other = (group or "" for group in match.groups())
    scale = 1e-3 if prefix == "m" else _PREFIXES[prefix.lower()]
    return float(re.sub(r"[' ](?=\d{3}\b)", "", digits)) * scale, hertz or other


def _is_surely_decimal(mark: str, text: str) -> bool:
    """Whether it stands anywhere that a thousands separator could not."""
    this, other = re.escape(mark), re.escape("," if mark == "." else ".")
    misplaced = rf"\d{this}(?!\d{{3}}(?![\deE]))|(?:\d{{4}}|(?<![\d.,])0|{other}\d{{3}}){this}"
    return re.search(misplaced, text) is not None
