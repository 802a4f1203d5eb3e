"""What views share besides the design: the theme, display choices, selection and hover."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Signal

from loopwright import Analysis
from loopwright.analysis.geometry import Box
from loopwright.discrete.w_plane import true_frequency, w_frequency
from loopwright.model.controller import HandleId
from loopwright.systems.printing import Form
from loopwright_app.document import Document
from loopwright_app.theme import Theme
from loopwright_app.wording import figure

if TYPE_CHECKING:
    from PySide6.QtWidgets import QMenu

    from loopwright_app.plots.plot import Plot
    from loopwright_app.plots.sketch import Sketch


@dataclass(frozen=True)
class Layer:
    """Something more to draw on canvases, by canvas name.

    With a title it is a switch in the menu of each plot it draws on. A plot can also offer a
    switch that draws nothing, and read it with `Workspace.is_on`.
    """

    name: str
    draws: dict[str, Callable[[Sketch, Analysis], None] | None]
    title: str = ""
    on: bool = True
    # For a layer that needs more room: from a canvas's range to the range that holds the layer.
    widens: dict[str, Callable[[Box, Analysis], Box]] = field(default_factory=dict)


class Workspace(QObject):
    restyled = Signal()  # the theme changed
    display_changed = Signal()  # views must draw the same design again
    hover_changed = Signal()
    told = Signal(str)  # a passing message for the user

    def __init__(self, document: Document, theme: Theme) -> None:
        super().__init__()
        self.document = document
        self.theme = theme
        self.form: Form = "time-constant"
        self.hertz = False
        self.presenting = False
        self.set_aside = False  # whether panels are hidden only to make room for a maximized one
        self.selection: HandleId | None = None
        self.hovered_frequency: float | None = None  # rad/s, on the Bode plot's axis
        self.layers: dict[str, list[Layer]] = defaultdict(list)
        self.switches: dict[str, bool] = {}
        self.usual_switches: dict[str, bool] = {}
        self.plot_commands: list[Callable[[QMenu, Plot], None]] = []  # add to every plot's menu
        document.changed.connect(self._drop_lost_selection)

    def add_layer(self, layer: Layer) -> None:
        self.switches.setdefault(layer.name, layer.on)
        self.usual_switches.setdefault(layer.name, layer.on)
        for canvas in layer.draws:
            self.layers[canvas].append(layer)

    def is_on(self, layer: str) -> bool:
        return self.switches.get(layer, False)

    def switch(self, layer: str, on: bool) -> None:
        self.switches[layer] = on
        self.display_changed.emit()

    def set_theme(self, theme: Theme) -> None:
        self.theme = theme
        self.restyled.emit()
        self.display_changed.emit()

    def set_form(self, form: Form) -> None:
        self.form = form
        self.display_changed.emit()

    def set_hertz(self, hertz: bool) -> None:
        self.hertz = hertz
        self.display_changed.emit()

    def select(self, handle: HandleId | None) -> None:
        if handle != self.selection:
            self.selection = handle
            self.display_changed.emit()

    def hover(self, frequency: float | None) -> None:
        if frequency != self.hovered_frequency:
            self.hovered_frequency = frequency
            self.hover_changed.emit()

    @property
    def hovered_true_frequency(self) -> float:
        """The hovered frequency in time's own rad/s, also when the Bode plot is in w."""
        design, frequency = self.document.design, self.hovered_frequency or 0.0
        if design.ts and design.shaped.plane == "w":
            return float(true_frequency(frequency, design.ts))
        return frequency

    def on_bode_axis(self, frequency: float) -> float:
        design = self.document.design
        if design.ts and design.shaped.plane == "w":
            return abs(float(w_frequency(frequency, design.ts)))
        return frequency

    @property
    def frequency_unit(self) -> str:
        return "Hz" if self.hertz else "rad/s"

    @property
    def radians_per_unit(self) -> float:
        return math.tau if self.hertz else 1.0

    def frequency_text(self, frequency: float) -> str:
        """A frequency given in rad/s, in the unit the user chose."""
        return f"{figure(frequency / self.radians_per_unit)} {self.frequency_unit}"

    def _drop_lost_selection(self) -> None:
        selection, handles = self.selection, self.document.design.shaped.handles
        if selection and not selection.is_requested and selection not in handles:
            self.selection = None
