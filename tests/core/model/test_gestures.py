"""The geometry of drags, without a window."""

import cmath
import math

import pytest

from loopwright import Design, InputError
from loopwright.model import gestures
from loopwright.model.controller import HandleId

FIRST, SECOND = HandleId(0, "root"), HandleId(1, "root")


def test_a_corner_moves_and_the_low_frequency_gain_stays():
    design = gestures.move_corner(Design.parse("1/s", "3(1+s)/(1+0.1s)"), FIRST, 4.0)
    law = design.controller.rational
    assert (law.zeros, law.low_frequency_gain) == (pytest.approx([-4]), pytest.approx(3))


def test_a_root_passes_through_the_origin_without_a_jump_in_gain():
    design = Design.parse("1/s", "5(s+1)/(s+10)")
    for place in (-1e-3, 0.0, 2.0):
        design = gestures.place(design, FIRST, complex(place), "s")
        law = design.controller.rational
        assert (law.zeros, law.gain) == ((place,), pytest.approx(5))


@pytest.mark.parametrize(
    ("method", "in_s"),
    [("tustin", 20 * (0.5 - 1) / (0.5 + 1)), ("backward", -10), ("matched", 10 * math.log(0.5))],
)
def test_a_pole_put_on_the_z_locus_moves_the_pole_in_s_that_lands_there(method, in_s):
    design = Design.parse("1/s", "(s+1)/(s+3)", ts=0.1, method=method)
    moved = gestures.place(design, SECOND, 0.5 + 0j, "z")
    assert moved.controller.rational.poles == pytest.approx([in_s])
    assert moved.blocks.controller_z.coefficients()[1] == pytest.approx([1, -0.5])


def test_a_pair_in_z_keeps_its_damping_as_its_corner_moves():
    pole = cmath.exp(0.1 * (-1 + 2j))
    design = Design.parse("1/s", f"1/(z^2-{2 * pole.real}z+{abs(pole) ** 2})", ts=0.1)
    moved = gestures.move_corner(design, FIRST, 2 * abs(-1 + 2j))
    upper = max(moved.controller.rational.poles, key=lambda root: root.imag)
    assert 1 + upper == pytest.approx(pole**2)


def test_a_negative_root_in_z_has_no_corner():
    with pytest.raises(InputError, match="locus"):
        gestures.move_corner(Design.parse("1/s", "1/(z+0.5)", ts=1), FIRST, 1.0)


@pytest.mark.parametrize(
    ("point", "plane", "snapped"),
    [(-3 + 0.05j, "s", -3), (0.05j, "s", 0), (0.95, "z", 1), (0.95, "s", 0.95), (1j, "z", 1j)],
)
def test_snapping(point, plane, snapped):
    assert gestures.snap(complex(point), plane, 0.1) == snapped
