import cmath
import random

import mpmath
import numpy as np
import pytest

from loopwright.systems.errors import InputError
from loopwright.systems.roots import add, closed_loop_poles, feedback, polynomial_roots
from loopwright.systems.transfer import Continuous, Discrete, as_roots


def loop(zeros, poles, gain):
    return Continuous(as_roots(zeros), as_roots(poles), gain)


@pytest.mark.parametrize(
    ("system", "poles"),
    [
        (loop([], [0, -1, -2], 6), [2**0.5 * 1j, 2**0.5 * -1j, -3]),
        (loop([], [0, -2], 1), [-1, -1]),
        (loop([-1], [0, 0, -9], 27), [-3, -3, -3]),
        (loop([], [-0.1, -0.3], -0.03), [0, -0.4]),
        (loop([-1, -2], [-3, -4], -1), [-2.5]),
        (loop([-1, -2], [], 1), [-1.5 + 0.75**0.5 * 1j, -1.5 - 0.75**0.5 * 1j]),
        (loop([-1], [-2, -3], 0), [-2, -3]),
        (loop([], [], 2), []),
    ],
)
def test_closed_loop_poles_in_closed_form(system, poles):
    found = closed_loop_poles(system)
    assert found == pytest.approx(poles, rel=1e-14, abs=0)
    assert [root.real == 0 for root in found] == [root.real == 0 for root in poles]


def test_cancelled_roots_stay_exactly():
    assert closed_loop_poles(loop([0.1, 0], [0.1, 0, -2], 3)) == (0, 0.1, -5)


def random_roots(generator, count):
    roots = []
    while len(roots) < count:
        size = 10 ** generator.uniform(-5, 5)
        pair = cmath.rect(size, generator.uniform(1.4, 3.1))
        roots += generator.choice([[0], [-size], [size], [-size] * 3, [pair, pair.conjugate()]])
    return roots


def random_loop(generator):
    zeros = random_roots(generator, generator.randint(0, 8))
    poles = random_roots(generator, len(zeros) + generator.randint(1, 12))
    return loop(zeros, poles, 10 ** generator.uniform(-10, 20))


def test_roots_spread_over_ten_decades_factor_the_characteristic_polynomial():
    generator = random.Random(4)
    with mpmath.workdps(60):
        for system in (random_loop(generator) for _ in range(40)):
            found = closed_loop_poles(system)
            for x in (mpmath.mpc(size, size) for size in (1e-7, 1e-3, 1, 1e3, 1e7)):
                above, below, closed = (
                    mpmath.fprod(x - root for root in roots)
                    for roots in (system.zeros, system.poles, found)
                )
                assert abs(closed / (below + system.gain * above) - 1) < 1e-12


@pytest.mark.parametrize("lag", [3, 12, 13, 200])
def test_a_pure_delay_closes_onto_a_circle(lag):
    z = np.add(closed_loop_poles(Discrete(gain=0.5, ts=1, lag=lag)), 1)
    assert np.abs(z) == pytest.approx(0.5 ** (1 / lag), rel=1e-13)
    angles = np.sort(np.angle(z) % (2 * np.pi))
    assert angles == pytest.approx(np.pi * np.arange(1, 2 * lag, 2) / lag, rel=1e-12)


def test_polynomial_roots_recovers_repeated_undamped_and_zero_roots():
    roots = [0, -0.1, -0.1, -0.1, 1j, -1j, -2, -2]
    found = polynomial_roots([0, *np.poly(roots)])
    assert found == pytest.approx(roots, rel=1e-13, abs=0)
    assert found[1] == found[3] and found[4].real == 0


def test_close_roots_are_not_merged():
    assert polynomial_roots([1, 2.00001, 1.00001]) == pytest.approx([-1, -1.00001], rel=1e-9)


def test_sums_use_the_least_common_denominator():
    assert add(loop([], [0], 1), loop([], [0, -1], 1)) == loop([-2], [0, -1], 1)
    assert add(loop([], [0], 1), loop([], [-1], -1)) == loop([], [0, -1], 1)
    total = add(Discrete(ts=1, lag=2), Discrete(gain=0.5, ts=1, lag=3))
    assert total == Discrete((-1.5,), (-1,), ts=1, lag=2)


def test_feedback():
    assert feedback(loop([-1], [-5], 3)) == loop([-1], [-2], 0.75)
    assert feedback(Discrete(gain=0.5, ts=1, lag=1)) == Discrete((), (-1.5,), 0.5, ts=1)


def test_what_has_no_rational_result_is_refused():
    with pytest.raises(InputError, match="different delays"):
        add(Continuous(), Continuous(delay=1))
    with pytest.raises(InputError, match="delay"):
        feedback(Continuous(delay=1))
    with pytest.raises(InputError, match="-1 at every frequency"):
        feedback(Continuous(gain=-1))


@pytest.mark.parametrize(("order", "unit"), [(20, 1e7), (40, 1e7), (20, 1e13), (60, 1e-5)])
def test_high_order_at_an_extreme_frequency(order, unit):
    """(1 + s/unit)^order = -1."""
    found = np.array(closed_loop_poles(loop([], [-unit] * order, unit**order))) / unit
    expected = np.exp(1j * np.pi * np.arange(1, 2 * order, 2) / order) - 1
    assert np.abs(expected[:, None] - found).min(axis=1).max() < 1e-11


def test_products_of_roots_beyond_the_range_of_floats():
    """A ratio of two 60th powers, each of which overflows."""
    system = loop([-2e8] * 60, [-1e8] * 60, 2.0**-30)
    turns = 2**0.5 * np.exp(1j * np.pi * np.arange(1, 120, 2) / 60)
    expected = (2 - turns) / (turns - 1)
    found = np.array(closed_loop_poles(system)) / 1e8
    assert np.abs(expected[:, None] - found).min(axis=1).max() < 1e-11
    assert system.low_frequency_gain == pytest.approx(2.0**30)
