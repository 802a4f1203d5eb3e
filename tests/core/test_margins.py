"""Margins and verdicts in corner cases, against closed forms."""

import math

import numpy as np
import pytest
from pytest import approx

from loopwright import Design, InputError, analyze


def loop(plant, controller="1", **more):
    return analyze(Design.parse(plant, controller, **more)).loops[-1]


def db(ratio):
    return 20 * math.log10(ratio)


def test_gain_limits_in_words():
    words = loop("4(s+1)^2/(s^3 (s/20+1)^2)").margins.gain_words
    assert words == "gain may rise 18.1 dB or fall 16.1 dB"
    assert loop("1/s").margins.gain_words == "gain may rise or fall without limit"


def test_unstable_loop_has_no_healthy_limits():
    margins = loop("1/((s-1)(s+2)(s+1))", "4(s-1)/(s+3)").margins
    assert (margins.gain_rise_db, margins.gain_fall_db, margins.delay_margin) == (None,) * 3
    assert "not stable" in margins.gain_words


def test_gain_limit_at_infinite_frequency():
    margins = loop("0.25(1-s)/(s+2)").margins
    assert margins.phase_crossovers == ()
    assert margins.gain_rise_db == approx(db(4))
    assert margins.gain.frequency == math.inf


@pytest.mark.parametrize("excess", [1e-3, 1e-6, 1e-9])
def test_resonance_that_barely_passes_unit_gain(excess):
    damping = 0.002
    gain = 2 * damping * math.sqrt(1 - damping**2) * (1 + excess)
    crossovers = loop(f"{gain!r}/(s^2+{2 * damping}s+1)").margins.gain_crossovers
    centre, spread = 1 - 2 * damping**2, gain * math.sqrt(1 - (1 + excess) ** -2)
    expected = [math.sqrt(centre - spread), math.sqrt(centre + spread)]
    assert [each.frequency for each in crossovers] == approx(expected, rel=1e-10)


def test_phase_that_only_touches_180_degrees():
    # The lead's greatest phase is 90 degrees when its corners are tan(67.5 degrees)^2 apart.
    ratio = math.tan(math.radians(67.5))
    margins = loop(f"(s+{1 / ratio!r})^2/(s^3 (s+{ratio!r})^2)").margins
    assert [each.frequency for each in margins.phase_crossovers] == approx([1])


def test_three_crossovers_within_a_percent():
    # |L|^2 - 1 is a multiple of (w^2 - 1)((w^2 - 1)^2 - 1e-4).
    squares = np.polysub([1.0], -np.poly([0.99, 1, 1.01]) / 2)
    poles = -np.sqrt(-np.roots(squares).astype(complex))
    a = (np.poly(poles).real / math.sqrt(2)).tolist()
    margins = loop(f"1/({a[0]!r}s^3+{a[1]!r}s^2+{a[2]!r}s+{a[3]!r})").margins
    assert [each.frequency**2 for each in margins.gain_crossovers] == approx([0.99, 1, 1.01])


def test_crossover_far_below_every_corner():
    gain = 1 + 1e-8
    (crossover,) = loop(f"{gain!r}/(s+1)").margins.gain_crossovers
    assert crossover.frequency == approx(math.sqrt(gain**2 - 1), rel=1e-6)


@pytest.mark.parametrize(
    ("plant", "stable", "unstable_poles"),
    [
        ("1.57 exp(-s)/s", True, 0),
        ("pi/2*exp(-s)/s", False, 0),
        ("1.58 exp(-s)/s", False, 2),
        ("5pi/2*exp(-s)/s", False, 2),
        ("1000 exp(-s)/s", False, 2 * 159),
        ("-exp(-s)/(s+1)", False, 0),
        ("exp(-s)/(s-1)", False, 0),
        ("exp(-2s)/(s-1)", False, 1),
        ("0.9exp(-s)", True, 0),
        ("exp(-s)", False, 0),
        ("1.1exp(-s)", False, None),
        ("0.1(s+1)exp(-s)", False, None),
        ("-0.1exp(-s)/(s^2+1)", True, 0),
        ("0.1exp(-s)/(s^2+1)", False, 2),
        ("1/s^2", False, 0),
        ("1/s^4", False, 2),
        ("1/(s^2+1)^2", False, 2),
        ("(1-s)/(1+s)*(2-s)/(2+s)", False, 0),
        ("s", True, 0),
        ("-s", False, 1),
        ("(s^2+4)/((s^2+4)(s+1))", False, 0),
        ("1", True, 0),
        ("1e-200/s", True, 0),
    ],
)
def test_continuous_verdict(plant, stable, unstable_poles):
    verdict = loop(plant).stability
    assert (verdict.stable, verdict.unstable_poles) == (stable, unstable_poles)


@pytest.mark.parametrize(
    ("plant", "stable", "unstable_poles"),
    [
        ("2/(z-1)", False, 0),
        ("2.001/(z-1)", False, 1),
        ("-0.5/(z+1)", True, 0),
        ("0.5/(z+1)", False, 1),
        ("0.1(z+1)/((z+1)(z-0.5))", False, 0),
        ("1/z^5", False, 0),
        ("1.01/z^5", False, 5),
        ("1/(z(z-1))", False, 0),
        ("-2z/(z-0.5)", True, 0),
    ],
)
def test_sampled_verdict(plant, stable, unstable_poles):
    verdict = loop(plant, ts=1).stability
    assert (verdict.stable, verdict.unstable_poles) == (stable, unstable_poles)


def test_delay_of_2000_samples():
    limit = 2 * math.sin(math.pi / (2 * 4001))  # of k z^-n/(z - 1), at a frequency of pi/(2n + 1)
    margins = loop("exp(-2000s)/s", repr(limit / 2), ts=1).margins
    assert margins.gain_rise_db == approx(db(2))
    expected = math.pi * (1 + 4 * np.arange(1001)) / 4001
    assert [each.frequency for each in margins.phase_crossovers] == approx(expected)
    marginal = loop("exp(-2000s)/s", repr(limit), ts=1).stability
    assert (marginal.stable, marginal.unstable_poles) == (False, 0)


def test_biproper_loop_with_delay_is_limited_by_its_high_frequency_gain():
    lead = loop("0.5(s+1)/(s+4)*exp(-s)")
    assert lead.margins.gain_rise_db == approx(db(2))
    assert (lead.modulus.margin, lead.modulus.frequency) == (approx(0.5), math.inf)


def test_resonance_many_turns_of_delay_away_sets_the_limits():
    resonant = loop("0.01 exp(-100s)/(s^2/1e4+0.04s/100+1)")
    peak = 0.01 / (0.04 * math.sqrt(1 - 0.02**2))
    assert resonant.margins.gain_rise_db == approx(-db(peak), abs=2e-3)
    assert resonant.modulus.margin == approx(1 - peak, abs=1e-4)


def test_zero_gain():
    idle = loop("1/(s+1)", "0")
    assert idle.stable
    assert idle.margins.gain_crossovers == idle.margins.phase_crossovers == ()
    assert idle.modulus.margin == 1
    assert idle.steady_state.step_error == 1
    assert not loop("1/s", "0").stable


def test_w_plane_has_the_same_margins_at_warped_frequencies():
    analysis = analyze(Design.parse("2exp(-0.5s)/(s(s+3))", ts=0.2))
    true, warped = analysis.sampled.margins, analysis.w_plane.margins
    assert warped.phase.phase_margin == approx(true.phase.phase_margin)
    assert warped.phase.frequency == approx(10 * math.tan(true.phase.frequency / 10))
    assert warped.gain_rise_db == approx(true.gain_rise_db)


def test_sampled_bode_runs_on_past_the_nyquist_frequency():
    omega = np.array([-1, 1, math.pi, 4, 6])
    gain_db, phase = loop("1/(z(z-1))", ts=1).bode(omega)
    assert gain_db == approx(-20 * np.log10(2 * np.abs(np.sin(omega / 2))))
    assert phase == approx(-90 * np.sign(omega) - 1.5 * np.degrees(omega))


def test_bode_refuses_what_is_not_a_frequency():
    for omega in ([math.nan], ["fast"]):
        with pytest.raises(InputError, match="Frequencies"):
            loop("1/s").bode(omega)


def test_bode_curve_resolves_a_resonance_and_stays_finite():
    assert loop("1/(s^2+0.004s+1)").bode_curve(0.013, 100).gain_db.max() == approx(db(250), 1e-4)
    curve = loop("1/(s^2+1)", ts=0.1).bode_curve(0.01, 100)
    assert np.isfinite([curve.gain_db, curve.phase]).all()
    assert curve.frequency[-1] == math.pi / 0.1
    assert (np.diff(curve.frequency) > 0).all()


@pytest.mark.parametrize(
    ("plant", "ts", "expected"),
    [
        ("4/(s(s+1))", None, (0.1, 100)),
        ("4/(s(s+1)(1e-6s+1))", None, (0.1, 100)),
        ("4/(s(s+1))", 1e-5, (0.1, 100)),
        ("4/(s(s+1))", 0.5, (0.01, 10)),
        ("0.5/(1e4s+1)", None, (1e-5, 1e-2)),
    ],
)
def test_frequency_range(plant, ts, expected):
    assert loop(plant, ts=ts).frequency_range == approx(expected)


def test_w_plane_keeps_the_verdict_on_a_mode_hidden_at_the_nyquist_frequency():
    assert not analyze(Design.parse("0.1(z+1)/((z+1)(z-0.5))", ts=1)).w_plane.stable
