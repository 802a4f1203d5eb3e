"""One block of the loop: its expression, and the same typeset underneath."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QWidget

from loopwright import Design, InputError
from loopwright.model import edits
from loopwright.model.blocks import read_block
from loopwright.systems.printing import expression, formula
from loopwright.systems.transfer import Discrete, System
from loopwright_app.widgets.expression_field import ExpressionField
from loopwright_app.widgets.layout import column, label, set_colour, tool_button
from loopwright_app.widgets.typeset import FormulaLabel
from loopwright_app.workspace import Workspace

SYMBOLS = {"plant": "G", "controller": "C", "sensor": "H", "prefilter": "F", "inner": "Ci"}
SHOWN_DIGITS = 4


def _compact(text: str) -> str:
    return text.replace(" + ", "+").replace(" - ", "-")


class BlockEditor(QWidget):
    """While typing, the formula previews the text. Enter applies it to the design."""

    def __init__(self, workspace: Workspace, title: str, block: Callable[[Design], str]) -> None:
        """`block` names the field of a design that this edits."""
        super().__init__()
        self.workspace, self._block = workspace, block
        self._entry = ExpressionField(workspace, title, self._edit)
        self.title, self.field = self._entry.title, self._entry.field
        ink = "controller" if title == "Controller" else "text"
        self.formula = FormulaLabel(workspace, f"{title} formula", ink)
        self.formula.source = self._full_expression
        self.reference = FormulaLabel(workspace, "Reference path formula", ink)
        self.reference.source = self._reference_expression
        self.reference.set_tip("u = Cr r − C y")
        self.reference.hide()
        self.fault = label(wrap=True)
        self.adopt = tool_button("", "Give the new names sliders", self._adopt_names)
        self.adopt.setAutoRaise(False)
        self.adopt.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        below = (self.fault, self.adopt, self.formula, self.reference)
        self.setLayout(column(self._entry, *below, spacing=3))
        self.field.textEdited.connect(self._preview)
        self.field.reverted.connect(self._drop_preview)
        self._show_fault("", ())

    def show_design(self, design: Design) -> None:
        block = getattr(design, self._block(design))
        if not isinstance(block, str):
            block = block.text or _compact(self._expression(design, SHOWN_DIGITS))
        self.field.show_text(block)
        if not self.workspace.document.dragging:
            self._entry.arrange()
        if not self.field.isModified():
            self._typeset(design)

    def _edit(self, design: Design, text: str, new_names: bool = False) -> Design:
        return edits.with_text(design, self._block(design), text, new_names=new_names)

    def _system(self, design: Design) -> tuple[System, str]:
        """The block, and the letter of its variable."""
        name = self._block(design)
        block = getattr(design, name)
        if not isinstance(block, str):
            return block.system(design.ts), block.plane
        system = read_block(name, block, design.ts, design.values)
        return system, "z" if isinstance(system, Discrete) else "s"

    def _expression(self, design: Design, digits: int | None) -> str:
        system, variable = self._system(design)
        return expression(system, self.workspace.form, variable=variable, digits=digits)

    def _full_expression(self) -> str:
        return self._expression(self.workspace.document.design, None)

    def _reference_path(self, design: Design) -> System | None:
        """Of a controller that treats the reference apart from the output."""
        block = getattr(design, self._block(design))
        return None if isinstance(block, str) else block.reference_system(design.ts)

    def _reference_expression(self) -> str:
        design = self.workspace.document.design
        path, variable = self._reference_path(design), self._system(design)[1]
        return expression(path, self.workspace.form, variable=variable) if path else ""

    def _typeset(self, design: Design) -> None:
        if self._block(design) == "plant":
            self.field.setPlaceholderText("measured data" if design.measured else "")
            if design.is_measured:
                self.formula.hide()
                return
        system, variable = self._system(design)
        lead = f"{SYMBOLS[self._block(design)]}({variable}) = "
        self.formula.show_formula(lead, formula(system, self.workspace.form, variable=variable))
        # A plain number is as clear typed as typeset.
        self.formula.setVisible(not system.is_constant or self.field.isModified())
        path = self._reference_path(design)
        self.reference.setVisible(path is not None)
        if path is not None:
            typeset = formula(path, self.workspace.form, variable=variable)
            self.reference.show_formula(f"Cr({variable}) = ", typeset)

    def _preview(self, text: str) -> None:
        design = self.workspace.document.design
        try:
            self._typeset(self._edit(design, text))
            self._show_fault("", ())
        except InputError as error:
            self._show_fault(str(error), self._new_names(design, text))

    def _drop_preview(self) -> None:
        if not self.fault.isHidden():
            self._show_fault("", ())
        self._typeset(self.workspace.document.design)

    def _new_names(self, design: Design, text: str) -> tuple[str, ...]:
        """The names that, made parameters, would make the text valid."""
        try:
            values = self._edit(design, text, new_names=True).values
        except InputError:
            return ()
        return tuple(name for name in values if name not in design.values)

    def _adopt_names(self) -> None:
        edit = partial(self._edit, text=self.field.text(), new_names=True)
        self.workspace.document.apply(edit, "Add parameters")

    def _show_fault(self, text: str, new_names: tuple[str, ...]) -> None:
        set_colour(self.fault, self.workspace.theme.colour("bad"))
        self.fault.setText(text)
        self.fault.setVisible(bool(text))
        self.field.set_fault(text)
        noun = "parameters" if len(new_names) > 1 else "a parameter"
        self.adopt.setText(f"Make {', '.join(new_names)} {noun}")
        self.adopt.setVisible(bool(new_names))
