import numpy as np
import pytest

from integrated_loop import DifferenceEquation
from loopwright.discrete.methods import discretize
from loopwright.simulation.law import ControlLaw, quantize
from loopwright.systems.expression import parse_system
from loopwright.systems.transfer import Continuous, Discrete


def outputs(law, errors):
    x = np.zeros(len(law.c))
    return np.array([0.0] * law.lag + [law.step(x, error, 0.0) for error in errors])[: len(errors)]


@pytest.mark.parametrize(
    "text",
    ["3/z", "(z-0.9)/(z-1)", "z^-3(z^2+z+0.5)/((z-0.2)(z^2-z+0.9))", "1+2z^-1+z^-4", "1/(z+1)^2"],
)
def test_law_is_the_difference_equation(text):
    system = parse_system(text, ts=0.1)
    errors = np.random.default_rng(0).standard_normal(30)
    equation = DifferenceEquation(system)
    assert outputs(ControlLaw.of(system), errors) == pytest.approx([equation(e) for e in errors])


def test_law_keeps_its_digits_under_fast_sampling():
    law = ControlLaw.of(discretize(parse_system("1/(s+1)^3"), 1e-7, "forward"))
    counts = np.arange(200.0)
    cubic = counts * (counts - 1) * (counts - 2) / 6 * 1e-21
    assert outputs(law, np.ones(200)) == pytest.approx(cubic, rel=1e-4, abs=0)


@pytest.mark.parametrize("text", ["1/s", "2+1/s+0.5s", "(s+1)(s+2)/s^2", "(s+1)/(s-1)"])
def test_anti_windup_keeps_the_state_bounded(text):
    controller = discretize(parse_system(text), 0.1, "tustin")
    law = ControlLaw.of(controller, limits=(-1, 1), anti_windup=True)
    x = np.zeros(len(law.c))
    assert [law.step(x, 5.0, 0.0) for _ in range(500)][-1] == 1
    assert 1 < law.wanted(x, 5.0, 0.0) < 100


def test_quantization_rounds_to_the_nearest_step():
    assert [quantize(value, 0.5) for value in (-0.3, 0.2, 0.25, 1.3)] == [-0.5, 0, 0.5, 1.5]


def test_a_reference_path_lacks_the_poles_that_tustin_gives_an_improper_controller():
    controller = discretize(Continuous(zeros=(-0.5 + 0j,), gain=2.0), 0.1)
    law = ControlLaw.of(controller, Discrete(ts=0.1))
    x = np.zeros(len(law.c))
    assert [law.step(x, 1.0, 0.0) for _ in range(4)] == pytest.approx([1] * 4)
