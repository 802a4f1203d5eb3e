"""A state-feedback design, and a model's states, as a student would write them down."""

from __future__ import annotations

import math
from collections.abc import Iterable
from decimal import localcontext
from itertools import groupby

from loopwright.analysis.modes import side
from loopwright.synthesis.state.feedback import StateFeedback
from loopwright.synthesis.state.model import StateModel
from loopwright.synthesis.state.poles import held_roots, tidied
from loopwright.systems.digits import LONG, expanded
from loopwright.systems.printing import number
from loopwright.systems.transfer import Roots

_RAISED = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")
_LOWERED = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")
_ORIGINS = {
    "typed": "as typed",
    "canonical": "as in the controllable form of G",
    "sensor": "of the sensor or its filter",
    "hold": "of the lag that models the hold",
    "delay": "past inputs, for the delay",
}


def indexed(letter: str, index: int) -> str:
    """The name of an entry, counted from 0: x₁ for the first."""
    return letter + str(index + 1).translate(_LOWERED)


def state_names(first: int, count: int) -> str:
    ends = dict.fromkeys(indexed("x", index) for index in (first, first + count - 1))
    return (" to " if count > 2 else ", ").join(ends)


def state_lines(model: StateModel) -> list[str]:
    """Where each run of states comes from."""
    lines, first = [], 0
    for origin, run in groupby(model.origins):
        count = len(list(run))
        lines.append(f"{state_names(first, count)}: {_ORIGINS[origin]}")
        first += count
    return lines


def poles_text(poles: Iterable[complex], discrete: bool) -> str:
    """A list that can be typed back. In z, it keeps four figures of each distance from 1."""
    texts = []
    for pole in (pole for pole in map(tidied, poles) if pole.imag >= 0):
        distance = abs(pole - 1) if discrete else 1.0
        digits = min(16, 4 + int(-math.log10(distance))) if 0 < distance < 1 else 4
        pair = f" ± {number(pole.imag)}j" if pole.imag else ""
        texts.append(number(pole.real, digits) + pair)
    return ", ".join(texts)


def working(result: StateFeedback, current: bool) -> str:
    """Headings, each with indented lines."""
    model = result.model
    discrete = model.ts is not None
    sections = {
        f"States, sampled every {model.ts:g} s" if discrete else "States": _states(result),
        **(_placement(result) if result.P is None else _optimum(result)),
        "Observer, with the estimate xₑ": _observer(result, current and discrete),
        "Control law": _law(result),
    }
    lines = (x for title, body in sections.items() for x in (title, *(f" {line}" for line in body)))
    return "\n".join(lines).replace("-", "−")


def caution(result: StateFeedback) -> str:
    """What is doubtful about a design that exists, or nothing."""
    ts = result.model.ts
    if any(side(root, ts) >= 0 for root in held_roots(result.poles + result.observer_poles, ts)):
        return "A pole that you asked for is not stable."
    controller = result.design.controller.rational
    if any(side(root, ts) > 0 for root in controller.poles):
        return "The controller is unstable by itself, so the loop may be lost if u saturates."
    if result.reference_gain is not None and result.design.outer_blocks.plant.integrators < 0:
        return "The plant has no gain at zero frequency, so y cannot follow a constant r."
    return ""


def _states(result: StateFeedback) -> list[str]:
    model, structure = result.model, result.model.structure
    lines = state_lines(model)
    if result.integral_gain is not None:
        lines.append("dxᵢ/dt = y - r" if model.ts is None else "xᵢ[k+1] = xᵢ + T (y - r)")
    seen = model.undelayed.structure
    lines.append(f"rank Wc = {structure.reachable_rank} of {model.order}")
    lines.append(f"rank Wo = {seen.observable_rank} of {seen.order}")
    if hidden := dict.fromkeys(structure.unreachable_roots + seen.unobservable_roots):
        places = (root + (model.ts is not None) for root in hidden)
        lines.append(f"Stable but hidden: {poles_text(places, model.ts is not None)}")
    return lines


def _placement(result: StateFeedback) -> dict[str, list[str]]:
    x, reachable = _variable(result), result.model.structure.reachable
    return {
        "Ackermann's formula": [
            f"det({x}I - A + BK) = α({x})" if reachable else "On the reachable part:",
            f"α({x}) = {_polynomial(result.poles, result)}",
            "K = [0 … 0 1] Wc⁻¹ α(A)",
            *_gains(result),
        ]
    }


def _optimum(result: StateFeedback) -> dict[str, list[str]]:
    if result.model.ts is None:
        lines = ["J = ∫ (xᵀQx + Ru²) dt", "AᵀP + PA - PBBᵀP/R + Q = 0", "K = BᵀP/R"]
    else:
        lines = ["J = Σ (xᵀQx + Ru²)", "P = Q + AᵀP(A - BK)", "K = BᵀPA/(R + BᵀPB)"]
    poles = poles_text(result.poles, result.model.ts is not None)
    return {"Riccati equation": [*lines, *_gains(result), f"Poles: {poles}"]}


def _gains(result: StateFeedback) -> list[str]:
    gain = f"K = {_row(result.K)}"
    if result.integral_gain is None:
        return [gain]
    note = "With xᵢ as the last state, that gives K and then kᵢ:"
    return [note, gain, f"kᵢ = {number(result.integral_gain, 6)}"]


def _observer(result: StateFeedback, current: bool) -> list[str]:
    x, direct = _variable(result), " - Du" if result.model.D.any() else ""
    if current:
        lines = [f"xₑ = xₚ + L(y - Cxₚ{direct})", "xₚ[k+1] = Axₑ + Bu"]
    else:
        change = "dxₑ/dt" if result.model.ts is None else "xₑ[k+1]"
        lines = [f"{change} = Axₑ + Bu + L(y - Cxₑ{direct})"]
    polynomial = _polynomial(result.observer_poles, result)
    whole = len(result.observer_poles) == result.model.order
    name = f"det({x}I - A + {'A' * current}LC)" if whole else f"β({x})"
    return [*lines, f"{name} = {polynomial}", f"L = {_row(result.L)}ᵀ"]


def _law(result: StateFeedback) -> list[str]:
    if result.reference_gain is None:
        return ["u = -Kxₑ - kᵢ xᵢ"]
    return ["u = -Kxₑ + N r", f"N = {number(result.reference_gain, 6)}"]


def _variable(result: StateFeedback) -> str:
    return "s" if result.model.ts is None else "z"


def _row(values: Iterable[float]) -> str:
    return f"[{', '.join(number(value, 6) for value in values)}]"


def _polynomial(poles: Roots, result: StateFeedback) -> str:
    ts = result.model.ts
    with localcontext(LONG):
        values = expanded(held_roots(poles, ts), 1.0, ts is not None, 4)
    terms = []
    for power, value in zip(range(len(poles), -1, -1), values, strict=True):
        size = number(abs(float(value)), min(16, max(4, len(value.as_tuple().digits))))
        variable = _variable(result) * bool(power) + str(power).translate(_RAISED) * (power > 1)
        if value:
            terms += ["-" if value < 0 else "+", "" if size == "1" and power else size]
            terms[-1] += variable
    return " ".join(terms[1:])
