"""The stepper, the holds' responses and the map from s to z."""

from dataclasses import replace

import numpy as np
import pytest

from loopwright import Design
from loopwright.analysis.aliasing import alias, hold_response, images
from loopwright.analysis.plane_map import PlaneMap
from loopwright.analysis.stepper import Stepper
from loopwright.discrete.methods import METHODS
from loopwright.model.controller import ReferencePath
from loopwright.model.hardware import Hardware
from loopwright.model.scenario import Scenario


@pytest.mark.parametrize("reference", [None, ReferencePath((-3 + 0j,))])
@pytest.mark.parametrize("delay", ["", "exp(-0.2s)"])
@pytest.mark.parametrize(
    "hardware",
    [
        Hardware(delay=0.5),
        Hardware(u_min=-0.3, u_max=1.2, adc_step=0.01, dac_step=0.02),
        Hardware(u_min=-0.3, u_max=1.2, anti_windup=True),
    ],
)
def test_the_steppers_products_add_up_to_what_the_simulator_did(hardware, delay, reference):
    design = Design.parse("1/(s+1)^2", f"20(s+1)(s+0.7){delay}/(s(s+8))", ts=0.1)
    law = replace(design.controller, reference=reference)
    stepper = Stepper(replace(design, controller=law, hardware=hardware).blocks, Scenario(), 40)
    sums = [sum(product.value for product in stepper.products(k)) for k in range(40)]
    assert sums == pytest.approx(stepper.signals[stepper.result], abs=1e-9)
    limited = np.clip(sums, *hardware.limits)
    assert limited == pytest.approx(stepper.run.u, abs=hardware.dac_step / 2 + 1e-9)


@pytest.mark.parametrize("frequency", [3.0, 40.0, 70.0, 1234.5])
def test_every_image_has_the_same_samples(frequency):
    times = 0.1 * np.arange(9)
    assert np.sin(alias(frequency, 0.1) * times) == pytest.approx(np.sin(frequency * times))
    lines = images(frequency, 0.1, 40 * np.pi)
    assert len(lines) == 4
    for line in lines:
        assert np.cos(line * times) == pytest.approx(np.cos(frequency * times))


def test_the_holds_are_their_transfer_functions():
    frequency, ts = np.linspace(0.5, 150, 40), 0.1
    held = (1 - np.exp(-1j * frequency * ts)) / (1j * frequency * ts)
    for hold, expected in (("zoh", held), ("foh", held**2 * (1 + 1j * frequency * ts))):
        gain, phase = hold_response(hold, frequency, ts)
        assert gain * np.exp(1j * np.radians(phase)) == pytest.approx(expected)


@pytest.mark.parametrize("method", METHODS)
def test_the_map_puts_poles_where_the_method_does(method):
    design = Design.parse("1/s", "1/(s^2+4s+13)", ts=0.2, method=method, prewarp=4)
    mapped = PlaneMap.of(design, 0.2).to_z(np.array([-2 + 3j, -2 - 3j]))
    assert np.poly(mapped) == pytest.approx(design.blocks.controller_z.coefficients()[1])
