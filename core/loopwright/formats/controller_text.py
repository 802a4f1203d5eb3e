"""A saved controller is an expression, with parts that count for as long as they agree with it."""

from __future__ import annotations

import cmath
import math
from dataclasses import replace

import numpy as np

from loopwright.model.controller import Controller
from loopwright.model.design import read_controller
from loopwright.systems.printing import expression

AGREEMENT = 1e-9
OFF_AXIS = cmath.rect(1, 1.0)  # a direction in which roots seldom lie


def controller_expression(controller: Controller, ts: float | None) -> str:
    """The controller as it was typed, or else printed in full."""
    if controller.text:
        return controller.text
    if controller.plane == "z":
        return expression(controller.system(ts), "pole-zero")
    return expression(controller.system(ts), variable=controller.plane)


def reconcile(
    text: str, parts: Controller | None, ts: float | None, values: dict[str, float]
) -> Controller:
    """The parts, unless the expression has been edited to say something else."""
    if parts is None:
        return read_controller(text, ts, values)
    untyped = replace(parts, text="")
    if (ts or parts.plane != "z") and text == controller_expression(untyped, ts):
        return replace(parts, text=text) if parts.text else parts
    typed = read_controller(text, ts, values, parts.plane)
    if not _agree(typed, parts):
        return typed
    return replace(parts, text=text) if parts.text else parts


def _agree(first: Controller, second: Controller) -> bool:
    a, b = first.rational, second.rational
    if (first.plane, len(a.zeros), len(a.poles)) != (second.plane, len(b.zeros), len(b.poles)):
        return False
    # Values are compared, not roots, since rounding scatters a repeated root.
    points = OFF_AXIS * np.array([1.0, *(abs(root) for root in b.zeros + b.poles if root)])
    same_values = np.allclose(a.at(points), b.at(points), rtol=AGREEMENT, atol=0, equal_nan=True)
    return same_values and math.isclose(first.delay, second.delay, rel_tol=AGREEMENT)
