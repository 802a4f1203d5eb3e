"""The lead, lag and PID panel and the RST panel, through the window."""

import cmath
import math

import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest

from loopwright import load

S = np.array([0.1j, 1j, 20j])


def opened(user, title, dock):
    user.menu("Design", title)
    user.panel = user.window.docks.panels[dock]
    return user


def compensator(user):
    return opened(user, "Lead, lag or PID", "compensator")


def rst(user):
    return opened(user, "RST pole placement", "rst")


def margin(loop):
    return loop.margins.phase.frequency, loop.margins.phase.phase_margin


def shown(user, *names):
    return [float(user.named(name).text()) for name in names]


def test_a_lead_by_ratio_and_centre_is_an_ordinary_design(drive):
    user = compensator(drive())
    before = user.document.committed
    for name, text in (("Compensator gain", "1"), ("Ratio", "3"), ("Centre", "1.77")):
        user.type(name, text)
    assert "(1+0.97856s)/(1+0.32619s)" in user.named("Working").text()
    assert shown(user, "Target crossover", "Target phase margin") == pytest.approx(
        margin(user.analysis.continuous), rel=1e-3
    )
    assert user.document.committed == before
    user.click("Apply")
    expected = (1 + 0.97856 * S) / (1 + 0.32619 * S)
    assert user.document.committed.blocks.controller.at(S) == pytest.approx(expected, rel=2e-5)
    user.keys("Ctrl+Z")
    assert user.design == before


@pytest.mark.parametrize(
    ("kind", "crossover"), [("Lead", 3), ("Lag", 0.5), ("PI", 0.4), ("PID", 2)]
)
def test_a_typed_target_is_met_in_s_and_in_w(drive, kind, crossover):
    user = compensator(drive())
    user.click(f"Kind: {kind}")
    assert user.panel.apply_button.isEnabled()
    user.type("Target crossover", str(crossover))
    user.type("Target phase margin", "50")
    assert margin(user.analysis.continuous) == pytest.approx((crossover, 50))
    user.click("Design plane: w")
    user.click("Apply")
    assert margin(user.analysis.sampled) == pytest.approx((crossover, 50))
    assert "PM 50.0°" in user.headline


def test_an_impossible_target_says_why(drive):
    user = compensator(drive())
    user.type("Target crossover", "0.1")
    assert "a lead gives between" in user.panel.fault.text()
    assert user.design == user.document.committed and not user.panel.apply_button.isEnabled()


def test_a_point_of_the_nyquist_curve_is_dragged_onto_the_unit_circle(drive):
    user = compensator(drive("1/(s(s+1))", "4"))
    user.window.plots.maximize("nyquist")
    user.settle()
    held = complex(user.analysis.continuous.response([4.0])[0])
    goal = -cmath.rect(1, math.radians(45))
    user.drag("nyquist", user.pixel("nyquist", held), user.pixel("nyquist", goal) + 2)
    assert user.panel.request.target.size == 1
    assert margin(user.analysis.continuous) == pytest.approx((4, 45), rel=0.02)
    assert user.document.undo_stack.count() == 0


def test_the_target_leaves_the_circle_and_escape_brings_it_back(drive):
    user = compensator(drive("1/(s(s+1))", "4"))
    before, frequency = user.design, user.panel.request.target.frequency
    user.press("nyquist", user.grip("nyquist", "Move the target"))
    user.move(user.pixel("nyquist", -0.3 - 0.4j))
    assert user.analysis.continuous.response([frequency]) == pytest.approx([-0.3 - 0.4j])
    assert shown(user, "Target loop gain") == pytest.approx([-6.021])
    user.move(user.pixel("nyquist", 0.5 + 0.5j))
    assert user.analysis.continuous.response([frequency]) == pytest.approx([-0.3 - 0.4j])
    user.keys("Esc")
    assert user.design == before


def test_escape_cancels_a_slider(drive):
    user = compensator(drive())
    before, slider = user.design, user.named("Target phase margin slider")
    centre = slider.rect().center()
    QTest.mousePress(slider, Qt.MouseButton.LeftButton, pos=centre)
    QTest.mouseMove(slider, centre - QPoint(8, 0))
    assert margin(user.analysis.continuous)[1] < 55
    QTest.keyClick(slider, Qt.Key.Key_Escape)
    QTest.mouseRelease(slider, Qt.MouseButton.LeftButton, pos=centre)
    assert user.design == before


def test_a_held_gain_keeps_the_target(drive):
    user = compensator(drive())
    target = margin(user.analysis.continuous)
    user.click("Hold K")
    user.type("Compensator gain", "2")
    assert user.design.controller.gain == 2
    assert margin(user.analysis.continuous) == pytest.approx(target)


def test_a_pid_is_edited_in_both_forms_and_keeps_its_weights_when_dragged(drive):
    user = compensator(drive("1/(s+1)^3"))
    user.click("Kind: PID")
    target = margin(user.analysis.continuous)
    user.type("Set-point weight b", "0.5")
    user.type("Filter ratio N", "20")
    assert margin(user.analysis.continuous) == pytest.approx(target)
    names = ("Parallel Kp", "Integral gain Ki", "Derivative gain Kd", "Filter time Tf")
    for name, text in zip(names, ("2", "0.5", "1", "0.1"), strict=True):
        user.type(name, text)
    standard = ("Standard Kp", "Integral time Ti", "Derivative time Td", "Filter ratio N")
    assert shown(user, *standard) == [2, 4, 0.5, 5]
    user.type("Set-point weight c", "0")
    user.click("Apply")
    start = next(s.pixel for s in user.canvas("bode-magnitude").sketch.spots if s.grip.handle)
    user.drag("bode-magnitude", start, start - 15)
    kp, ti = shown(user, *standard[:2])
    assert ti > 4.2
    assert user.design.blocks.reference.at(S) == pytest.approx(kp * (0.5 + 1 / (ti * S)), rel=1e-3)


@pytest.mark.parametrize(("p", "r0", "peak"), [("1-0.6z^-1", 1.2, 2.25), ("0.3", 1.5, 3.185)])
def test_the_worked_rst_example(drive, tmp_path, p, r0, peak):
    user = rst(drive("z^-1/(1-0.8z^-1)", ts=1))
    assert user.named("Integrator", type(user.panel.integrator)).isChecked()
    user.click("Deadbeat")
    assert "Deadbeat: all 2 at z = 0" in user.named("Working").text()
    user.type("Auxiliary poles", p)
    working = user.named("Working").text()
    assert f"R = {r0} − 0.8z⁻¹" in working and f"Input, A R/P: {peak} " in working
    assert user.named("Templates").text() == "A template fails"
    user.click("Apply")
    user.window.docks.hide("rst")
    equation = user.named("Difference equation").text().replace("−", "-")
    assert equation == f"u[k] = u[k-1] + {r0 - 0.8:.1f} r[k] - {r0} y[k] + 0.8 y[k-1]"
    with user.answering(tmp_path / "rst.loop"):
        user.keys("Ctrl+S")
    assert load(tmp_path / "rst.loop") == user.design


def test_desired_poles_are_dragged_on_the_locus(drive):
    user = rst(drive("exp(-0.2s)/(s(s+1))", ts=0.1))
    user.window.plots.maximize("locus")
    user.settle()
    for name, place in (("Move dominant pole", 0.7 + 0.25j), ("Move auxiliary pole", 0.3)):
        user.drag("locus", user.grip("locus", name), user.pixel("locus", place))
        assert min(abs(each.root - place) for each in user.analysis.sampled.poles) < 1e-6
    before = user.design
    user.press("locus", user.grip("locus", "Move dominant pole"))
    user.move(user.pixel("locus", 0.9 + 0.6j))
    assert "not inside the unit circle" in user.advice and user.design == before
    user.release()
    user.right_click("locus", user.grip("locus", "Move auxiliary pole"), "Remove auxiliary pole")
    assert min(abs(each.root - 0.3) for each in user.analysis.sampled.poles) > 0.1
    assert user.document.undo_stack.count() == 0 and user.panel.is_previewing


@pytest.mark.parametrize(
    ("designer", "grip"),
    [("RST pole placement", "Move dominant pole"), ("State feedback and LQR", "Move desired pole")],
)
def test_arrow_keys_nudge_the_desired_pole_that_was_clicked(drive, designer, grip):
    user = drive("1/(s(s+1))", "1", ts=0.5)
    user.menu("Design", designer)
    user.window.plots.maximize("locus")
    user.settle()
    lower = user.grip("locus", grip, 1)
    user.press("locus", lower)
    user.release()
    user.canvas("locus").setFocus()
    for key in ("Left", "Down", "Down", "Del"):
        user.keys(key)
    place = user.canvas("locus").frame.point(lower - 3 + 6j)
    assert min(abs(each.root - place) for each in user.analysis.sampled.poles) < 1e-6
    assert user.document.undo_stack.count() == 0
    user.window.plots.maximize("locus")
    user.window.docks.show("hardware")
    assert user.window.workspace.selection is None


@pytest.mark.parametrize(
    "designer", ["Lead, lag or PID", "RST pole placement", "State feedback and LQR"]
)
def test_a_suggestion_follows_a_new_plant(drive, designer):
    fresh, user = drive("0.1/(z-0.9)", "2", ts=0.1), drive("1/(s(s+1))", "2", ts=0.1)
    for each in (fresh, user):
        each.menu("Design", designer)
    user.type("Plant", "0.1/(z-0.9)")
    assert user.design.controller == fresh.design.controller != user.document.committed.controller


def test_what_was_asked_for_outlasts_a_new_plant(drive):
    user = rst(drive("1/(s(s+1))", ts=0.1))
    user.type("Natural frequency", "3")
    user.type("Plant", "1/(s(s+2))")
    assert pytest.approx(3) in [each.frequency for each in user.analysis.sampled.poles]


def test_fixed_factors_a_model_and_a_sample_time_for_an_analog_design(drive):
    user = rst(drive("1/((s+1)(s+2))"))
    assert user.design.ts and user.document.committed.ts is None
    user.type("Design sample time", "50 ms")
    user.type("Reject", "2")
    user.click("and π/T")
    user.click("Add pole")
    user.choose("Tracking", "Follow a model")
    user.type("Model frequency", "5")
    user.type("Model damping", "0.5")
    user.click("Sensitivity plots")
    user.click("Apply")
    loop = user.analysis.sampled
    gains = np.abs(loop.response([2 + 1e-12, math.pi / 0.05]))
    assert user.document.committed.ts == 0.05 and gains[0] > 1e9 and gains[1] < 1e-9
    assert loop.step.overshoot == pytest.approx(100 * math.exp(-math.pi / math.sqrt(3)), abs=0.3)
    assert {"sensitivities", "locus"} <= set(user.window.plots.shown)
    assert "modulus margin 0.5" in user.labels("sensitivity-s")
    applied = user.design
    user.keys("Ctrl+Z")
    assert user.design.ts is None
    user.click("Preview")
    assert user.design == applied
