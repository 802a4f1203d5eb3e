"""Pole placement, LQR and the finite horizon."""

import math
from dataclasses import replace

import control
import numpy as np
import pytest
from numpy.testing import assert_allclose

from loopwright import Design, InputError, analyze
from loopwright.model.hardware import Hardware
from loopwright.synthesis.state import riccati
from loopwright.synthesis.state.feedback import lqr, state_feedback
from loopwright.synthesis.state.horizon import finite_horizon_lqr
from loopwright.synthesis.state.poles import moved
from loopwright.synthesis.state.request import Request

CART = ([[1, 1], [0, 1]], [0.5, 1], [1, 0], 0, 1.0)
MASS = ([[0, 1], [0, 0]], [0, 1], [1, 0], 0)


def loop_of(result):
    analysis = analyze(result.design)
    return analysis.continuous if result.model.ts is None else analysis.sampled


def assert_placed(result, poles):
    """Each simple pole as it is reported. Repeated ones are as sensitive as roots can be, so for
    them it is the loop's characteristic polynomial that counts."""
    loop, origin = loop_of(result), result.model.ts is not None
    system, lag = loop.system, getattr(loop.system, "lag", 0)
    closed = np.polyadd(np.poly(system.poles + (-1,) * lag), system.gain * np.poly(system.zeros))
    assert_allclose(closed / closed[0], np.poly(np.subtract(poles, origin)), rtol=1e-7)
    found = np.array([each.root for each in loop.poles])
    assert len(found) == len(poles)
    for pole in (pole for pole in poles if poles.count(pole) == 1):
        assert np.abs(found - pole).min() < 1e-5 * abs(pole - origin)


def random_poles(random, ts, *counts):
    """Sets of real poles, double ones and pairs, with no two sets near each other."""
    rates = iter(random.permutation(0.4 * 1.3 ** np.arange(sum(counts))))
    for count in counts:
        poles = []
        while len(poles) < count:
            pole = next(rates) * complex(-1, random.uniform(0.3, 1.2))
            kinds = ([pole.real], [pole.real] * 2, [pole, pole.conjugate()])
            poles += kinds[random.integers(3) if count - len(poles) > 1 else 0]
        yield list(np.exp(np.multiply(poles, ts)) if ts else poles)


def test_the_cart():
    deadbeat = state_feedback(CART, [0, 0])
    assert deadbeat.K.tolist() == [1, 1.5]
    assert analyze(deadbeat.design).to_dict()["sampled"]["samples"][:4] == pytest.approx(
        [0, 0.5, 1, 1]
    )
    assert_allclose(lqr(CART, np.eye(2), 1).K, [0.43448, 1.02847], atol=5e-6)


@pytest.mark.parametrize("seed", range(60))
def test_placed_poles_are_what_analyze_reports(seed):
    random = np.random.default_rng(seed)
    order, ts = int(random.integers(1, 5)), [None, 0.3, 1e-3][seed % 3]
    shapes = ((order, order), (order, 1), (1, order))
    plant = control.ss(*(random.normal(size=x).round(2) for x in shapes), random.choice([0, 0.4]))
    sensor = random.choice(["1", "2", "3/(0.2s+1)"])
    design = Design.parse(plant, "0", sensor, ts=ts)
    if ts:
        design = replace(design, hardware=Hardware(delay=random.choice([0, 0.4, 1, 2.5])))
    states, integral = order + ("s" in sensor), bool(random.integers(2))
    poles, observer = random_poles(random, ts, states + integral, states)
    current = bool(ts and random.integers(2))
    result = state_feedback(
        design, poles, integral=integral, observer_poles=observer, current=current
    )
    assert_placed(result, poles + observer + [0] * 2 * result.model.lag)
    assert_allclose(np.poly(result.closed_loop_matrix), np.poly(result.poles), rtol=1e-5, atol=1e-6)
    assert loop_of(result).steady_state.step_error == pytest.approx(0, abs=1e-6)


@pytest.mark.parametrize("seed", range(8))
def test_gains_are_python_controls(seed):
    random = np.random.default_rng(seed)
    a, b, c = (random.normal(size=x) for x in ((3, 3), (3, 1), (1, 3)))
    ts = [None, 0.3][seed % 2]
    poles, observer = random_poles(random, ts, 3, 3)
    result = state_feedback((a, b, c, 0, ts), poles, observer_poles=observer)
    assert_allclose(result.K, control.place_acker(a, b, poles), rtol=1e-8)
    assert_allclose(result.L, control.place_acker(a.T, c.T, observer), rtol=1e-8)


@pytest.mark.parametrize("options", [{}, {"integral": True}, {"current": True}])
def test_the_reference_does_not_excite_the_observer(options):
    design = Design.parse("(s+3)/((s-1)(s+2))", ts=0.1)
    poles = [0.7, 0.8, 0.6][: 2 + ("integral" in options)]
    slow, fast = (state_feedback(design, poles, observer_poles=[x, x], **options) for x in (0.9, 0))
    samples = [analyze(x.design).to_dict()["sampled"]["samples"] for x in (slow, fast)]
    assert_allclose(*samples, atol=1e-10)


def test_a_current_observer_acts_on_the_latest_sample():
    result = state_feedback(CART, [0, 0], current=True)
    assert result.L.tolist() == [1, 1]
    assert_allclose(result.design.blocks.controller_z.coefficients()[0], [2.5, -1.5, 0], atol=1e-12)


def test_a_current_observer_leaves_an_unseen_pole_at_the_origin():
    plant = (np.diag([1, 0]), [1, 1], [1, 0], 0, 1.0)
    result = state_feedback(plant, [0.5, 0.2], observer_poles=[0.25], current=True)
    assert_allclose(result.L, [0.75, 0])


def test_a_stable_mode_that_cannot_be_moved_stays():
    plant = (np.diag([1, -2, -3]), [1, 0, 1], [1, 1, 0], 0)
    result = state_feedback(plant, [-4, -5], observer_poles=[-6, -7])
    assert sorted(pole.real for pole in result.fixed_poles) == [-3, -2]
    assert_placed(result, [-2, -3, -4, -5, -6, -7])
    assert len(lqr(plant).poles) == 2


def test_a_long_delay_keeps_its_poles_near_the_origin():
    result = state_feedback(Design.parse("exp(-3s)/(5s+1)", ts=0.1), [0.9], observer_poles=[0.8])
    sizes = sorted(abs(each.root) for each in loop_of(result).poles)
    assert sizes[-2:] == pytest.approx([0.8, 0.9])


@pytest.mark.parametrize("in_floats", [True, False])
def test_lqr_has_the_closed_forms(in_floats, monkeypatch):
    if not in_floats:
        monkeypatch.setattr(riccati, "_from_control", lambda *_: None)
    result = lqr(MASS, [1, 0], 1 / 16)
    assert_allclose(result.K, [4, math.sqrt(8)], rtol=1e-10)
    assert_placed(result, result.poles + result.observer_poles)
    assert_allclose(lqr((3, 1, 1, 0), 0).K, [6], rtol=1e-10)  # least effort mirrors the pole
    assert_allclose(lqr((1, 1, 1, 0, 1.0)).P, [[(1 + math.sqrt(5)) / 2]], rtol=1e-10)
    assert lqr((0, 1, 1, 0), [0, 9], integral=True).integral_gain == pytest.approx(3)


def test_lqr_under_fast_sampling_nears_the_continuous_one():
    design = Design.parse("1/(s(s+1)(s+2)(s-1))", ts=1e-9)
    assert_allclose(lqr(design).K, lqr(design, plane="s").K, rtol=1e-7)


@pytest.mark.parametrize(
    ("ask", "words"),
    [
        (lambda: state_feedback(CART, [0]), "must be 2, not 1"),
        (lambda: state_feedback(CART, [0.5j, 0.1]), "conjugate"),
        (lambda: state_feedback(CART, [math.nan, 0]), "finite"),
        (lambda: state_feedback(CART, [1, 1]), "takes no feedback"),
        (lambda: state_feedback(MASS, current=True), "Design in z"),
        (lambda: state_feedback((np.diag([2, -1]), [0, 1], [1, 1], 0)), "s = 2 .* reached"),
        (lambda: state_feedback(Design.parse("(s-1)/((s-1)(s+2))")), "s = 1 .* seen"),
        (lambda: state_feedback((-1, 0, 1, 0)), "no effect"),
        (lambda: state_feedback(Design.parse("s/(s+1)^2"), integral=True), "zero at s = 0"),
        (lambda: state_feedback(Design.parse("exp(-s)/s")), "Set a sample time"),
        (lambda: state_feedback("1/s"), "Give a Design"),
        (lambda: lqr(MASS, [0, 1]), "s = 0 costs nothing"),
        (lambda: lqr(CART, 0), "z = 1 costs nothing"),
        (lambda: lqr(MASS, [[1, 2], [2, 1]]), "negative cost"),
        (lambda: lqr(MASS, [1, 2, 3]), "2×2"),
        (lambda: lqr(MASS, r=0), "positive"),
        (lambda: finite_horizon_lqr(MASS), "sample time"),
        (lambda: finite_horizon_lqr(CART, 2.5), "whole number"),
        (lambda: finite_horizon_lqr(CART, initial=[1]), "needs 2 numbers"),
        (lambda: finite_horizon_lqr((9, 0, 1, 0, 1.0), 5000), "Shorten"),
    ],
)
def test_an_impossible_request_says_why(ask, words):
    with pytest.raises(InputError, match=words):
        ask()


def test_the_finite_horizon_is_the_least_squares_solution():
    steps, start, q, r, final = 6, np.array([2.0, -1.0]), np.diag([1, 3]), 0.5, np.diag([9, 0])
    result = finite_horizon_lqr(CART, steps, q, r, final=final, initial=start)
    a, b = np.array(CART[0]), np.array(CART[1])
    free, forced, rows, targets = (
        start,
        np.zeros((2, steps)),
        [r**0.5 * np.eye(steps)],
        [np.zeros(6)],
    )
    for k in range(steps + 1):
        weight = np.sqrt(q if k < steps else final)
        rows.append(weight @ forced)
        targets.append(-weight @ free)
        free, forced = a @ free, a @ forced + np.outer(b, np.arange(steps) == k)
    inputs, cost, *_ = np.linalg.lstsq(np.vstack(rows), np.concatenate(targets))
    assert_allclose(result.u, inputs)
    assert result.cost == pytest.approx(cost.item())


def test_the_finite_horizons_gains_converge():
    result = finite_horizon_lqr(CART, 30)
    assert_allclose(result.K[-1], np.array([0.5, 1.5]) / 2.25)
    assert_allclose(result.K[0], result.steady_gain, rtol=1e-12)


def test_dragged_poles_pair_up_and_part():
    assert moved((-1, -2, -9), -1, -3 + 1j) == (-3 + 1j, -3 - 1j, -9)
    assert moved((-3 + 1j, -3 - 1j, -9), -3 - 1j, -4 + 0j) == (-4, -4, -9)
    assert moved((-4, -4, -9), -4, -5 + 0j) == (-5, -4, -9)
    assert moved((-1 + 1j, -1 - 1j, -9), -9, -8 + 2j) == (-8, -1 + 1j, -1 - 1j)


def test_a_request_follows_the_plane_the_integrator_and_the_plant():
    design = Design.parse("1/(s(s+1))", ts=0.1)
    request = Request(poles=(-2 + 1j, -2 - 1j))
    assert request.in_plane(design, "z").poles[0] == pytest.approx(np.exp(-0.2 + 0.1j))
    assert [Request.first(replace(design, ts=ts)).plane for ts in (None, 0.1, 1)] == list("ssz")
    assert len(request.with_integral(True).solve(design).poles) == 3
    assert request.with_integral(True).with_integral(False) == request
    assert analyze(request.solve(Design.parse("1/(s-1)^3")).design).continuous.stable
