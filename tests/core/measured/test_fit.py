from dataclasses import replace

import numpy as np
import pytest

from loopwright import Design, InputError
from loopwright.synthesis.fit import fit
from loopwright.systems.measurement import Measurement, Points


def measure(plant, low=0.01, high=100.0, noise=0.0):
    system = Design.parse(plant).blocks.plant
    omega = np.geomspace(low, high, 300)
    scatter = np.random.default_rng(3).normal(0, noise, (2, len(omega)))
    response = system.response(omega) * np.exp(scatter[0] + 1j * scatter[1])
    unstable = sum(pole.real > 0 for pole in system.poles)
    return system, Measurement(Points.of_response(omega, response), "", unstable)


def assert_same(found, true, tolerance):
    for ours, theirs in ((found.zeros, true.zeros), (found.poles, true.poles)):
        assert np.sort_complex(ours) == pytest.approx(np.sort_complex(theirs), rel=tolerance)
    assert found.gain == pytest.approx(true.gain, rel=tolerance)
    assert found.delay == pytest.approx(true.delay, rel=tolerance)


@pytest.mark.parametrize(
    ("plant", "low", "high"),
    [
        ("10/((1+10s)(1+0.2s))", 0.01, 100),
        ("-3(1-s)/(s(s+2)(s+5))", 0.01, 100),
        ("(s^2+0.1s+4)/(s^2(s^2+0.2s+16))", 0.1, 100),
        ("2/((s-1)(s+8))", 0.01, 100),
        ("s/((s+1)(s+30))", 0.01, 100),
        ("2exp(-0.5s)/((1+3s)(1+0.4s))", 0.01, 100),
        ("exp(-0.02s)(s+3)/(s(s^2+s+50))", 0.1, 200),
        ("12(1+s/2e5)(1-s/9e4)/((1+s/4e4+s^2/4e8)(1+s/3e6))", 60, 6e6),
        ("(s^2+s+90)(s^2+2s+800)/((s+1)(s^2+0.2s+25)(s^2+s+300)(s^2+3s+2000))", 0.1, 300),
    ],
)
def test_a_plant_is_recovered_from_its_response(plant, low, high):
    true, data = measure(plant, low, high)
    found = fit(data, len(true.poles), len(true.zeros), delay=bool(true.delay))
    assert_same(found.model, true, 1e-3)
    assert max(found.mismatch.worst) < 0.1
    assert not found.cautions


def test_noise_leaves_the_model_near_and_shows_as_its_error():
    true, data = measure("4exp(-0.1s)/(s(s^2+s+9))", high=40, noise=0.03)
    found = fit(data, 3, 0, delay=True)
    assert_same(found.model, true, 0.02)
    assert found.mismatch.typical == pytest.approx((0.03 * 8.686, np.degrees(0.03)), rel=0.15)


def test_a_delay_that_is_not_there_is_left_out():
    assert fit(measure("1/(s+1)")[1], 1, 0, delay=True).text == "1/(1 + s)"


def test_the_model_keeps_to_the_assumed_stability_and_says_when_it_is_poor():
    data = replace(measure("1/(s^2-s+4)")[1], unstable_poles=0)
    found = fit(data, 2, 0)
    assert all(pole.real <= 0 for pole in found.model.poles)
    assert "poor" in found.cautions[0]


@pytest.mark.parametrize(("poles", "zeros"), [(0, 0), (12, 11)])
def test_any_order_gives_a_plant(poles, zeros):
    found = fit(measure("1/(s+1)^2", noise=0.01)[1], poles, zeros)
    assert len(Design.parse(found.text).blocks.plant.poles) == poles
    assert (found.mismatch.typical[0] < 0.1) == (poles > 0)


@pytest.mark.parametrize(("poles", "zeros"), [(21, 0), (1, 2), (0, 0)])
def test_impossible_orders_are_refused(poles, zeros):
    with pytest.raises(InputError, match="poles"):
        fit(measure("1/(s-1)")[1], poles, zeros)
