import control
import numpy as np
import pytest

from loopwright import Design, InputError, analyze
from loopwright.formats.models import to_control, to_scipy

DESIGN = Design.parse("2/(s+1)", "3+1/s", ts=0.5)


def test_blocks_come_out_as_models():
    assert to_control(DESIGN, "plant")(1j) == pytest.approx(1 - 1j)
    assert to_control(DESIGN, "controller")(2.0) == pytest.approx(3.5)
    digital = to_scipy(DESIGN, "controller_z").to_tf()
    assert (digital.dt, *digital.num, *digital.den) == pytest.approx((0.5, 3.25, -2.75, 1, -1))
    assert to_scipy(DESIGN, "plant_z").poles == pytest.approx([np.exp(-0.5)])


def test_frequency_response_data_goes_in_and_out():
    omega = np.geomspace(0.01, 100, 400)
    design = Design.parse(control.frd(control.tf([8], [1, 3, 3, 1]), omega), "0.5")
    assert design.is_measured
    assert analyze(design).continuous.margins.gain_rise_db == pytest.approx(6.02, abs=0.01)
    assert to_control(design, "plant")(1j * omega[7]) == pytest.approx(8 / (1 + 1j * omega[7]) ** 3)
    with pytest.raises(InputError, match="Fit a model"):
        to_scipy(design, "plant")


@pytest.mark.parametrize(("block", "words"), [("loop", "no block"), ("plant_z", "sample time")])
def test_a_block_that_is_not_there_is_refused(block, words):
    with pytest.raises(InputError, match=words):
        to_scipy(Design.parse("1/s"), block)
