"""Zooming, the layout, slow views, and what a drag leaves on the screen."""

import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QScrollArea

from loopwright_app import view
from loopwright_app.plots.strokes import dashes, nearest_on, thinned, visible_segments
from window_driver import LEFT, NO_BUTTON, PLAIN


def test_the_wheel_zooms_both_bode_plots_and_a_double_click_fits_them(drive):
    user = drive()
    magnitude, phase = user.canvas("bode-magnitude"), user.canvas("bode-phase")
    before, at = phase.frame.view, magnitude.position_of(300 + 30j)
    phases = Qt.ScrollPhase.NoScrollPhase
    turn = QWheelEvent(
        at, magnitude.mapToGlobal(at), QPoint(), QPoint(0, 240), NO_BUTTON, PLAIN, phases, False
    )
    QApplication.sendEvent(magnitude.viewport(), turn)
    zoomed = phase.frame.view
    assert before.left < zoomed.left < zoomed.right < before.right
    assert zoomed.left == pytest.approx(magnitude.frame.view.left)
    user.type("Gain", "400")
    assert phase.frame.view == zoomed  # a zoom by hand outlasts edits
    user.type("Gain", "4")
    QTest.mouseDClick(magnitude.viewport(), LEFT, pos=at.toPoint())
    assert phase.frame.view == before


@pytest.mark.parametrize("canvas", ["bode-phase", "locus"])
def test_the_background_stays_under_the_pointer_as_it_pans(drive, canvas):
    user = drive()
    held = user.canvas(canvas).frame.point(40 + 130j)
    user.drag(canvas, 40 + 130j, 100 + 100j)
    assert user.pixel(canvas, held) == pytest.approx(100 + 100j, abs=1)
    assert user.document.undo_stack.count() == 0


def test_axes_refit_after_a_drag_only_if_something_left_the_view(drive):
    user = drive()
    before, start = user.canvas("control").frame.view, user.grip("bode-magnitude", "Move zero")
    user.drag("bode-magnitude", start, start + 2)
    assert user.canvas("control").frame.view == before
    user.drag("bode-magnitude", start + 2, start - 70)
    first_kick = user.design.controller.rational.gain
    assert before.top < first_kick < user.canvas("control").frame.view.top


def test_a_slow_view_waits_for_a_pause_or_the_release(drive, qtbot, monkeypatch):
    user = drive()
    monkeypatch.setattr(view, "SLOW_REFRESH", -1.0)  # every view is too slow
    monkeypatch.setattr(user.window.status._pause, "start", lambda: None)
    start = user.grip("bode-magnitude", "Move pole")
    user.press("bode-magnitude", start)
    for step in range(1, 5):
        user.move(start - 10 * step)
    assert user.grip("bode-magnitude", "Move pole").real == pytest.approx(start.real - 40)
    qtbot.waitUntil(lambda: not user.window.plots.view("nyquist").is_stale)
    margin = f"PM {user.analysis.continuous.margins.phase.phase_margin:.1f}°"
    assert margin not in user.headline
    user.release()
    assert margin in user.headline


def test_a_drag_leaves_nothing_old_on_the_screen(drive):
    """Only what changes is repainted, which must come to the same as repainting everything."""
    user = drive()

    def on_screen():
        return user.window.screen().grabWindow(user.window.winId()).toImage()

    start = user.grip("bode-magnitude", "Move zero")
    user.press("bode-magnitude", start)
    before = on_screen()
    for step in (-60, 35, 36):
        user.move(start + step)
    partly = on_screen()
    user.window.repaint()
    assert before != partly == on_screen()
    user.release()


def test_a_further_view_covers_another_until_it_closes(drive):
    user = drive()
    user.menu("View", "Nichols")
    assert user.window.plots.shown == ["bode", "response", "nichols"]
    assert user.canvas("nichols").frame.width > 300
    user.click("Hide Nichols")
    assert sorted(user.window.plots.shown) == ["bode", "locus", "nyquist", "response"]


def test_every_panel_can_be_maximized_and_hidden(drive):
    user = drive()
    user.click("Maximize or restore Digital")
    assert user.window.digital_panel.width() > 1200 and not user.window.plots.isVisible()
    user.click("Maximize or restore Digital")
    user.click("Hide Loop")
    assert user.window.plots.width() > 1000
    user.menu("View", "Reset layout")
    assert user.window.loop_panel.isVisible()


def test_the_opening_screen_fits_a_small_laptop(drive):
    user = drive(size=(1366, 700))
    assert user.window.size().toTuple() == (1366, 700)
    for area in user.window.findChildren(QScrollArea):
        assert not area.horizontalScrollBar().isVisible()
        assert not area.verticalScrollBar().isVisible()


def test_thinning_keeps_a_curve_within_half_a_pixel_and_its_corners():
    x = np.linspace(0, 600, 3000)
    curve = x + 1j * (200 + 80 * np.sin(x / 25) + 90 * (x > 300))
    kept = thinned(curve)
    segments = visible_segments(kept, 600, 400)
    assert len(kept) < 400 and set(curve[1499:1501]) <= set(kept)
    assert max(abs(nearest_on(segments, point) - point) for point in curve[::7]) < 0.5


def test_dashes_run_on_from_segment_to_segment():
    drawn = dashes(visible_segments(np.arange(101) + 5j, 200, 10), 7.0, 3.0)
    assert (drawn[:, 2] - drawn[:, 0]).sum() == pytest.approx(70)
    assert ((drawn[:, 0] + drawn[:, 2]) / 2 % 10 < 7).all()
