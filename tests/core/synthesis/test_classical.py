"""Leads, lags, PIs and PIDs, against closed forms and what `analyze` reports."""

import cmath
import math
from dataclasses import replace

import numpy as np
import pytest

from loopwright import Design, InputError, analyze
from loopwright.model.controller import Controller
from loopwright.synthesis.classical import (
    design_for_margin,
    design_for_point,
    design_lead_lag,
    design_pid,
)
from loopwright.synthesis.compensator_request import Request, Values
from loopwright.systems.measurement import Measurement, Points

MOTOR = Design.parse("1/(s(s+1))", ts=0.1)
S = np.array([0.1j, 1j, 1 + 20j])
PHASES = {"lead": (5, 70), "lag": (-60, -3), "pi": (-70, -5), "pid": (-50, 45)}


def test_a_lead_by_ratio_and_centre():
    result = design_lead_lag(MOTOR, 3, 1.77)
    assert "(1+0.97856s)/(1+0.32619s)" in result.working and "= 30°" in result.working
    expected = (1 + 0.97856 * S) / (1 + 0.32619 * S)
    assert result.design.blocks.controller.at(S) == pytest.approx(expected, rel=2e-5)


def test_a_lead_for_a_double_integrator_is_the_textbook_one():
    controller = design_for_margin(Design.parse("1/s^2"), "lead", 2, 30).design.controller
    assert (controller.parts[0].ratio, controller.parts[0].centre) == pytest.approx((3, 2))
    assert controller.gain == pytest.approx(4 / math.sqrt(3))


def test_a_pi_for_an_integrator():
    controller = design_for_margin(Design.parse("1/s"), "PI", 2, 45).design.controller
    assert (controller.gain, controller.parts[0].ti) == pytest.approx((math.sqrt(2), 0.5))


@pytest.mark.parametrize("plane", ["s", "w"])
@pytest.mark.parametrize("kind", PHASES)
def test_the_target_margin_is_what_analyze_reports(kind, plane):
    rng, met = np.random.default_rng(list((kind + plane).encode())), 0
    for _ in range(20):
        scale = 10 ** rng.uniform(-3, 4)
        lags = "".join(
            f"(1+{x / scale:.6g}s)" for x in 10 ** rng.uniform(-1, 1, rng.integers(2, 5))
        )
        gain, delay = rng.choice([-1, 1, 1]) * rng.uniform(0.1, 9), rng.choice([0, 0.2]) / scale
        ts = 10 ** rng.uniform(-3.5, -1) / scale
        design = Design.parse(f"{gain}exp(-{delay}s)/({lags})", ts=ts)
        margin, added = rng.uniform(30, 70), rng.uniform(*PHASES[kind])
        grid = scale * np.geomspace(0.01, 30, 300)
        phases = analyze(design).continuous.bode(grid)[1] + 180 * (gain < 0)
        crossover = grid[np.argmin(np.abs(phases + added + 180 - margin))]
        try:
            result = design_for_margin(design, kind, crossover, margin, plane=plane)
        except InputError:
            continue
        met += 1
        loop = getattr(analyze(result.design), "continuous" if plane == "s" else "sampled")
        worst = loop.margins.phase
        assert loop.stable
        assert (worst.frequency, worst.phase_margin) == pytest.approx((crossover, margin), rel=1e-7)
        assert [part.title.lower() for part in result.design.controller.parts] == [kind]
    assert met >= 12


@pytest.mark.parametrize(("kind", "crossover", "gain"), [("lead", 4, 5.0), ("lag", 0.5, 20.0)])
def test_a_held_gain_sets_the_error_constant(kind, crossover, gain):
    loop = analyze(design_for_margin(MOTOR, kind, crossover, 50, gain=gain).design).continuous
    assert loop.system.low_frequency_gain == pytest.approx(gain)
    assert loop.response([crossover]) == pytest.approx([-cmath.rect(1, math.radians(50))])


def test_a_point_of_the_nyquist_curve_goes_where_it_is_sent():
    plant = Design.parse("1/(s+1)^3")
    loop = analyze(design_for_point(plant, "lead", 3, -0.25).design).continuous
    assert loop.margins.gain.frequency == pytest.approx(3)
    assert loop.margins.gain_rise_db == pytest.approx(20 * math.log10(4))


def test_two_leads_in_series_give_what_one_cannot():
    plant = Design.parse("1/s^3")
    with pytest.raises(InputError, match="two leads in series"):
        design_for_margin(plant, "lead", 1, 40)
    first = design_lead_lag(plant, 20, 1)
    assert "not stable" in first.caution
    second = design_for_margin(first.design, "lead", 1, 40, in_series=True).design
    assert len(second.controller.parts) == 2
    assert analyze(second).continuous.margins.phase.phase_margin == pytest.approx(40)


def test_an_unstable_plant_and_an_inner_loop():
    result = design_for_margin(Design.parse("1/(s-1)"), "pi", 5, 50)
    assert result.design.controller.gain > 0 and analyze(result.design).continuous.stable
    cascade = replace(MOTOR, inner=Controller(), shaping="inner")
    inner = design_for_margin(cascade, "lead", 4, 55).design
    assert inner.controller == cascade.controller
    assert analyze(inner).continuous.margins.phase.phase_margin == pytest.approx(55)


def test_a_measured_plant_gets_the_controller_of_its_model():
    w = np.geomspace(0.01, 100, 400)
    data = Design.parse(Measurement(Points.of_response(w, 1 / (1j * w * (1j * w + 1)))))
    measured, modelled = (design_for_margin(x, "lead", 3, 60).design for x in (data, MOTOR))
    assert measured.controller.rational.at(S) == pytest.approx(
        modelled.controller.rational.at(S), rel=1e-3
    )
    assert Request.opening(data).is_possible(data)
    with pytest.raises(InputError, match="does not reach"):
        design_for_margin(data, "lead", 300, 60)


def test_a_parallel_pid_with_weights():
    blocks = design_pid(MOTOR, 2, 1, 0.5, 0.01, b=0.5, c=0.25).design.blocks
    derivative = 0.5 * S / (1 + 0.01 * S)
    assert blocks.controller.at(S) == pytest.approx(2 + 1 / S + derivative)
    assert blocks.reference.at(S) == pytest.approx(1 + 1 / S + 0.25 * derivative)


def test_a_number_of_one_form_keeps_the_others_of_that_form():
    values = Values.of(design_pid(MOTOR, 2, 1, 0.5, 0.01).design.controller)
    parallel, standard = (values.with_number(name, 4).numbers() for name in ("kp", "gain"))
    assert [parallel[x] for x in ("kp", "ki", "kd", "tf")] == pytest.approx([4, 1, 0.5, 0.01])
    assert [standard[x] for x in ("gain", "ti", "td", "n")] == pytest.approx([4, 2, 0.25, 25])
    assert values.with_number("kd", 0).kind == values.with_number("td", 0).kind == "pi"


def test_slow_sampling_earns_a_caution():
    slow = replace(MOTOR, ts=1.0)
    assert "sampled loop is not stable" in design_for_margin(slow, "lead", 3, 40).caution


@pytest.mark.parametrize(
    ("plant", "arguments", "options", "cause"),
    [
        ("1/(s(s+1))", ("lead", 0.1, 45), {}, "a lead gives between 0° and 90°.*lag or a PI"),
        ("1/(s(s+1))", ("pi", 3, 45), {}, "26.57°.*lead or a PID"),
        ("1/s^2", ("pid", 1, 70), {}, "N = 10.*56.44°"),
        ("1/(s(s+1))", ("lead", 3, 45), {"gain": 100}, "below 8.485"),
        ("1/(s(s+1))", ("lag", 0.5, 45), {"gain": 0.1}, "above"),
        ("1/(s(s+1)(s^2/100+0.0002s+1))", ("lead", 2, 50), {}, "2 unstable poles"),
        ("(s^2+0.4s+64)/(s(s+1)(s^2+0.4s+100))", ("lead", 2, 70), {}, "as well.*smaller margin"),
        ("1/(s+1)^4", ("lead", 10, 45), {}, "202.16° of lead is missing"),
        ("1/(s^2+4)", ("lead", 2, 45), {}, "zero or infinite"),
        ("1/s^2", ("lead", 1, 45), {"plane": "w"}, "needs a sample time"),
        ("1/s^2", ("lead", -1, 45), {}, "positive"),
        ("1/s^2", ("lead", 1, math.nan), {}, "phase margin"),
        ("1/s^2", ("lead", 1, 45), {"n": 5}, "no option 'n'"),
        ("1/s^2", ("notch", 1, 45), {}, "no kind"),
    ],
)
def test_an_impossible_request_says_why(plant, arguments, options, cause):
    with pytest.raises(InputError, match=cause):
        design_for_margin(Design.parse(plant), *arguments, **options)


def test_a_loop_in_z_is_designed_in_w_and_below_the_nyquist_frequency():
    plant = Design.parse("0.2/(z-0.8)", ts=1)
    assert design_for_margin(plant, "pi", 0.3, 60).design.controller.plane == "w"
    with pytest.raises(InputError, match="Nyquist"):
        design_for_margin(plant, "pi", 4, 60)
    with pytest.raises(InputError, match="Design in w"):
        design_for_margin(plant, "pi", 0.3, 60, plane="s")


@pytest.mark.parametrize(
    "plant", ["1/(s+1)", "-2/(s+1)^3", "exp(-2s)/(s+1)", "1/(s-1)", "1/s^2", "1e9/(s(s+1e4))"]
)
def test_the_first_request_is_feasible_and_robust(plant):
    design = Design.parse(plant)
    loop = analyze(Request.opening(design).solve(design).design).continuous
    assert loop.stable and loop.modulus.margin >= 0.5 and len(loop.margins.gain_crossovers) == 1


def test_the_first_request_keeps_a_sharp_resonance_below_0_db():
    design = Design.parse("1/(s(s^2/10000+0.000004s+1))")
    assert analyze(Request.opening(design).solve(design).design).continuous.stable


@pytest.mark.parametrize(("b", "overshoot"), [(1, 100 * math.exp(-2)), (0.5, 0)])
def test_the_simulator_obeys_a_set_point_weight(b, overshoot):
    # y/r = (1 + 2bs)/(1 + s)^2
    for loop in analyze(design_pid(Design.parse("1/s", ts=1e-3), 2, 1, b=b).design).loops:
        assert (loop.step.final, loop.step.overshoot) == pytest.approx((1, overshoot), abs=0.02)
