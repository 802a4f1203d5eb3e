"""The digital controller's coefficients as CSV: direct form, sections and RST polynomials."""

from __future__ import annotations

import csv
import io
from collections.abc import Iterable, Sequence

from loopwright.analysis.realization import direct_form, section_form
from loopwright.discrete.word import DOUBLE, Word
from loopwright.model.design import Design
from loopwright.model.digital_law import DigitalLaw, method_of

Value = str | int | float


def coefficient_csv(design: Design, word: Word = DOUBLE, decimal_comma: bool = False) -> str:
    """One row for each k in u[k] = b0 e[k] + b1 e[k-1] + ... - a1 u[k-1] - ..., at full precision.

    A two-input law adds a column, b_reference, which weighs r; b then weighs -y. A prefilter adds
    b_prefilter and a_prefilter.
    """
    law = DigitalLaw.of(design)
    columns = direct_form(law, word)
    b, a = columns.pop("b"), columns.pop("a")
    period, method = [float(law.controller.ts)] * len(a), [method_of(design)] * len(a)
    return _numbered({"b": b, "a": a, "ts": period, "method": method, **columns}, decimal_comma)


def rst_csv(design: Design, word: Word = DOUBLE, decimal_comma: bool = False) -> str:
    """One row for each power of z^-1 in S u = T r - R y."""
    law = DigitalLaw.of(design)
    columns = direct_form(law, word)
    r, s = columns.pop("b"), columns.pop("a")
    t = columns.pop("b_reference", r)
    period = [float(law.controller.ts)] * len(s)
    return _numbered({"R": r, "S": s, "T": t, "ts": period, **columns}, decimal_comma)


def sos_csv(design: Design, word: Word = DOUBLE, decimal_comma: bool = False) -> str:
    """One row for each section, in scipy's order. Several cascades add a column, path."""
    cascades = section_form(DigitalLaw.of(design), word)
    rows: list[list[Value]] = [["b0", "b1", "b2", "a0", "a1", "a2", "path"]]
    for name, (_, cascade) in cascades.items():
        rows += [[*section.b, *section.a, name] for section in cascade]
    return csv_text([row if len(cascades) > 1 else row[:-1] for row in rows], decimal_comma)


def csv_text(rows: Iterable[Sequence[Value]], decimal_comma: bool = False) -> str:
    """With a decimal comma, semicolons part the cells. No text is taken for a formula."""

    def cell(value: Value) -> str:
        if isinstance(value, str):
            return "'" + value if value.lstrip().startswith(("=", "+", "-", "@")) else value
        return repr(value).replace(".", ",") if decimal_comma else repr(value)

    text = io.StringIO()
    writer = csv.writer(text, delimiter=";" if decimal_comma else ",", lineterminator="\n")
    writer.writerows(map(cell, row) for row in rows)
    return text.getvalue()


def _numbered(columns: dict[str, Sequence[Value]], decimal_comma: bool) -> str:
    rows = ([k, *row] for k, row in enumerate(zip(*columns.values(), strict=True)))
    return csv_text([["k", *columns], *rows], decimal_comma)
