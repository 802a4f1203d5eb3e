"""What every panel that proposes a controller shares."""

import pytest

from loopwright import Design, InputError
from loopwright_app.panels.designer import Designer
from loopwright_app.widgets.fields import NumberField


class GainDesigner(Designer):
    def __init__(self, workspace):
        super().__init__(workspace, "Propose a gain")
        self.gain = 1.0
        ask = self.asking(lambda gain: setattr(self, "gain", gain))
        self.field = NumberField(workspace, "wanted gain", ask)
        self.arrange([self.field], [])

    def start_from(self, design):
        self.gain = 2 * design.controller.gain

    def proposed(self, design):
        if self.gain > 100:
            raise InputError("Too much.")
        return design.with_shaped(design.shaped.with_gain(self.gain))

    def show_working(self, analysis):
        self.field.show_value(self.gain)


@pytest.fixture
def user(drive):
    user = drive("1/(s(s+1))", "3")
    user.window.docks.register("gain", "Gain", GainDesigner)
    user.panel = user.window.docks.show("gain")
    user.settle()
    return user


def test_a_preview_is_no_undo_step_and_apply_is_one(user):
    assert user.design.controller.gain == 6
    user.type("Wanted gain", "7")
    assert (user.design.controller.gain, user.document.committed.controller.gain) == (7, 3)
    assert user.document.undo_stack.count() == 0
    user.click("Apply")
    assert user.document.committed.controller.gain == 7 and not user.panel.is_previewing
    user.keys("Ctrl+Z")
    assert user.design.controller.gain == 3


def test_an_impossible_request_says_why_and_cannot_be_applied(user):
    user.type("Wanted gain", "700")
    assert user.panel.fault.text() == "Too much." and not user.panel.apply_button.isEnabled()
    assert user.design.controller.gain == 3
    user.type("Wanted gain", "8")
    assert user.panel.fault.isHidden() and user.design.controller.gain == 8


def test_the_proposal_follows_an_edit_of_the_plant(user):
    user.type("Plant", "1/(s+2)")
    assert user.document.committed == Design.parse("1/(s+2)", "3")
    assert user.design.controller.gain == 6


def test_closing_withdraws_the_proposal_and_keeps_the_request(user):
    user.type("Wanted gain", "7")
    user.window.docks.hide("gain")
    assert user.design.controller.gain == 3
    user.window.docks.show("gain")
    assert user.design.controller.gain == 7


def test_another_design_gets_a_request_of_its_own(user):
    user.document.open(Design.parse("1/s", "10"))
    assert user.design.controller.gain == 10 and user.panel.gain == 20
