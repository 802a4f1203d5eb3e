"""Every sample of a long simulation, run off the window's thread."""

from __future__ import annotations

import re
from collections.abc import Hashable
from functools import partial
from pathlib import Path

import numpy as np
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QPushButton

from loopwright import Analysis, Design, InputError
from loopwright.analysis.geometry import Box
from loopwright.formats.files import write_atomically
from loopwright.formats.traces import run_csv
from loopwright.simulation.run import Run, envelope
from loopwright.simulation.sampled import MOST_SAMPLES, SampledResponse
from loopwright.systems.expression import parse_number
from loopwright_app.dialogs.prompts import ask_save_path
from loopwright_app.plots.lab import Setting, draw_stairs, sampled_loop, signal_box
from loopwright_app.plots.plot import Plot
from loopwright_app.plots.scales import Scale
from loopwright_app.plots.sketch import Sketch
from loopwright_app.widgets.job import JobBar, Progress
from loopwright_app.widgets.layout import STRETCH, column, label, row
from loopwright_app.wording import seconds
from loopwright_app.workspace import Workspace

USUAL_SAMPLES = 10_000
EXPORTING = "Exporting…"
THOUSANDS = re.compile(r"(?<=\d)[, ](?=\d{3}\b)")
SIGNALS = {"y": "Output y", "u": "Control u"}
LARGEST_DRAWN = 1e100  # a diverging run goes on beyond any axis


class LongRunPlot(Plot):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.run: Run | None = None
        self._design: Design | None = None  # that `run` belongs to
        self._runs = 0
        self._outcome = "Run simulates every sample, with the hardware, disturbances and noise."
        self.samples = Setting(workspace, "Samples to run", _count)
        self.samples.setText(str(USUAL_SAMPLES))
        self.samples.returnPressed.connect(self._start)
        self.start_button, self.export_button = QPushButton("Run"), QPushButton("Export run…")
        self.start_button.clicked.connect(self._start)
        self.export_button.clicked.connect(self._export)
        self.job = JobBar()
        self.job.finished.connect(lambda finish: finish())
        self.job.failed.connect(self._report)
        self.job.cancelled.connect(partial(self._report, "Cancelled."))
        self.status = label(muted=True, wrap=True)
        self.status.setAccessibleName("State of the run")
        buttons = row("Samples", self.samples, self.start_button, STRETCH, self.export_button)
        self.stack.addLayout(column(buttons, self.job, self.status, margin=6))
        for name in SIGNALS:
            draw, fit = partial(self._draw, name), partial(self._fit, name)
            self.add_canvas(f"run-{name}", Scale(), Scale(), draw, fit, x_labels=name == "u")
        self.share_x(*self.canvases)

    def subject(self, design: Design) -> Hashable:
        return self._runs

    def refresh(self, analysis: Analysis) -> None:
        self.start_button.setEnabled(not self.job.is_running)
        self.export_button.setEnabled(self.run is not None and not self.job.is_running)
        sampled_loop(analysis)
        stale = self.run is not None and self._design != analysis.design
        self.status.setText(self._outcome + (" The design has changed since." if stale else ""))
        super().refresh(analysis)

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        if self.run is None and not (self.excuse or self.job.is_running or event.spontaneous()):
            self._start()

    def _start(self) -> None:
        if self._outcome == EXPORTING:
            return
        design = self.document.design
        try:
            count = _count(self.samples.text())
            blocks = sampled_loop(self.document.analysis).blocks
        except InputError as error:
            self._report(str(error))
            return

        def simulate(progress: Progress) -> object:
            def go_on(fraction: float) -> bool:
                progress(fraction)
                return True

            run = SampledResponse(blocks).run(design.scenario, count, go_on)
            return partial(self._show_run, design, run, count)

        self.job.start(simulate)
        self._report("Running…")

    def _show_run(self, design: Design, run: Run, asked: int) -> None:
        self.run, self._design, self._runs = run, design, self._runs + 1
        count = len(run.time)
        ending = "." if count == asked else ", until the loop diverged."
        self._report(f"{count:,} samples, {seconds(count * (design.ts or 0.0))}{ending}")

    def _export(self) -> None:
        run, suggested = self.run, (self.document.path or Path("run")).with_suffix(".run.csv")
        path = ask_save_path(self, "Export the run", "CSV files (*.csv)", suggested)
        if run is None or path is None:
            return

        def write(progress: Progress) -> object:
            write_atomically(path, run_csv(run, progress))
            return partial(self._report, f"Exported {len(run.time):,} samples to {path.name}.")

        self.job.start(write)
        self._report(EXPORTING)

    def _report(self, outcome: str) -> None:
        self._outcome = outcome
        self.invalidate()

    def _fit(self, name: str, analysis: Analysis) -> Box:
        if self.run is None or len(self.run.time) < 2:
            return Box(0.0, 1.0, 0.0, 1.0)
        signals = [self.run.y, self.run.r] if name == "y" else [self.run.u]
        ends = np.array([extreme(each) for each in signals for extreme in (np.min, np.max)])
        end = self.run.time.item(-1)
        return signal_box(-0.015 * end, end, np.clip(ends, -LARGEST_DRAWN, LARGEST_DRAWN))

    def _draw(self, name: str, sketch: Sketch, analysis: Analysis) -> None:
        sketch.note(SIGNALS[name], corners=("ne", "nw"))
        if name == "u":
            sketch.note("time, s", corners=("se", "sw"))
        sketch.level(0.0)
        if self.run is None or len(self.run.time) < 2:
            return
        first, last = np.searchsorted(self.run.time, [sketch.view.left, sketch.view.right])
        shown = slice(max(first - 1, 0), last + 1)
        time, values = self.run.time[shown], getattr(self.run, name)[shown]
        pixels = int(sketch.frame.width)
        if name == "y":
            at, low, _ = envelope(time, self.run.r[shown], pixels)
            sketch.curve(at, low, "muted", width=1.0, style="dashed", behind=True)
        if len(time) > pixels:
            at, low, high = envelope(time, values, pixels)
            outline = np.append(at, at[::-1]), np.append(high, low[::-1])
            sketch.region(*outline, "sampled", 0.75)
            sketch.curve(*outline, "sampled", width=1.0, style="solid")
        elif name == "u":
            draw_stairs(sketch, time, values, self.run.time.item(1), "sampled")
        else:
            sketch.curve(time, values, "sampled", width=1.0, style="solid")
            sketch.dots(time, values, "sampled", min(3.0, max(1.0, 0.36 * pixels / len(time))))


def _count(text: str) -> int:
    count = parse_number(THOUSANDS.sub("", text))
    if not (1 <= count <= MOST_SAMPLES and count == int(count)):
        raise InputError(f"Give a whole number of samples, from 1 to {MOST_SAMPLES:,}.")
    return int(count)
