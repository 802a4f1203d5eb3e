import math
from dataclasses import replace

import numpy as np
import pytest

from integrated_loop import IntegratedAnalogLoop, assert_same, blocks_of
from loopwright.model.scenario import Scenario, Stimulus
from loopwright.simulation.analog import AnalogResponse
from loopwright.systems.errors import InputError
from loopwright.systems.expression import parse_system

EVERYTHING = (
    Stimulus("ramp", "reference", 0.5),
    Stimulus("step", "input", -2.0, start=0.73),
    Stimulus("parabola", "output", 0.3, start=1.1),
    Stimulus("sine", "sensor", 0.2, frequency=4.0, start=0.4),
)


def trace_of(blocks, duration, *stimuli):
    return AnalogResponse(blocks).trace(Scenario(stimuli or (Stimulus(),)), duration)


@pytest.mark.parametrize(
    ("plant", "controller", "sensor"),
    [
        ("1/(s(s+1))", "4(s+1)/(0.2s+1)", "2/(0.3s+1)"),
        ("exp(-0.6s)/(s^2+0.2s+4)", "0.5+1/s", "exp(-0.35s)/(0.5s+1)"),
        ("exp(-0.8s)/(s-0.5)", "0.9(s-0.5)/(s+1)", "1"),
    ],
)
def test_every_entry_at_once_agrees_with_an_ode_solver(plant, controller, sensor):
    blocks = blocks_of(plant, controller, sensor, prefilter="1/(0.5s+1)")
    loop = IntegratedAnalogLoop(blocks, EVERYTHING, 2.5)
    assert_same(trace_of(blocks, 2.5, *EVERYTHING), loop)


def test_integrator_with_dead_time_follows_its_series():
    trace = trace_of(blocks_of("exp(-s)/s", "1.2"), 12.0)
    terms = [(-1.2 * np.maximum(trace.time - k, 0)) ** k / math.factorial(k) for k in range(1, 13)]
    assert trace.y == pytest.approx(-sum(terms), abs=1e-9)


def test_pure_dead_time_gives_stairs_with_both_corners():
    trace = trace_of(blocks_of("exp(-2s)", "0.5"), 7.0)
    for time, before, after in [(2, 0, 0.5), (4, 0.5, 0.25), (6, 0.25, 0.375)]:
        assert trace.y[abs(trace.time - time) < 1e-5][[0, -1]] == pytest.approx([before, after])


def test_a_huge_delay_beside_a_fast_lag():
    curve = AnalogResponse(blocks_of("exp(-1000s)/(0.001s+1)", "0.5")).step
    y = curve.signal.at(np.array([0.001, 500.0, 1000.002]))[:, 0]
    second_pass = 0.5 - 0.25 * (1 - 3 * math.exp(-2))
    assert y == pytest.approx([0.5 * (1 - math.exp(-1)), 0.5, second_pass], abs=1e-8)


def test_ideal_pid_with_dead_time_leaves_out_only_the_impulses():
    trace = trace_of(blocks_of("exp(-s)/(s+1)^2", "0.5(s+1)^2/s"), 1.9)
    late = np.maximum(trace.time - 1, 0)
    clear = abs(trace.time - 1) > 1e-5
    u = 1 + 0.5 * trace.time - 0.5 * (0.5 * (trace.time > 1) + late + late**2 / 4)
    assert trace.y == pytest.approx(0.5 * late, abs=1e-9)
    assert trace.u[clear] == pytest.approx(u[clear], abs=1e-7)


def test_twelve_equal_poles():
    trace = trace_of(blocks_of("1/((s+1)^12-1)"), 30.0)
    series = sum(trace.time**k / math.factorial(k) for k in range(12))
    assert trace.y == pytest.approx(1 - np.exp(-trace.time) * series, abs=1e-8)


def test_impulse_response():
    trace = trace_of(blocks_of("1/(s+1)", "2"), 3.0, Stimulus("impulse", "input", 4.0))
    assert trace.y == pytest.approx(4 * np.exp(-3 * trace.time))
    assert trace.u == pytest.approx(-2 * trace.y)


def test_a_cancelled_unstable_pole_shows_only_in_the_disturbance_response():
    blocks = blocks_of("1/(s-1)", "(s-1)/s")
    trace = trace_of(blocks, 60.0)
    assert trace.y == pytest.approx(1 - np.exp(-trace.time), abs=1e-12)
    trace = trace_of(blocks, 10.0, Stimulus(entry="input"))
    assert trace.y == pytest.approx(np.sinh(trace.time), rel=1e-12)


def test_two_input_law():
    blocks = replace(blocks_of("1/s", "2+1/s"), reference=parse_system("1/s"))
    trace = trace_of(blocks, 8.0)
    assert trace.y == pytest.approx(1 - (1 + trace.time) * np.exp(-trace.time), abs=1e-9)
    assert trace.e == pytest.approx(1 - trace.y, abs=1e-9)


def test_a_fast_oscillation_keeps_its_envelope_in_few_points():
    trace = trace_of(blocks_of("1/s^2", "1e6"), 1000.0)
    assert len(trace.time) <= 1500
    for part in np.array_split(trace.y, 20):
        assert part.min() < 0.01 and part.max() > 1.99


def test_divergence_is_cut_before_overflow():
    trace = trace_of(blocks_of("1/(s-3)"), 1e4)
    assert np.isfinite([trace.y, trace.u, trace.e]).all()
    assert trace.y[-1] > 1e20


def test_no_stimulus_gives_a_flat_line():
    assert not AnalogResponse(blocks_of("1/s")).trace(Scenario(()), 1.0).y.any()


@pytest.mark.parametrize("duration", [0.0, -1.0, math.inf, math.nan])
def test_a_duration_must_be_positive(duration):
    with pytest.raises(InputError, match="duration"):
        trace_of(blocks_of("1/s"), duration)
