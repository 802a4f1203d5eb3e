"""Disturbances enter at the real plant, inside an inner loop."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from loopwright import Design, analyze
from loopwright.analysis.sensitivity import Sensitivities
from loopwright.model.design import read_controller
from loopwright.model.requirement import Requirement
from loopwright.model.scenario import Scenario, Stimulus


def cascade(plant, inner, outer, ts=None, sensor="1", **more):
    design = Design.parse(plant, outer, sensor, ts)
    return replace(design, inner=read_controller(inner, None), **more)


def achieved(design, requirement):
    [verdict] = analyze(replace(design, requirements=(requirement,))).verdicts
    return [outcome.achieved for outcome in verdict.outcomes]


@pytest.mark.parametrize(
    ("entry", "expected"),
    [  # G S = s/((s + 2)(s + 8)), and from the output s(s - 2)/((s + 2)(s + 8))
        ("input", lambda t: (np.exp(-2 * t) - np.exp(-8 * t)) / 6),
        ("output", lambda t: (10 * np.exp(-8 * t) - 4 * np.exp(-2 * t)) / 6),
    ],
)
def test_the_analog_response_to_a_step_at_the_plant(entry, expected):
    design = cascade("1/(s-2)", "12", "(4/3)/s", scenario=Scenario((Stimulus("step", entry),)))
    trace = analyze(design).continuous.trace(3.0)
    assert trace.y == pytest.approx(expected(trace.time), abs=1e-10)


@pytest.mark.parametrize("gain", [12.0, 1.5])  # with 1.5 the inner loop alone is unstable
@pytest.mark.parametrize("entry", ["input", "output"])
def test_the_sampled_response_against_an_integration(gain, entry):
    ts, count = 0.05, 40
    scenario = Scenario((Stimulus("step", entry),))
    design = cascade("1/(s-2)", f"{gain}(s+1)/s", "1.2", ts, scenario=scenario)
    d, p = float(entry == "input"), float(entry == "output")

    def rate(_, x, u):
        error = u - x[0] - p
        return [2 * x[0] + gain * (error + x[1]) + d, error]

    x, expected = np.zeros(2), []
    for _ in range(count + 1):
        expected.append(x[0] + p)
        x = solve_ivp(rate, (0, ts), x, args=(-1.2 * expected[-1],), rtol=1e-10, atol=1e-12).y[
            :, -1
        ]
    assert analyze(design).sampled.trace(count * ts).sample_y == pytest.approx(expected, abs=1e-8)


def test_an_impulse_at_the_input_moves_the_plant_by_its_area():
    design = cascade("3/(s+1)", "5", "0", 0.1, scenario=Scenario((Stimulus("impulse", "input"),)))
    for loop in analyze(design).loops:
        trace = loop.trace(1.0)
        assert trace.y == pytest.approx(3 * np.exp(-16 * trace.time), rel=1e-6)


@pytest.mark.parametrize(
    ("inner", "shape", "entry", "error"),
    [
        ("9", "step", "input", 2 / (1 + 18 + 18 * 3)),
        ("9", "step", "output", 1 / (1 + 18 + 18 * 3)),
        ("9+5/s", "step", "input", 0.0),
        ("9+5/s", "ramp", "input", 1 / (5 * 4)),
        ("9+5/s", "ramp", "output", 1 / (10 * 4)),
    ],
)
def test_the_inner_loop_lowers_the_steady_error(inner, shape, entry, error):
    requirement = Requirement("error", max=1.0, signals=(Stimulus(shape, entry),))
    assert achieved(cascade("2/(s+1)", inner, "3", 0.01), requirement) == pytest.approx([error] * 2)


def test_rejection_is_that_of_both_loops():
    design = cascade("2/(s+1)", "9+5/s", "1/s", 0.2)
    omega = np.geomspace(0.01, 8, 20_001)
    s = 1j * omega
    plant = 2 / (s + 1)
    inner = 1 / (1 + (9 + 5 / s) * plant)
    loops = analyze(design).loops
    outer = [1 / (1 + (1 - inner) / s), 1 / (1 + loops[1].response(omega))]
    for kind, path in (("input-disturbance-rejection", plant), ("disturbance-rejection", 1)):
        least = [-20 * np.log10(np.abs(path * inner * each).max()) for each in outer]
        assert achieved(design, Requirement(kind, min=1.0, below=8.0)) == pytest.approx(least)
    for loop, each in zip(loops, outer, strict=True):
        drawn = Sensitivities(loop).gains_db(omega)[3]
        assert drawn == pytest.approx(20 * np.log10(np.abs(plant * inner * each)))
