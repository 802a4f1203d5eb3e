"""An analysis as plain text, with the analog and sampled loops side by side."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Iterator
from itertools import zip_longest

from loopwright.analysis.analysis import Analysis
from loopwright.analysis.loop import Loop
from loopwright.analysis.verdicts import Verdict, verdicts
from loopwright.formats.controller_text import controller_expression
from loopwright.model.design import Design
from loopwright.systems.printing import difference_equation, expression, number

Row = tuple[str, str]  # a label, and a value of one or more lines
WIDTH = 100
MOST_LINES = 12  # of one list; a long delay brings hundreds of crossovers and poles


def report(analysis: Analysis) -> str:
    loops = analysis.loops
    sections = [_table([list(_design_rows(analysis.design))])]
    modelled = () if analysis.design.is_measured else (_accuracy_rows, _response_rows, _pole_rows)
    for rows in (_stability_rows, _margin_rows, *modelled):
        sections.append(_table([list(rows(loop)) for loop in loops]))
    lines = _aligned(sections)
    lines += _controller_lines(analysis.design)
    lines += _requirement_lines(verdicts(analysis))
    for advice in analysis.warnings:
        lines += ["", *textwrap.wrap(f"Warning: {advice.problem} {advice.remedy}", WIDTH)]
    return "\n".join(lines) + "\n"


def loop_name(loop: Loop) -> str:
    return "analog" if loop.ts is None else "sampled"


def _design_rows(design: Design) -> Iterator[Row]:
    if design.title:
        yield "Title", design.title
    if design.is_measured and design.measured:
        yield "Plant", f"measured: {design.measured.name or 'data'}, {design.measured.assumption}"
    else:
        yield "Plant", design.plant
    if design.inner is not None:
        yield "Inner controller", controller_expression(design.inner, design.ts)
        yield "Loop analyzed", design.shaping
    yield "Controller", controller_expression(design.controller, design.ts)
    for label, text in (("Sensor", design.sensor), ("Prefilter", design.prefilter)):
        if text != "1":
            yield label, text
    if design.values:
        yield "Parameters", ", ".join(f"{k} = {number(v)}" for k, v in design.values.items())
    if design.ts:
        yield "Sample time", _amount(design.ts, "s")
    if design.ts and design.controller.plane == "s":
        prewarped = design.prewarp and design.method == "tustin"
        warp = f", prewarped at {_amount(design.prewarp, 'rad/s')}" if prewarped else ""
        yield "Method", design.method + warp


def _stability_rows(loop: Loop) -> Iterator[Row]:
    stability = loop.stability
    outside = stability.unstable_poles
    verdict = "UNSTABLE" if outside else "NOT STABLE: on the boundary"
    yield "Loop", loop_name(loop)
    if loop.doubt:
        yield "Closed loop", "UNDECIDED by the data"
        return
    yield "Closed loop", "stable" if stability.stable else verdict
    yield "Unstable poles Z", str(outside)
    yield "Encirclements N", str(stability.encirclements)
    yield "Open-loop unstable P", str(stability.open_loop_unstable)


def _margin_rows(loop: Loop) -> Iterator[Row]:
    margins, modulus = loop.margins, loop.modulus
    phases = [f"{each.phase_margin:.1f}°{_at(each.frequency)}" for each in margins.gain_crossovers]
    gains = [
        f"{each.gain_margin_db:.2f} dB{_at(each.frequency)}" for each in margins.phase_crossovers
    ]
    if not loop.stable:
        yield "Margins", f"not safety margins: {'undecided' if loop.doubt else 'unstable'}"
    yield "Phase margin", _listed(phases) or "no gain crossover"
    yield "Gain margin", _listed(gains) or "no phase crossover"
    if loop.stable:
        yield "Gain range", textwrap.fill(margins.gain_words, 42)
        yield "Delay margin", _amount(margins.delay_margin, "s")
    yield "Modulus margin", number(modulus.margin) + _at(modulus.frequency)


def _accuracy_rows(loop: Loop) -> Iterator[Row]:
    steady = loop.steady_state
    yield "System type", str(steady.type)
    yield "Kp, Kv, Ka", ", ".join(map(_amount, (steady.kp, steady.kv, steady.ka)))
    if loop.stable:
        yield "Error to a step", _amount(steady.step_error)
        yield "Error to a ramp", _amount(steady.ramp_error)
        yield "Error to a parabola", _amount(steady.parabola_error)


def _response_rows(loop: Loop) -> Iterator[Row]:
    if not loop.stable:
        return
    shape, step = loop.closed_loop, loop.step
    yield "Bandwidth", _amount(shape.bandwidth, "rad/s")
    peak = shape.resonant_peak_db
    yield "Resonant peak", "-" if peak is None else f"{peak:.2f} dB{_at(shape.resonant_frequency)}"
    if step is None:
        return
    yield "Final value", _amount(step.final)
    yield "Overshoot", "-" if step.overshoot is None else f"{step.overshoot:.1f} %"
    yield "Undershoot", "-" if step.undershoot is None else f"{step.undershoot:.1f} %"
    yield "Delay time (50 %)", _amount(step.delay_time, "s")
    yield "Rise time (10-90 %)", _amount(step.rise_time, "s")
    yield "Peak time", _amount(step.peak_time, "s")
    yield f"Settling time ({step.band * 100:g} %)", _amount(step.settling_time, "s")


def _pole_rows(loop: Loop) -> Iterator[Row]:
    variable = "s" if loop.ts is None else "z"
    lines = []
    for mode in sorted(loop.poles, key=lambda mode: mode.frequency):
        if mode.root.imag >= 0:
            place = _place(mode.root, sampled=loop.ts is not None)
            lines.append(f"{place} ({_amount(mode.damping)}, {_amount(mode.frequency)})")
    note = ", with the delay approximated" if loop.poles_are_approximate else ""
    yield "Closed-loop poles", f"{variable} (damping, rad/s){note}\n{_listed(lines) or 'none'}"


def _controller_lines(design: Design) -> list[str]:
    blocks = design.outer_blocks
    if blocks.controller_z is None:
        return []
    return [
        "",
        f"C(z) = {expression(blocks.controller_z, 'pole-zero', digits=4)}",
        difference_equation(blocks.controller_z, reference=blocks.reference_z),
    ]


def _requirement_lines(found: tuple[Verdict, ...]) -> list[str]:
    if not found:
        return []
    rows: list[tuple[str, ...]] = [("", *(each.loop for each in found[0].outcomes), "")]
    for verdict in found:
        gain = (
            f" (needs a gain of at least {number(verdict.least_gain)})"
            if verdict.least_gain
            else ""
        )
        values = (each.text() for each in verdict.outcomes)
        rows.append(("pass" if verdict.passed else "FAIL", *values, verdict.description + gain))
    met = sum(verdict.passed for verdict in found)
    return ["", f"Requirements: {met} of {len(found)} met", *_aligned([rows])]


def _place(root: complex, *, sampled: bool) -> str:
    # Near z = 1 the digits that matter come after the nines.
    distance = abs(root.real - 1) if sampled else 1.0
    extra = min(int(-math.log10(distance)), 11) if 0 < distance < 1 else 0
    real = number(root.real, 4 + extra)
    return f"{real} ± {number(root.imag)}j" if root.imag else real


def _amount(value: float | None, unit: str = "") -> str:
    if value is None:
        return "-"
    return "infinite" if math.isinf(value) else f"{number(value)} {unit}".strip()


def _at(frequency: float | None) -> str:
    if frequency is None:
        return ""
    return " at high frequency" if math.isinf(frequency) else f" at {number(frequency)} rad/s"


def _listed(lines: list[str]) -> str:
    if len(lines) > MOST_LINES + 1:
        lines = [*lines[:MOST_LINES], f"and {len(lines) - MOST_LINES} more"]
    return "\n".join(lines)


def _table(columns: list[list[Row]]) -> list[tuple[str, ...]]:
    """Lines of cells: the label, then each column's value for it."""
    values = [dict(column) for column in columns]
    labels: list[str] = []
    for column in values:
        position = 0
        for label in column:
            if label not in labels:
                labels.insert(position, label)
            position = labels.index(label) + 1
    lines: list[tuple[str, ...]] = []
    for label in labels:
        cells = [column.get(label, "-").split("\n") for column in values]
        lines += zip_longest([label], *cells, fillvalue="")
    return lines


def _aligned(sections: list[list[tuple[str, ...]]]) -> list[str]:
    rows = [row for section in sections if section for row in [(), *section]][1:]
    widths: dict[int, int] = {}
    for row in rows:
        for index, cell in enumerate(row[:-1]):
            widths[index] = max(widths.get(index, 0), len(cell) + 3)
    return [
        "".join(cell.ljust(widths.get(index, 0)) for index, cell in enumerate(row)).rstrip()
        for row in rows
    ]
