"""A designer whose request is one frozen value, and whose answer comes with its working."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from contextlib import suppress
from functools import partial
from typing import Any, Generic, TypeVar

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QHideEvent, QKeyEvent
from PySide6.QtWidgets import QCheckBox, QSlider

from loopwright import Analysis, Design, InputError
from loopwright.synthesis.proposal import Proposal
from loopwright_app.panels.designer import Designer
from loopwright_app.plots.grip import Grip, Mover, Pointer
from loopwright_app.plots.sketch import Sketch
from loopwright_app.widgets.fields import Field, NumberField
from loopwright_app.widgets.slider import Slider
from loopwright_app.widgets.working import WorkingText
from loopwright_app.workspace import Workspace

R = TypeVar("R")
P = TypeVar("P", bound=Proposal)


class RequestDesigner(Designer, Generic[R, P]):
    """Subclasses implement `first_request`, `solve`, `show_request` and `draw`.

    Each control is given a function from its value to the next request.
    """

    def __init__(self, workspace: Workspace, undo_text: str, request: R) -> None:
        super().__init__(workspace, undo_text)
        self.request = request
        self.answer: P | None = None  # None while the request is impossible
        self.working = WorkingText(workspace)
        self._solved: tuple[Design, R, P | str] | None = None
        self._before_drag = request
        self._suggested: tuple[R, Hashable] | None = None  # and the plant that it was for

    def first_request(self, design: Design) -> R:
        """One that suits this loop."""
        raise NotImplementedError

    def solve(self, design: Design, request: R) -> P:
        raise NotImplementedError

    def show_request(self) -> None:
        """Bring the controls up to date with `request` and `answer`."""
        raise NotImplementedError

    def draw(self, sketch: Sketch, analysis: Analysis) -> None:
        """Add the request's handles to the plot on which it is dragged."""
        raise NotImplementedError

    def start_from(self, design: Design) -> None:
        self.request = self.first_request(design)
        self._suggested = self.request, _plant_of(design)

    def proposed(self, design: Design) -> Design:
        self._follow_the_plant(design)
        return self._answer_to(design, self.request).design

    @property
    def shown_answer(self) -> P | None:
        """The answer that is on the plots, as a preview or applied."""
        with suppress(InputError):
            answer = self._answer_to(self.document.committed, self.request)
            if self.is_previewing or answer.design.controller == self.document.design.controller:
                return answer
        return None

    def show_working(self, analysis: Analysis) -> None:
        committed = self.document.committed
        self._follow_the_plant(committed)
        is_applied = self.answer is not None and self.answer.design == committed
        if self.is_previewing or not is_applied:
            try:
                self.answer = self._answer_to(committed, self.request)
            except InputError:
                self.answer = None
        self.show_request()
        self.working.show_text(self.answer.working if self.answer else "")
        self.show_caution(self.caution_for(self.answer, analysis) if self.answer else "")

    def caution_for(self, answer: P, analysis: Analysis) -> str:
        return answer.caution

    def ask(self, request: R) -> None:
        self.request = request
        self.preview()

    def editing(self, change: Callable[[Any], R]) -> Callable[[Design, Any], Design]:
        return self.asking(lambda value: self._set(change(value)))

    def number_field(self, name: str, change: Callable[[Any], R], blank: str = "") -> NumberField:
        return NumberField(self.workspace, name, self.editing(change), blank=blank)

    def text_field(self, name: str, change: Callable[[str], R], blank: str) -> Field:
        field = Field(self.workspace, name, self.editing(change))
        field.setPlaceholderText(blank)
        return field

    def check_box(self, title: str, change: Callable[[bool], R]) -> QCheckBox:
        box = QCheckBox(title)
        box.clicked.connect(lambda: self.ask(change(box.isChecked())))
        return box

    def slider(self, name: str, change: Callable[[float], R], *, logarithmic: bool) -> Slider:
        """It asks for round values, of three figures."""
        edit = self.editing(lambda value: change(float(f"{value:.3g}")))
        slider = Slider(self.workspace, name, edit, logarithmic=logarithmic)
        self.restore_on_escape(slider)
        return slider

    def restore_on_escape(self, slider: Slider) -> None:
        slider.sliderPressed.connect(self._remember)
        slider.installEventFilter(self)

    def grip(
        self, name: str, aim: Callable[[complex], Callable[[Pointer], R]], **more: Any
    ) -> Grip:
        """`aim` gets the point taken hold of. The drag stops short of what is impossible."""

        def begin(design: Design, start: complex) -> Mover:
            self._remember()
            return partial(self._move, aim(start))

        return Grip(name, begin, cancelled=self._restore, on_top=True, **more)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        is_held = isinstance(watched, QSlider) and watched.isSliderDown()
        if is_held and isinstance(event, QKeyEvent) and event.key() == Qt.Key.Key_Escape:
            self._restore()
        return False

    def hideEvent(self, event: QHideEvent) -> None:
        super().hideEvent(event)
        selection = self.workspace.selection
        if selection and selection.is_requested and not self.is_previewing:
            self.workspace.select(None)

    def _follow_the_plant(self, design: Design) -> None:
        """What the user has asked for stays; a mere suggestion is made afresh for a new plant."""
        if self._suggested is not None:
            request, plant = self._suggested
            if request == self.request and plant != _plant_of(design):
                self.start_from(design)

    def _move(self, request_at: Callable[[Pointer], R], pointer: Pointer) -> Design:
        request = request_at(pointer)
        self._answer_to(self.document.committed, request)
        self.request = request
        return self.revised()

    def _answer_to(self, design: Design, request: R) -> P:
        """The document and the panel both ask in each frame, so the last answer is kept."""
        if self._solved is None or self._solved[:2] != (design, request):
            try:
                self._solved = design, request, self.solve(design, request)
            except InputError as error:
                self._solved = design, request, str(error)
        answer = self._solved[2]
        if isinstance(answer, str):
            raise InputError(answer)
        return answer

    def _set(self, request: R) -> None:
        self.request = request

    def _remember(self) -> None:
        self._before_drag = self.request

    def _restore(self) -> None:
        self.request = self._before_drag


def _plant_of(design: Design) -> Hashable:
    return design.plant, design.measured, design.sensor
