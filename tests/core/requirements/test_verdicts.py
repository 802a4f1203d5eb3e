"""Achieved values against closed forms and brute force."""

import math
from dataclasses import replace

import numpy as np
import pytest

from loopwright import Design, InputError, analyze
from loopwright.analysis.suggestion import suggested
from loopwright.analysis.verdicts import verdicts
from loopwright.formats.design_file import dumps, loads
from loopwright.model.controller import Controller
from loopwright.model.requirement import KINDS, Requirement
from loopwright.model.scenario import Scenario, Stimulus
from loopwright.systems.measurement import Measurement, Points

SECOND_ORDER = Design.parse("4/(s(s+2))")  # damping 0.5 at 2 rad/s
CROSSOVER = math.sqrt(math.sqrt(20) - 2)
MARGIN = math.atan(2 / CROSSOVER)


def judge(design, kind, **numbers):
    return verdicts(analyze(design), [Requirement(kind, **numbers)])[0]


@pytest.mark.parametrize(
    ("kind", "side", "exact"),
    [
        ("crossover", "min", CROSSOVER),
        ("crossover", "max", CROSSOVER),
        ("phase-margin", "min", math.degrees(MARGIN)),
        ("delay-margin", "min", MARGIN / CROSSOVER),
        ("modulus-margin", "min", math.sqrt(2 * math.sqrt(3) - 3)),
        ("noise-attenuation", "min", 10 * math.log10(0.75)),
        ("overshoot", "max", 100 * math.exp(-math.pi / math.sqrt(3))),
        ("control-effort", "max", 1.0),
        ("damping", "min", 0.5),
        ("natural-frequency", "min", 2.0),
        ("natural-frequency", "max", 2.0),
        ("decay-rate", "min", 1.0),
    ],
)
def test_the_exact_value_passes_and_a_hair_beyond_fails(kind, side, exact):
    verdict = judge(SECOND_ORDER, kind, **{side: exact})
    assert verdict.achieved == pytest.approx(exact, rel=1e-6) and verdict.passed
    beyond = exact + 1e-4 * abs(exact) * (1 if side == "min" else -1)
    assert not judge(SECOND_ORDER, kind, **{side: beyond}).passed


def test_times_of_a_first_order_loop():
    design = Design.parse("2/s")
    assert judge(design, "rise-time", max=math.log(9) / 2).passed
    assert judge(design, "settling-time", max=math.log(50) / 2).passed
    assert not judge(design, "settling-time", max=1.955).passed
    assert judge(design, "overshoot", max=0.0).passed


def test_the_gain_margin_is_the_nearer_of_rise_and_fall():
    assert judge(Design.parse("2/(s+1)^3"), "gain-margin", min=6).achieved == pytest.approx(12.0412)
    assert judge(Design.parse("2/(s-1)"), "gain-margin", min=6).achieved == pytest.approx(6.0206)


@pytest.mark.parametrize("kind", KINDS)
def test_an_unstable_loop_passes_nothing(kind):
    analysis = analyze(Design.parse("1/(s-1)", "5(s-1)/(s(0.01s+1))"))
    (verdict,) = verdicts(analysis, [suggested(kind, analysis.continuous)])
    assert not verdict.passed and verdict.achieved_text == "unstable"


def test_both_loops_must_pass():
    verdict = judge(replace(SECOND_ORDER, ts=0.2), "phase-margin", min=50)
    assert [each.passed for each in verdict.outcomes] == [True, False]
    assert not verdict.passed and verdict.worst.loop == "sampled"


def test_a_near_miss_is_never_shown_as_the_limit():
    assert judge(SECOND_ORDER, "phase-margin", min=51.82).achieved_text == "51.83°"


def test_requirements_are_about_the_outer_loop():
    design = replace(Design.parse("1/(s-1)", "5/s"), inner=Controller(11.0), shaping="inner")
    assert judge(design, "phase-margin", min=60).achieved == pytest.approx(63.7, abs=0.05)


@pytest.mark.parametrize("ts", [None, 0.1])
@pytest.mark.parametrize(
    ("blocks", "signal"),
    [
        (("2/(s+1)", "3"), Stimulus(size=2)),
        (("2/(s+1)", "3", "0.5/(0.1s+1)"), Stimulus()),
        (("2/(s+1)", "3", "0.5/(0.1s+1)"), Stimulus(entry="sensor")),
        (("1/(s(s+2))", "2"), Stimulus(entry="input", size=3)),
        (("1/(s(s+2))", "2", "1/(0.2s+1)"), Stimulus("ramp")),
        (("1/(s+2)", "2/s"), Stimulus("ramp", "input")),
        (("1/s^2", "2(s+1)/(0.1s+1)"), Stimulus("parabola", "output")),
    ],
)
def test_steady_errors_are_those_of_a_long_simulation(blocks, signal, ts):
    design = replace(Design.parse(*blocks, ts=ts), scenario=Scenario((signal,)))
    trace = analyze(design).loops[-1].trace(40.0)
    outcome = judge(design, "error", max=1, signals=(signal,)).outcomes[-1]
    assert outcome.achieved == pytest.approx(abs(trace.r[-1] - trace.y[-1]), rel=1e-6)


@pytest.mark.parametrize(
    ("plant", "controller", "signals", "least"),
    [
        ("10/(s+1)", "2", (Stimulus(), Stimulus(entry="output", size=-5)), 5.9),
        ("1/(s-1)", "2", (Stimulus(),), 11.0),
        ("1/(s(s+2))", "3", (Stimulus("ramp"), Stimulus(entry="input"), Stimulus()), 30.0),
    ],
)
def test_the_least_gain_just_meets_the_error_limit(plant, controller, signals, least):
    verdict = judge(Design.parse(plant, controller), "error", max=0.1, signals=signals)
    assert not verdict.passed and verdict.least_gain == pytest.approx(least)
    verdict = judge(Design.parse(plant, least), "error", max=0.1, signals=signals)
    assert verdict.passed and verdict.achieved == pytest.approx(0.1)


def test_a_narrow_resonance_in_the_band_is_found():
    damping = 1e-5
    design = Design.parse(f"1/(s(s+{2 * damping}))")
    peak = -20 * math.log10(2 * damping * math.sqrt(1 - damping**2))
    verdict = judge(design, "noise-attenuation", min=0, above=0.0123, below=77)
    assert verdict.achieved == pytest.approx(-peak, abs=1e-6)


@pytest.mark.parametrize("seed", range(12))
def test_band_extremes_match_a_dense_sweep(seed):
    random = np.random.default_rng(seed)
    pole, mode, low = 10 ** random.uniform([-0.3, 0.7, -2], [0.5, 1.2, 1])
    plant = f"{pole}/(s+{pole})*{mode**2}/(s^2+{0.1 * mode}s+{mode**2})*exp(-{seed % 3 / 4}s)"
    design = Design.parse(plant, "0.2(s+1)/s", ts=0.1 if seed % 2 else None)
    loop, high = analyze(design).loops[-1], low * 20
    omega = np.geomspace(low, min(high, loop.nyquist_frequency or high), 40_001)
    law = design.blocks.controller_z or design.blocks.controller
    value, c = loop.response(omega), law.response(omega)
    for kind, side, path in (
        ("disturbance-rejection", "min", 1),
        ("noise-attenuation", "min", value),
        ("input-disturbance-rejection", "min", value / c),
        ("control-sensitivity", "max", c),
    ):
        found = judge(design, kind, above=low, below=high, **{side: 0}).outcomes[-1].achieved
        peak = 20 * np.log10(np.abs(path / (1 + value)).max())
        assert (found if side == "max" else -found) == pytest.approx(peak, abs=1e-4)


def test_bands_that_are_open_a_point_or_beyond_the_nyquist_frequency():
    assert judge(Design.parse("1/s^2", "s+1"), "control-sensitivity", max=40).achieved == math.inf
    design = Design.parse("1/s", ts=1.0)  # T = 1/z
    analog, sampled = judge(design, "noise-attenuation", min=3, above=1, below=1).outcomes
    assert (analog.achieved, sampled.achieved) == pytest.approx((10 * math.log10(2), 0))
    assert judge(design, "noise-attenuation", min=0, above=math.pi).passed
    assert "aliased" in judge(design, "noise-attenuation", min=3, above=4).achieved_text


@pytest.mark.parametrize("ts", [None, 0.05])
@pytest.mark.parametrize("plant", ["1/(s+1)^2", "exp(-0.22s)/(s(s+4))", "1/(s-0.5)"])
def test_control_effort_is_the_peak_of_u(plant, ts):
    design = Design.parse(plant, "(2s+1)/(s(0.1s+1))", ts=ts)
    u = analyze(design).loops[-1].trace(6.0).u
    outcome = judge(design, "control-effort", max=1, size=2).outcomes[-1]
    assert outcome.achieved == pytest.approx(2 * np.abs(u).max(), rel=2e-3)
    assert outcome.achieved >= 2 * np.abs(u).max() * (1 - 1e-6)


def test_an_ideal_derivative_asks_for_an_impulse():
    assert judge(Design.parse("1/s^2", "s+1"), "control-effort", max=1e6).achieved == math.inf


def test_poles_under_a_delay_are_the_true_ones():
    # s + exp(-s) = 0 has its slowest roots at Lambert's W(-1).
    verdict = judge(Design.parse("exp(-s)/s"), "decay-rate", min=0.3)
    assert verdict.achieved == pytest.approx(0.3181315052047641, rel=1e-10)


def test_measured_data_is_judged_where_it_can_be():
    omega = np.geomspace(0.01, 100, 600)
    design = Design.parse(Measurement(Points.of_response(omega, 4 / (2j * omega - omega**2))))
    assert judge(design, "phase-margin", min=50).achieved == pytest.approx(51.83, abs=0.02)
    assert judge(design, "noise-attenuation", min=0).achieved == pytest.approx(-1.249, abs=0.01)
    assert "no data" in judge(design, "noise-attenuation", min=20, above=200).achieved_text
    assert judge(design, "overshoot", max=50).achieved_text == "needs a model"
    assert analyze(design).to_dict()["continuous"]["step"] is None


def test_every_kind_survives_a_file():
    loop = analyze(SECOND_ORDER).continuous
    design = replace(SECOND_ORDER, requirements=tuple(suggested(kind, loop) for kind in KINDS))
    assert loads(dumps(design)) == design


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ('kind = "phase_margin", min = 60', "Did you mean 'phase-margin'"),
        ('kind = "phase-margin", max = 60', "as 'min'"),
        ('kind = "damping", min = 2', "at most 1"),
        ('kind = "overshoot", max = nan', "limit must be"),
        ('kind = "crossover", min = 2, max = 1', "cannot be above"),
        ('kind = "crossover", min = 2, above = 1', "takes no band"),
        ('kind = "noise-attenuation", min = 20, above = 5, below = 1', "lower frequency"),
        ('kind = "error", max = 1, signals = [{ shape = "sine" }]', "disturbance rejection"),
    ],
)
def test_a_faulty_requirement_is_named(keys, words):
    with pytest.raises(InputError, match=words):
        loads(f'plant = "1/s"\nrequirements = [{{ {keys} }}]')
