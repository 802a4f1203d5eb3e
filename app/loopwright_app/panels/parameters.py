"""Named parameters with their sliders, and the worst margins over their ranges."""

from __future__ import annotations

from dataclasses import replace

from PySide6.QtWidgets import QWidget

from loopwright import Analysis, Design
from loopwright.analysis.family import Family, Member, family_of, used_parameters
from loopwright.model.edits import with_parameter
from loopwright.model.interval_text import parse_interval
from loopwright.model.parameter import Parameter
from loopwright_app.plots.handles import ink_of
from loopwright_app.view import View
from loopwright_app.widgets.fields import Field, NumberField
from loopwright_app.widgets.layout import column, label, row
from loopwright_app.widgets.slider import Slider
from loopwright_app.widgets.table import Cell, Row, Table
from loopwright_app.wording import ABSENT, decibels, degrees, figure
from loopwright_app.workspace import Workspace


class _ParameterEditor(QWidget):
    def __init__(self, workspace: Workspace, name: str) -> None:
        super().__init__()
        self._name = name
        self.value = NumberField(workspace, f"value of {name}", self._with_value, characters=5)
        self.span = Field(workspace, f"range of {name}", self._with_span, characters=9)
        self.span.setPlaceholderText("no range")
        self.span.setToolTip("A range, such as 0.5 to 2 or ±20 %, shows the family as a band")
        self.slider = Slider(workspace, f"parameter {name}", self._with_rounded_value)
        self.setLayout(
            column(row(label(name, bold=True), self.value, self.span), self.slider, spacing=1)
        )
        self._covered: object = ()

    def show_parameter(self, parameter: Parameter) -> None:
        value, span, slider = parameter.value, parameter.span, self.slider
        self.value.show_value(value)
        self.span.show_text(" to ".join(f"{end:.6g}" for end in span) if span else "")
        outside = not slider.low <= value <= slider.high
        if not slider.isSliderDown() and (span != self._covered or outside or self._at_end(span)):
            self._covered = span
            slider.low, slider.high = _reach(value, span)
            slider.logarithmic = slider.low > 0
        slider.show_value(value)

    def _at_end(self, span: tuple[float, float] | None) -> bool:
        """Without a range the slider has no true ends, so it takes a new place to go on from."""
        return not span and self.slider.value() in (self.slider.minimum(), self.slider.maximum())

    def _parameter(self, design: Design) -> Parameter:
        return next(each for each in design.parameters if each.name == self._name)

    def _with_value(self, design: Design, value: float) -> Design:
        return with_parameter(design, replace(self._parameter(design), value=value))

    def _with_rounded_value(self, design: Design, value: float) -> Design:
        rounded = min(max(float(f"{value:.4g}"), self.slider.low), self.slider.high)
        return self._with_value(design, rounded)

    def _with_span(self, design: Design, text: str) -> Design:
        parameter = self._parameter(design)
        low, high = parse_interval(text, parameter.value) if text.strip() else (None, None)
        return with_parameter(design, replace(parameter, low=low, high=high))


def _reach(value: float, span: tuple[float, float] | None) -> tuple[float, float]:
    if span and span[0] < span[1]:
        return min(value, span[0]), max(value, span[1])
    if value > 0:
        return value / 10, value * 10
    return (3 * value, -value) if value else (-1.0, 1.0)


class ParametersSection(View):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._editors: dict[str, _ParameterEditor] = {}
        self._list = column()
        self.sampling = label(muted=True, wrap=True)
        self.worst = Table(workspace, "Worst margins", size=0.92)
        self.setLayout(column(self._list, self.sampling, self.worst))

    def refresh(self, analysis: Analysis) -> None:
        parameters = {each.name: each for each in used_parameters(analysis.design)}
        for name, parameter in parameters.items():
            if name not in self._editors:
                self._editors[name] = _ParameterEditor(self.workspace, name)
                self._list.addWidget(self._editors[name])
            self._editors[name].show_parameter(parameter)
        for name, editor in self._editors.items():
            editor.setVisible(name in parameters)
        family = family_of(analysis, self.document.dragging)
        self.sampling.setVisible(family is not None)
        self.worst.setVisible(family is not None and not family.fault)
        if family is not None:
            self.sampling.setText(family.fault or _sampling(family))
            self.worst.show_rows(_rows(family, analysis))


def _sampling(family: Family) -> str:
    taken = "both ends" if family.values_each == 2 else f"{family.values_each} values"
    return f"Checked at {taken} of each range, and not in between."


def _where(member: Member) -> str:
    return ", ".join(f"{name} = {figure(value)}" for name, value in member.values)


def _rows(family: Family, analysis: Analysis) -> list[Row]:
    has_margins = any(not family.unstable(sampled=loop.ts is not None) for loop in analysis.loops)
    rows: list[Row] = [["Worst", "PM", "GM", "Modulus"] if has_margins else ["Family"]]
    for loop in analysis.loops:
        ink, sampled = ink_of(loop, analysis), loop.ts is not None
        if unstable := family.unstable(sampled=sampled):
            count = f"{len(unstable)} of {len(family.members)}"
            rows.append([Cell(f"{ink.capitalize()}: {count} not stable", "bad", bold=True)])
            rows.append([Cell(f"for example at {_where(unstable[0])}", "bad")])
            continue
        phase, gain = family.worst_phase(sampled=sampled), family.worst_gain(sampled=sampled)
        if modulus := family.worst_modulus(sampled=sampled):
            rows.append(
                [
                    Cell(ink.capitalize(), ink),
                    degrees(phase.margin) if phase else "none",
                    decibels(gain.margin) if gain else ABSENT if loop.is_measured else "∞",
                    figure(modulus.margin),
                ]
            )
            rows.append([Cell(f"nearest −1 at {_where(modulus.member)}", "muted")])
    return rows
