"""The methods against their defining rules, and the w-plane and filters against theirs."""

import cmath
import math

import numpy as np
import pytest

from loopwright.discrete.filters import anti_aliasing
from loopwright.discrete.holds import hold_equivalent
from loopwright.discrete.methods import METHODS, discretize, maps_zeros, root_from_z, root_to_z
from loopwright.discrete.w_plane import from_w, to_w, true_frequency, w_frequency
from loopwright.systems.errors import InputError
from loopwright.systems.transfer import Continuous, Discrete

TS = 0.1
LAG = Continuous((-2 + 0j,), (0j, -1 + 3j, -1 - 3j), 5.0)
PID = Continuous((-1 + 0j, -2 + 0j), (0j,), 3.0)
RULES = {
    "forward": lambda z: (z - 1) / TS,
    "backward": lambda z: (z - 1) / (TS * z),
    "tustin": lambda z: 2 / TS * (z - 1) / (z + 1),
}


@pytest.mark.parametrize(
    ("method", "controller"),
    [
        *[(method, LAG) for method in RULES],
        ("backward", PID),
        ("tustin", PID),
        ("tustin", Continuous((20 + 0j,), (-1 + 0j,))),
        ("backward", Continuous((10 + 0j,), (-1 + 0j,))),
    ],
)
def test_substitutions_follow_their_rule(method, controller):
    z = np.array([0.3 + 0.4j, -2, 1.001])
    assert discretize(controller, TS, method).at(z - 1) == pytest.approx(
        controller.at(RULES[method](z)), rel=1e-12
    )


def test_prewarp_is_exact_at_its_frequency():
    assert discretize(LAG, TS, prewarp=25).response(25) == pytest.approx(LAG.response(25))


@pytest.mark.parametrize("method", [name for name in METHODS if name != "impulse-unscaled"])
def test_fast_sampling_keeps_the_integrator_and_the_response(method):
    digital = discretize(LAG, 1e-9, method)
    assert digital.integrators == 1
    assert digital.low_frequency_gain / 1e-9 == pytest.approx(LAG.low_frequency_gain, rel=1e-8)
    assert digital.response(3.0) == pytest.approx(LAG.response(3.0), rel=1e-7)


def test_impulse_invariance_samples_the_response():
    b, a = discretize(Continuous((), (-2 + 0j,), 3.0), TS, "impulse-unscaled").coefficients()
    assert (*b, *a) == pytest.approx((3, 0, 1, -math.exp(-0.2)))


def test_matched_zeros_and_gains():
    assert discretize(LAG, TS, "matched").zeros == (math.expm1(-0.2), -2, -2)
    assert discretize(LAG, TS, "matched-delayed").zeros == (math.expm1(-0.2), -2)
    high_pass = Continuous((0j,), (-2 + 0j,), 3.0)
    assert discretize(high_pass, TS, "matched").at(-2) == pytest.approx(3)


@pytest.mark.parametrize("method", METHODS)
def test_every_method_keeps_a_constant_and_a_whole_delay(method):
    assert discretize(Continuous(gain=4.0), TS, method) == Discrete(gain=4.0, ts=TS)
    delayed = discretize(LAG * Continuous(delay=0.3), TS, method)
    assert delayed == discretize(LAG, TS, method) * Discrete(ts=TS, lag=3)


@pytest.mark.parametrize("method", METHODS)
def test_roots_map_there_and_back(method):
    digital = discretize(LAG, TS, method)
    assert root_to_z(-1 + 3j, TS, method) in digital.poles
    assert (root_to_z(-2, TS, method) in digital.zeros) == maps_zeros(method)
    for root in (-1 + 3j, -1e-9 + 1e-10j, -4 + 20j):
        back = root_from_z(root_to_z(root, TS, method), TS, method)
        assert back == pytest.approx(root, rel=1e-13, abs=0)


def test_points_without_a_counterpart_are_infinite():
    assert cmath.isinf(root_from_z(-2, TS, "tustin"))
    assert cmath.isinf(root_from_z(-1, TS, "matched"))


@pytest.mark.parametrize(
    ("controller", "method", "prewarp", "words"),
    [
        (PID, "forward", None, "improper.*'backward' or 'tustin'"),
        (PID, "matched", None, "improper"),
        (Continuous((-1 + 0j,), (-2 + 0j,)), "impulse", None, "strictly proper"),
        (LAG, "tustin", math.pi / TS, "below the Nyquist frequency"),
        (Continuous((), (20 + 0j,)), "tustin", None, "z = infinity"),
        (Continuous(delay=0.25), "zoh", None, r"2\.5 samples.*Make it 0\.3 s"),
        (LAG, "euler", None, "no method 'euler'"),
    ],
)
def test_refusals(controller, method, prewarp, words):
    with pytest.raises(InputError, match=words):
        discretize(controller, TS, method, prewarp)


def test_the_w_plane_of_a_servo():
    plant = to_w(hold_equivalent(Continuous((), (0j, -1 + 0j)), 0.2))
    assert plant.gain * np.poly(plant.zeros) == pytest.approx([-0.000332, -0.09635, 0.99668], 1e-4)
    assert np.poly(plant.poles) == pytest.approx([1, 0.99668, 0], 1e-5)


@pytest.mark.parametrize(
    "plant", [LAG * Continuous(delay=0.25), Continuous((), (0j, 0j)), Continuous((), (3j, -3j))]
)
def test_the_w_plane_has_the_same_response(plant):
    sampled, omega = hold_equivalent(plant, TS), np.array([0.01, 1, 30])
    in_w = to_w(sampled)
    assert in_w.response(w_frequency(omega, TS)) == pytest.approx(sampled.response(omega))
    assert from_w(in_w, TS).response(omega) == pytest.approx(sampled.response(omega))
    assert true_frequency(w_frequency(omega, TS), TS) == pytest.approx(omega)
    assert [pole.real == 0 for pole in in_w.poles[:2]] == [p.real == 0 for p in plant.poles[:2]]


@pytest.mark.parametrize(
    ("kind", "order"), [("first-order", 1), ("butterworth-2", 2), ("butterworth-4", 4)]
)
def test_butterworth_gain(kind, order):
    omega = np.array([0, 1, 5, 40])
    power = abs(anti_aliasing(kind, 5.0).response(omega)) ** 2
    assert power == pytest.approx(1 / (1 + (omega / 5) ** (2 * order)))


@pytest.mark.parametrize(("kind", "delay"), [("bessel-2", 1.36165), ("bessel-4", 2.11392)])
def test_bessel_cutoff_and_flat_delay(kind, delay):
    bessel, omega = anti_aliasing(kind, 1.0), np.array([0.01, 0.05])
    assert abs(bessel.response(1.0)) == pytest.approx(math.sqrt(0.5))
    assert -np.angle(bessel.response(omega)) / omega == pytest.approx(delay, rel=1e-5)
