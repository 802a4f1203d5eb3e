"""The parts of a controller: their factors, their handles and their numbers."""

import math
from dataclasses import replace

import numpy as np
import pytest

from loopwright import Design, InputError, load, save
from loopwright.model import gestures
from loopwright.model.controller import Controller, HandleId, ReferencePath
from loopwright.model.edits import with_plane
from loopwright.model.filter_parts import LeadLag, LowPass, Notch
from loopwright.model.parts import PART_KINDS, RECIPES
from loopwright.model.pid_parts import Pi, Pid
from loopwright.model.root_parts import ComplexPair, RealRoot

S = np.array([0.03j, 0.7j, 0.4 + 2j, 50j])
FACTORS = [
    (RealRoot("pole", -2.0), 1 / (1 + S / 2)),
    (RealRoot("zero", 3.0), 1 - S / 3),
    (RealRoot("pole", 0.0), 1 / S),
    (RealRoot("zero", -2.0, 3), (1 + S / 2) ** 3),
    (ComplexPair("pole", -3 + 4j), 25 / (S**2 + 6 * S + 25)),
    (LeadLag(1.0, 8.0), (1 + S) / (1 + S / 8)),
    (LeadLag(8.0, 1.0), (1 + S / 8) / (1 + S)),
    (Notch(2.0, 20.0, 0.5), (S**2 + 0.2 * S + 4) / (S**2 + 2 * S + 4)),
    (LowPass(2.0, 0.6), 4 / (S**2 + 2.4 * S + 4)),
    (Pi(4.0, 0.5), 1 + 1 / (4 * S)),
    (Pid(6.0, 0.5), 1 + 1 / (6 * S) + 0.5 * S / (1 + 0.05 * S)),
    (Pid(1.0, 1.0, 20.0, 0.5, 0.0), 1 + 1 / S + S / (1 + S / 20)),
]
PARTS = [part for part, _ in FACTORS]


def handle(part, name):
    return next(each for each in part.handles() if each.name == name)


@pytest.mark.parametrize(("part", "expected"), FACTORS, ids=repr)
def test_a_factor_is_its_formula(part, expected):
    assert part.factor().at(S) == pytest.approx(expected, rel=1e-13)


def test_every_kind_is_tried_and_can_be_added():
    assert {part.kind for part in PARTS} == set(PART_KINDS)
    assert {recipe.make(2.0).kind for recipe in RECIPES.values()} == set(PART_KINDS)


@pytest.mark.parametrize("part", PARTS, ids=repr)
def test_a_root_goes_where_it_is_placed(part):
    for each in part.handles():
        if each.role != "shape":
            wanted = each.root.real * 1.02 + 0.97j * each.root.imag
            factor = replace(part, enabled=False).placed(each.name, wanted).factor()
            roots = factor.zeros if each.role == "zero" else factor.poles
            assert min(abs(root - wanted) for root in roots) < 1e-12


@pytest.mark.parametrize("part", PARTS, ids=repr)
def test_a_handle_follows_a_drag_along_the_frequency_axis(part):
    for each in part.handles():
        if each.on_bode:
            moved = replace(part, enabled=False).shaped(each.name, 1.05, 0.0)
            assert abs(handle(moved, each.name).root) == pytest.approx(1.05 * abs(each.root))
            assert not moved.enabled


@pytest.mark.parametrize("part", [ComplexPair("pole", -3 + 4j), *PARTS[5:9]], ids=repr)
def test_lifting_a_handle_raises_the_gain_there_by_as_much(part):
    lifted = next(each for each in part.handles() if each.lifts)
    at = 1j * abs(lifted.root)
    change = part.shaped(lifted.name, 1.0, 2.0).factor().at(at) / part.factor().at(at)
    assert 20 * math.log10(abs(change)) == pytest.approx(2.0)


@pytest.mark.parametrize("form", ["time-constant", "pole-zero"])
@pytest.mark.parametrize("part", PARTS, ids=repr)
def test_a_typed_number_is_read_back_and_leaves_the_others(part, form):
    before = {each.name: each.value for each in part.quantities(form, "s")}
    for name, value in before.items():
        after = part.with_quantity(name, 0.9 * value).quantities(form, "s")
        assert {each.name: each.value for each in after} == pytest.approx(
            before | {name: 0.9 * value}
        )


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: LeadLag(0.0, 1.0), "zero of a lead-lag must be positive"),
        (lambda: LeadLag(1.0, 2.0).placed("pole", 1), "stable region"),
        (lambda: Notch(1.0, 300.0), "200 dB"),
        (lambda: Pi(math.nan), "integral time"),
        (lambda: Pid(1.0, 1.0, b=-1.0), "weight b"),
        (lambda: Pid(6.0, 0.5).placed("filter", -0.2), "faster than its zeros"),
        (lambda: RealRoot("pole", math.inf), "finite"),
        (lambda: RealRoot("pole", -1.0, 10**9), "count"),
        (lambda: ComplexPair("pole", 1j).with_quantity("damping", 2), "two real roots"),
        (lambda: Controller(1.0, (RealRoot("pole", -1.0, 60),) * 2), "order"),
    ],
)
def test_bad_values_are_named(make, cause):
    with pytest.raises(InputError, match=cause):
        make()


def weighted(gain, part):
    law = part.b + 1 / (part.ti * S)
    if isinstance(part, Pid):
        law = law + part.c * part.td * S / (1 + part.td * S / part.n)
    return gain * law


@pytest.mark.parametrize(
    "part", [Pi(2.0, 0.0), Pi(2.0, 0.4), *(Pid(3.0, 0.5, 8.0, b, c) for b, c in np.ndindex(2, 2))]
)
def test_set_point_weights_give_the_reference_path(part):
    controller = Controller(3.0, (part,))
    path = controller.reference_system(None)
    assert (path or controller.system(None)).at(S) == pytest.approx(weighted(3.0, part))
    assert controller.has_two_inputs == (path is not None) == (part != Pid(3.0, 0.5, 8.0))


def test_weights_stay_true_through_drags_planes_and_files(tmp_path):
    design = Design("1/(s+1)^3", Controller(2.0, (Pid(3.0, 0.5, 8.0, 0.6, 0.2),)), ts=0.1)
    design = gestures.shape(design, HandleId(0, "slow"), 0.7)
    design = gestures.place(design, HandleId(0, "filter"), -30, "s")
    design = with_plane(gestures.scale_gain(design, 1.3), "w")
    controller = design.controller
    (part,) = controller.parts
    assert (part.b, part.c) == (0.6, 0.2) and part.ti != 3
    assert controller.reference_system(0.1).at(S) == pytest.approx(weighted(controller.gain, part))
    save(design, tmp_path / "weighted.loop")
    assert load(tmp_path / "weighted.loop") == design


def test_a_part_that_is_off_counts_for_nothing():
    controller = Controller(2.0, (Pi(1.0, 0.5, enabled=False), RealRoot("pole", -1.0)))
    assert controller.system(None).at(S) == pytest.approx(2 / (1 + S))
    assert not controller.has_two_inputs and list(controller.handles) == [HandleId(1, "root")]


def test_a_part_in_series_acts_on_both_inputs():
    first = Controller(2.0, (RealRoot("pole", -1.0),), reference=ReferencePath((-4 + 0j,), 0.5))
    both = first.followed_by(LeadLag(1.0, 8.0), 3.0)
    lead = 3 * (1 + S) / (1 + S / 8)
    assert both.system(None).at(S) == pytest.approx(lead * 2 / (1 + S))
    assert both.reference_system(None).at(S) == pytest.approx(lead * (1 + S / 4) / (1 + S))


def test_a_reference_path_in_z_stays_causal_when_a_pole_is_deleted():
    poles = (RealRoot("pole", -0.5), RealRoot("pole", -0.2))
    law = Controller(1.0, poles, "z", reference=ReferencePath((-1 + 0j,) * 2))
    assert law.with_part(1).reference_system(1.0).coefficients()[0].tolist() == [0.5, 0.0]


def test_a_pid_refuses_an_infinitely_fast_filter():
    with pytest.raises(InputError, match="infinitely"):
        Pid(1.0, 0.1).placed("filter", complex("-inf"))
