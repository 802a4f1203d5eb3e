"""The blocks of a design as models of python-control and scipy."""

from __future__ import annotations

from typing import Any

from loopwright.model.design import Design
from loopwright.systems import foreign
from loopwright.systems.errors import InputError
from loopwright.systems.measurement import as_complex
from loopwright.systems.transfer import System

BLOCKS = ("plant", "sensor", "controller", "prefilter", "plant_z", "controller_z")


def to_control(design: Design, block: str) -> Any:
    """A block as a python-control transfer function, or a measured plant as its FRD.

    `block` is "plant", "sensor", "controller" or "prefilter", or for the sampled loop
    "controller_z" or "plant_z" (which includes the hold and the sensor). Raises InputError for
    a continuous delay, which such a model cannot hold.
    """
    if block == "plant" and design.measured and design.is_measured:
        import control

        points = design.measured.points
        return control.frd(as_complex(points.gain_db, points.phase), points.frequency.copy())
    return foreign.to_control(_system(design, block))


def to_scipy(design: Design, block: str) -> Any:
    """A block as a scipy.signal.ZerosPolesGain. The blocks are those of `to_control`."""
    return foreign.to_scipy(_system(design, block))


def _system(design: Design, block: str) -> System:
    if block not in BLOCKS:
        raise InputError(f"There is no block '{block}'. Use {', '.join(BLOCKS)}.")
    system: System | None = getattr(design.outer_blocks, block)
    if system is None:
        raise InputError(f"The design has no sample time, so it has no {block}.")
    return system
