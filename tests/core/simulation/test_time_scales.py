"""A plot keeps its time range during a drag, whatever becomes of the loop's own."""

import numpy as np
import pytest

from loopwright import Design, analyze

PLANTS = ["1e30/(s(s+1))", "1e9/(s+1)^3", "1/(s^2+1)", "1e-20/s", "exp(-s)/(s+1)", "0.3exp(-3s)"]


@pytest.mark.parametrize("duration", [1e-30, 1e-9, 1e12, 1e40])
@pytest.mark.parametrize("plant", PLANTS)
def test_any_duration_gives_a_finite_trace(plant, duration):
    for loop in analyze(Design.parse(plant, ts=0.1)).loops:
        trace = loop.trace(duration)
        assert 0 < len(trace.time) < 4000
        assert np.isfinite([trace.y, trace.u, trace.e]).all()
        assert (np.diff(trace.time) >= 0).all()
        assert trace.time[-1] <= duration * (1 + 1e-9)


@pytest.mark.parametrize("plant", ["0.05/s*10000/(s^2+0.04s+10000)", "(s-1.0001)/((s-1)(s+1))"])
def test_the_horizon_lasts_until_a_faint_growing_mode_shows(plant):
    for loop in analyze(Design.parse(plant, ts=1e-4)).loops:
        assert not loop.stable
        assert 0.9 < np.abs(loop.trace(loop.horizon).y).max() < 100
