"""The five lecture views, and every view of the digital lab on awkward loops."""

import math

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from loopwright import Design
from loopwright.synthesis import design_rst
from loopwright_app.menus.digital_lab import VIEWS


def open_view(user, name):
    user.menu("View", "Digital lab", VIEWS[name][0].replace("&", ""))


def test_the_inverse_of_a_typed_transform(drive):
    user = drive()
    open_view(user, "inverse-z")
    assert "Final value 1." in user.named("Initial and final values").text()
    user.choose("Sequence", "Typed")
    user.type("X(z)", "1/(z")
    assert "bracket" in user.named("Why there is no inverse").text().lower()
    user.type("X(z)", "(10z+5)/((z-1)(z-0.2))")
    assert user.named("First terms").text().startswith("x[k] = 0, 10, 17, 18.4, ")
    assert user.named("Closed form").text() == "x[k] = 25 δ[k] + 18.75 − 43.75 (0.2)^{k}"
    assert user.named("Partial fractions").text() == "= 25 + (18.75z)/(z − 1) − (43.75z)/(z − 0.2)"
    assert user.named("Initial and final values").text() == "Initial value 0. Final value 18.75."


def test_the_inverse_follows_the_loop(drive):
    user = drive("1/s", "2", ts=0.1)
    open_view(user, "inverse-z")
    assert user.named("Closed form").text() == "y[k] = 1 − (0.8)^{k}"
    user.type("Controller", "5")
    user.choose("Sequence", "Error")
    user.choose("Input", "unit ramp")
    assert user.named("Closed form").text() == "e[k] = 0.2 − 0.2 (0.5)^{k}"


def test_the_tables_of_a_marginal_loop(drive):
    user = drive("1/(s(s+1)(s+2))", "6")
    open_view(user, "stability-tables")
    assert user.named("Routh table").text() == "s³\t1\t2\ns²\t3\t6\ns¹\t6\ns⁰\t6"
    assert "2 roots on the imaginary axis" in user.named("Routh verdict").text()
    assert "all zeros" in user.named("Routh notes").text()
    user.type("Sample time", "1 ms")
    assert "2 roots outside the unit circle" in user.named("Routh verdict").text()
    assert user.named("Jury verdict").text().endswith("Not stable")
    user.type("Controller", "5.9")
    assert user.named("Jury verdict").text().endswith("\nStable")


def test_the_stepper_fills_in_the_numbers(drive):
    user = drive("1/s", "(2z-1)/(z-0.5)", ts=0.1)
    open_view(user, "stepper")
    user.click("Next")
    assert user.named("Difference equation with numbers").text().splitlines() == [
        "e[1]\t= r[1] − y[1]\t= 1 − 0.2\t= 0.8",
        "u[1]\t= 0.5 u[0]\t= 0.5 × 2\t= 1",
        "\t+ 2 e[1]\t+ 2 × 0.8\t+ 1.6",
        "\t− 1 e[0]\t− 1 × 1\t− 1",
        "u[1]\t\t\t= 1.6",
    ]
    user.click("Restart")
    assert user.named("Difference equation with numbers").text().endswith("u[0]\t\t\t= 2")


def test_the_stepper_works_out_no_error_for_a_law_with_two_inputs(drive):
    user = drive(design_rst(Design.parse("z^-1/(1-0.8z^-1)", ts=1), poles=[0.6]).design)
    open_view(user, "stepper")
    working = user.window.plots.view("stepper").table.text()
    assert "0.4 r[0]" in working and "e[0]" not in working


def test_the_sine_is_typed_and_dragged(drive):
    user = drive("1/s", ts=0.1)
    open_view(user, "aliasing")
    user.type("Frequency of the sine", "2*pi*9")
    assert user.named("Aliases").text().endswith("56.55 rad/s\t6.283 rad/s")
    canvas = "aliasing-spectrum"
    user.press(canvas, user.grip(canvas, "Move the sine"))
    user.move(user.pixel(canvas, 20 + 1j))
    assert user.named("Aliases").text().endswith("20 rad/s\t20 rad/s")
    QTest.keyClick(user.canvas(canvas), Qt.Key.Key_Escape)
    assert "56.55" in user.named("Aliases").text() and not user.document.undo_stack.canUndo()


@pytest.mark.parametrize(
    ("method", "image"),
    [("tustin", 1 / 3), ("forward", 0.0), ("backward", 0.5), ("matched", math.exp(-1))],
)
def test_each_method_puts_the_pole_in_its_place(drive, method, image):
    user = drive("1/s", "10/(s+10)", ts=0.1, method=method)
    open_view(user, "planes")
    assert user.grip("planes-z", "Move pole") == pytest.approx(user.pixel("planes-z", image))
    user.drag("planes-s", user.grip("planes-s", "Move pole"), user.pixel("planes-s", -20))
    assert user.design.controller.rational.poles == pytest.approx([-20], rel=0.01)


def test_every_view_copes_with_awkward_loops(drive):
    user = drive(size=(1920, 1080))
    user.window.plots.show_only(list(VIEWS))
    for design, excused in (
        (Design.parse("1/(s-5)", "0.1", ts=3), set()),
        (Design.parse("1/(s+1)", "0", ts=0.1), set()),
        (Design.parse("1/(s+1)^2", "2+1/s+s", ts=1e-6), set()),
        (Design.parse("exp(-5s)/(s+1)", "0.1/s", ts=0.1), {"stability-tables"}),
        (Design.parse("1/(z-0.5)", "0.1(1+w)/w", ts=0.1), {"methods", "sample-time"}),
        (Design.parse("1/s"), {"methods", "long-run", "aliasing", "planes", "stepper"}),
    ):
        user.document.open(design)
        user.settle()
        assert {name for name in VIEWS if user.window.plots.view(name).excuse} == excused
