"""Edits that give the plant as matrices."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from loopwright.model.blocks import read_block
from loopwright.model.controller import Controller
from loopwright.model.design import Design
from loopwright.model.edits import with_text
from loopwright.synthesis.state.model import StateModel
from loopwright.synthesis.state.plant import matrix_text, state_model
from loopwright.systems.errors import InputError
from loopwright.systems.expression import variable_of
from loopwright.systems.expression.typed_matrices import typed_matrices
from loopwright.systems.transfer import Continuous

FIRST_SAMPLE_TIME = 1.0  # seconds, for discrete matrices in a design that has none
_PLACE = re.compile(r"At character \d+: ")  # of the whole expression, which the user did not type
_SAME = 1e-7  # relative difference of two frequency responses


def is_discrete(design: Design) -> bool:
    return variable_of(design.plant) == "z"


def plant_alone(design: Design) -> StateModel:
    """In its own plane, without any sensor, inner loop or hardware."""
    if design.is_measured:
        return state_model(design)  # which says why there is none
    ts = design.ts if is_discrete(design) else None
    return state_model(Design(design.plant, Controller(0.0), ts=ts, parameters=design.parameters))


def matrix_texts(design: Design) -> tuple[str, ...]:
    """A, B, C and D as they were typed, or else in controllable canonical form."""
    typed = typed_matrices(design.plant, design.values) if design.plant else None
    return typed.texts if typed else _texts(plant_alone(design))


def with_matrices(design: Design, texts: Sequence[str], discrete: bool) -> Design:
    """The plant from the texts of A, B, C and D. A delay stays, unless the plane changes."""
    texts = [_bracketed(text) for text in texts]
    text = f"ss({', '.join(texts)}{', -1' * discrete})"
    if design.plant and discrete == is_discrete(design):
        typed = typed_matrices(design.plant, design.values)
        text = typed.with_texts(*texts) if typed else text + _delay_text(design)
    if discrete and design.ts is None:
        design = replace(design, ts=FIRST_SAMPLE_TIME)
    try:
        return with_text(design, "plant", text)
    except InputError as error:
        raise InputError(_PLACE.sub("", str(error))) from None


def with_model(design: Design, model: StateModel) -> Design:
    """The plant replaced by another form of itself, or by its hold equivalent."""
    delay = f"*exp(-{model.delay!r}s)" if model.delay else ""
    text = f"ss({', '.join(_texts(model))}{', -1' * (model.ts is not None)}){delay}"
    new = with_text(design, "plant", text)
    before, after = (
        x.outer_blocks.plant if model.ts is None else x.outer_blocks.plant_z for x in (design, new)
    )
    assert before is not None and after is not None
    sizes = np.array([abs(root) for root in before.poles + before.zeros if root] or [1.0])
    points = np.outer(sizes, [0.3 + 0.2j, 1.3 + 2j]).ravel()
    lag = getattr(after, "lag", 0) - getattr(before, "lag", 0)
    with np.errstate(all="ignore"):
        ratio = after.at(points) / before.at(points) / (1 + points) ** lag
    if before.gain and not (np.abs(ratio - 1) < _SAME).all():
        raise InputError(
            "Sixteen figures cannot hold this plant in this form: rounding would move its poles. "
            "Keep it as it is, or choose a longer sample time."
        )
    return new


def is_plant_alone(design: Design) -> bool:
    """Whether the state model holds nothing but the plant."""
    blocks = design.outer_blocks
    others = (blocks.sensor, blocks.filter, blocks.hold_model)
    return all(x == Continuous() for x in others) and not (blocks.hardware.delay or design.inner)


def _texts(model: StateModel) -> tuple[str, ...]:
    return tuple(matrix_text(matrix) for matrix in (model.A, model.B, model.C, model.D))


def _bracketed(text: str) -> str:
    text = text.strip() or "0"
    return f"[{text}]" if "[" not in text and any(mark in text for mark in " ,;") else text


def _delay_text(design: Design) -> str:
    """A delay in z is among the states already."""
    plant = read_block("plant", design.plant, design.ts, design.values)
    return f"*exp(-{plant.delay!r}s)" if isinstance(plant, Continuous) and plant.delay else ""
