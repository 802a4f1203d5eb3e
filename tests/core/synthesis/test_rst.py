"""RST pole placement, against worked examples, plain polynomial algebra and `analyze`."""

import math
from dataclasses import replace

import mpmath
import numpy as np
import pytest
from numpy.polynomial.polynomial import polyadd, polymul, polyval

from loopwright import Design, InputError, analyze, load, save
from loopwright.analysis.sensitivity import Sensitivities
from loopwright.synthesis.first_poles import first_period, first_request
from loopwright.synthesis.pole_text import parse_poles
from loopwright.synthesis.rst import design_rst, place, with_period

FIRST_ORDER = Design.parse("z^-1/(1-0.8z^-1)", ts=1)
LAGS = Design.parse("2exp(-0.25s)/((s+1)(s+2))", ts=0.1)


def samples(design):
    return np.array(analyze(design).to_dict()["sampled"]["samples"])


def step_of(b, a):
    """The first 12 samples, by the difference equation."""
    y = []
    for k in range(12):
        y.append(sum(b[: k + 1]) - sum(x * y[k - age] for age, x in enumerate(a[1 : k + 1], 1)))
    return y


@pytest.mark.parametrize(("pole", "r0", "peak"), [(0.6, 1.2, 2.25), (0.3, 1.5, 3.185)])
def test_the_worked_example(pole, r0, peak):
    result = design_rst(FIRST_ORDER, poles=[pole], integrator=True)
    assert (*result.r, *result.s, *result.t) == pytest.approx((r0, -0.8, 1, -1, 1 - pole))
    found = Sensitivities(analyze(result.design).sampled).peaks["cs"].gain_db
    assert 10 ** (found / 20) == pytest.approx(peak, abs=5e-4)
    assert f"R = {r0} − 0.8z⁻¹" in result.working and f"A R/P: {peak} " in result.working
    assert samples(result.design) == pytest.approx(1 - pole ** np.arange(12))
    assert not result.templates_hold


def test_the_equation_holds_with_fixed_factors_and_a_fractional_delay():
    result = design_rst(
        LAGS, 2, 0.7, poles=[0.5, 0.2 + 0.3j], integrator=True, reject=[3], block=[9]
    )
    b, a = LAGS.blocks.plant_z.coefficients()
    pair = np.exp(0.1 * np.roots([1, 2.8, 4]))
    wanted = np.poly([*pair, 0.5, 0.2 + 0.3j, 0.2 - 0.3j]).real
    assert polyadd(polyadd(polymul(a, result.s), polymul(b, result.r)), -wanted) == pytest.approx(
        0, abs=1e-10
    )
    assert polyval(np.exp([0, -0.3j]), result.s) == pytest.approx([0, 0], abs=1e-11)
    assert polyval(np.exp(-0.9j), result.r) == pytest.approx(0, abs=1e-9)


def test_deadbeat_settles_in_as_many_samples_as_b_has_terms():
    result = design_rst(Design.parse("1/s^2", ts=1))
    assert (*result.r, *result.s, *result.t) == pytest.approx((2.5, -1.5, 1, 0.75, 1))
    assert samples(result.design) == pytest.approx([0, 0.5] + [1] * 10)


@pytest.mark.parametrize("tracking", ["unit-gain", "dominant", "error", "model"])
def test_each_choice_of_t_gives_its_response_and_is_saved(tracking, tmp_path):
    model = (4.0, 1.0) if tracking == "model" else None
    result = design_rst(
        LAGS, 2, 1, poles=[0.4, 0.5], integrator=True, tracking=tracking, model=model
    )
    b = LAGS.blocks.plant_z.coefficients()[0]
    dominant = np.poly([math.exp(-0.2)] * 2)
    p = polymul(dominant, np.poly([0.4, 0.5]))
    times = 0.1 * np.arange(1, 13)
    expected = {
        "unit-gain": step_of(b * p.sum() / b.sum(), p),
        "dominant": step_of(b * dominant.sum() / b.sum(), dominant),
        "error": step_of(polymul(b, result.r), p),
        "model": np.convolve(b / b.sum(), 1 - (1 + 4 * times) * np.exp(-4 * times))[:12],
    }
    assert samples(result.design) == pytest.approx(expected[tracking], abs=1e-9)
    assert analyze(result.design).sampled.step.final == pytest.approx(1)
    save(result.design, tmp_path / "rst.loop")
    assert load(tmp_path / "rst.loop") == result.design


def random_request(seed):
    """A plant sampled at anything up to 1 MHz, and poles in s for all but its delay."""
    rng = np.random.default_rng(seed)
    ts, order = 10 ** rng.uniform(-6, -1), int(rng.integers(1, 5))
    poles = [f"(s+{x:.4f})" for x in rng.uniform(0.3, 3, order)]
    poles[0] = rng.choice([poles[0], "s", "(s-0.2)"])
    delay = rng.choice([0, rng.uniform(0, 3), rng.integers(10, 45)]) * ts
    design = Design.parse(f"{rng.uniform(-5, 5)}exp(-{delay}s)/({''.join(poles)})", ts=ts)
    others = -3 * 1.3 ** np.arange(2 * order - 2)
    return design, rng.uniform(0.7, 2), rng.uniform(0.5, 0.95), others


@pytest.mark.parametrize("seed", range(30))
def test_the_placed_poles_are_what_analyze_reports(seed):
    design, frequency, damping, others = random_request(seed)
    poles = np.exp(others * design.ts)
    result = design_rst(design, frequency, damping, poles=poles, integrator=True)
    loop = analyze(result.design).sampled
    assert loop.stable and loop.steady_state.step_error == pytest.approx(0, abs=1e-9)
    slowest = loop.poles[:2]
    assert [each.frequency for each in slowest] == pytest.approx([frequency] * 2, rel=1e-6)
    assert [each.damping for each in slowest] == pytest.approx([damping] * 2, rel=1e-6)
    for pole in others[-others * design.ts < 0.5]:
        assert min(abs(each.frequency / -pole - 1) for each in loop.poles) < 1e-5


@pytest.mark.parametrize(("ts", "delay"), [(0.1, 90.5), (1e-6, 60)])
def test_the_sensitivity_is_a_s_over_p_behind_a_long_delay(ts, delay):
    design = Design.parse(f"exp(-{delay * ts}s)/((s+1)(s+2))", ts=ts)
    poles = [math.exp(-x * ts) for x in (1.5, 2.5, 3, 4)]
    loop = analyze(design_rst(design, poles=poles, integrator=True).design).sampled.system
    with mpmath.workdps(60):
        for frequency in (0.01, 1, 7, 3 / ts):
            z = mpmath.expj(frequency * ts)
            below, above = (
                mpmath.fprod(z - 1 - mpmath.mpc(x) for x in roots)
                for roots in (loop.poles, loop.zeros)
            )
            closed = (below + loop.gain * above * z**-loop.lag) / z ** len(loop.poles)
            assert abs(closed / mpmath.fprod(1 - x / z for x in poles) - 1) < 1e-9


def test_a_stable_common_factor_is_named_and_stays_a_pole():
    result = design_rst(Design.parse("(z-0.5)/((z-0.5)(z-0.8))", ts=1), poles=[0.3])
    assert "Common factor 1 − 0.5z⁻¹" in result.working and result.r == pytest.approx((0.5,))
    assert [each.root for each in analyze(result.design).sampled.poles] == pytest.approx([0.5, 0.3])
    near = design_rst(Design.parse("(z-0.501)/((z-0.5)(z-0.8))", ts=1), poles=[0.3])
    assert "nearly have a common factor" in near.caution


def test_a_plant_without_delay_gets_a_sample_of_it_in_r():
    result = design_rst(Design.parse("(z-0.2)/(z-0.9)", ts=1), poles=[0.5, 0.4])
    assert result.r[0] == 0 and result.s[0] == pytest.approx(1)
    loop = analyze(result.design).sampled
    assert [each.root for each in loop.poles[:2]] == pytest.approx([0.5, 0.4])
    assert loop.step.final == pytest.approx(1)


@pytest.mark.parametrize(
    ("plant", "options", "cause"),
    [
        ("(z-2)/((z-2)(z-0.5))", {}, "common factor with the root z = 2"),
        (f"1/(s^2+{math.pi**2})", {}, "common factor with the root z = −1"),
        ("s/((s+1)(s+2))", {"integrator": True}, "fixed factor of S and the plant's B.*z = 1"),
        ("s/((s+1)(s+2))", {}, r"B\(1\) = 0"),
        ("1/(s^2+1)", {"block": [1]}, "fixed factor of R and the plant's A"),
        ("1/(s+1)", {"block": [1], "reject": [1]}, "Either reject it or block it"),
        ("1/(s+1)", {"reject": [4]}, "above the Nyquist"),
        ("1/(s+1)", {"frequency": 9}, "ring above the Nyquist"),
        ("1/(s+1)", {"frequency": 1, "damping": 0}, "damping must be positive"),
        ("1/(s+1)", {"poles": [1.0]}, "not inside the unit circle"),
        ("1/(s+1)", {"poles": [math.nan]}, "not inside the unit circle"),
        ("1/(s+1)", {"tracking": "model"}, "model's frequency"),
        ("1/(z-0.5)", {"poles": [0.5]}, "R = 0"),
        ("z^-2", {}, "Add the integrator"),
        ("exp(-150s)/(s+1)", {}, "order 150"),
        ("exp(-60s)/(s-1)", {}, "rounding alone"),
        ("exp(-80s)/(s-20)", {}, "too large"),
        ("(s+2e-6)/((s+1e-6)(s+3e-6)(s+4e-6)(s+5e-6))", {"integrator": True}, "rounding alone"),
    ],
)
def test_an_impossible_request_says_why(plant, options, cause):
    with pytest.raises(InputError, match=cause):
        design_rst(Design.parse(plant, ts=1), **options)


def test_a_sample_time_is_needed():
    with pytest.raises(InputError, match="needs a sample time"):
        design_rst(replace(LAGS, ts=None))


@pytest.mark.parametrize(
    ("plant", "ts"),
    [
        ("1/(s(s+1))", None),
        ("1/(s-1)", 0.05),
        ("10/((1+10s)(1+5s)(1+s))", 5e-5),
        ("exp(-3s)/(s+1)", 0.1),
        ("exp(-3s)/(s+1)", 0.01),
        ("1/(s^2+1)", 0.1),
    ],
)
def test_the_first_request_is_within_the_templates(plant, ts):
    design = Design.parse(plant, ts=ts)
    period = first_period(design)
    assert place(with_period(design, period), first_request(design, period)).templates_hold


@pytest.mark.parametrize(
    ("text", "poles"),
    [
        ("", []),
        ("0.6, -0.2; .1", [0.6, -0.2, 0.1]),
        ("0,5 −0,25", [0.5, -0.25]),
        ("0.6 ×2, 0.3 ± 0.2j", [0.6, 0.6, 0.3 + 0.2j]),
        ("[0.3+0.2i, 0.3-0.2i, 0.25j]", [0.3 + 0.2j, 0.25j]),
        ("1e-3", [0.001]),
        ("P = 1-0.6z^-1", [0.6]),
    ],
)
def test_typed_poles(text, poles):
    assert [1 + root for root in parse_poles(text, 1.0)] == pytest.approx(poles)


@pytest.mark.parametrize("text", ["fast", "0.5.5", "×2", "1/(z-0.5)"])
def test_text_that_is_no_pole_is_refused(text):
    with pytest.raises(InputError):
        parse_poles(text, 1.0)


def test_roots_that_crowd_z_1_are_written_as_factors():
    result = design_rst(Design.parse("1/(s+1)", ts=1e-6), poles=[0.999998] * 2, integrator=True)
    assert "P = (1−0.999998z⁻¹)²" in result.working
    assert result.r == pytest.approx((3, -3), rel=1e-5)  # the PI 3 + 4/s gives (s + 2)^2


def test_the_working_keeps_an_integrator_in_the_figures_shown():
    """Rounded one by one, 1 - 1.97 + 0.9704 would be a pair of complex poles."""
    working = design_rst(Design.parse("1/(s(s+1))", ts=0.03), 1.0).working
    assert "A = 1 − 1.9704z⁻¹ + 0.9704z⁻²" in working
