"""Sensitivity peaks, templates, M contours and the circle criterion."""

import math

import numpy as np
import pytest

from loopwright import Design, analyze
from loopwright.analysis.circle_criterion import (
    critical_disc,
    meets_circle_criterion,
    tolerated_sector,
)
from loopwright.analysis.nichols import m_contour
from loopwright.analysis.sensitivity import KINDS, Sensitivities, delay_template
from loopwright.model.sector import Sector


def loop_of(*blocks, **options):
    return analyze(Design.parse(*blocks, **options)).loops[-1]


def db(value):
    return 20 * np.log10(np.abs(value))


@pytest.mark.parametrize("damping", [0.5, 0.05, 1e-4])
def test_the_peak_of_t_is_that_of_a_second_order_system(damping):
    peak = Sensitivities(loop_of(f"9/(s(s+{6 * damping}))")).peaks["t"]
    assert peak.gain_db == pytest.approx(-db(2 * damping * math.sqrt(1 - damping**2)), abs=1e-5)
    assert peak.frequency == pytest.approx(3 * math.sqrt(1 - 2 * damping**2), rel=1e-4)


def test_peaks_with_a_delay_and_a_sensor_match_a_dense_grid():
    s = 1j * np.linspace(1e-6, 30, 600_000)
    plant, controller = np.exp(-2 * s) / (s + 1), 0.4 * (1 + 2 * s) / (s * (1 + 0.1 * s))
    loop = plant * controller / (1 + 0.2 * s)
    peaks = Sensitivities(loop_of("exp(-2s)/(s+1)", "0.4(1+2s)/(s(1+0.1s))", "1/(1+0.2s)")).peaks
    for kind, path in zip(KINDS, (1, loop, controller, plant), strict=True):
        assert peaks[kind].gain_db == pytest.approx(db(path / (1 + loop)).max(), abs=1e-5)


def test_a_cancelled_resonance_still_peaks_in_gs():
    peak = Sensitivities(loop_of("1/(s^2+0.002s+49)", "(s^2+0.002s+49)/(s(s+2))")).peaks["gs"]
    assert peak.gain_db == pytest.approx(db(1 / 0.014 / (1 + 1 / (7j * (7j + 2)))), abs=1e-4)


def test_peaks_at_the_ends_of_the_axis():
    sampled = Sensitivities(loop_of("1/s", "3", ts=0.5)).peaks  # T = 1.5/(z + 0.5)
    assert (sampled["t"].gain_db, sampled["t"].frequency) == pytest.approx((db(3), 2 * math.pi))
    improper = Sensitivities(loop_of("1/s^2", "1+s")).peaks["cs"]
    assert improper.gain_db == improper.frequency == math.inf
    flat = Sensitivities(loop_of("1/(s+1)", "4")).peaks["t"]
    assert (flat.gain_db, flat.frequency) == pytest.approx((db(0.8), 0))


def test_the_delay_template_at_the_nyquist_frequency():
    limits = delay_template(np.array([math.pi / 0.1]), 0.1)
    assert np.ravel(limits) == pytest.approx(db([0.5, 0.5, 1.5]))


@pytest.mark.parametrize("level", [6.0, 0.0, -3.0])
def test_m_contours_have_their_level(level):
    points = m_contour(level)
    value = 10 ** (points.imag / 20) * np.exp(1j * np.radians(points.real))
    assert db(value / (1 + value)) == pytest.approx(np.full(len(points), level), abs=1e-6)


@pytest.mark.parametrize(
    ("plant", "low", "high", "met"),
    [
        ("1/(s+1)^3", 0, 3.99, True),  # the least real part is -1/4
        ("1/(s+1)^3", 0, 4.01, False),
        ("1/(s+1)^3", -0.99, 0.99, True),  # the small-gain theorem
        ("1/(s+1)^3", -1.01, 1.01, False),
        ("1/(s-1)", 1.01, 50, True),
        ("1/(s-1)", 0.99, 50, False),
        ("1/(s-1)", 0.1, 0.5, False),  # clear of the disc, but not around it
        ("1/(s(s+1))", 0, 0.5, False),  # f = 0 leaves the integrator
    ],
)
def test_the_circle_criterion(plant, low, high, met):
    assert meets_circle_criterion(loop_of(plant), Sector(low, high)) is met


@pytest.mark.parametrize("ts", [None, 0.2])
def test_the_tolerated_sector_is_just_tolerated(ts):
    loop = loop_of("2/(s+1)^3", ts=ts)
    low, high = tolerated_sector(loop)
    assert meets_circle_criterion(loop, Sector(low * 1.001, high / 1.001))
    assert not meets_circle_criterion(loop, Sector(low / 1.001, high * 1.001))
    assert tolerated_sector(loop_of("9/(s+1)^3", ts=ts)) is None


def test_the_critical_disc():
    assert np.abs(critical_disc(Sector(0.5, 2)).edge + 1.25) == pytest.approx(0.75)
    edge = critical_disc(Sector(0, 4)).edge
    assert edge[np.abs(edge) < 10].real == pytest.approx(-0.25, abs=1e-4)
