import math

import pytest

from loopwright import Design, analyze
from loopwright.analysis.static_error import demand
from loopwright.model.scenario import Stimulus


def test_the_loop_in_w_has_the_closed_loop_of_the_sampled_one():
    ts = 960
    analysis = analyze(Design.parse("exp(-45s)/(1+1200s)", "2/(1+480w)", "1/(1+20s)", ts))
    in_w, sampled = analysis.w_plane, analysis.sampled
    assert in_w.steady_state.step_error == pytest.approx(1 / 3)
    assert in_w.step.final == pytest.approx(2 / 3)
    assert demand(in_w, [Stimulus()]).constant(0.1) == pytest.approx(9)
    warped = 2 / ts * math.tan(sampled.closed_loop.bandwidth * ts / 2)
    assert in_w.closed_loop.bandwidth == pytest.approx(warped)
