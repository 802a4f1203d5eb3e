"""The blocks of a design by their symbols, for writing it up."""

from __future__ import annotations

from dataclasses import dataclass

from loopwright.model.blocks import read_block
from loopwright.model.design import Design
from loopwright.model.digital_law import DigitalLaw
from loopwright.systems.printing import Form
from loopwright.systems.transfer import Continuous, Discrete, System


@dataclass(frozen=True)
class NamedBlock:
    letters: str  # such as "Cr"
    system: System
    variable: str

    @property
    def symbol(self) -> str:
        return f"{self.letters}({self.variable})"

    @property
    def form(self) -> Form:
        return "pole-zero" if self.variable == "z" else "time-constant"


def named_blocks(design: Design) -> list[NamedBlock]:
    """As they were designed, and then the digital law. A measured plant has no formula, and a
    sensor or prefilter of 1 needs none."""
    found: dict[str, NamedBlock] = {}

    def add(letters: str, system: System | None, plane: str = "s") -> None:
        if system is not None and (letters not in "HF" or system != Continuous()):
            block = NamedBlock(letters, system, "z" if isinstance(system, Discrete) else plane)
            found.setdefault(block.symbol, block)

    for letter, name in (("G", "plant"), ("H", "sensor"), ("F", "prefilter")):
        if name != "plant" or not design.is_measured:
            add(letter, read_block(name, getattr(design, name), design.ts, design.values))
    add("Ci", design.inner.system(None) if design.inner else None)
    controller = design.controller
    add("C", controller.system(design.ts), controller.plane)
    add("Cr", controller.reference_system(design.ts), controller.plane)
    if design.ts is not None:
        law = DigitalLaw.of(design)
        for letters, system in (("F", law.prefilter), ("C", law.controller), ("Cr", law.reference)):
            add(letters, system)
    return list(found.values())
