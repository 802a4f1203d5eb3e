import math

import numpy as np
import pytest
from scipy.optimize import brentq, minimize_scalar

from integrated_loop import IntegratedSampledLoop, blocks_of
from loopwright.analysis.step import horizon, step_metrics
from loopwright.model.scenario import Scenario, Stimulus
from loopwright.simulation.analog import AnalogResponse
from loopwright.simulation.sampled import SampledResponse


def response_of(*texts, **more):
    blocks = blocks_of(*texts, **more)
    return SampledResponse(blocks) if blocks.ts else AnalogResponse(blocks)


def metrics_of(*texts, band=0.02, **more):
    return step_metrics(response_of(*texts, **more), band)


@pytest.mark.parametrize("band", [0.01, 0.02, 0.05])
@pytest.mark.parametrize("lag", [1e-6, 1.0, 7200.0])
def test_first_order_loop(lag, band):
    metrics = metrics_of(f"1/({lag}s)", band=band)
    assert (metrics.final, metrics.overshoot, metrics.peak_time) == (1, 0, None)
    times = [metrics.rise_time, metrics.delay_time, metrics.settling_time]
    assert times == pytest.approx(lag * np.log([9, 2, 1 / band]), rel=1e-6)


@pytest.mark.parametrize("damping", [0.9, 0.7797, 0.7798, 0.3, 0.02, 0.002, 1e-4, 1e-6])
def test_second_order_loop(damping):
    metrics = metrics_of(f"1/(s(s+{2 * damping}))")
    half = math.pi / math.sqrt(1 - damping**2)
    assert metrics.overshoot == pytest.approx(100 * math.exp(-damping * half), abs=1e-4)
    assert metrics.peak_time == pytest.approx(half, rel=1e-4)

    def excess(t):
        angle = math.pi * t / half
        swing = math.cos(angle) + damping * half / math.pi * math.sin(angle)
        return abs(swing) * math.exp(-damping * t) - 0.02

    last = math.floor(math.log(50) / (damping * half)) * half
    settling = brentq(excess, last, last + half * (1 - math.acos(damping) / math.pi))
    assert metrics.settling_time == pytest.approx(settling, rel=1e-6 if damping > 1e-3 else 1e-3)


def test_a_slow_tail_sets_the_settling_time():
    forward = "(1+9700s)/((1+10000s)(1+0.001s))"
    metrics = metrics_of("1", prefilter=forward)
    assert metrics.settling_time == pytest.approx(1e4 * math.log(1.5), rel=1e-5)


def test_undershoot_of_a_negative_final_value():
    metrics = metrics_of("1", prefilter="-(1-2s)/(s+1)^2")
    assert metrics.final == -0.5
    assert metrics.undershoot == pytest.approx(100 * (3 * math.exp(-2 / 3) - 1), rel=1e-6)


def test_a_response_that_starts_with_a_jump():
    metrics = metrics_of("(s+2)/(s+1)", "3")
    assert (metrics.final, metrics.delay_time) == (pytest.approx(6 / 7), 0)
    assert metrics.settling_time == pytest.approx(math.log(0.125 / 0.02) / 1.75, rel=1e-6)


def test_jumps_of_a_pure_dead_time():
    metrics = metrics_of("exp(-2s)", "0.5")
    assert (metrics.overshoot, metrics.rise_time) == pytest.approx((50, 0))
    assert metrics.settling_time == pytest.approx(12)


def test_a_zero_final_value_leaves_only_the_peak():
    metrics = metrics_of("s/(s^2+s+1)")
    assert (metrics.final, metrics.overshoot, metrics.settling_time) == (0, None, None)
    assert (metrics.peak, metrics.peak_time) == pytest.approx((1 / math.e, 1), rel=1e-4)


def test_an_unstable_prefilter_has_no_final_value():
    assert metrics_of("1/s", prefilter="1/(s-1)").final is None


def test_a_plant_in_z_is_measured_at_its_samples():
    metrics = metrics_of("0.5/(z-1)", ts=0.1)
    times = [metrics.rise_time, metrics.delay_time, metrics.settling_time]
    assert times == pytest.approx([0.3, 0.1, 0.6])


def test_a_peak_between_samples_agrees_with_an_ode_solver():
    blocks = blocks_of("exp(-0.3s)/(s(s+1))", "(1.5z-0.6)/(z+0.5)", "exp(-0.15s)", ts=1)
    metrics = step_metrics(SampledResponse(blocks))
    loop = IntegratedSampledLoop(blocks, (Stimulus(),), 5.0)
    top = minimize_scalar(lambda t: -loop.y(t), bounds=(2, 4))
    assert (metrics.peak, metrics.peak_time) == pytest.approx((-top.fun, top.x), rel=1e-4)
    assert metrics.delay_time == pytest.approx(brentq(lambda t: loop.y(t) - 0.5, 0, 2), rel=1e-6)


@pytest.mark.parametrize(("delay", "ts"), [(0, 1e-6), (1e-6, 1e-6), (1e-2, 1e-5), (0.5, 2.5e-4)])
def test_fast_sampling_tends_to_the_analog_loop(delay, ts):
    texts = (f"exp(-{delay}s)/((s+1)(0.1s+1))", "1+1.5/s")
    analog, sampled = metrics_of(*texts), metrics_of(*texts, ts=ts)
    for name in ("overshoot", "rise_time", "settling_time", "peak_time"):
        assert getattr(sampled, name) == pytest.approx(getattr(analog, name), rel=1e-4 + 5 * ts)


@pytest.mark.parametrize("delay", [1e-12, 1e-7, 1e-5])
def test_a_tiny_delay_changes_next_to_nothing(delay):
    metrics = metrics_of(f"exp(-{delay}s)/s")
    assert metrics.settling_time == pytest.approx(math.log(50), rel=1e-6 + 2 * delay)


@pytest.mark.parametrize("ts", [None, 0.05])
def test_horizon_shows_settling_swinging_and_divergence(ts):
    settles = response_of("4/(s(s+1))", ts=ts)
    metrics = step_metrics(settles)
    assert 1.2 < horizon(settles, metrics) / metrics.settling_time < 2
    diverges = response_of("1/(s-2)", ts=ts)
    assert 10 < diverges.trace(Scenario(), horizon(diverges, None)).y[-1] < 200
    assert 3 < horizon(response_of("1/s^2", ts=ts), None) / math.tau < 15
