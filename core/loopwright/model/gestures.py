"""The geometry of a drag: this point, on this plot, means this controller.

Frequencies are those of the Bode plot's axis: rad/s, and for a controller in w, the w-plane's.
Points are in true s or true z.
"""

from __future__ import annotations

import cmath
import math
from dataclasses import replace
from typing import Literal

from loopwright.discrete.methods import maps_zeros, root_from_z, root_to_z
from loopwright.model.controller import HandleId
from loopwright.model.design import Design
from loopwright.model.edits import with_added
from loopwright.model.part import Handle, Part
from loopwright.model.parts import RECIPES
from loopwright.model.root_parts import ComplexPair, RealRoot, root_parts
from loopwright.systems.errors import InputError

LocusPlane = Literal["s", "z"]


def scale_gain(design: Design, factor: float) -> Design:
    return design.with_shaped(design.shaped.with_gain(design.shaped.gain * factor))


def lift_gain(design: Design, lift_db: float) -> Design:
    return scale_gain(design, 10 ** (max(-600.0, min(600.0, lift_db)) / 20))


def pull_gain(design: Design, held: complex, pointer: complex) -> Design:
    """The gain that brings a point of the Nyquist curve as far from the origin as the pointer."""
    return scale_gain(design, abs(pointer) / abs(held)) if held and pointer else design


def corner_frequency(design: Design, handle: Handle) -> float:
    """Where a handle sits on the frequency axis; 0 for an integrator."""
    if design.shaped.plane != "z":
        return abs(handle.root)
    nyquist = math.pi / _period(design)
    return nyquist if _has_no_corner(handle) else min(abs(_log(design, handle.root)), nyquist)


def shaped_part(design: Design, which: HandleId, stretch: float, lift_db: float = 0.0) -> Part:
    """The handle's part, after moving the handle on a frequency plot."""
    controller = design.shaped
    part, handle = controller.parts[which.part], controller.handles[which]
    if controller.plane != "z":
        return part.shaped(which.name, stretch, lift_db)
    if _has_no_corner(handle):
        raise InputError(
            "A root at or left of z = 0 has no corner frequency. Drag it on the locus."
        )
    in_s = part.placed(which.name, _log(design, handle.root)).shaped(which.name, stretch, lift_db)
    return part.placed(which.name, _exp(design, in_s.handles()[0].root))


def shape(design: Design, which: HandleId, stretch: float, lift_db: float = 0.0) -> Design:
    """A handle moved sideways, and perhaps up, on a frequency plot. The gain K stays."""
    part = shaped_part(design, which, stretch, lift_db)
    return design.with_shaped(design.shaped.with_part(which.part, part))


def move_corner(design: Design, which: HandleId, frequency: float, lift_db: float = 0.0) -> Design:
    """A handle put at a frequency. A root that leaves the origin keeps the high-frequency gain."""
    corner = corner_frequency(design, design.shaped.handles[which])
    if corner:
        return shape(design, which, frequency / corner, lift_db)
    root = _exp(design, -frequency) if design.shaped.plane == "z" else -frequency
    return _with_root(design, which, root)


def locus_point(design: Design, handle: Handle, plane: LocusPlane) -> complex | None:
    """Where a handle is on a root locus; None if it cannot be dragged there."""
    own = design.shaped.plane
    if handle.role == "shape" or (plane == "s" and own != "s"):
        return None
    if plane == "s":
        return handle.root
    if own == "z":
        return 1 + handle.root
    method, prewarp = _mapping(design)
    if handle.role == "zero" and not maps_zeros(method):
        return None
    try:
        return 1 + root_to_z(handle.root, _period(design), method, prewarp)
    except (InputError, ArithmeticError):
        return None


def snap(point: complex, plane: LocusPlane, reach: float) -> complex:
    """The point, pulled onto the real axis, the origin or z = 1 if within `reach` of them."""
    if abs(point.imag) > reach:
        return point
    anchors = (0.0,) if plane == "s" else (1.0, 0.0)
    return complex(next((x for x in anchors if abs(point.real - x) <= reach), point.real))


def place(design: Design, which: HandleId, point: complex, plane: LocusPlane) -> Design:
    """A root put at a point of the locus.

    The gain of the pole-zero form stays, as it is the one that is continuous through the origin.
    """
    if not design.shaped.handles[which].pair:
        point = complex(point.real)
    root = _own_root(design, point, plane)
    if root.imag and not point.imag:
        raise InputError("With this method, no real root of C(s) lies left of z = 0.")
    return _with_root(design, which, root)


def add_at_frequency(design: Design, recipe: str, frequency: float) -> Design:
    """A new part that acts near this frequency."""
    part = RECIPES[recipe].make(frequency)
    controller = design.shaped
    if controller.plane != "z":
        return with_added(design, part)
    factor = part.factor()
    zeros = tuple(_exp(design, zero) for zero in factor.zeros)
    poles = tuple(_exp(design, pole) for pole in factor.poles)
    # In z - 1, an integrator's unit gain is 1/T times too much.
    gain = factor.low_frequency_gain * _period(design) ** factor.integrators
    grown = with_added(design, *root_parts("zero", zeros), *root_parts("pole", poles))
    return scale_gain(grown, gain)


def add_at_point(design: Design, recipe: str, point: complex, plane: LocusPlane) -> Design:
    """A new root at this point of the locus; other parts take the point's natural frequency."""
    template = RECIPES[recipe].make(1.0)
    if isinstance(template, ComplexPair):
        return with_added(design, template.placed("root", _own_root(design, point, plane)))
    if isinstance(template, RealRoot) and template.root:
        root = _own_root(design, complex(point.real), plane)
        return with_added(design, replace(template, root=root.real))
    frequency = abs(point if plane == "s" else _log(design, point - 1))
    return add_at_frequency(design, recipe, frequency or 1.0)


def _with_root(design: Design, which: HandleId, root: complex) -> Design:
    old = design.shaped
    new = old.with_part(which.part, old.parts[which.part].placed(which.name, root))
    return design.with_shaped(new.with_pole_zero_gain(old.rational.gain))


def _own_root(design: Design, point: complex, plane: LocusPlane) -> complex:
    """A point of the locus, in the controller's own variable."""
    if plane == "s":
        return point
    if design.shaped.plane == "z":
        return point - 1
    try:
        return root_from_z(point - 1, _period(design), *_mapping(design))
    except (ArithmeticError, ValueError):
        raise InputError("This method has no finite root that lands on that point.") from None


def _mapping(design: Design) -> tuple[str, float | None]:
    if design.shaped.plane == "w":
        return "tustin", None
    return design.method, design.prewarp if design.method == "tustin" else None


def _period(design: Design) -> float:
    if design.ts is None:
        raise InputError("The z-plane needs a sample time.")
    return design.ts


def _has_no_corner(handle: Handle) -> bool:
    return not handle.root.imag and handle.root.real <= -1


def _log(design: Design, offset: complex) -> complex:
    """The s of a root at z = 1 + offset."""
    if offset == -1:
        return complex(-math.pi / _period(design))
    return root_from_z(offset, _period(design), "matched", None)


def _exp(design: Design, root: complex) -> complex:
    """z - 1 for a root in s, kept below the Nyquist frequency so that a pair stays a pair."""
    turn = root * _period(design)
    if abs(turn.imag) > 3:
        turn *= 3 / abs(turn.imag)
    if turn.real > 700 or not cmath.isfinite(turn):
        raise InputError("That root is too far outside the unit circle.")
    return root_to_z(turn, 1.0, "matched", None)
