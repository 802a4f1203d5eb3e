"""The difference equation's coefficients as CSV."""

from __future__ import annotations

import csv
import io
from itertools import zip_longest

from loopwright.model.design import Design
from loopwright.systems.errors import InputError


def coefficient_csv(design: Design) -> str:
    """One row for each k in u[k] = b0 e[k] + b1 e[k-1] + ... - a1 u[k-1] - ..., at full precision.

    A two-input law has a last column, b_reference, which weighs r; b then weighs -y.
    """
    blocks = design.outer_blocks
    if blocks.controller_z is None:
        raise InputError("A difference equation needs a sample time, and this design has none.")
    b, a = blocks.controller_z.coefficients()
    method = {"s": design.method, "w": "tustin", "z": "direct"}[design.controller.plane]
    columns = {
        "k": list(range(len(a))),
        "b": b.tolist(),
        "a": a.tolist(),
        "ts": [float(blocks.controller_z.ts)] * len(a),
        "method": [method] * len(a),
    }
    if blocks.reference_z is not None:
        columns["b_reference"] = blocks.reference_z.coefficients()[0].tolist()
    text = io.StringIO()
    rows = zip_longest(*columns.values(), fillvalue=0.0)
    csv.writer(text, lineterminator="\n").writerows([list(columns), *rows])
    return text.getvalue()
