"""Writing and following a lesson, exercises, presentation mode, themes, the gallery and help."""

import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication
from PySide6.QtTest import QTest
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractSlider,
    QComboBox,
    QLineEdit,
    QTextBrowser,
    QWidget,
)

from loopwright import load
from loopwright_app.menus.shelves import shelf
from loopwright_app.plots.canvas import Canvas


def write_step(user, text, command="Add this as a step"):
    def fill(dialog):
        QTest.keyClicks(dialog.title, "<b>")
        dialog.text.selectAll()
        QTest.keyClicks(dialog.text, text)
        QTest.keyClick(dialog.title, Qt.Key.Key_Return)

    with user.answering(fill):
        user.menu("Lessons", "Write a lesson", command)


@pytest.fixture
def author(drive):
    user = drive("1/(s(s+1))", "1")
    write_step(user, "First")
    user.type("Gain", "5")
    user.click("Hide Nyquist")
    user.click("Hide Digital")
    user.option("locus", "Asymptotes")
    write_step(user, "Second")
    return user


def test_a_written_lesson_reopens_and_pages_with_a_clicker(author, drive, tmp_path):
    author.keys("PgUp")
    with author.answering(tmp_path / "lesson.loop"):
        author.keys("Ctrl+S")
    user = drive(load(tmp_path / "lesson.loop"))
    strip = user.named("Lesson")
    assert (strip.heading.text(), strip.text.text()) == ("<b>", "First")
    assert user.design.controller.gain == 1 and "nyquist" in user.window.plots.shown
    user.named("Plant").setFocus()
    user.keys("PgDown")
    assert (strip.place.text(), strip.text.text()) == ("2 of 2", "Second")
    assert user.design.controller.gain == 5 and "nyquist" not in user.window.plots.shown
    assert "centre −0.5" in user.labels("locus") and not user.window.docks.is_shown("digital")
    user.keys("PgDown")
    assert user.design.step == 2 and not user.document.is_modified
    user.keys("PgUp")
    assert "centre −0.5" not in user.labels("locus") and user.window.docks.is_shown("digital")


def test_work_on_a_step_is_not_lost_by_turning_the_page(author):
    author.type("Gain", "7")
    author.keys("PgUp")
    author.keys("Ctrl+Z")
    assert (author.design.controller.gain, author.design.step) == (7, 2)


def test_rewriting_deleting_and_leaving(author):
    write_step(author, "Better", "Rewrite this step")
    assert [step.text for step in author.design.steps] == ["First", "Better"]
    author.menu("Lessons", "Write a lesson", "Delete this step")
    assert [step.text for step in author.design.steps] == ["First"]
    author.click("Leave the lesson and keep this design")
    assert author.design.steps == () and author.design.controller.gain == 1


def test_an_exercise_locks_the_plant_but_not_the_controller(drive):
    user = drive("1/(s+1)")
    user.menu("Lessons", "Write a lesson", "Lock plant and requirements")
    user.type("Plant", "2/(s+1)")
    assert user.design.plant == "1/(s+1)"
    user.type("Gain", "4")
    assert user.design.controller.gain == 4


def test_presentation_mode_is_one_key(drive):
    user = drive()
    window, usual = user.window, user.window.font().pointSizeF()
    user.keys("F5")
    assert window.isFullScreen() and not window.docks.is_shown("loop")
    assert window.font().pointSizeF() >= 1.25 * usual
    assert user.workspace.theme.pen("analog", 2).widthF() >= 2.5
    user.canvas("nyquist").setFocus()
    user.keys("Ctrl+M")
    assert [name for name, pane in window.plots.panes.items() if pane.isVisible()] == ["nyquist"]
    user.keys("F5")
    assert not window.isFullScreen() and window.docks.is_shown("loop")
    assert window.font().pointSizeF() == usual


def test_the_theme_follows_the_system_until_one_is_chosen(drive, monkeypatch):
    user, hints = drive(), QGuiApplication.styleHints()

    def brightness():
        return user.canvas("locus").grab().toImage().pixelColor(2, 2).lightness()

    assert brightness() > 200
    monkeypatch.setattr(hints, "colorScheme", lambda: Qt.ColorScheme.Dark)
    hints.colorSchemeChanged.emit(Qt.ColorScheme.Dark)
    assert brightness() < 50
    user.menu("View", "Theme", "Light")
    assert brightness() > 200 and drive().workspace.theme.name == "light"


def test_tab_reaches_every_plot_and_every_stop_has_a_name(drive):
    user, stops = drive(), []
    for _ in range(80):
        user.keys("Tab")
        stops.append(user.window.focusWidget())
    assert {each for each in user.window.findChildren(Canvas) if each.isVisible()} <= set(stops)
    assert user.named("Plant") in stops and user.named("Sample time") in stops
    kinds = (QLineEdit, QComboBox, QAbstractSlider, QAbstractButton, Canvas)
    for widget in user.window.findChildren(QWidget):
        if widget in stops and isinstance(widget, kinds):
            assert widget.accessibleName() or (
                isinstance(widget, QAbstractButton) and widget.text()
            )


@pytest.mark.parametrize("title", shelf("gallery"))
def test_each_gallery_plant_opens_under_a_working_controller(drive, title):
    user = drive()
    user.menu("File", "New from gallery", title)
    assert user.design.title == title
    for loop in user.analysis.loops:
        assert loop.stable and loop.margins.phase.phase_margin > 35


def test_help_lists_the_gestures(drive):
    user = drive()
    user.keys("F1")
    assert "Shift drags" in user.window.findChild(QTextBrowser).toPlainText()
