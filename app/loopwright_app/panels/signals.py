"""The side panel that edits what drives the loop: signals and sensor noise."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

from PySide6.QtWidgets import QGridLayout, QPushButton, QWidget

from loopwright import Analysis, Design, InputError, analyze
from loopwright.analysis.time_range import scenario_horizon
from loopwright.model.scenario import Scenario, Stimulus
from loopwright_app.stimuli import ENTRIES, SHAPES, with_setting, with_stimuli
from loopwright_app.view import View
from loopwright_app.widgets.choice import Dropdown
from loopwright_app.widgets.fields import NumberField
from loopwright_app.widgets.glyphs import GlyphButton
from loopwright_app.widgets.layout import STRETCH, column, label, row, rule
from loopwright_app.workspace import Workspace

SIZES = {
    "step": ("Height", ""),
    "ramp": ("Slope", "/s"),
    "parabola": ("Acceleration", "/s²"),
    "impulse": ("Area", "s"),
    "sine": ("Amplitude", ""),
}
NOISE_REMARK = "Gaussian, on the sensor's reading. Only the sampled loop feels it."


class _StimulusEditor(QWidget):
    def __init__(self, workspace: Workspace, index: int) -> None:
        super().__init__()
        self._workspace, self._index = workspace, index
        name = f"signal {index + 1}"
        self.shape = Dropdown(f"Shape of {name}", SHAPES)
        self.entry = Dropdown(f"Entry of {name}", ENTRIES)
        self.shape.setMinimumContentsLength(5)
        self.shape.chosen.connect(partial(self._choose, "shape"))
        self.entry.chosen.connect(partial(self._choose, "entry"))
        delete = GlyphButton(workspace, "close", f"Delete {name}")
        delete.clicked.connect(self._delete)
        edits = {key: partial(with_setting, index, key) for key in ("size", "start")}
        self._lines = {
            key: (label(), NumberField(workspace, f"{key} of {name}", edit), label(muted=True))
            for key, edit in (edits | {"frequency": self._with_frequency}).items()
        }
        grid = QGridLayout()
        grid.setSpacing(3)
        grid.setColumnStretch(0, 1)
        for line, widgets in enumerate(self._lines.values()):
            for place, widget in enumerate(widgets):
                grid.addWidget(widget, line, place)
        heading = row(self.shape, self.entry, delete)
        heading.setStretch(1, 1)
        self.setLayout(column(heading, grid, rule()))

    def show_stimulus(self, stimulus: Stimulus) -> None:
        self.shape.show_value(stimulus.shape)
        self.entry.show_value(stimulus.entry)
        workspace = self._workspace
        frequency = stimulus.frequency / workspace.radians_per_unit
        lines = {
            "size": (*SIZES[stimulus.shape], stimulus.size),
            "start": ("Starts at", "s", stimulus.start),
            "frequency": ("Frequency", workspace.frequency_unit, frequency),
        }
        for key, (title, unit, value) in lines.items():
            title_label, field, unit_label = self._lines[key]
            title_label.setText(title)
            field.show_value(value)
            unit_label.setText(unit)
            unit_label.setMinimumWidth(self.fontMetrics().horizontalAdvance("rad/s"))
        for widget in self._lines["frequency"]:
            widget.setVisible(stimulus.shape == "sine")

    def _with_frequency(self, design: Design, value: float) -> Design:
        frequency = value * self._workspace.radians_per_unit
        return with_setting(self._index, "frequency", design, frequency)

    def _choose(self, name: str, value: str) -> None:
        edit = partial(with_setting, self._index, name, value=value)
        self._workspace.document.apply(edit, "Change signal")

    def _delete(self) -> None:
        self._workspace.document.apply(lambda old: with_stimuli(old, self._index), "Delete signal")


class SignalsPanel(View):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._editors: list[_StimulusEditor] = []
        self._list = column(spacing=6)
        add, reset = QPushButton("Add signal"), QPushButton("Unit step only")
        add.clicked.connect(lambda: self.document.apply(_with_disturbance, "Add signal"))
        reset.clicked.connect(
            lambda: self.document.apply(partial(replace, scenario=Scenario()), "Reset signals")
        )
        self.noise = NumberField(workspace, "sensor noise", _with_noise)
        self.seed = NumberField(workspace, "noise seed", _with_seed)
        self.remark = label(muted=True, wrap=True)
        self.setLayout(
            column(
                self._list,
                row(add, reset),
                rule(),
                label("Random noise", bold=True),
                row("Standard deviation", self.noise),
                row("Seed", self.seed),
                self.remark,
                STRETCH,
                spacing=6,
                margin=8,
            )
        )

    def refresh(self, analysis: Analysis) -> None:
        if self.document.dragging:
            return
        scenario = analysis.design.scenario
        while len(self._editors) < len(scenario.stimuli):
            self._editors.append(_StimulusEditor(self.workspace, len(self._editors)))
            self._list.addWidget(self._editors[-1])
        for index, editor in enumerate(self._editors):
            editor.setVisible(index < len(scenario.stimuli))
        for editor, stimulus in zip(self._editors, scenario.stimuli, strict=False):
            editor.show_stimulus(stimulus)
        self.noise.show_value(scenario.noise)
        self.seed.show_value(scenario.seed, digits=15)
        unfelt = analysis.sampled is None
        self.remark.setText(NOISE_REMARK + unfelt * " Give the design a sample time.")


def _with_disturbance(design: Design) -> Design:
    """A load step, once what came before has settled."""
    scenario = design.scenario
    start = scenario_horizon(analyze(design).loops[0], scenario) if scenario.stimuli else 0.0
    return with_stimuli(design, len(scenario.stimuli), Stimulus("step", "input", start=start))


def _with_noise(design: Design, noise: float) -> Design:
    return replace(design, scenario=replace(design.scenario, noise=noise))


def _with_seed(design: Design, seed: float) -> Design:
    if seed % 1 or abs(seed) >= 1e15:
        raise InputError("The noise seed must be a whole number of at most 15 digits.")
    return replace(design, scenario=replace(design.scenario, seed=int(seed)))
