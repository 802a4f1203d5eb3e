import math

import numpy as np
import pytest

from awkward_loops import clockwise_turns, exact_closed_loop, loop, random_loop, sampled_loop
from loopwright.analysis.geometry import nearest_on_polyline
from loopwright.analysis.nyquist import COMPRESSED_VIEW, compress, expand, nyquist_curve
from loopwright.systems.transfer import Discrete


def turns(system):
    """The encirclements of -1, on which both views must agree."""
    curve = nyquist_curve(system)
    plain, compressed = curve.contour(10), curve.compressed_contour()
    assert plain[0] == plain[-1]
    assert np.abs(plain).max() < 10.001
    assert np.abs(compressed).max() < COMPRESSED_VIEW.top
    assert clockwise_turns(plain) == clockwise_turns(compressed)
    return clockwise_turns(plain)


@pytest.mark.parametrize(
    ("system", "half_turns"),
    [
        (loop(poles=[-1]), []),
        (loop(poles=[0, -1]), [0.5, -1]),
        (loop(poles=[0, 0, 0], gain=-1), [0.5, -3]),
        (loop(poles=[-1, 1j, -1j]), [-0.25, -1, -0.75, -1]),
        (loop([-1]), [0.5, -1]),
        (loop([0], [0, -1]), []),
        (sampled_loop(poles=[1]), [0.5, -1]),
        (sampled_loop(poles=[-1]), [-0.5, -1]),
    ],
)
def test_arcs_at_infinity(system, half_turns):
    arcs = nyquist_curve(system).arcs
    assert len(arcs) == len(half_turns) // 2
    for arc, start, sweep in zip(arcs, half_turns[::2], half_turns[1::2], strict=True):
        assert math.remainder(arc.start_angle / math.pi - start, 2) == pytest.approx(0)
        assert arc.sweep / math.pi == pytest.approx(sweep)


@pytest.mark.parametrize(
    ("system", "expected"),
    [
        (loop(poles=[1], gain=2), -1),
        (loop(poles=[0, 0, 0]), 2),
        (loop(poles=[0, -1, -2], gain=5.99999), 0),
        (loop(poles=[0, -1, -2], gain=6.00001), 2),
        (loop(poles=[1], gain=2, delay=0.2), -1),
        (loop([-1], [-2], 0.9, delay=1), 0),
        (loop(poles=[0, -1], gain=0), 0),
        (loop(gain=2), 0),
        (sampled_loop(poles=[1], gain=2.001), 1),
        (sampled_loop(gain=1.01, lag=100), 100),
    ],
)
def test_encirclements(system, expected):
    assert turns(system) == expected


@pytest.mark.parametrize(("growth", "expected"), [(-1e-8, 0), (0, 0), (5e-11, 0), (1e-8, -2)])
def test_a_pole_within_rounding_of_the_boundary_counts_as_stable(growth, expected):
    assert turns(loop([-1], [growth + 1j, growth - 1j], 0.1)) == expected


@pytest.mark.parametrize("gain", [0.01, 1.57, 1.58, 7.8, 7.9, 50, 1000])
def test_an_integrator_with_delay_gains_two_unstable_poles_at_each_turn(gain):
    assert turns(loop(poles=[0], gain=gain, delay=1)) == 2 * math.ceil(gain / math.tau - 0.25)


@pytest.mark.parametrize("lag", [1, 100, 2000])
def test_the_gain_limit_of_a_sampled_integrator_with_lag(lag):
    limit = 2 * math.sin(math.pi / (4 * lag + 2))
    assert turns(sampled_loop(poles=[1], gain=0.999 * limit, lag=lag)) == 0
    assert turns(sampled_loop(poles=[1], gain=1.001 * limit, lag=lag)) == 2


def test_a_narrow_resonance_is_a_smooth_circle():
    pole = complex(-2e-4, 100)
    system = loop(poles=[0, pole, pole.conjugate()], gain=5)
    (branch,) = nyquist_curve(system).branches
    assert branch.points == pytest.approx(system.response(branch.frequency))
    for point in system.response(np.linspace(99.995, 100.005, 300)):
        assert abs(nearest_on_polyline(branch.points, point) - point) < 3e-3


def test_a_sampled_curve_ends_on_the_axis_at_the_nyquist_frequency():
    (branch,) = nyquist_curve(sampled_loop(poles=[0.5])).branches
    assert branch.frequency[[0, -1]] == pytest.approx([0, math.pi])
    assert branch.points[[0, -1]] == pytest.approx([2, -2 / 3])


def test_turns_at_infinity_do_not_lie_on_each_other():
    contour = nyquist_curve(loop(poles=[0] * 5)).compressed_contour()
    crossing = (contour.imag[:-1] > 0) != (contour.imag[1:] > 0)
    radii = np.sort(contour.real[:-1][crossing & (contour.real[:-1] > 1.9)])
    assert len(radii) == 3
    assert np.diff(radii).min() > 0.05


def test_expand_undoes_compress():
    points = np.array([0, 0.3j, -1, 5 - 2j, -1e9j])
    assert expand(compress(points)) == pytest.approx(points)
    assert compress(points)[:3] == pytest.approx(points[:3])
    assert 1.9 < abs(compress(1e300)) < 2
    assert np.isfinite(expand([2, 3j])).all()


def test_the_view_holds_the_unit_circle_and_near_crossings_only():
    view = nyquist_curve(loop(poles=[0, -1, -2], gain=30)).view
    assert all(view.contains(point) for point in (-5, 1, 1j, -1j))
    assert nyquist_curve(loop(poles=[0, -1, -2], gain=3000)).view.width < 4


@pytest.mark.parametrize("seed", range(100, 220))
def test_encirclements_of_random_loops_are_z_less_p(seed):
    system = random_loop(seed, most=20 if seed >= 210 else 8)

    def growth(roots):
        roots = np.array(roots, dtype=complex)
        size = np.abs(roots)
        return (roots.real + isinstance(system, Discrete) * size**2 / 2) / np.maximum(size, 1e-300)

    closed = growth(exact_closed_loop(system))
    if (np.abs(closed) < 1e-10).any():  # on the boundary, where there is no count
        assert np.isfinite(nyquist_curve(system).compressed_contour()).all()
    else:
        assert turns(system) == (closed > 0).sum() - (growth(system.poles) > 1e-13).sum()
