import math

import control
import numpy as np
import pytest
from scipy import signal

from loopwright.systems.errors import InputError
from loopwright.systems.expression import parse_system
from loopwright.systems.foreign import as_expression, to_control, to_scipy


def read(model):
    text, ts = as_expression(model)
    return parse_system(text, ts=ts)


def models(num, den, dt):
    scipy_model = signal.dlti(num, den, dt=dt) if dt else signal.lti(num, den)
    control_model = control.tf(num, den, dt)
    return [
        control_model,
        control.ss(control_model),
        scipy_model,
        scipy_model.to_zpk(),
        signal.StateSpace(*signal.tf2ss(num, den), **({"dt": dt} if dt else {})),
    ]


@pytest.mark.parametrize(("variable", "dt"), [("s", 0), ("z", 0.1), ("z", True)])
def test_every_kind_of_model_is_read(variable, dt):
    for model in models([2, 1], [1, -0.5, 0.5], dt):
        text, ts = as_expression(model)
        assert ts == (0.1 if dt == 0.1 else None)
        x = 0.3 + 1j
        value = parse_system(text, ts=0.1).at(x - 1 if variable == "z" else x)
        assert value == pytest.approx((2 * x + 1) / (x * x - 0.5 * x + 0.5), rel=1e-12)


def test_a_rotated_state_space_model_keeps_its_integrators_and_gains_no_zeros():
    generator = np.random.default_rng(5)
    plain = control.ss(control.tf([3, 6], np.poly([0, 0, -1, -5, -20])))
    for _ in range(20):
        system = read(control.similarity_transform(plain, generator.normal(size=(5, 5))))
        assert system.zeros == pytest.approx([-2], rel=1e-6)
        assert system.poles == pytest.approx([0, 0, -1, -5, -20], rel=1e-6, abs=0)


def test_conversion_noise_in_coefficients_is_removed():
    system = read(
        control.tf([4.4e-16, -8.881784197001252e-16, 2.0000000000000004], [1, 3, 2, 1e-17])
    )
    assert (system.zeros, system.poles) == ((), (0, -1, -2))


def test_far_zeros_and_slow_poles_that_are_meant_stay():
    zeros, poles = [-1e6 / 3] * 3, [-1e-5 / 3, -1e-2, -1, -1e5]
    system = read(control.tf(np.poly(zeros), np.poly(poles)))
    assert system.zeros == pytest.approx(zeros, rel=1e-4)
    assert system.poles == pytest.approx(poles, rel=1e-9, abs=0)


@pytest.mark.parametrize("convert", [control.tf, control.ss])
@pytest.mark.parametrize("ts", [0.5, 0.1, 0.013, 0.001])
def test_a_sampled_integrator_is_exact(convert, ts):
    system = read(control.c2d(convert(control.tf(1, [1, 3, 2, 0])), ts))
    assert system.poles == pytest.approx([0, math.expm1(-ts), math.expm1(-2 * ts)], rel=1e-5, abs=0)


def test_a_gain_without_states():
    assert as_expression(control.ss([], [], [], 2.5)) == ("2.5", None)


@pytest.mark.parametrize(
    ("model", "message"),
    [
        (control.ss(-np.eye(2), np.eye(2), np.eye(2), 0), "several inputs"),
        (control.tf([[[1], [2]]], [[[1, 1], [1, 2]]]), "several inputs"),
        (signal.lti([[1], [2]], [1, 1]), "several inputs"),
        (signal.lti([], [-1 + 1j], 1), "unpaired"),
        (signal.lti([], [math.nan], 1), "finite"),
        (control.frd([1, 2], [1, 2]), "not FrequencyResponseData"),
        ([1, 2], "not list"),
    ],
)
def test_refusals(model, message):
    with pytest.raises(InputError, match=message):
        as_expression(model)


@pytest.mark.parametrize("convert", [to_control, to_scipy])
@pytest.mark.parametrize("text", ["3(s+1)/(s(s^2+2s+5))", "2(z-0.5)z^-150/((z-1)(z-0.75))", "4"])
def test_models_come_back_unchanged(convert, text):
    system = parse_system(text, ts=0.1)
    assert read(convert(system)) == system


def test_a_continuous_delay_is_not_dropped_silently():
    with pytest.raises(InputError, match="delay"):
        to_control(parse_system("exp(-s)"))


def test_a_state_space_model_keeps_its_coordinates():
    model = control.ss([[0, 1], [-2.5, -3]], [[0], [1]], [[1, 0]], 0)
    assert as_expression(model) == ("ss([0, 1; -2.5, -3], [0; 1], [1, 0], [0])", None)
