"""Loops on sampled points of a known plant must agree with the exact loop, or say they cannot."""

import math
from dataclasses import replace

import numpy as np
import pytest

from loopwright import Design, InputError, analyze
from loopwright.model.hardware import Hardware
from loopwright.systems.measurement import Measurement, Points


def measure(plant, low=1e-3, high=1e3, count=6000, unstable=None):
    system = Design.parse(plant).blocks.plant
    omega = np.geomspace(low, high, count)
    if unstable is None:
        unstable = sum(pole.real > 0 for pole in system.poles)
    return Measurement(Points.of_response(omega, system.response(omega)), "bench", unstable)


def twins(plant, controller, hardware=None, **options):
    exact = replace(Design.parse(plant, controller, **options), hardware=hardware or Hardware())
    return analyze(exact), analyze(replace(exact, plant="", measured=measure(plant)))


LOOPS = [
    ("1/(s(s+1))", "4(1+0.5s)/(1+0.1s)"),
    ("1/(s+1)^3", "4"),
    ("1/(s+1)^3", "12"),
    ("1/s^2", "(1+3s)/(1+0.3s)"),
    ("1/((s-1)(0.1s+1))", "3"),
    ("1/((s-1)(0.1s+1))", "0.5"),
    ("-2/((s+1)(s+2))", "-1-1/s"),
    ("-2/((s+1)(s+2))", "1+1/s"),
    ("exp(-0.4s)/((s+1)(0.2s+1))", "1+0.5/s"),
    ("(1-s)/((s+1)^2(s+3))", "1/s"),
    ("(s+1)^2/(s^3(0.02s+1))", "3"),
    ("(s+1)^2/(s^3(0.02s+1))", "0.3"),
    ("100/(s(s^2+0.4s+100))", "2(s^2+0.4s+100)/(s+10)^2"),
    ("100/(s(s^2+0.4s+100))", "1"),
    ("1/(s+1)^2", "1+s/(s^2+4)"),
    ("1/(s+1)^2", "3(s+1)/(s-0.5)"),
    ("1/(s+1)^3", "2+s"),
]


@pytest.mark.parametrize(("plant", "controller"), LOOPS)
def test_data_gives_the_verdict_and_margins_of_the_model(plant, controller):
    exact, measured = twins(plant, controller, ts=0.1)
    for model, data in zip(exact.loops, measured.loops, strict=True):
        assert data.doubt == ""
        assert data.stability == model.stability
        pairs = zip(data.margins.gain_crossovers, model.margins.gain_crossovers, strict=True)
        for found, true in pairs:
            assert found.frequency == pytest.approx(true.frequency, rel=2e-3)
            assert found.phase_margin == pytest.approx(true.phase_margin, abs=1)
        if data.margins.gain_rise_db is not None:
            assert data.margins.gain_rise_db == pytest.approx(model.margins.gain_rise_db, abs=0.05)
        elif model.stable:
            assert data.assured_db[0] <= (model.margins.gain_rise_db or math.inf)
        assert data.modulus.margin == pytest.approx(model.modulus.margin, abs=0.01)
        assert np.allclose(data.bode([0.03, 0.7]), model.bode([0.03, 0.7]), atol=0.01)


def test_random_loops_are_never_given_the_wrong_verdict():
    random, decided = np.random.default_rng(7), 0
    for _ in range(60):
        a, b, c, k = 10 ** random.uniform(-1, 1, 4) * random.choice([1, 1, 1, -1], 4)
        plant = f"(s+{a})/(s^{random.integers(3)}(s+{b})(s^2+{0.4 * c}s+{c * c}))"
        exact, measured = twins(plant, f"{k}(s+1)/(s+5)", ts=float(random.choice([0.01, 0.3])))
        for model, data in zip(exact.loops, measured.loops, strict=True):
            decided += not data.doubt
            assert data.doubt or data.stability == model.stability, plant
    assert decided > 110


@pytest.mark.parametrize(
    "hardware", [Hardware(), Hardware("foh"), Hardware(delay=0.4, filter="bessel-2", cutoff=9)]
)
def test_the_sampled_loop_sums_the_aliases(hardware):
    # The resonance is above pi/T, and shows only through its alias at 5.7 rad/s.
    exact, measured = twins("400/((s+1)(s^2+s+400))", "2", hardware, ts=0.44 / 1.8, sensor="2")
    omega = np.linspace(0.1, exact.sampled.nyquist_frequency, 50)
    assert np.allclose(measured.sampled.response(omega), exact.sampled.response(omega), atol=5e-3)


def test_the_w_plane_and_a_controller_in_z():
    exact, measured = twins("1/(s(s+1))", "3(z-0.9)/(z-0.5)", ts=0.1)
    assert measured.continuous is None
    assert np.allclose(measured.w_plane.bode([1, 30]), exact.w_plane.bode([1, 30]), atol=0.02)
    found, true = measured.w_plane.margins.gain, exact.w_plane.margins.gain
    assert found.frequency == pytest.approx(true.frequency, rel=1e-3)


@pytest.mark.parametrize(
    ("data", "controller", "cause"),
    [
        (measure("1/(s+1)^3", high=1), "20", "beyond the highest"),
        (measure("1/(s+1)", high=10), "(s+100)^2/(s^2+s+10000)", "beyond the highest"),
        (measure("1/(s+1)^2", low=0.1), "0.01/s", "below the lowest"),
        (measure("1/(s(s+1))", low=0.1), "0.01", "below the lowest"),
        (measure("1/(s(s+1))"), "s/(s+2)", "cancels"),
        (measure("1/(s(s+1))"), "0", "cancels"),
        (measure("1/(s+1)^3", count=60), "7.95", "more closely than"),
        (measure("exp(-12s)/(s+1)", low=0.1), "2", "does not match the slope"),
        (measure("1/((s^2+0.01s+1.1)(s+5))", count=40), "5", "phase jumps"),
        (measure("(s+1)/(s^2-s+1)", unstable=0), "5", "more often than"),
    ],
)
def test_what_the_data_cannot_decide_is_said(data, controller, cause):
    analysis = analyze(Design.parse(data, controller))
    loop = analysis.continuous
    assert cause in loop.doubt
    assert (loop.stable, loop.stability.unstable_poles) == (False, None)
    assert analysis.warnings[0].problem == loop.doubt


def test_a_controller_pole_at_minus_one_leaves_fast_sampling_undecided():
    analysis = analyze(Design.parse(measure("1/(s+1)^3", high=10), "1+s", ts=0.001))
    assert analysis.continuous.stable and "beyond the highest" in analysis.sampled.doubt


def test_without_gain_there_is_no_crossover():
    loop = analyze(Design.parse(measure("1/(s+1)^3"), "0")).continuous
    assert loop.stable and loop.margins.gain is None and loop.modulus.margin == pytest.approx(1)


def test_nothing_is_extrapolated():
    loop = analyze(Design.parse(measure("1/(s+1)^3", 0.01, 1.5), "2")).continuous
    assert np.isnan(loop.bode([0.009, 1.6])).all() and np.isnan(loop.response([2.0])).all()
    assert loop.stable and loop.margins.gain is None and loop.margins.gain_rise_db is None
    least = -20 * math.log10(2 / (1 + 1.5**2) ** 1.5)
    assert f"rise at least {least:.1f} dB" in loop.margins.gain_words


def test_data_above_the_nyquist_frequency_gives_no_sampled_loop():
    analysis = analyze(Design.parse(measure("1/(s+100)", low=10), ts=1))
    assert analysis.sampled is None
    assert "Nyquist frequency" in analysis.warnings[0].problem


@pytest.mark.parametrize("member", ["locus", "poles", "step", "system", "steady_state"])
def test_what_needs_a_model_says_so(member):
    with pytest.raises(InputError, match="Fit a model"):
        getattr(analyze(Design.parse(measure("1/(s+1)"))).continuous, member)


def test_the_digital_controller_needs_no_model():
    design = Design.parse(measure("1/(s+1)"), "1/s", ts=0.5)
    b, a = design.blocks.controller_z.coefficients()
    assert (b.tolist(), a.tolist()) == ([0.25, 0.25], [1, -1])


def test_the_outline_of_long_data_keeps_a_sharp_peak():
    points = measure("1/((s+1)(s^2+0.002s+25))", count=100_000).points
    assert len(points.outline) <= 1200
    gain, phase = points.outline.bode(points.frequency)
    assert np.abs(gain - points.gain_db).max() < 0.002
    assert np.abs(phase - points.phase).max() < 0.01


def test_points_are_sorted_averaged_and_unwrapped():
    points = Points.tidied([3, 2, 2, 1, 0], [-3, 1, 3, 5, 9], [150, 179, -177, -150, 0])
    assert points.frequency.tolist() == [1, 2, 3]
    assert points.gain_db.tolist() == [5, 2, -3]
    assert points.phase.tolist() == [-150, -179, -210]
    assert points == Points.tidied(points.frequency, points.gain_db, points.phase)
