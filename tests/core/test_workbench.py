"""Hand constructions, cancellation, families, impulses and time ranges."""

import cmath
import math
from dataclasses import replace

import numpy as np
import pytest

from loopwright import Design, InputError, analyze
from loopwright.analysis.family import family_of
from loopwright.analysis.geometry import Box
from loopwright.analysis.impulses import Impulse, impulses
from loopwright.analysis.loop_factors import factor_curves
from loopwright.analysis.pole_grid import damping_lines, frequency_lines
from loopwright.analysis.straight_lines import straight_lines
from loopwright.analysis.time_range import MOST_STEPPED, affordable_trace, scenario_horizon
from loopwright.model.cancellation import plant_pole_at, with_pole_cancelled
from loopwright.model.edits import with_plane, with_text
from loopwright.model.hardware import Hardware
from loopwright.model.interval_text import parse_interval
from loopwright.model.parameter import Parameter
from loopwright.model.scenario import Scenario, Stimulus


def loop_of(*blocks, **options):
    return analyze(Design.parse(*blocks, **options)).loops[-1]


def read(curve, frequency):
    at = math.log(frequency), np.log(curve.frequency)
    return np.interp(*at, curve.gain_db), np.interp(*at, curve.phase)


def test_straight_lines():
    lines = straight_lines(loop_of("10(1-0.01s)/(s(1+s))").system, 1e-3, 1e5)
    expected = {0.1: (40, -90), 1: (20, -135), 10: (-20, -180), 100: (-60, -225), 1e4: (-100, -270)}
    for frequency, values in expected.items():
        assert read(lines, frequency) == pytest.approx(values)
    pair = straight_lines(loop_of("-4/(s^2+0.4s+4)").system, 0.1, 100)
    assert read(pair, 2) == pytest.approx((0, -270))
    assert read(pair, 20) == pytest.approx((-40, -360))
    in_z = straight_lines(loop_of("0.1/(z-1)", ts=0.01).system, 0.1, 1e4)
    assert read(in_z, 10) == pytest.approx((0, -90))
    assert in_z.frequency[-1] == pytest.approx(100 * math.pi)


@pytest.mark.parametrize("ts", [None, 0.1])
def test_plant_and_controller_add_up_to_the_loop(ts):
    loop = loop_of("1/(s(s+1))", "3(1+s)/(1+0.1s)", "1/(1+0.05s)", ts=ts)
    total = np.sum([read(curve, 2) for curve in factor_curves(loop, 0.1, 10)], axis=0)
    assert total == pytest.approx(np.ravel(loop.bode([2])), abs=0.02)


@pytest.mark.parametrize(
    ("view", "ts"),
    [(Box(-9, 1, -4, 4), None), (Box(-1, 1, -1, 1), 0.1), (Box(0.99, 1.001, -0.01, 0.01), 1e-3)],
)
def test_grids(view, ts):
    def in_s(line):
        return line[1:-1] if ts is None else np.log(line[1:-1]) / ts

    for damping, line in damping_lines(view, ts).items():
        assert -np.cos(np.angle(in_s(line))) == pytest.approx(damping)
    circles = frequency_lines(view, ts)
    assert sum(any(map(view.contains, line)) for line in circles.values()) >= 3
    for frequency, line in circles.items():
        assert np.abs(in_s(line)) == pytest.approx(frequency)


@pytest.mark.parametrize("plane", ["z", "w"])
def test_a_digital_controller_cancels_the_sampled_pole(plane):
    design = with_plane(Design.parse("1/(s(s^2+2s+5))", "1/(s+3)", ts=0.1), plane)
    pole = cmath.exp(0.1 * (-1 + 2j))
    zeros = with_pole_cancelled(design, pole.conjugate(), "z").blocks.controller_z.zeros
    assert min(abs(1 + zero - pole) for zero in zeros) < 1e-12


def test_only_the_plant_s_own_poles_can_be_cancelled():
    design = Design.parse("exp(-s)/(s+1)")
    poles = analyze(design).continuous.locus.poles.tolist()
    assert len(poles) > 1
    assert [pole for pole in poles if plant_pole_at(design, pole, "s") is not None] == [-1]


@pytest.mark.parametrize(
    ("plant", "point", "plane", "reason"),
    [
        ("1/(s-1)", 1, "s", "unstable"),
        ("1/(s^2+4)", 2j, "s", "boundary"),
        ("1/s", 1, "z", "boundary"),
        ("1/(z+1.5)", -1.5, "z", "unstable"),
        ("1/(z+1)", -1, "z", "boundary"),
    ],
)
def test_cancelling_is_refused(plant, point, plane, reason):
    with pytest.raises(InputError, match=reason):
        with_pole_cancelled(Design.parse(plant, ts=0.1), complex(point), plane)


@pytest.mark.parametrize(
    "text",
    [
        "0.5 to 1.5",
        "[0.5, 1.5]",
        "0,5; 1,5",
        "0.5..1.5",
        "0.5 1.5",
        "0.5-1.5",
        "0.5 - 1.5",
        "±50 %",
    ],
)
def test_intervals(text):
    assert parse_interval(text, 1.0) == (0.5, 1.5)


def test_a_family_s_worst_margins():
    design = Design("K/(s+1)^3", parameters=(Parameter("K", 2, 0.5, 4),))
    family = family_of(analyze(design), False)
    assert family.worst_gain(sampled=False).margin == pytest.approx(20 * math.log10(8 / 4))
    worst = family.worst_phase(sampled=False)
    crossover = math.sqrt(4 ** (2 / 3) - 1)
    assert worst.margin == pytest.approx(180 - 3 * math.degrees(math.atan(crossover)))
    assert worst.member.values == (("K", 4),)


def test_a_family_with_an_unstable_or_impossible_member_has_no_margins():
    family = family_of(analyze(Design("K/(s+1)^3", parameters=(Parameter("K", 2, 1, 9),))), False)
    assert family.warning == "family: 1 of 10 not stable"
    assert [member.values for member in family.unstable(sampled=False)] == [(("K", 9),)]
    assert family.worst_phase(sampled=False) is family.worst_gain(sampled=False) is None
    family = family_of(analyze(Design("1/(m(s+1))", parameters=(Parameter("m", 1, 0, 2),))), False)
    assert "m = 0" in family.fault and family.worst_modulus(sampled=False) is None


def test_a_hurried_family_is_the_ends_and_the_present_loop():
    analysis = analyze(Design("K/(s+1)^3", parameters=(Parameter("K", 2, 0.5, 4),)))
    members = family_of(analysis, True).members
    assert [member.values for member in members] == [(("K", value),) for value in (0.5, 4, 2)]
    assert members[-1].analysis is analysis


def test_a_family_varies_the_controller_too():
    design = with_text(Design.parse("1/s"), "controller", "K", new_names=True)
    family = family_of(analyze(replace(design, parameters=(Parameter("K", 1, 1, 256),))), False)
    crossovers = [loop.margins.phase.frequency for _, loop in family.loops(sampled=False)]
    assert crossovers == pytest.approx(2.0 ** np.arange(9))


def test_the_time_range_outlasts_saturation():
    design = replace(Design.parse("1/s", "5", ts=0.02), hardware=Hardware(u_max=0.2))
    # At 0.2 a second, the output needs five seconds to get near 1.
    assert 5 < scenario_horizon(analyze(design).sampled, design.scenario) <= 8


def test_a_response_too_large_to_simulate_has_a_time_range():
    loop = analyze(Design.parse("0/(s+0.001)", "1e42")).continuous
    assert 0 < scenario_horizon(loop, Scenario((Stimulus(entry="output"),))) < math.inf


def test_impulses():
    pd = loop_of("1/s^2", "2+3s")
    assert impulses(pd, Scenario((Stimulus(size=2, start=1),))) == [Impulse("u", 1, 6, 0)]
    assert impulses(pd, Scenario((Stimulus("ramp"),))) == []
    # With L = 3 at high frequency, a quarter of an impulse gets through to the error.
    found = impulses(loop_of("(s+2)/(s+1)", "3"), Scenario((Stimulus("impulse"),)))
    assert {each.signal: each.weight for each in found} == {"y": 0.75, "u": 0.75, "e": 0.25}


def test_time_ranges():
    def horizon(loop, *settings, **more):
        return scenario_horizon(loop, Scenario((Stimulus(*settings, **more),)))

    cancelling = loop_of("1/(1+100s)", "(1+100s)/s")
    assert 4 < horizon(cancelling) < 10
    assert 104 < horizon(cancelling, start=100) < 150
    assert 390 < horizon(cancelling, "step", "input") < 800
    assert 2 <= horizon(cancelling, "sine", frequency=0.01) * 0.01 / math.tau < 5
    assert 3 <= horizon(cancelling, "sine", frequency=1e3) * 1e3 / math.tau < 50
    assert horizon(loop_of("1/(s(s-0.02))")) * 0.01 >= math.log(3)


def test_a_long_noisy_response_is_cut_short():
    design = replace(Design.parse("1/(s+1)", ts=1e-7), scenario=Scenario(noise=0.1))
    trace = affordable_trace(analyze(design).sampled, design.scenario, 5.0)
    assert trace.time[-1] == pytest.approx(MOST_STEPPED * 1e-7)
