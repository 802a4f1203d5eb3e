"""Typing the numbers of one requirement, with its verdict and regions following."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from PySide6.QtWidgets import QDialog, QDialogButtonBox, QFormLayout, QLayout, QLineEdit, QWidget

from loopwright import Design, InputError
from loopwright.analysis.verdicts import verdicts
from loopwright.model.requirement import MOST_SIGNALS, POWERS, Requirement
from loopwright.model.requirement_edits import with_requirement
from loopwright.model.requirement_text import ENTRIES
from loopwright.model.scenario import Stimulus
from loopwright.systems.expression import parse_number
from loopwright_app.widgets.choice import Dropdown
from loopwright_app.widgets.glyphs import GlyphButton
from loopwright_app.widgets.layout import (
    STRETCH,
    Item,
    column,
    label,
    row,
    rule,
    set_colour,
    tool_button,
)
from loopwright_app.workspace import Workspace

MEANINGS = {
    "error": "The final r − y. With several signals, their errors add in size.",
    "crossover": "Every frequency at which the loop gain is 1 must be in this range.",
    "phase-margin": "The smallest, if there are several crossovers.",
    "gain-margin": "How far the gain may rise and fall, whichever is less.",
    "modulus-margin": "The least distance of the Nyquist curve from −1.",
    "delay-margin": "The extra delay that the loop can take.",
    "disturbance-rejection": "How far |S|, from the output to y, stays below 0 dB in the band.",
    "input-disturbance-rejection": "How far |GS| stays below 0 dB in the band.",
    "noise-attenuation": "How far |T|, from the noise to y, stays below 0 dB in the band.",
    "control-sensitivity": "The peak of |CS|, from the noise to u, in the band.",
    "control-effort": "The greatest |u| after a step of the reference.",
    "overshoot": "After a step of the reference, in % of the final value.",
    "rise-time": "From 10 % to 90 % of the final value, after a step of the reference.",
    "settling-time": "Until the output stays within the settling band, after a reference step.",
    "damping": "Of every closed-loop pole.",
    "natural-frequency": "Of every closed-loop pole: its distance from s = 0.",
    "decay-rate": "Of every closed-loop pole: its distance left of the imaginary axis.",
}
CAPTIONS = {"min": "At least", "max": "At most", "above": "From", "below": "Up to", "size": "Step"}
BLANKS = {"min": "no limit", "max": "no limit", "above": "0", "below": "∞"}


class _Number(QLineEdit):
    """Text that is not touched keeps all the digits of its value."""

    def __init__(self, name: str, value: float | None, scale: float = 1.0, blank: str = "") -> None:
        super().__init__("" if value is None else f"{value / scale:.6g}")
        self._first, self._scale = (self.text(), value), scale
        self.setAccessibleName(name)
        self.setPlaceholderText(blank)
        self.setMinimumWidth(self.fontMetrics().horizontalAdvance("0" * 9))

    def value(self) -> float | None:
        text = self.text().strip()
        if text == self._first[0]:
            return self._first[1]
        if text:
            return parse_number(text) * self._scale
        if self.placeholderText():
            return None
        raise InputError(f"Type a number for '{self.accessibleName()}'.")


class _SignalRow(QWidget):
    def __init__(self, workspace: Workspace, signal: Stimulus, changed: Callable[[], None]) -> None:
        super().__init__()
        self.entry = Dropdown("Signal", {key: text.capitalize() for key, text in ENTRIES.items()})
        self.entry.setMinimumContentsLength(15)
        self.shape = Dropdown("Shape", {shape: shape for shape in POWERS})
        self.amount = _Number("Size", signal.size)
        self.amount.setToolTip("The height of a step, the slope of a ramp, or a in a t²/2")
        self.remove = GlyphButton(workspace, "close", "Remove this signal")
        self.entry.show_value(signal.entry)
        self.shape.show_value(signal.shape)
        for edited in (self.entry.chosen, self.shape.chosen, self.amount.textEdited):
            edited.connect(lambda _: changed())
        self.setLayout(row(self.entry, self.shape, "of", self.amount, self.remove))

    def signal(self) -> Stimulus:
        chosen: tuple[Any, Any] = (
            list(POWERS)[self.shape.currentIndex()],
            list(ENTRIES)[self.entry.currentIndex()],
        )
        return Stimulus(*chosen, size=self.amount.value() or 0.0)


class RequirementDialog(QDialog):
    """Edits the requirement at `index`, or adds one if that is past the end."""

    def __init__(
        self, parent: QWidget, workspace: Workspace, index: int, requirement: Requirement
    ) -> None:
        super().__init__(parent)
        self._workspace, self._document = workspace, workspace.document
        self._index, self._requirement = index, requirement
        self._before = self._document.design
        self._is_new = index >= len(self._before.requirements)
        self.setWindowTitle(requirement.traits.title)
        self.setFont(workspace.theme.font)
        self._numbers: dict[str, _Number] = {}
        self._signals: list[_SignalRow] = []
        self._signal_rows = column(spacing=3)
        self._more = tool_button("Add a signal", "Add a signal", self._add_disturbance)
        self._more.setAutoRaise(False)
        self.outcome = label(wrap=True)
        self.outcome.setAccessibleName("Verdict")
        self.outcome.setMinimumWidth(22 * self.fontMetrics().height())
        self._buttons = self._make_buttons()
        meaning = label(MEANINGS[requirement.kind], muted=True, wrap=True)
        items: list[Item] = [meaning, self._make_form(), self._signal_rows]
        if requirement.traits.takes == "signals":
            items.append(row(self._more, STRETCH))
        layout = column(*items, rule(), self.outcome, self._buttons, spacing=8, margin=12)
        layout.setSizeConstraint(QLayout.SizeConstraint.SetFixedSize)
        self.setLayout(layout)
        for signal in requirement.signals if requirement.traits.takes == "signals" else ():
            self._add_signal(signal)
        first = next(iter(self._numbers.values()))
        first.setFocus()
        first.selectAll()
        self._preview()

    def done(self, result: int) -> None:
        if result == QDialog.DialogCode.Accepted:
            self._document.commit("Add requirement" if self._is_new else "Change requirement")
        else:
            self._document.cancel()
        super().done(result)

    def _make_form(self) -> QFormLayout:
        form, traits, workspace = QFormLayout(), self._requirement.traits, self._workspace
        units: dict[str, str] = dict.fromkeys(traits.limits, traits.unit)
        units |= {"band": {"above": "rad/s", "below": "rad/s"}, "size": {"size": ""}}.get(
            traits.takes, {}
        )
        for key, unit in units.items():
            scale = workspace.radians_per_unit if unit == "rad/s" else 1.0
            optional = key in ("above", "below") or len(traits.limits) > 1
            value = getattr(self._requirement, key)
            field = _Number(CAPTIONS[key], value, scale, BLANKS[key] if optional else "")
            field.textEdited.connect(lambda _: self._preview())
            self._numbers[key] = field
            shown = workspace.frequency_unit if unit == "rad/s" else unit
            form.addRow(CAPTIONS[key], row(field, shown, STRETCH))
        return form

    def _make_buttons(self) -> QDialogButtonBox:
        standard = QDialogButtonBox.StandardButton
        buttons = QDialogButtonBox(standard.Ok | standard.Cancel)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        if not self._is_new:
            delete = buttons.addButton("Delete", QDialogButtonBox.ButtonRole.ResetRole)
            delete.setAutoDefault(False)
            delete.clicked.connect(self._delete)
        return buttons

    def _add_disturbance(self) -> None:
        self._add_signal(Stimulus(entry="output"))
        self._preview()

    def _add_signal(self, signal: Stimulus) -> None:
        added = _SignalRow(self._workspace, signal, self._preview)
        added.remove.clicked.connect(lambda: self._remove_signal(added))
        self._signals.append(added)
        self._signal_rows.addWidget(added)
        order: list[QWidget] = [*self._numbers.values()]
        for each in self._signals:
            order += [each.entry, each.shape, each.amount, each.remove]
        for first, second in zip(order, [*order[1:], self._more], strict=True):
            self.setTabOrder(first, second)

    def _remove_signal(self, leaving: _SignalRow) -> None:
        self._signals.remove(leaving)
        leaving.hide()
        leaving.deleteLater()
        self._preview()

    def _edited(self) -> Design:
        typed: dict[str, Any] = {key: field.value() for key, field in self._numbers.items()}
        if typed.get("above") == 0:
            typed["above"] = None
        if all(typed[key] is None for key in self._requirement.traits.limits):
            raise InputError("Type a limit in at least one of the two fields.")
        if self._signals:
            typed["signals"] = tuple(each.signal() for each in self._signals)
        return with_requirement(self._before, self._index, replace(self._requirement, **typed))

    def _preview(self) -> None:
        for each in self._signals:
            each.remove.setEnabled(len(self._signals) > 1)
        self._more.setEnabled(len(self._signals) < MOST_SIGNALS)
        try:
            design = self._edited()
        except InputError as error:
            self._tell(str(error), "bad", valid=False)
            return
        self._document.preview(lambda _: design, dragging=False)
        verdict = verdicts(self._document.analysis)[self._index]
        values = ", ".join(
            (f"{each.loop} " if len(verdict.outcomes) > 1 else "")
            + each.text(hertz=self._workspace.hertz)
            for each in verdict.outcomes
        )
        passed = verdict.passed
        self._tell(f"{'Met' if passed else 'Not met'}: {values}", "good" if passed else "bad")

    def _tell(self, text: str, ink: str, *, valid: bool = True) -> None:
        set_colour(self.outcome, self._workspace.theme.colour(ink))
        self.outcome.setText(text)
        self._buttons.button(QDialogButtonBox.StandardButton.Ok).setEnabled(valid)

    def _delete(self) -> None:
        self.reject()
        self._document.apply(lambda d: with_requirement(d, self._index), "Delete requirement")
