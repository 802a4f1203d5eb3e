"""The headline figures of several loops, as table rows with a column for each."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from loopwright.analysis.loop import Loop
from loopwright_app.panels.status import verdict
from loopwright_app.widgets.table import Cell, Row
from loopwright_app.wording import ABSENT, decibels, degrees, figure, percent, seconds
from loopwright_app.workspace import Workspace


def margin_rows(workspace: Workspace, loops: Sequence[Loop], *, brief: bool = False) -> list[Row]:
    """`brief` suits a side panel: short titles, and no frequencies."""

    def at(frequency: float) -> str:
        return "" if brief else f" at {workspace.frequency_text(frequency)}"

    def phase(loop: Loop) -> str:
        found = loop.margins.phase
        return degrees(found.phase_margin) + at(found.frequency) if found else _absent(loop, "none")

    def gain(loop: Loop) -> str:
        found = loop.margins.gain
        return decibels(found.gain_margin_db) + at(found.frequency) if found else _absent(loop, "∞")

    return [
        ["Loop" if brief else "Closed loop", *map(verdict, loops)],
        _row("PM" if brief else "Phase margin", loops, phase),
        _row("GM" if brief else "Gain margin", loops, gain),
        _row(
            "Modulus" if brief else "Modulus margin",
            loops,
            lambda loop: figure(loop.modulus.margin),
        ),
    ]


def step_rows(loops: Sequence[Loop]) -> list[Row]:
    """None for a measured plant, which has no response in time."""
    if any(loop.is_measured for loop in loops):
        return []
    return [
        _row("Overshoot", loops, lambda loop: percent(_step(loop, "overshoot"))),
        _row("Rise time", loops, lambda loop: seconds(_step(loop, "rise_time"))),
        _row("Settling time", loops, lambda loop: seconds(_step(loop, "settling_time"))),
        _row("Error to a step", loops, lambda loop: figure(loop.steady_state.step_error)),
    ]


def _row(title: str, loops: Sequence[Loop], read: Callable[[Loop], str]) -> Row:
    """An unstable loop's margins are no margins, so they are left out."""
    return [title, *(Cell(read(loop) if loop.stable or loop.doubt else ABSENT) for loop in loops)]


def _absent(loop: Loop, otherwise: str) -> str:
    return "not in data" if loop.is_measured else otherwise


def _step(loop: Loop, name: str) -> float | None:
    return None if loop.step is None else getattr(loop.step, name)
