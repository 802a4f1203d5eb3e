"""The base of every plot: canvases, their layers, and when their axes may move."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from functools import partial

from PySide6.QtWidgets import QBoxLayout, QMenu

from loopwright import Analysis, Design
from loopwright.analysis.geometry import Box
from loopwright_app.plots.canvas import Canvas
from loopwright_app.plots.scales import Scale
from loopwright_app.plots.sketch import Sketch
from loopwright_app.view import View
from loopwright_app.workspace import Layer, Workspace

Draw = Callable[[Sketch, Analysis], None]
SLACK = 0.12  # of the range: how far the ideal range may stick out before something is lost
SHRUNK = 0.35  # of the range: below this, the ideal range is a speck in the present one


@dataclass
class _Entry:
    canvas: Canvas
    fit: Callable[[Analysis], Box]
    fitted: Box | None = None


class Plot(View):
    """Subclasses call `add_canvas` with a function that draws and one that gives its range."""

    def __init__(self, workspace: Workspace, *, side_by_side: bool = False) -> None:
        super().__init__(workspace)
        self._entries: list[_Entry] = []
        self._subject: Hashable = None
        self._fitted_design: Design | None = None
        directions = QBoxLayout.Direction
        self.stack = QBoxLayout(
            directions.LeftToRight if side_by_side else directions.TopToBottom, self
        )
        self.stack.setContentsMargins(0, 0, 0, 0)
        self.stack.setSpacing(0)
        self.document.replaced.connect(self._forget_ranges)

    def add_canvas(
        self,
        name: str,
        x: Scale,
        y: Scale,
        draw: Draw,
        fit: Callable[[Analysis], Box],
        *,
        cursor: Draw | None = None,
        overlay: Draw | None = None,
        equal: bool = False,
        x_labels: bool = True,
        stretch: int = 1,
    ) -> Canvas:
        """`name` is what layers attach to.

        `cursor` draws the hovered frequency, if any, and `overlay` what else follows the pointer.
        """

        def draw_all(sketch: Sketch) -> None:
            analysis = self.document.analysis
            draw(sketch, analysis)
            for layer in self.workspace.layers[name]:
                draw_layer = layer.draws[name]
                if draw_layer is not None and self.workspace.is_on(layer.name):
                    draw_layer(sketch, analysis)

        def draw_cursor(sketch: Sketch) -> None:
            if cursor is not None and self.workspace.hovered_frequency is not None:
                cursor(sketch, self.document.analysis)
            if overlay is not None:
                overlay(sketch, self.document.analysis)

        canvas = Canvas(
            self.workspace, name, x, y, draw_all, draw_cursor, equal=equal, x_labels=x_labels
        )
        canvas.setAccessibleName(f"{name.replace('-', ' ').capitalize()} plot")
        canvas.fit_requested.connect(self.fit)
        self._entries.append(_Entry(canvas, fit))
        self.stack.addWidget(canvas, stretch)
        return canvas

    def share_x(self, *canvases: Canvas) -> None:
        """Zoom and pan these together along x."""

        def follow(leader: Canvas) -> None:
            for canvas in canvases:
                if canvas is not leader:
                    canvas.box.setXRange(*leader.box.viewRange()[0])
                    canvas.is_zoomed = True

        for canvas in canvases:
            canvas.box.sigRangeChangedManually.connect(lambda _, leader=canvas: follow(leader))

    @property
    def canvases(self) -> list[Canvas]:
        return [entry.canvas for entry in self._entries]

    @property
    def holds_pointer(self) -> bool:
        return any(canvas.is_dragging for canvas in self.canvases)

    def subject(self, design: Design) -> Hashable:
        """When this changes the plot is about something else, and its axes start afresh."""
        plant = design.plant, design.measured, design.sensor
        return plant, design.shaping, design.shaped.plane, design.ts is None

    def refresh(self, analysis: Analysis) -> None:
        if not self.document.dragging or self._subject is None:
            self._refit(analysis)
        for canvas in self.canvases:
            canvas.discard_sketch()
            if canvas.isVisible():
                _ = canvas.sketch  # now, so that a fault or a slow frame is this view's

    def fit(self) -> None:
        """Back to the ranges that show what matters."""
        self._forget_ranges()
        self.invalidate()

    def fill_menu(self, menu: QMenu) -> None:
        layers = (layer for each in self.canvases for layer in self.workspace.layers[each.name])
        for name, title in {layer.name: layer.title for layer in layers if layer.title}.items():
            action = menu.addAction(title)
            action.setCheckable(True)
            action.setChecked(self.workspace.is_on(name))
            action.toggled.connect(partial(self.workspace.switch, name))
        menu.addSeparator()
        menu.addAction("Fit the axes", self.fit)
        for add_commands in self.workspace.plot_commands:
            add_commands(menu, self)

    def _forget_ranges(self) -> None:
        self._subject = None

    def _widening(self, canvas: Canvas) -> list[Layer]:
        layers, is_on = self.workspace.layers[canvas.name], self.workspace.is_on
        return [layer for layer in layers if canvas.name in layer.widens and is_on(layer.name)]

    def _wanted(self, entry: _Entry, analysis: Analysis) -> Box:
        box = entry.fit(analysis)
        for layer in self._widening(entry.canvas):
            box = layer.widens[entry.canvas.name](box, analysis)
        return box

    def _refit(self, analysis: Analysis) -> None:
        widening = [layer.name for canvas in self.canvases for layer in self._widening(canvas)]
        subject = self.subject(analysis.design), tuple(widening)
        afresh = subject != self._subject
        if not afresh and analysis.design is self._fitted_design:
            return
        wanted = [self._wanted(entry, analysis) for entry in self._entries]
        self._subject, self._fitted_design = subject, analysis.design
        pairs = list(zip(self._entries, wanted, strict=True))
        # All canvases move together, or those that share an axis would part.
        if afresh or any(_is_lost(entry, box) for entry, box in pairs):
            for entry, box in pairs:
                if afresh or not entry.canvas.is_zoomed:
                    entry.canvas.is_zoomed, entry.fitted = False, box
                    entry.canvas.show_box(box)


def _is_lost(entry: _Entry, wanted: Box) -> bool:
    if entry.canvas.is_zoomed or entry.fitted is None:
        return entry.fitted is None
    frame = entry.canvas.frame

    def corners(box: Box) -> tuple[complex, complex]:
        return frame.pixel(complex(box.left, box.top)), frame.pixel(complex(box.right, box.bottom))

    (low, high), (was_low, was_high) = corners(wanted), corners(entry.fitted)
    sticks_out = max(
        -low.real / frame.width,
        -low.imag / frame.height,
        high.real / frame.width - 1,
        high.imag / frame.height - 1,
    )
    size, was = high - low, was_high - was_low
    return sticks_out > SLACK or size.real < SHRUNK * was.real or size.imag < SHRUNK * was.imag
