"""The present design beside the pinned ones."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

from PySide6.QtWidgets import QPushButton, QWidget

from loopwright import Analysis, InputError
from loopwright.analysis.loop import Loop
from loopwright.analysis.pinned import pinned_analyses
from loopwright.analysis.verdicts import Verdict, verdicts
from loopwright.model import pins
from loopwright.model.requirement_text import limit_text
from loopwright_app.panels.status import verdict
from loopwright_app.plots.ghosts import short_name
from loopwright_app.plots.handles import ink_unless_unsafe
from loopwright_app.view import View
from loopwright_app.widgets.fields import Field
from loopwright_app.widgets.glyphs import GlyphButton
from loopwright_app.widgets.layout import STRETCH, column, holder, label, row, scrolled
from loopwright_app.widgets.table import Cell, Row, Table
from loopwright_app.wording import ABSENT, decibels, degrees, figure, percent, seconds
from loopwright_app.workspace import Workspace

MARGINS = ("Phase margin", "Crossover", "Gain margin", "Modulus margin", "Delay margin")
STEP = ("Overshoot", "Rise time", "Settling time", "Step error")


class _PinEditor(QWidget):
    def __init__(self, workspace: Workspace, index: int) -> None:
        super().__init__()
        name, apply = f"pin {index + 1}", workspace.document.apply
        self.name = Field(workspace, f"name of {name}", partial(pins.renamed, index=index))
        restore = QPushButton("Restore")
        restore.setAccessibleName(f"Restore {name}")
        restore.clicked.connect(lambda: apply(partial(pins.restored, index=index), "Restore pin"))
        delete = GlyphButton(workspace, "close", f"Delete {name}")
        delete.clicked.connect(lambda: apply(partial(pins.without_pin, index=index), "Delete pin"))
        self.setLayout(row(self.name, restore, delete))


class ComparisonView(View):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.table = Table(workspace, "Comparison", size=0.92)
        self.hint = label("Pin a design, then change it, to compare them.", muted=True, wrap=True)
        self._editors: list[_PinEditor] = []
        self._list = column(spacing=2)
        page = holder(column(self.table, self.hint, self._list, STRETCH, spacing=8, margin=8))
        self.setLayout(column(scrolled(page)))

    def refresh(self, analysis: Analysis) -> None:
        design = analysis.design
        names = [Cell(short_name(pin.name), "pinned", bold=True) for pin in design.pins]
        compared = [analysis, *pinned_analyses(design)]
        heading: Row = ["", Cell("Present", "controller", bold=True), *names]
        self.table.show_rows([heading, *self._verdicts(analysis), *self._figures(compared)])
        if self.document.dragging:
            return
        # The gaps between columns close up before the table has to scroll.
        slack = 0.7 * self.workspace.theme.small_metrics.height() * len(compared)
        self.table.setMinimumWidth(round(self.table.natural_width - slack))
        self.hint.setVisible(not design.pins)
        while len(self._editors) < len(design.pins):
            self._editors.append(_PinEditor(self.workspace, len(self._editors)))
            self._list.addWidget(self._editors[-1])
        for index, editor in enumerate(self._editors):
            editor.setVisible(index < len(design.pins))
        for editor, pin in zip(self._editors, design.pins, strict=False):
            editor.name.show_text(pin.name)

    def _verdicts(self, analysis: Analysis) -> Iterator[Row]:
        """The present requirements, asked of every column."""
        asked, hertz = analysis.design.requirements, self.workspace.hertz
        if not asked:
            return
        compared = [analysis, *filter(None, pinned_analyses(analysis.design, outer=True))]
        columns = [verdicts(each, asked) for each in compared]
        yield [Cell("Requirements", bold=True), *map(_tally, columns)]
        for requirement, *judged in zip(asked, *columns, strict=True):
            title = f"{requirement.traits.short} {limit_text(requirement, hertz=hertz)}"
            yield [Cell(title, "muted"), *(_achieved(each, hertz) for each in judged)]

    def _figures(self, compared: list[Analysis | None]) -> Iterator[Row]:
        for ink, kind in (("analog", "continuous"), ("sampled", "sampled")):
            loops = [getattr(each, kind, None) for each in compared]
            if any(loops):
                columns = [self._column(loop) for loop in loops]
                titles = [Cell(title, "muted") for title in MARGINS + STEP]
                yield from zip(
                    [Cell(ink.capitalize(), ink, bold=True), *titles], *columns, strict=True
                )

    def _column(self, loop: Loop | None) -> list[Cell]:
        if loop is None:
            return [Cell(ABSENT, "muted")] * (1 + len(MARGINS + STEP))
        margins, ink = loop.margins, ink_unless_unsafe(loop, "text")
        phase, gain = margins.phase, margins.gain
        unlimited = loop.stable and not loop.is_measured
        texts = [
            degrees(phase.phase_margin) if phase else ABSENT,
            self.workspace.frequency_text(phase.frequency) if phase else ABSENT,
            decibels(gain.gain_margin_db) if gain else "∞" if unlimited else ABSENT,
            figure(loop.modulus.margin) if loop.stable else ABSENT,
            seconds(margins.delay_margin),
            *_step_figures(loop),
        ]
        return [verdict(loop), *(Cell(text, ink) for text in texts)]


def _tally(judged: tuple[Verdict, ...]) -> Cell:
    failed = sum(not each.passed for each in judged)
    return Cell(f"{failed} not met", "bad", True) if failed else Cell("All met", "good", True)


def _achieved(judged: Verdict, hertz: bool) -> Cell:
    text = short_name(judged.worst.text(hertz=hertz))
    return Cell(f"✓ {text}", "good") if judged.passed else Cell(f"✗ {text}", "bad")


def _step_figures(loop: Loop) -> list[str]:
    try:
        step = loop.step
        if step is not None:
            times = (seconds(step.rise_time), seconds(step.settling_time))
            return [percent(step.overshoot), *times, figure(loop.steady_state.step_error)]
    except InputError:
        pass  # measured data has no response in time
    return [ABSENT] * len(STEP)
