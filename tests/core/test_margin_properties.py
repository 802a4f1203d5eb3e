"""Seeded random loops, checked against polynomial roots and dense grids."""

import math
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from loopwright.analysis.axis import Axis
from loopwright.analysis.closed_loop import modulus
from loopwright.analysis.crossings import Crossings
from loopwright.analysis.margins import margins
from loopwright.analysis.stability import stability
from loopwright.discrete.holds import hold_equivalent
from loopwright.systems.transfer import Continuous, Discrete

SEEDS = range(40)


def random_roots(rng, count):
    roots = []
    while len(roots) < count:
        size = 10 ** rng.uniform(-1, 1) * (1 if rng.random() < 0.1 else -1)
        if count - len(roots) > 1 and rng.random() < 0.4:
            root = size * np.exp(1j * math.acos(10 ** rng.uniform(-2.7, 0)))
            roots += [root, root.conjugate()]
        else:
            roots.append(size)
    return tuple(map(complex, roots))


def random_loop(seed, delay=0.0):
    rng = np.random.default_rng(seed)
    poles = random_roots(rng, rng.integers(1, 7)) + (0j,) * rng.integers(0, 2)
    shape = Continuous(random_roots(rng, rng.integers(0, len(poles))), poles, delay=delay)
    gain = 10 ** rng.uniform(-1.5, 0.3) / abs(shape.response(0.3))
    return shape.scaled(math.copysign(gain, shape.low_frequency_gain))


def figures(system):
    crossings = Crossings(Axis(system))
    verdict = stability(system, crossings)
    return verdict, margins(crossings, verdict.stable), modulus(crossings)


def growth(system):
    """How far beyond the stability boundary each closed-loop pole is."""
    if isinstance(system, Discrete):
        return np.abs(np.roots(np.add(*system.coefficients()))) - 1
    return np.roots(np.polyadd(np.poly(system.poles), system.gain * np.poly(system.zeros))).real


@pytest.mark.parametrize("seed", SEEDS)
def test_verdict_and_gain_limits_agree_with_the_poles(seed):
    for system in (random_loop(seed), hold_equivalent(random_loop(seed, delay=0.9), 0.25)):
        verdict, found, _ = figures(system)
        assert verdict.unstable_poles == (growth(system) > 0).sum()
        for limit, sign in ((found.gain_rise_db, 1), (found.gain_fall_db, -1)):
            if limit is not None:
                marginal = system.scaled(10 ** (sign * limit / 20))
                assert growth(marginal).max() == approx(0, abs=1e-7)
                assert not figures(marginal)[0].stable
                assert figures(marginal)[0].unstable_poles == 0


@pytest.mark.parametrize("seed", SEEDS)
def test_a_dense_grid_finds_nothing_more(seed):
    system = random_loop(seed, delay=seed % 4)
    _, found, closest = figures(system)
    omega = np.geomspace(1e-3, 1e3, 20_000)
    response = system.response(omega)
    crossovers = np.array([each.frequency for each in found.gain_crossovers])
    assert np.abs(system.response(crossovers)) == approx(1)
    for cell in np.flatnonzero(np.diff(np.abs(response) > 1)):
        assert ((omega[cell] <= crossovers) & (crossovers <= omega[cell + 1])).any()
    assert closest.margin <= np.abs(1 + response).min() * (1 + 1e-6)
    assert closest.margin == approx(abs(1 + system.response(min(closest.frequency, 1e12))), 1e-5)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_delay_margin_is_the_delay_that_destabilizes(seed):
    system = random_loop(seed, delay=0.1)
    verdict, found, _ = figures(system)
    if found.delay_margin is None:
        assert not (verdict.stable and found.gain_crossovers)
        return
    for share, stable in ((0.999, True), (1, False), (1.001, False)):
        assert figures(replace(system, delay=0.1 + share * found.delay_margin))[0].stable == stable


@pytest.mark.parametrize("seed", SEEDS)
def test_rescaling_time_changes_nothing_else(seed):
    system, speed = random_loop(seed, delay=seed % 2), (1e-4, 1e6)[seed // 2 % 2]
    zeros, poles = (tuple(speed * x for x in roots) for roots in (system.zeros, system.poles))
    faster = Continuous(
        zeros, poles, system.gain * speed**system.relative_degree, system.delay / speed
    )
    assert_alike(figures(faster), figures(system), speed, 1e-7)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_sampled_loop_tends_to_the_analog_one(seed):
    system = random_loop(seed)
    sampled, analog = figures(hold_equivalent(system, 1e-7)), figures(system)
    assert_alike(sampled, analog, 1, 1e-3)


def assert_alike(got, want, speed, tolerance):
    assert got[0] == want[0]
    assert got[2].margin == approx(want[2].margin, rel=tolerance)
    for one, other in zip(got[1].gain_crossovers, want[1].gain_crossovers, strict=True):
        assert one.frequency == approx(other.frequency * speed, rel=tolerance)
        assert one.phase_margin == approx(other.phase_margin, abs=10 * tolerance)
    assert got[1].gain_fall_db == approx(want[1].gain_fall_db, abs=tolerance)
