"""The tuner, judged by a fresh analysis of what it returns."""

from dataclasses import replace

import pytest

from loopwright import Design, InputError, analyze
from loopwright.analysis.verdicts import verdicts
from loopwright.model.controller import Controller
from loopwright.model.filter_parts import LeadLag, Notch
from loopwright.model.pid_parts import Pid
from loopwright.model.requirement import Requirement
from loopwright.model.scenario import Stimulus
from loopwright.synthesis.tuning import tune

SPEED = (Requirement("phase-margin", min=50.0), Requirement("crossover", min=1.0, max=2.0))
POLES = (Requirement("damping", min=0.6), Requirement("decay-rate", min=3.0))


def asking(requirements, *blocks, parts=None, ts=None):
    design = replace(Design.parse(*blocks, ts=ts), requirements=tuple(requirements))
    return design if parts is None else replace(design, controller=Controller(1.0, parts))


@pytest.mark.parametrize(
    "design",
    [
        asking([Requirement("settling-time", max=2.0)], "1/(s^2-4)", "(s+1)/(s+2)"),
        asking(SPEED, "-1/(s+1)^2", "(s+1)/s"),
        asking(SPEED, "1/(s(s+1))", "0(s+3)/(s+4)"),
        asking(SPEED, "100/(s^2(s^2+0.2s+100))", parts=(LeadLag(1, 2), Notch(7))),
        asking(SPEED, "exp(-0.2s)/((1+5s)(1+s))", parts=(Pid(1, 0.1),), ts=0.1),
        asking(SPEED, "1/s^2", "(w+1)/(w+1.5)", ts=0.1),
        asking(POLES, "0.1/((z-1)(z-0.8))", "9(z-0.5)/(z-0.4)", ts=0.1),
        asking(POLES, "1/(s^2+0.2s+4)", "(z^2-1.8z+0.9)/(z(z-1))", ts=0.1),
    ],
)
def test_it_meets_the_requirements_with_the_same_parts(design):
    assert not all(each.passed for each in verdicts(analyze(design)))
    result = tune(design)
    assert result.passed and not result.caution
    assert all(each.passed for each in verdicts(analyze(result.design)))
    assert replace(result.design, controller=design.controller) == design
    assert [*map(type, result.design.controller.parts)] == [*map(type, design.controller.parts)]


def test_it_repeats_and_leaves_alone_what_it_should():
    design = asking(SPEED, "1/(s+1)^2", "(s+0.01)(s+5)(s+6)/(s(s^2+0.01))")
    result = tune(design, keep={0})
    assert result.passed and result == tune(design, keep={0})
    old, new = design.controller.rational, result.design.controller.rational
    assert new.zeros[0] == old.zeros[0] and new.poles == old.poles
    assert tune(result.design).design == result.design


def test_the_closest_design_and_what_still_fails():
    ramp = Requirement("error", max=0.1, signals=(Stimulus("ramp"),))
    result = tune(asking([ramp, *SPEED], "1/(s+1)^2", "50"))
    assert [each.passed for each in result.verdicts] == [False, True, True]
    assert "Steady-state error ≤ 0.1" in result.caution and "integrator" in result.caution


def test_a_loop_that_cannot_be_made_stable_is_left_as_it_is():
    design = asking(SPEED, "1/s^3")
    result = tune(design)
    assert result.design == design and "No stable loop" in result.caution


def test_progress_can_abandon_the_search():
    def progress(fraction):
        if fraction > 0.05:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        tune(asking(SPEED, "1/s^3"), progress=progress)


def test_it_needs_a_requirement():
    with pytest.raises(InputError, match="Add a requirement"):
        tune(Design.parse("1/s"))
