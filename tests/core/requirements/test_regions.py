"""Regions hold just what fails, and their edges read back their limits."""

import cmath
from dataclasses import replace

import numpy as np
import pytest

from loopwright import Design, analyze
from loopwright.analysis.geometry import Box
from loopwright.analysis.regions import PLOTS, Scene, regions
from loopwright.analysis.suggestion import suggested
from loopwright.model.requirement import KINDS, Requirement
from loopwright.model.requirement_edits import with_dragged
from loopwright.model.scenario import Scenario, Stimulus

DESIGN = Design.parse("4/((s+1)(0.5s+1)(0.1s+1))", ts=0.1)
VIEWS = {
    "nyquist": Box(-2, 2, -2, 2),
    "nichols": Box(-400, 0, -40, 40),
    "locus": Box(-8, 3, -5, 5),
    "response": Box(0, 10, -0.1, 1.5),
    "control": Box(0, 10, -20, 20),
}


def scene(plot, loop=0, design=DESIGN):
    view = VIEWS.get(plot, Box(0.01, 100, -60, 40))
    return Scene(design, (analyze(design).loops[loop],), view)


def holds(region, point):
    """By the odd-even rule."""
    start = np.array(region.outline) - point
    end = np.roll(start, 1)
    spans = (start.imag > 0) != (end.imag > 0)
    start, end = start[spans], end[spans]
    return bool(((start.conj() * end).imag / (end - start).imag > 0).sum() % 2)


@pytest.mark.parametrize("loop", [0, 1])
@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_has_edges_that_lie_on_its_numbers(kind, loop):
    requirement = suggested(kind, analyze(DESIGN).sampled)
    found = [each for plot in PLOTS for each in regions(requirement, plot, scene(plot, loop))]
    assert any(not region.approximate for region in found)
    for edge in (edge for region in found for edge in region.edges):
        for point in (edge.points[0], edge.points[-1 - len(edge.points) // 4]):
            assert edge.value_at(point) == pytest.approx(getattr(requirement, edge.number))


@pytest.mark.parametrize("sampled", [False, True])
@pytest.mark.parametrize(
    ("requirement", "figure"),
    [
        (Requirement("damping", min=0.4), lambda s: -s.real / abs(s)),
        (Requirement("decay-rate", min=2.0), lambda s: -s.real),
        (Requirement("natural-frequency", min=2.0, max=4.0), abs),
        (Requirement("natural-frequency", max=35.0), abs),
    ],
)
def test_pole_regions_hold_the_poles_that_fail(requirement, figure, sampled):
    found = regions(requirement, "locus", scene("locus", int(sampled)))
    low, high = requirement.min or 0.0, requirement.max or np.inf
    random = np.random.default_rng(1)
    for x, y in random.uniform([-8, -5], [-0.05, 5], (120, 2)):
        s = complex(x, y) * (random.choice([1, 6]) if sampled else 1)
        if min(abs(figure(s) / (limit or 1e-9) - 1) for limit in (low, high)) > 0.03:
            point = cmath.exp(0.1 * s) if sampled else s
            assert any(holds(each, point) for each in found) == (not low < figure(s) < high)


@pytest.mark.parametrize("margin", [0.5, 1.2])
def test_the_modulus_disc_on_the_nichols_chart(margin):
    found = regions(Requirement("modulus-margin", min=margin), "nichols", scene("nichols"))
    for phase, gain in np.random.default_rng(2).uniform([-330, -15], [-30, 15], (200, 2)):
        distance = abs(1 + cmath.rect(10 ** (gain / 20), np.radians(phase)))
        if abs(distance - margin) > 0.02:
            assert any(holds(each, complex(phase, gain)) for each in found) == (distance < margin)


def test_step_regions_follow_the_step_that_is_shown():
    limit = Requirement("overshoot", max=10.0)
    lowered = replace(DESIGN, scenario=Scenario((Stimulus(size=-2.0),)))
    (region,) = regions(limit, "response", scene("response", design=lowered))
    assert region.edges[0].points[0].imag == pytest.approx(-2 * 0.8 * 1.1)
    ramp = replace(DESIGN, scenario=Scenario((Stimulus("ramp"),)))
    assert not regions(limit, "response", scene("response", design=ramp))


def test_a_dragged_limit_is_round_and_stays_valid():
    design = replace(DESIGN, requirements=(Requirement("crossover", min=1.0, max=2.0),))
    dragged = [with_dragged(design, 0, "min", x).requirements[0].min for x in (1.23456, 5, -1)]
    assert dragged == [1.23, 2.0, 0.001]
