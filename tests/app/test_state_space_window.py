"""State space through the window."""

import subprocess
import sys
import threading

import control  # loaded, so that LQR answers at once
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest

from loopwright import Design
from loopwright.formats.design_file import dumps, loads

CART = "ss([1 1; 0 1], [0.5; 1], [1 0], 0, 1)"


def open_panel(user):
    user.menu("Design", "State feedback and LQR")
    return user.window.docks.panels["state-feedback"]


def open_model(user):
    user.menu("Design", "State-space model")
    return user.window.plots.view("state-space")


def closed_loop(user):
    return [each.root for each in user.analysis.loops[0].poles]


def test_the_cart_from_its_matrices_to_the_finite_horizon(drive):
    user = drive("1/(s+1)")
    view = open_model(user)
    for name, text in (("A", "1 1; 0 1"), ("B", "[0.5; 1]")):
        user.type(f"Matrix {name}", text)
    assert user.design.plant == "1/(s+1)"
    assert "C 1×2" in view.entry.fault.text()
    user.type("Matrix C", "[1 0]")
    user.click("discrete")
    assert not view.entry.fault.isVisible()
    assert "rank Wc = 2 of 2" in view.verdicts.text()

    panel = open_panel(user)
    user.click("Deadbeat")
    assert "K = [1, 1.5]" in panel.working.text()
    assert user.analysis.to_dict()["sampled"]["samples"][:4] == pytest.approx([0, 0.5, 1, 1])
    user.click("LQR")
    assert "K = [0.434483, 1.02847]" in panel.working.text()
    user.click("Apply")
    user.click("Show the matrices")
    assert view.gains.matrices["K"][0] == pytest.approx([0.43448, 1.02847], abs=5e-6)

    user.menu("Design", "Finite-horizon LQR")
    horizon = user.window.plots.view("finite-horizon")
    user.type("Horizon N", "2")
    assert "K[0] = [0.434483" not in horizon.summary.text()
    user.type("Horizon N", "30")
    user.type("Initial state", "1, 0")
    assert "K[0] = [0.434483, 1.02847]" in horizon.summary.text()
    assert "= 2.3671" in horizon.summary.text()
    assert {"K₁", "K₂"} <= set(user.labels("horizon-gains"))

    saved = user.document.committed
    again = drive(loads(dumps(saved)))
    assert again.design == saved
    panel = open_panel(again)
    again.click("Deadbeat")
    assert "K = [1, 1.5]" in panel.working.text()


def test_dragging_a_pole_previews_and_apply_is_one_undo_step(drive):
    user = drive("1/(s(s+1))", "2")
    before, panel = user.design, open_panel(user)
    for name, place in (("desired pole", -2 + 1.5j), ("observer pole", -4 + 3j)):
        user.drag("locus", user.grip("locus", f"Move {name}"), user.pixel("locus", place))
        assert min(abs(pole - place) for pole in closed_loop(user)) < 1e-6
    assert (user.document.committed, user.document.undo_stack.count()) == (before, 0)

    asked = panel.request
    user.press("locus", user.grip("locus", "Move desired pole"))
    user.move(user.pixel("locus", -1 + 2.5j))
    user.keys("Esc")
    user.release()
    assert panel.request == asked

    user.click("Apply")
    assert user.design.controller.reference is not None
    user.keys("Ctrl+Z")
    assert user.design == before


def test_a_pole_dragged_to_the_origin_of_z_is_deadbeat(drive):
    user = drive(CART, ts=1)
    panel = open_panel(user)
    user.drag("locus", user.grip("locus", "Move desired pole"), user.pixel("locus", 0) + 2 + 2j)
    assert "K = [1, 1.5]" in panel.working.text()


def test_a_nudged_pole_stays_selected_as_it_pairs_with_another(drive):
    user = drive("1/(s(s+1))")
    panel = open_panel(user)
    user.type("Desired poles", "-1, -3")
    user.press("locus", user.pixel("locus", -3))
    user.release()
    user.keys("Left")
    assert not any(pole.imag for pole in panel.request.poles) and -1 in panel.request.poles
    user.keys("Down")
    first = panel.request.poles[0].imag
    user.keys("Down")
    assert panel.request.poles[0].imag > 1.5 * first > 0


def test_the_window_stays_alive_while_the_solver_loads(drive, qtbot, monkeypatch):
    loaded = threading.Event()

    def load(name):
        loaded.wait(60)
        sys.modules[name] = control

    monkeypatch.delitem(sys.modules, "control")
    monkeypatch.setattr("loopwright_app.widgets.solver_loading.import_module", load)
    user = drive(CART, ts=1)
    panel = open_panel(user)
    user.click("LQR")
    assert panel.loading.isVisible() and "Ackermann" in panel.working.text()
    loaded.set()
    qtbot.waitUntil(lambda: "K = [0.434483, 1.02847]" in panel.working.text(), timeout=60_000)
    assert not panel.loading.isVisible()


def test_typed_poles_integral_action_and_the_plane(drive):
    user = drive("1/((s+1)(s+2))", ts=0.05)
    panel = open_panel(user)
    user.type("Desired poles", "-3")
    assert "must be 2" in panel.poles.fault
    user.click("Integral action")
    user.type("Desired poles", "-3 +- 1j, -2")
    user.type("Observer poles", "-8, -9")
    assert closed_loop(user) == pytest.approx([-2, -3 + 1j, -3 - 1j, -8, -9])
    user.click(panel.plane.buttons["z"])
    assert user.analysis.continuous is None
    assert user.analysis.sampled.poles[0].frequency == pytest.approx(2)
    assert user.analysis.to_dict()["sampled"]["type"] == 1


def test_a_weight_slider_changes_the_gain_and_esc_takes_it_back(drive):
    user = drive("ss(0, 1, 1, 0)")
    panel = open_panel(user)
    user.click("LQR")
    user.type("Weight on x1", "16")
    assert "K = [4]" in panel.working.text()
    slider = user.named("Weight R slider")
    slider.setFocus()
    middle = slider.rect().center()
    QTest.mousePress(slider, Qt.MouseButton.LeftButton, pos=middle)
    QTest.mouseMove(slider, middle + QPoint(20, 0))
    assert panel.shown_result.K[0] < 3
    user.keys("Esc")
    QTest.mouseRelease(slider, Qt.MouseButton.LeftButton, pos=middle)
    assert "K = [4]" in panel.working.text()
    assert user.document.undo_stack.count() == 0


def test_a_delay_is_refused_in_s_and_handled_in_z(drive):
    user = drive("exp(-0.25s)/(s-1)", "2")
    panel = open_panel(user)
    assert "Set a sample time" in panel.fault.text()
    assert not panel.apply_button.isEnabled()
    user.document.open(Design.parse("exp(-0.25s)/(s-1)", "2", ts=0.1))
    user.click("Preview")
    assert "past inputs" in panel.working.text()
    assert user.analysis.sampled.stable


def test_the_forms_the_hold_equivalent_and_the_decomposition(drive):
    user = drive("(s+1)/((s+1)(s+2))", ts=0.5)
    view = open_model(user)
    assert view.matrices.text() == "A = [-3 -2; 1 0]\nB = [1; 0]\nC = [1 1]\nD = 0"
    assert "Observable\tno" in view.verdicts.text()
    user.choose("Form", "Kalman")
    assert "x₂: reachable, not observable (−1)" in view.states.text()
    user.choose("Form", "Observable")
    user.click("Use as the plant")
    assert user.design.plant == "ss([-3 1; -2 0], [1; 1], [1 0], 0)"
    assert "Reachable\tno" in view.verdicts.text()
    user.click(view.plane.buttons["z"])
    assert "Poles: 0.6065, 0.3679" in view.states.text()


def test_python_control_is_loaded_for_lqr_alone():
    script = (
        "import sys, loopwright.synthesis.state.horizon, loopwright_app.panels.state_feedback\n"
        "from loopwright.synthesis.state.feedback import state_feedback\n"
        "state_feedback((0, 1, 1, 0))\n"
        "sys.exit('control' in sys.modules)"
    )
    paths = f"import sys; sys.path[:0] = {sys.path!r}\n"
    assert subprocess.run([sys.executable, "-c", paths + script], timeout=120).returncode == 0
