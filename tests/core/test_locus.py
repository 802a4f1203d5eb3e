import cmath
import math

import numpy as np
import pytest

from awkward_loops import exact_closed_loop, loop, random_loop, sampled_loop
from loopwright.analysis.geometry import Box, nearest_on_polyline
from loopwright.analysis.locus import Locus
from loopwright.systems.pade import rational_approximation
from loopwright.systems.roots import polynomial_roots
from loopwright.systems.transfer import Continuous, Discrete

THREE_POLES = loop(poles=[0, -1, -2], gain=2)
CIRCLE = loop([-2], [0, -1])  # its complex part has centre -2 and radius sqrt(2)


def square(centre, half):
    return Box(centre.real - half, centre.real + half, centre.imag - half, centre.imag + half)


def distance(branches, point):
    return min(abs(nearest_on_polyline(branch, point) - point) for branch in branches)


def breaks(system):
    return [value for each in Locus(system).break_points for value in (each.point, each.gain)]


@pytest.mark.parametrize(
    ("system", "expected"),
    [
        (THREE_POLES, [-1 + 3**-0.5, 3**-1.5]),
        (CIRCLE, [-2 - 2**0.5, 3 + 8**0.5, -2 + 2**0.5, 3 - 8**0.5]),
        (loop([-1], [0, 0, -9]), [-3, 27]),
        (loop(poles=[0, -2, -1 + 1j, -1 - 1j]), [-1, 1]),
        (loop([-5], [0, -1, -5], 4), [-0.5, 1 / 16]),
        (loop([-1, -2]), [-1.5, 4]),
        (loop(poles=[-1, -1]), []),
        (loop(poles=[0, -1], gain=-1), []),
        (loop(poles=[0, -1e-4, -1e7], gain=0.25), [-5e-5, 0.1]),
        (sampled_loop([0], [1, 0.25]), [-0.5, 2.25, 0.5, 0.25]),
        (sampled_loop(poles=[1], lag=99), [0.99, 0.01 * 0.99**99]),
    ],
)
def test_break_points(system, expected):
    assert breaks(system) == pytest.approx(expected, rel=1e-9)


def test_asymptotes_follow_the_sign_of_the_gain():
    assert Locus(THREE_POLES).asymptotes.centre == -1
    assert Locus(THREE_POLES).asymptotes.angles == (-60, 60, 180)
    assert Locus(THREE_POLES.scaled(-1)).asymptotes.angles == (-120, 0, 120)
    assert Locus(sampled_loop(poles=[1], lag=1)).asymptotes.centre == 0.5
    assert Locus(loop([-1], [-2])).asymptotes is None


def test_departure_and_arrival_angles():
    leaving = Locus(loop(poles=[0, -1 + 1j, -1 - 1j])).departures
    assert {each.root: each.degrees for each in leaving} == pytest.approx(
        {-1 + 1j: -45, -1 - 1j: 45}
    )
    arriving = Locus(loop([1j, -1j], [0, -1])).arrivals
    assert {each.root: each.degrees for each in arriving} == pytest.approx({1j: -135, -1j: 135})


@pytest.mark.parametrize("half", [3, 1e-2, 1e-5, 1e-9])
def test_branches_are_smooth_at_any_zoom(half):
    centre = -2 + cmath.rect(2**0.5, -1.0)
    branches = Locus(CIRCLE).branches(square(centre, half))
    for angle in np.linspace(-1, 1, 21) * min(half / 2, 0.9) - 1:
        assert distance(branches, -2 + cmath.rect(2**0.5, angle)) < 1e-3 * half
    assert sum(map(len, branches)) < 500


@pytest.mark.parametrize(
    ("system", "meeting", "count"),
    [
        (THREE_POLES, -1 + 3**-0.5, 2),
        (loop([-1], [0, 0, -9]), -3, 3),
        (loop(poles=[0, -4, -2 + 4j, -2 - 4j]), -2 + 6**0.5 * 1j, 2),
    ],
)
def test_branches_meet_exactly(system, meeting, count):
    locus = Locus(system)
    assert sum(np.abs(line - meeting).min() < 1e-9 for line in locus.branches(locus.view)) == count


def test_a_deadbeat_loop_of_high_order_has_straight_branches():
    upper = [cmath.rect(1, math.tau * k / 40) for k in range(1, 20)]
    locus = Locus(sampled_loop(poles=[1, -1, *upper, *np.conj(upper)]))
    branches = locus.branches(locus.view)
    assert len(branches) == 40
    for line in branches:
        assert np.abs(line).min() < 1e-6
        assert np.abs(np.sin(40 * np.angle(line[np.abs(line) > 0.1]))).max() < 1e-3


def test_a_branch_passes_through_infinity_as_two_lines():
    view = square(0j, 1e7)
    out, back = sorted(Locus(loop([-1], [-2], -0.5)).branches(view), key=lambda line: line[0].real)
    assert (out[0], back[-1]) == (-2, -1)
    assert out[-1].real < view.left
    assert back[0].real > view.right


@pytest.mark.parametrize("shift", [0, 1e-14, 1e-8, 1e-5, -1e-5, 1e-2])
def test_branches_that_meet_at_or_near_infinity(shift):
    locus = Locus(loop([-1 + shift + 2j, -1 + shift - 2j], [0, -2], -2))
    branches = locus.branches(locus.view)
    assert all(distance(branches, pole) < 1e-2 for pole in locus.closed_loop)


def test_zero_gain_draws_the_positive_locus():
    locus = Locus(THREE_POLES.scaled(0))
    assert sorted(locus.closed_loop.real) == [-2, -1, 0]
    assert distance(locus.branches(locus.view), -0.2) < 1e-12


def test_a_constant_loop_has_nothing_to_draw():
    locus = Locus(loop(gain=3))
    assert locus.branches(locus.view) == ()
    assert locus.view.contains(0)
    assert locus.gain_at(1j, 2) == (1, 2)


def test_a_cancelled_pole_stays_among_the_closed_loop_poles():
    locus = Locus(loop([1], [1, -2], 3))
    assert sorted(locus.closed_loop.real) == pytest.approx([-5, 1])
    assert locus.view.contains(1)


def test_dragging_a_pole_finds_the_gain():
    locus = Locus(THREE_POLES)
    upper = max(locus.closed_loop, key=lambda pole: pole.imag)
    assert locus.gain_at(2**0.5 * 1j, upper) == pytest.approx((3, 2**0.5 * 1j), rel=1e-4)
    assert locus.gain_at(-(2**0.5) * 1j, upper.conjugate())[1].imag < 0
    assert locus.gain_at(-0.1, upper) == pytest.approx((0.1 * 0.9 * 1.9 / 2, -0.1))
    assert locus.gain_at(-0.9, upper) == pytest.approx((0.9 * 0.1 * 1.1 / 2, -0.9))


def test_a_dragged_pole_keeps_to_its_branch_and_to_a_finite_gain():
    locus = Locus(THREE_POLES)
    gain, place = locus.gain_at(1j, min(locus.closed_loop, key=lambda pole: pole.real))
    assert 0 < gain < 0.01
    assert -2.01 < place.real < -2
    gain, place = Locus(loop([-1], [0])).gain_at(-5, -0.5)
    assert 100 < gain < 1e6


def test_the_view_is_not_flattened_by_a_far_root():
    locus = Locus(loop(poles=[0, -1, -2, -1e4], gain=2e4))
    assert locus.view.width < 6
    assert all(locus.view.contains(point) for point in (0, -2, -0.42, 2**0.5 * 1j))


def test_the_view_holds_the_unit_circle_unless_everything_crowds_one():
    slow = Locus(sampled_loop([-0.9], [1, 0.6], 0.1)).view
    assert all(slow.contains(point) for point in (1, -1, 1j, -1j))
    fast = Locus(sampled_loop([-0.9], [1, 0.9999], 1e-8))
    assert fast.view.width < 1e-2
    assert Locus(sampled_loop(poles=[1], gain=1e-30)).view.width > 0
    assert all(fast.view.contains(point) for point in (1, *fast.closed_loop))


@pytest.mark.parametrize("lag", [100, 2000])
def test_every_pole_of_a_long_lag_is_found(lag):
    system = sampled_loop([0.998], [1, 0.999], 0.3 / lag, lag)
    poles = Locus(system).closed_loop
    assert len(poles) == len(np.unique(poles.round(6))) == lag + 2
    assert np.abs(system.at(poles - 1) / poles**lag + 1).max() < 1e-7


def test_a_delay_is_approximated_well_enough_to_find_the_unstable_poles():
    locus = Locus(loop(poles=[-1], gain=5, delay=2))
    unstable = locus.closed_loop[locus.closed_loop.real > 0]
    assert locus.approximate
    assert len(unstable) == 4
    assert np.abs(5 * np.exp(-2 * unstable) / (unstable + 1) + 1).max() < 1e-3


@pytest.mark.parametrize("crossover", [0.5, 3.9, 10, 17, 30])
def test_pade_follows_the_delay_up_to_the_crossover(crossover):
    system = loop(poles=[0], gain=0.85 * crossover * 1e3, delay=1e-3)
    frequency = np.linspace(0.01, crossover * 1e3, 50)
    ratio = rational_approximation(system).at(1j * frequency) / system.response(frequency)
    assert np.abs(ratio - 1).max() < math.radians(1)


@pytest.mark.parametrize("seed", range(56))
def test_branches_of_random_loops(seed):
    system = random_loop(seed, most=20 if seed >= 50 else 8)
    shift = 1 if isinstance(system, Discrete) else 0
    locus, rational = Locus(system), rational_approximation(system)
    view = locus.view
    branches = locus.branches(view)
    roots = np.concatenate([locus.poles, locus.zeros])
    for line in branches:
        for end, own in ((line[0], locus.poles), (line[-1], locus.zeros)):
            assert not view.contains(end) or np.isclose(own, end, rtol=1e-9, atol=0).any()
        clear = np.abs(line[:, None] - roots).min(axis=1) > 1e-9 * np.abs(line)
        values = rational.at(line[clear] - shift)
        assert (np.abs(np.angle(-values)) < 1e-3).all()
        # A jump to another branch would not keep the gain rising.
        assert (np.diff(np.log(np.abs(values))) < 1e-9).all()
    for factor in (0.03, 1, 30):
        for pole in exact_closed_loop(system.scaled(factor)):
            if view.contains(pole + shift) and pole not in system.zeros:
                assert distance(branches, pole + shift) < 1e-3 * max(view.width, view.height)
            if factor == 1:
                assert np.abs(locus.closed_loop - shift - pole).min() <= 1e-7 * abs(pole) + 1e-15


@pytest.mark.parametrize("nudge", [-1e-6, -1e-7, 1e-7, -1e-8, 1e-8, 1e-10])
def test_a_nearly_triple_meeting_leaves_no_stray_branch(nudge):
    zeros, poles = polynomial_roots([1, 0, 0, 1]), polynomial_roots([1, 0, nudge, 8])
    locus = Locus(loop(zeros, poles, -0.5))
    branches = locus.branches(square(0, 3))
    assert sorted(abs(line[0]) < 3 for line in branches) == [False] * 3 + [True] * 3
    assert sorted(abs(line[-1]) < 3 for line in branches) == [False] * 3 + [True] * 3


@pytest.mark.parametrize("seed", [5, 16, 26, 28, 59, 99])
def test_taking_hold_of_a_pole_beside_a_root_leaves_the_gain_alone(seed):
    locus = Locus(random_loop(seed))
    for pole in set(locus.closed_loop) - set(locus.poles):
        assert locus.gain_at(pole, pole)[0] == pytest.approx(1, rel=1e-4)


def test_many_deadbeat_poles_are_found_where_the_loop_is_flat():
    """L = 1/(z^71 - 1). Rounding scatters the 71 poles at z = 0 out to about 1e-14^(1/71)."""
    lag = 70
    ring = [cmath.rect(1, math.tau * k / (lag + 1)) for k in range(1, lag // 2 + 1)]
    system = sampled_loop(poles=[1, *ring, *np.conj(ring)], gain=1.0)
    assert np.abs(Locus(system).closed_loop).max() < 0.7


@pytest.mark.parametrize("far", [1e14, 1e30, 1e47])
def test_a_far_lead_leaves_the_break_points_near_the_origin(far):
    # (s + 2)/(s(s + 1)) breaks away and in at -2 ± sqrt(2).
    system = Continuous((-2 + 0j, -far + 0j), (0j, -1 + 0j, -10 * far + 0j), 10.0)
    near = [each.point for each in Locus(system).break_points if abs(each.point) < 10]
    assert near == pytest.approx([-2 - math.sqrt(2), -2 + math.sqrt(2)])
