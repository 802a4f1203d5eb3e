from dataclasses import replace

import numpy as np
import pytest

from loopwright import Design, InputError
from loopwright.model import edits
from loopwright.model.parameter import Parameter
from loopwright.model.root_parts import RealRoot
from loopwright.systems.measurement import Measurement, Points

LEAD = Design.parse("1/(s(s+1))", "4(1+0.5s)/(1+0.1s)", ts=0.1)
DATA = Measurement(Points.tidied([1, 10], [0, -20], [-45, -85]))
OMEGA = np.array([0.3, 3.0, 20.0])


def digital(design):
    return design.blocks.controller_z.response(OMEGA)


def test_new_names_become_parameters_only_when_asked_and_go_when_unused():
    with pytest.raises(InputError, match="Plant"):
        edits.with_text(LEAD, "plant", "K/(s+a)")
    design = edits.with_text(LEAD, "plant", "K/(s+a)", new_names=True)
    assert list(design.values) == ["K", "a"]
    assert list(edits.with_text(design, "plant", "K/s").values) == ["K"]


def test_a_parameter_reaches_the_plant_and_a_typed_controller():
    design = edits.with_text(LEAD, "plant", "1/(s+a)", new_names=True)
    design = edits.with_parameter(edits.with_text(design, "controller", "2a"), Parameter("a", 3.0))
    assert design.blocks.plant.poles == (-3,)
    assert design.blocks.controller.gain == 6


def test_each_form_has_its_own_gain():
    assert edits.gain_in(LEAD.controller, "time-constant") == pytest.approx(4)
    assert edits.gain_in(LEAD.controller, "pole-zero") == pytest.approx(20)
    assert edits.with_gain(LEAD, 10, "pole-zero").controller.gain == pytest.approx(2)
    assert edits.with_gain(LEAD, 10, "time-constant").controller.gain == 10


@pytest.mark.parametrize(("form", "gain"), [("time-constant", 4), ("pole-zero", 20)])
def test_changing_or_deleting_a_part_keeps_the_gain_that_is_shown(form, gain):
    for part in (RealRoot("pole", -7.0), None):
        changed = edits.with_part(LEAD, 0, part, form).controller
        assert changed.parts != LEAD.controller.parts
        assert edits.gain_in(changed, form) == pytest.approx(gain)


def test_a_zero_added_in_z_brings_a_pole_at_the_origin():
    design = edits.with_added(Design.parse("1/s", "2z/(z-0.5)", ts=1), RealRoot("zero", -0.2))
    assert sorted(pole.real + 1 for pole in design.blocks.controller_z.poles) == [0, 0.5]


@pytest.mark.parametrize("method", ["tustin", "matched", "backward"])
@pytest.mark.parametrize("planes", ["z", "w", "zw", "zs", "ws"])
def test_another_plane_holds_the_same_digital_controller(method, planes):
    design = first = replace(LEAD, method=method)
    for plane in planes:
        design = edits.with_plane(design, plane)
    assert design.controller.plane == planes[-1]
    assert digital(design) == pytest.approx(digital(first))


def test_without_a_sample_time_the_controller_goes_back_to_s():
    analog = edits.with_sample_time(edits.with_plane(LEAD, "z"), None)
    assert analog.blocks.controller.response(OMEGA) == pytest.approx(
        4 * (1 + 0.5j * OMEGA) / (1 + 0.1j * OMEGA)
    )
    with pytest.raises(InputError, match="needs a sample time"):
        edits.with_plane(analog, "w")


def test_measured_data_stays_behind_a_typed_plant():
    design = edits.with_measurement(LEAD, DATA)
    assert design.is_measured and digital(design) == pytest.approx(digital(LEAD))
    typed = edits.with_text(design, "plant", "1/(s+1)")
    assert (typed.is_measured, typed.measured) == (False, DATA)
    assert edits.with_text(typed, "plant", " ") == design
    with pytest.raises(InputError, match="Plant"):
        edits.with_text(LEAD, "plant", " ")


def test_starting_afresh_on_data_keeps_the_title():
    design = edits.with_measurement(replace(LEAD, title="Lab"), DATA, afresh=True)
    assert design == replace(Design.parse(DATA), title="Lab")


@pytest.mark.parametrize("count", [-1, 0.5, 101, float("inf")])
def test_the_assumed_unstable_poles_are_a_count(count):
    design = edits.with_measurement(LEAD, DATA)
    assert edits.with_unstable_poles(design, 2.0).measured.unstable_poles == 2
    with pytest.raises(InputError, match="whole number"):
        edits.with_unstable_poles(design, count)
