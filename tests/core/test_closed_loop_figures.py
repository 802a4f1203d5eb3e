"""Steady-state errors, bandwidth, the pole table and warnings, against closed forms."""

import json
import math
from dataclasses import replace

import pytest
from pytest import approx

from loopwright import Design, analyze
from loopwright.model.controller import ReferencePath

INF = math.inf


def errors(loop):
    figures = loop.steady_state
    return figures.step_error, figures.ramp_error, figures.parabola_error


@pytest.mark.parametrize(
    ("plant", "constants", "expected"),
    [
        ("4/(s+1)", (4, 0, 0), (0.2, INF, INF)),
        ("4/(s(s+2))", (INF, 2, 0), (0, 0.5, INF)),
        ("4(s+1)/s^2", (INF, INF, 4), (0, 0, 0.25)),
        ("2/(s-1)", (-2, 0, 0), (-1, INF, INF)),
        ("8/(s(s+1)^2)", (INF, 8, 0), (INF, INF, INF)),
    ],
)
def test_unity_feedback_errors(plant, constants, expected):
    for loop in analyze(Design.parse(plant, ts=0.01)).loops:
        assert (loop.steady_state.kp, loop.steady_state.kv, loop.steady_state.ka) == approx(
            constants
        )
        assert errors(loop) == approx(expected)


@pytest.mark.parametrize(
    ("sensor", "prefilter", "expected"),
    [
        ("2", "1", (0.5, INF, INF)),
        ("1/(0.1s+1)", "1", (0, 0.4, INF)),
        ("exp(-0.1s)", "1", (0, 0.4, INF)),
        ("1", "1/(3s+1)", (0, 3.5, INF)),
        ("3", "3", (0, 1 / 6, INF)),
        ("1", "(0.6s+1)/(0.1s+1)", (0, 0, 0.05)),
    ],
)
def test_error_is_reference_less_true_output(sensor, prefilter, expected):
    design = replace(Design.parse("2/s", sensor=sensor), prefilter=prefilter)
    assert errors(analyze(design).continuous) == approx(expected)


def test_error_under_a_two_input_law():
    # With the reference entering through the integral alone, y/r = 3/(s^2 + 3s + 3).
    design = Design.parse("1/(s+1)", "2+3/s")
    design = replace(design, controller=replace(design.controller, reference=ReferencePath()))
    assert errors(analyze(design).continuous) == approx((0, 1, INF))


def test_sampled_error_with_a_delayed_sensor():
    loop = analyze(Design.parse("2/s", sensor="1/z", ts=0.1)).sampled
    assert errors(loop) == approx((0, 0.4, INF))


@pytest.mark.parametrize("damping", [0.002, 0.3, 0.9])
def test_second_order_shape_and_poles(damping):
    loop = analyze(Design.parse(f"25/(s(s+{10 * damping}))")).continuous
    shape, bend = loop.closed_loop, 1 - 2 * damping**2
    assert shape.bandwidth == approx(5 * math.sqrt(bend + math.hypot(bend, 1)))
    if bend > 0:
        peak = 1 / (2 * damping * math.sqrt(1 - damping**2))
        assert shape.resonant_peak_db == approx(20 * math.log10(peak))
        assert shape.resonant_frequency == approx(5 * math.sqrt(bend))
    else:
        assert (shape.resonant_peak_db, shape.resonant_frequency) == (0, None)
    assert [(pole.damping, pole.frequency) for pole in loop.poles] == [approx((damping, 5))] * 2


def test_bandwidth_includes_the_prefilter():
    design = replace(Design.parse("1/s"), prefilter="(s+1)/(s/50+1)")
    assert analyze(design).continuous.closed_loop.bandwidth == approx(50)


def test_sampled_poles_are_in_z():
    (pole,) = analyze(Design.parse("0.5/(z-1)", ts=0.1)).sampled.poles
    assert (pole.root, pole.damping, pole.frequency) == approx((0.5, 1, 10 * math.log(2)))
    (deadbeat,) = analyze(Design.parse("1/(z-1)", ts=0.1)).sampled.poles
    assert (deadbeat.root, deadbeat.frequency) == (0, INF)


@pytest.mark.parametrize(
    ("design", "expected"),
    [
        (("1/(s(s+1))", "4(s+1)/(0.1s+1)", "1", 0.05), []),
        (("1/((s-1)(s+2))", "(s-1)/(s+3)"), ["cancels the unstable pole at s = 1."]),
        (("1/((s-1.0001)(s+2))", "(s-1)/(s+3)"), ["cancels the unstable pole"]),
        (("s/(s+1)^2", "1/s"), ["pole at s = 0, on the stability boundary"]),
        (("1/(s+1)", "1/(s+25)", "1", 0.1, "forward"), ["made the controller unstable"]),
        (("1/(s(s+1))", "(2.718z-1)/(z+0.718)", "1", 1), ["rings"]),
        (("1/(s+1)", "(s+40)/s", "1", 0.1), ["zero at 40 rad/s is above the Nyquist"]),
        (("1/(s+1)^2", "1+s"), ["improper"]),
        (("1/(s+1)^2", "1+s", "1", 0.1), ["rings", "improper"]),
    ],
)
def test_warnings(design, expected):
    warnings = analyze(Design.parse(*design)).warnings
    assert len(warnings) == len(expected)
    for warning, words in zip(warnings, expected, strict=True):
        assert words in warning.problem
        assert warning.remedy.endswith(".")


def test_unstable_prefilter_leaves_the_loop_stable_but_nothing_settles():
    analysis = analyze(replace(Design.parse("1/s"), prefilter="1/(s-1)"))
    assert analysis.continuous.stable
    assert analysis.continuous.step is None
    assert "prefilter" in analysis.warnings[0].problem


@pytest.mark.parametrize("plant", ["0", "3", "2exp(-s)", "1/s^2", "1/(s-1)", "s/(s+1)"])
def test_to_dict_is_plain_json(plant):
    figures = analyze(Design.parse(plant, ts=0.5)).to_dict()
    assert json.loads(json.dumps(figures, allow_nan=False)) == figures
