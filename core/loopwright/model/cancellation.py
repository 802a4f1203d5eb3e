"""Cancelling a pole of the plant with a zero of the controller."""

from __future__ import annotations

from loopwright.discrete.methods import root_from_z
from loopwright.discrete.sampling import sampled_root
from loopwright.model.design import Design
from loopwright.model.edits import with_added
from loopwright.model.gestures import LocusPlane
from loopwright.model.root_parts import root_parts
from loopwright.systems.errors import InputError
from loopwright.systems.transfer import Continuous

_SAME = 1e-9  # relative distance within which a marker stands for a root
_UNDAMPED = 1e-10


def plant_pole_at(design: Design, point: complex, plane: LocusPlane) -> complex | None:
    """The pole of the plant or sensor at a point of the locus, if there is one.

    It is given in s if the controller is designed in s and the pole has a place there,
    and otherwise as z - 1.
    """
    found = _poles_in_s(design, point, plane) or _poles_in_z(design, point, plane)
    return found[0] if found else None


def with_pole_cancelled(design: Design, point: complex, plane: LocusPlane) -> Design:
    """A zero, or a pair, exactly on that pole. The low-frequency gain stays."""
    in_s, pole = _poles_in_s(design, point, plane), plant_pole_at(design, point, plane)
    if pole is None:
        raise InputError("The plant has no pole there.")
    growth = pole.real if in_s else pole.real + abs(pole) ** 2 / 2
    if growth > _UNDAMPED * abs(pole):
        raise InputError(
            "An unstable pole cannot be cancelled: it would stay in the closed loop, hidden, and "
            "grow from any disturbance. Move it with feedback instead."
        )
    if growth >= -_UNDAMPED * abs(pole):
        raise InputError(
            "A pole on the stability boundary cannot be cancelled: it would stay in the closed "
            "loop, hidden, and never decay. Move it with feedback instead."
        )
    if not in_s and design.ts and design.shaped.plane != "z":
        rule = (design.method, design.prewarp) if design.shaped.plane == "s" else ("tustin", None)
        try:
            pole = root_from_z(pole, design.ts, *rule)
        except (ArithmeticError, ValueError):
            raise InputError("No zero in s lands on that pole. Design in z to cancel it.") from None
    return with_added(design, *root_parts("zero", (complex(pole.real, abs(pole.imag)),)))


def _poles_in_s(design: Design, point: complex, plane: LocusPlane) -> list[complex]:
    if design.shaped.plane != "s":
        return []
    blocks, ts = design.blocks, design.ts or 0.0
    analog = [each for each in (blocks.plant, blocks.sensor) if isinstance(each, Continuous)]
    poles = [pole for block in analog for pole in block.poles]
    if plane == "s":
        return [pole for pole in poles if abs(pole - point) <= _SAME * abs(pole)]
    return [pole for pole in poles if _is_at(sampled_root(pole, ts), point)]


def _poles_in_z(design: Design, point: complex, plane: LocusPlane) -> list[complex]:
    plant = design.blocks.plant_z
    if plane == "s" or plant is None:
        return []
    return [pole for pole in plant.poles if pole != -1 and _is_at(pole, point)]


def _is_at(offset: complex, point: complex) -> bool:
    """Whether a root given as z - 1 is at a point in z, which has lost digits near 1."""
    return abs(1 + offset - point) <= _SAME * abs(offset) + 4e-16
