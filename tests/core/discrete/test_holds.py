"""Hold equivalents against closed forms, and against partial fractions in 400 digits."""

import math
import random

import mpmath
import numpy as np
import pytest

from loopwright.discrete.holds import hold_equivalent
from loopwright.discrete.methods import discretize
from loopwright.systems.errors import InputError
from loopwright.systems.transfer import Continuous, Discrete, as_roots

TURNS = np.array([1e-9, 1e-6, 1e-3, 0.3, 1.5, 3.1])  # frequency times T


def system(zeros=(), poles=(), gain=1.0, delay=0.0):
    return Continuous(as_roots(zeros), as_roots(poles), gain, delay)


def by_partial_fractions(plant, ts, order=1):
    """(z-1)^order T^(1-order) / z Z{plant / s^order}, with repeated poles pulled a little apart."""
    with mpmath.workdps(400):
        period = mpmath.mpf(ts)
        lag = math.ceil(plant.delay / ts)
        advance = (lag - mpmath.mpf(plant.delay / ts)) * period
        apart = mpmath.mpf("1e-35") / period
        poles = [pole + apart * n for n, pole in enumerate(plant.poles + (0,) * order, 1)]
        terms = [
            (
                mpmath.exp(pole * advance)
                * mpmath.fprod(pole - zero for zero in plant.zeros)
                / mpmath.fprod(pole - other for other in poles if other != pole),
                mpmath.exp(pole * period),
            )
            for pole in poles
        ]
        scale = plant.gain * period ** (1 - order)
        return [
            complex(scale * (z - 1) ** order * z**-lag * sum(r / (z - p) for r, p in terms))
            for z in (mpmath.expj(turn) for turn in TURNS)
        ]


def random_roots(rng, count, decades):
    roots = []
    while len(roots) < count:
        size = 10 ** rng.uniform(-decades, decades)
        damping = rng.choice([0.002, 0.1, 0.7])
        upper = size * complex(-damping, math.sqrt(1 - damping**2))
        new = rng.choice([[-size], [-size], [min(size, 1)], [0], [upper, upper.conjugate()]])
        new *= rng.choice([1, 1, 2, 3])
        roots += new if len(roots) + len(new) <= count else []
    return roots


@pytest.mark.parametrize("seed", range(24))
def test_random_plants_agree_up_to_the_nyquist_frequency(seed):
    rng = random.Random(seed)
    order, decades, ts = rng.randint(1, 12), rng.choice([0.3, 1, 3]), 10 ** rng.uniform(-6, 1)
    zeros = random_roots(rng, rng.randint(0, order), decades)
    delay = rng.choice([0, rng.uniform(0, 3), 1e-4, 0.999]) * ts
    plant = system(zeros, random_roots(rng, order, decades), -3.0, delay)
    got = hold_equivalent(plant, ts).response(TURNS / ts)
    assert got == pytest.approx(by_partial_fractions(plant, ts), rel=1e-11, abs=0)


@pytest.mark.parametrize(
    ("plant", "ts"),
    [
        (system([-0.1, -0.1, -0.1, 0.2], [-1] * 6 + [-2, -3, -4, -5, -6, 0]), 1e-5),
        (system([-0.002] * 4, [0, 0, -1, -5, -50, -500, 0.1, -0.3, -2], delay=1e-10), 1e-6),
        (system([-3], [-1e-3, -1, -1e4, -1e6, -1e8]), 1.0),
        (system([], [-1] * 8), 50.0),
        (system([-1.5 - k for k in range(10)], [-1.0 - k for k in range(24)]), 0.01),
    ],
    ids=["fast", "fast with a sliver of delay", "stiff", "far too slow", "order 24"],
)
def test_hard_plants_agree_up_to_the_nyquist_frequency(plant, ts):
    got = hold_equivalent(plant, ts).response(TURNS / ts)
    assert got == pytest.approx(by_partial_fractions(plant, ts), rel=1e-12, abs=0)


@pytest.mark.parametrize("ts", [1e-5, 0.3])
def test_the_other_invariant_methods_agree(ts):
    plant = system([-2, 0.5], [0, -1, -1, -3 + 4j, -3 - 4j], 7.0)
    ramp = discretize(plant, ts, "foh").response(TURNS / ts)
    impulse = discretize(plant, ts, "impulse").response(TURNS / ts) / np.exp(1j * TURNS)
    assert ramp == pytest.approx(by_partial_fractions(plant, ts, 2), rel=1e-12, abs=0)
    assert impulse == pytest.approx(by_partial_fractions(plant, ts, 0), rel=1e-12, abs=0)


@pytest.mark.parametrize("ts", [1e-6, 0.1, 7.0])
def test_special_roots_are_exact(ts):
    double = hold_equivalent(system([], [0, 0]), ts)
    assert (double.zeros, double.poles) == ((-2,), (0, 0))
    assert double.gain == pytest.approx(ts**2 / 2, rel=1e-15)
    assert -2 in hold_equivalent(system([], [0] * 4), ts).zeros
    assert hold_equivalent(system([], [1j, -1j]), ts).zeros == (-2,)
    assert hold_equivalent(system([0], [-1, -2, -3]), ts).zeros.count(0) == 1


def test_a_hidden_mode_stays_hidden():
    sampled = hold_equivalent(system([2], [2, -1, -3]), 0.1)
    assert sampled.poles[0] == math.expm1(0.2)
    assert sampled.poles[0] in sampled.zeros


def test_a_fractional_delay_splits_the_numerator():
    b, a = hold_equivalent(system([], [0], delay=1.0), 0.3).coefficients()
    assert b == pytest.approx([0, 0, 0, 0, 0.2, 0.1])
    assert a == pytest.approx([1, -1, 0, 0, 0, 0])


def test_a_delay_within_rounding_of_whole_samples_is_whole():
    sampled = hold_equivalent(system([], [-1], delay=0.3), 0.1)
    assert (sampled.lag, sampled.zeros) == (3, ())


@pytest.mark.parametrize("hold", ["zoh", "foh"])
def test_a_constant_stays_a_constant(hold):
    assert hold_equivalent(system(gain=2.0), 0.1, hold) == Discrete(gain=2.0, ts=0.1)


def test_the_causal_hold_extrapolates():
    # Integrating the line through the last two samples is the two-step Adams-Bashforth rule.
    b, a = hold_equivalent(system([], [0]), 0.2, "foh").coefficients()
    assert b == pytest.approx([0, 0.3, -0.1])
    assert a == pytest.approx([1, -1, 0])
    late = hold_equivalent(system(delay=0.05), 0.2, "foh").coefficients()[0]
    assert late == pytest.approx([0, 1.75, -0.75])


@pytest.mark.parametrize(
    ("plant", "ts", "words"),
    [
        (system([-1]), 0.1, "improper"),
        (system([], [-1], delay=201.0), 0.1, "limit is 2,000"),
        (system([], [1e3]), 1.0, "Shorten the sample time"),
        (system([], [-1e200]), 1.0, "too fast"),
        (system([], [-1] * 40), 1e-9, "too small"),
        (system([], [-1]), 0.0, "must be positive"),
    ],
)
def test_refusals(plant, ts, words):
    with pytest.raises(InputError, match=words):
        hold_equivalent(plant, ts)
