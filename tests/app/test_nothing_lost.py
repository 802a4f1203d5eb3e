"""Failed saves, closing, crashes and unexpected errors all keep the design."""

import errno
import os
import subprocess
import sys

import pytest
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication

import loopwright_app
from loopwright import Design, InputError, load, save
from loopwright_app.faults import reporting_faults
from loopwright_app.plots.bode import BodePlot
from loopwright_app.recovery import Autosave
from loopwright_app.window import Window
from window_driver import Driver

EDITING_UNTIL_KILLED = """
import sys
from PySide6.QtCore import QTimer
from window_driver import Driver
from loopwright_app import cli, launch, window

def edit():
    shown = next(w for w in app.topLevelWidgets() if isinstance(w, window.Window))
    Driver(shown).type("Gain", "7")

app = launch.application()
QTimer.singleShot(0, edit)
cli.main(sys.argv[1:])
"""


@pytest.fixture
def saved(tmp_path):
    path = tmp_path / "R&D.loop"
    save(Design.parse("1/(s+1)", "3"), path)
    return path


@pytest.fixture
def user(drive, saved):
    user = drive()
    with user.answering(saved):
        user.menu("File", "Open")
    user.type("Gain", "5")
    return user


def test_closing_asks_about_unsaved_work(user, saved):
    assert user.window.windowTitle().startswith("R&D.loop *")
    with user.answering("Cancel"):
        user.keys("Ctrl+Q")
    assert user.window.isVisible()
    with user.answering("Save"):
        user.keys("Ctrl+Q")
    assert not user.window.isVisible() and load(saved).controller.gain == 5


def test_a_full_disk_keeps_the_old_file_and_the_design(user, saved, monkeypatch):
    def full(descriptor):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(os, "fsync", full)
    with user.answering("Save", "OK") as shown:
        user.keys("Ctrl+Q")
    assert "R&D.loop" in shown[1] and user.window.isVisible()
    assert load(saved).controller.gain == 3
    assert user.design.controller.gain == 5 and user.document.is_modified


def test_a_broken_file_is_named_by_line_and_changes_nothing(user, tmp_path):
    broken = tmp_path / "broken.loop"
    broken.write_text('plant = "1/s"\ncontroler = "2"\n', encoding="utf-8")
    with user.answering(broken, "OK") as shown:
        user.menu("File", "Open")
    assert "Line 2" in shown[0] and "controller" in shown[0]
    assert user.design.controller.gain == 5


def test_recent_files(user, drive, saved):
    other = drive()
    other.menu("File", "Open recent", f"RD.loop  ({saved.parent.name})")
    assert other.document.path == saved and other.design == load(saved)


def test_work_is_recovered_after_the_process_is_killed(drive, qtbot, saved, home):
    environment = {**os.environ, "PYTHONPATH": os.pathsep.join(sys.path)}
    command = [sys.executable, "-c", EDITING_UNTIL_KILLED, str(saved)]
    with subprocess.Popen(command, env=environment) as process:
        try:
            qtbot.waitUntil(lambda: any(home.glob("recovery/*.origin")), timeout=60_000)
            user = drive()
            autosave = Autosave(user.window)
            with user.answering():  # a running window's copy is not up for recovery
                autosave.offer_recovery()
        finally:
            process.kill()
    with user.answering("Later") as shown:
        autosave.offer_recovery()
    assert "R&D.loop" in shown[0]
    with user.answering("Recover"):
        autosave.offer_recovery()
    assert (user.design.controller.gain, user.document.path) == (7, saved)
    assert user.document.is_modified and len(list(home.glob("recovery/*.loop"))) == 1
    with user.answering("Discard"):
        user.keys("Ctrl+Q")
    assert not any(home.glob("recovery/*")) and load(saved).controller.gain == 3


def test_an_unexpected_error_shows_one_message_and_keeps_the_design(user, monkeypatch, qtbot):
    monkeypatch.setattr(BodePlot, "refresh", lambda *_: 1 / 0)
    with (
        qtbot.captureExceptions() as printed,
        reporting_faults(user.window),
        user.answering("OK") as shown,
    ):
        user.type("Gain", "6")
        user.type("Gain", "9")
    assert len(shown) == len(printed) == 1 and "division by zero" in shown[0]
    assert user.design.controller.gain == 9 and "PM 96.4°" in user.headline  # 180 - acos(1/9)


def test_show_returns_the_design_as_it_was_left(qapp):
    def edit_and_close():
        windows = QApplication.topLevelWidgets()
        window = next(w for w in windows if isinstance(w, Window) and w.isVisible())
        Driver(window).type("Gain", gain)
        window.close()

    design = Design.parse("1/(s+1)")
    for gain in ("2", "8"):
        QTimer.singleShot(0, edit_and_close)
        design = loopwright_app.show(design)
        assert design.controller.gain == float(gain)
    with pytest.raises(InputError, match="Design"):
        loopwright_app.show("1/s")
