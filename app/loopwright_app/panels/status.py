"""The foot of the window: a line of advice, and the headline figures of each loop."""

from __future__ import annotations

from PySide6.QtCore import QTimer

from loopwright import Analysis
from loopwright.analysis.family import family_of
from loopwright.analysis.loop import Loop
from loopwright_app.plots.handles import ink_of, ink_unless_unsafe
from loopwright_app.view import View
from loopwright_app.widgets.layout import column
from loopwright_app.widgets.table import Cell, Row, Table
from loopwright_app.wording import decibels, degrees, percent, seconds
from loopwright_app.workspace import Workspace

HINT = (
    "Drag a purple × or ○, the Bode curve, or a ■ on the root locus. "
    "Right-click a plot to add a pole or zero."
)
PRESENT_ONLY = "The figures below are for the present values only."
PROPOSED = "This is a preview. Apply it, or drag one of its poles or zeros, to keep it."
USUAL_SIZE, PRESENTED_SIZE = 1.12, 1.5  # of the margins, in the theme's type
MESSAGE_MS = 8000


class StatusStrip(View):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.advice = Table(workspace, "Advice", header=False)
        self.margins = Table(workspace, "Margins", header=False, size=USUAL_SIZE)
        layout = column(self.advice, self.margins, spacing=0)
        layout.setContentsMargins(6, 0, 6, 0)
        self.setLayout(layout)
        self._message: Cell | None = None
        self._expiry = QTimer(self, singleShot=True, interval=MESSAGE_MS)
        self._expiry.timeout.connect(self._forget_message)
        workspace.told.connect(self._tell)
        self.document.refused.connect(self._refuse)

    def refresh(self, analysis: Analysis) -> None:
        rows = [_headline(self.workspace, loop, ink_of(loop, analysis)) for loop in analysis.loops]
        self.margins.set_size(PRESENTED_SIZE if self.workspace.presenting else USUAL_SIZE)
        self.margins.show_rows([*rows, []][:2])
        self._message = None
        self._show_advice()

    def _show_advice(self) -> None:
        warnings = [f"{each.problem} {each.remedy}" for each in self.document.analysis.warnings]
        family = family_of(self.document.analysis, self.document.dragging)
        if family and family.warning:
            warnings.insert(0, f"{family.warning.capitalize()}. {PRESENT_ONLY}")
        if self._message is not None:
            line = self._message
        elif fault := self.document.proposal_fault:
            line = Cell(" ".join(fault.split()), "bad")
        elif self.document.proposal and self.document.design != self.document.committed:
            line = Cell(PROPOSED, "controller")
        elif warnings:
            count = f"(1 of {len(warnings)}) " if len(warnings) > 1 else ""
            line = Cell(count + warnings[0], "warning")
        else:
            line = Cell("" if self.workspace.presenting else HINT, "muted")
        self.advice.show_rows([[line]])
        self.advice.set_tip("\n\n".join([line.text] if self._message else warnings))

    def _tell(self, text: str, ink: str = "text") -> None:
        self._message = Cell(" ".join(text.split()), ink)
        self._expiry.start()
        self._show_advice()

    def _refuse(self, text: str) -> None:
        self._tell(text, "bad")

    def _forget_message(self) -> None:
        self._message = None
        self._show_advice()


def verdict(loop: Loop) -> Cell:
    if loop.stable:
        return Cell("Stable", "good", bold=True)
    if loop.doubt:
        return Cell("Undecided", "warning", bold=True)
    return Cell("Marginal" if loop.stability.unstable_poles == 0 else "Unstable", "bad", bold=True)


def _headline(workspace: Workspace, loop: Loop, name: str) -> Row:
    """For the back row of a lecture hall, only what fits in large type."""
    ink = ink_unless_unsafe(loop, "text")
    title = "Inner loop" if workspace.document.design.shaping == "inner" else name.capitalize()
    cells = [Cell(title, name, bold=True), verdict(loop)]
    cells += [Cell(text, ink) for text in _margins(workspace, loop)]
    if not (loop.stable or loop.doubt):
        cells.append(Cell(_fault(loop), "bad"))
    measured = workspace.document.design.measured
    if loop.is_measured and measured is not None:
        cells.append(Cell(measured.assumption, "muted"))
    elif (step := loop.step) is not None:
        cells.append(Cell(f"overshoot {percent(step.overshoot)}"))
        if not workspace.presenting:
            cells.append(Cell(f"settling {seconds(step.settling_time)}"))
    if loop.stable and not workspace.presenting:
        cells.append(Cell(loop.margins.gain_words, "muted"))
    return cells


def _margins(workspace: Workspace, loop: Loop) -> tuple[str, str]:
    phase, gain, at = loop.margins.phase, loop.margins.gain, workspace.frequency_text
    phase_text, gain_text = "No crossover", "GM ∞" if loop.stable else "GM –"
    if loop.is_measured:
        phase_text, gain_text = "No crossover in the data", "GM beyond the data"
    if phase:
        phase_text = f"PM {degrees(phase.phase_margin)} at {at(phase.frequency)}"
    if gain:
        gain_text = f"GM {decibels(gain.gain_margin_db)}"
        gain_text += "" if workspace.presenting else f" at {at(gain.frequency)}"
    return phase_text, gain_text


def _fault(loop: Loop) -> str:
    count = loop.stability.unstable_poles
    if count is None:
        return "infinitely many unstable poles"
    if not count:
        return "pole on the boundary"
    return f"{count:g} unstable pole{'s' if count > 1 else ''}"
