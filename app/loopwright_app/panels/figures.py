"""Every figure of the analog and the sampled loop, side by side."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

from PySide6.QtWidgets import QWidget

from loopwright import Analysis
from loopwright.analysis.loop import Loop
from loopwright.model.design import SETTLING_BANDS
from loopwright_app.panels.status import verdict
from loopwright_app.plots.handles import ink_of, ink_unless_unsafe
from loopwright_app.view import View
from loopwright_app.widgets.choice import Choice
from loopwright_app.widgets.layout import STRETCH, column, holder, label, scrolled
from loopwright_app.widgets.table import Cell, Row, Table
from loopwright_app.wording import ABSENT, decibels, degrees, figure, percent, seconds
from loopwright_app.workspace import Workspace

MOST_CROSSOVERS = 6
FROM_DATA = "These hold within the measured range, {}. Fit a model for the other figures."
Reading = Callable[[Loop], str]


class FiguresView(View):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.table = Table(workspace, "Figures")
        self.warnings = label(wrap=True)
        page = holder(column(self.warnings, self.table, STRETCH, margin=8))
        self.setLayout(column(scrolled(page)))
        self.band = Choice("Settling band", {band: f"{band:.0%}" for band in SETTLING_BANDS})
        self.band.setToolTip("Settling band")
        self.band.chosen.connect(self._choose_band)

    def controls(self) -> list[QWidget]:
        return [label("Settle within ", muted=True), self.band]

    def refresh(self, analysis: Analysis) -> None:
        self.band.show_value(analysis.design.settling_band)
        design = analysis.design
        lines = [f"{each.problem} {each.remedy}" for each in analysis.warnings]
        if design.measured and design.is_measured:
            lines.append(FROM_DATA.format(design.measured.assumption))
        advice = "\n".join(lines)
        self.warnings.setText(advice)
        self.warnings.setVisible(bool(advice))
        loops = analysis.loops
        names = [ink_of(loop, analysis) for loop in loops]
        rows: list[Row] = [["", *(Cell(name.capitalize(), name, bold=True) for name in names)]]
        rows.append(["Closed loop", *map(verdict, loops)])
        for heading, readings in self._sections(analysis):
            rows.append([Cell(heading, bold=True)])
            for title, read in readings:
                cells = (Cell(read(loop), ink_unless_unsafe(loop, "text")) for loop in loops)
                rows.append([Cell(title, "muted"), *cells])
        self.table.show_rows(rows)

    def _choose_band(self, band: float) -> None:
        self.document.apply(partial(replace, settling_band=band), "Change settling band")

    def _sections(self, analysis: Analysis) -> Iterator[tuple[str, list[tuple[str, Reading]]]]:
        yield "Margins", [*self._crossovers(analysis), *MARGINS]
        if analysis.design.is_measured:
            return
        yield "Step of the reference", STEP
        yield (
            "Closed-loop frequency response",
            [
                ("Bandwidth", _if_stable(lambda loop: self._frequency(loop.closed_loop.bandwidth))),
                (
                    "Resonant peak",
                    _if_stable(lambda loop: _gain(loop.closed_loop.resonant_peak_db)),
                ),
                (
                    "at",
                    _if_stable(lambda loop: self._frequency(loop.closed_loop.resonant_frequency)),
                ),
            ],
        )
        yield "Steady state", STEADY_STATE

    def _frequency(self, value: float | None) -> str:
        return ABSENT if value is None else self.workspace.frequency_text(value)

    def _crossovers(self, analysis: Analysis) -> Iterator[tuple[str, Reading]]:
        at = self.workspace.frequency_text

        def phases(loop: Loop) -> list[str]:
            found = loop.margins.gain_crossovers
            return [f"{degrees(each.phase_margin)}, {at(each.frequency)}" for each in found]

        def gains(loop: Loop) -> list[str]:
            found = loop.margins.phase_crossovers[:MOST_CROSSOVERS]
            return [f"{decibels(each.gain_margin_db)}, {at(each.frequency)}" for each in found]

        for title, texts in (("Phase", phases), ("Gain", gains)):
            for index in range(max(1, *(len(texts(loop)) for loop in analysis.loops))):
                yield "" if index else title, partial(_item, texts, index)


def _item(texts: Callable[[Loop], list[str]], index: int, loop: Loop) -> str:
    found = texts(loop)
    none = "none in the data" if loop.is_measured else "no crossover"
    return found[index] if index < len(found) else "" if index else none


def _gain(value: float | None) -> str:
    return ABSENT if value is None else decibels(value)


def _if_stable(read: Reading) -> Reading:
    return lambda loop: read(loop) if loop.stable else ABSENT


def _limit(name: str, side: int) -> Reading:
    def read(loop: Loop) -> str:
        limit = getattr(loop.margins, name)
        if limit is not None:
            return decibels(limit)
        least = loop.assured_db[side]
        return "without limit" if math.isinf(least) else f"at least {decibels(least)}"

    return _if_stable(read)


def _step(name: str, text: Callable[[float | None], str]) -> Reading:
    return lambda loop: text(getattr(loop.step, name)) if loop.step else ABSENT


def _steady(name: str, unit: str = "") -> Reading:
    return lambda loop: f"{figure(getattr(loop.steady_state, name), 4)} {unit}".strip()


MARGINS: list[tuple[str, Reading]] = [
    ("Gain may rise", _limit("gain_rise_db", 0)),
    ("Gain may fall", _limit("gain_fall_db", 1)),
    ("Delay", lambda loop: seconds(loop.margins.delay_margin)),
    ("Modulus", lambda loop: figure(loop.modulus.margin)),
]
STEP: list[tuple[str, Reading]] = [
    ("Final value", _step("final", figure)),
    ("Overshoot", _step("overshoot", percent)),
    ("Undershoot", _step("undershoot", percent)),
    ("Delay time", _step("delay_time", seconds)),
    ("Rise time", _step("rise_time", seconds)),
    ("Peak time", _step("peak_time", seconds)),
    ("Settling time", _step("settling_time", seconds)),
]
STEADY_STATE: list[tuple[str, Reading]] = [
    ("System type", _steady("type")),
    ("Kp", _steady("kp")),
    ("Kv", _steady("kv", "/s")),
    ("Ka", _steady("ka", "/s²")),
    ("Step error", _if_stable(_steady("step_error"))),
    ("Ramp error", _if_stable(_steady("ramp_error"))),
    ("Parabola error", _if_stable(_steady("parabola_error"))),
]
