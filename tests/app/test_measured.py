import json
import math

import pytest
from PySide6.QtCore import QMimeData, QPoint, Qt, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from loopwright import Design, analyze, load, save
from loopwright.formats.measured_file import read_measurement
from loopwright_app.cli import main
from measured_layouts import PLANT, response, rows, write

IMPORT = ("File", "Import a measured plant")
# The one constructor of a drag event that every supported Qt has is deprecated in the newest.
pytestmark = pytest.mark.filterwarnings("ignore:.*QDragEnterEvent:DeprecationWarning")


def measured(folder, *more, **options):
    return Design.parse(read_measurement(write(folder, "keysight")), *more, **options)


def drop(driver, path, onto):
    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(str(path))])
    at = onto.mapTo(driver.window, QPoint(10, 10))
    actions = Qt.DropAction.CopyAction | Qt.DropAction.MoveAction
    for kind in (QDragEnterEvent, QDropEvent):
        event = kind(at, actions, data, Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier)
        QApplication.sendEvent(driver.window.windowHandle(), event)
        assert event.isAccepted() and event.dropAction() == Qt.DropAction.CopyAction
    driver.settle()


def test_importing_with_a_channel_a_sign_and_unstable_poles(drive, tmp_path):
    driver = drive()
    before = driver.design

    def choose(dialog):
        driver.choose("Channel", "CH3")
        driver.click("Flip the sign")
        QTest.keyClick(dialog.unstable, Qt.Key.Key_Up)
        driver.type("Highest frequency", "1e4")
        assert dialog.summary.text().startswith("31 points, 10 Hz to 10000 Hz")
        driver.click("Import")

    with driver.answering(write(tmp_path, "siglent"), choose):
        driver.menu(*IMPORT)
    loop = driver.analysis.continuous
    assert loop.response([math.tau * 100])[0] == pytest.approx(-response(100) / 2)
    assert "1 unstable pole" in driver.headline
    assert "Fit a model" in driver.window.plots.view("locus").excuse
    driver.keys("Ctrl+Z")
    assert driver.design == before


def test_units_are_asked_for_where_the_header_does_not_say(drive, tmp_path):
    driver, path = drive(), tmp_path / "bare.txt"
    path.write_text(rows("{w} {abs} {rad}"))

    def choose(dialog):
        assert "does not give the unit" in dialog.message.text()
        for box, unit in (("Frequency in", "rad/s"), ("Gain in", "ratio"), ("Phase in", "rad")):
            driver.choose(box, unit)
        driver.click("Import")

    with driver.answering(choose):
        drop(driver, path, driver.named("Plant"))
    points = driver.design.measured.points
    assert points.response([math.tau * 1000])[0] == pytest.approx(response(1000))


def test_a_dropped_design_opens_and_a_dropped_letter_changes_nothing(drive, tmp_path):
    driver, design = drive(), measured(tmp_path, "2")
    save(design, tmp_path / "a.loop")
    drop(driver, tmp_path / "a.loop", driver.canvas("nyquist"))
    assert driver.design == design
    (tmp_path / "letter.txt").write_text("Dear all,\nno numbers today.")
    with driver.answering("OK") as shown:
        drop(driver, tmp_path / "letter.txt", driver.canvas("nyquist"))
    assert "no block of numbers" in shown[0]
    assert driver.design == design


def test_dragging_the_gain_and_changing_the_assumption(drive, tmp_path):
    driver = drive(measured(tmp_path, "1", ts=1e-5))
    at, gain = 2000.0, driver.analysis.continuous.bode([2000.0])[0][0]
    start, end = (driver.pixel("bode-magnitude", complex(at, gain + dB)) for dB in (0, 12))
    driver.drag("bode-magnitude", start, end)
    assert driver.design.controller.gain == pytest.approx(4, rel=0.05)
    assert "Stable" in driver.headline
    driver.type("Assumed unstable poles", "2")
    assert driver.analysis.continuous.stability.unstable_poles == 2
    driver.type("Controller", "1e7")
    assert "Undecided" in driver.headline
    driver.window.plots.show_only(["figures"])
    assert "Undecided" in driver.named("Figures").text()


def test_a_fit_unlocks_the_locus_and_the_data_can_be_gone_back_to(drive, qtbot, tmp_path):
    driver = drive(measured(tmp_path, "2"))
    before = driver.design

    def fit(dialog):
        QTest.keyClick(dialog.poles, Qt.Key.Key_Up)
        qtbot.waitUntil(lambda: dialog.fitted is not None, timeout=60_000)
        assert dialog.error.text().startswith("Error: 0.00 dB and 0.0°")
        driver.click("Use the model")

    with driver.answering(fit):
        driver.menu("Design", "Fit a model to the data")
    true = analyze(Design.parse(PLANT, "2")).continuous
    assert driver.analysis.continuous.step.overshoot == pytest.approx(true.step.overshoot, rel=1e-3)
    assert driver.window.plots.view("locus").excuse == ""
    assert driver.design.measured == before.measured
    driver.menu("View", "Measured data")
    assert {"data", "model"} <= set(driver.labels("measured-magnitude"))
    driver.click("Back to the data")
    assert driver.design == before


def run(capsys, *words):
    status = main([str(word) for word in words])
    return status, *capsys.readouterr()


def test_the_command_line_takes_a_file_as_the_plant(capsys, tmp_path):
    plant = ("--plant", write(tmp_path, "siglent"))
    status, out, err = run(capsys, "analyze", *plant, "--controller", "2", "--json")
    found, true = json.loads(out)["continuous"], analyze(Design.parse(PLANT, "2")).continuous
    assert (status, found["stable"], found["step"]) == (0, True, None)
    assert found["gain_rise_db"] == pytest.approx(true.margins.gain_rise_db, abs=0.1)
    assert "1: CH2; 2: CH3" in err
    options = ("--channel", "CH3", "--flip-sign", "--unstable-poles", "1", "--json")
    assert json.loads(run(capsys, "analyze", *plant, *options)[1])["continuous"]["stable"] is False
    exported = run(capsys, "export", *plant, "--controller", "1/s", "--ts", "1e-4")[1]
    assert exported.splitlines()[1].startswith("0,5e-05,1.0")


def test_a_file_of_data_overrides_a_design_and_an_expression_overrides_data(capsys, tmp_path):
    save(Design.parse("1/s^3", "2"), tmp_path / "a.loop")
    plant = ("--plant", write(tmp_path, "ltspice"))
    assert run(capsys, "analyze", tmp_path / "a.loop", *plant, "--check")[0] == 0
    save(measured(tmp_path), tmp_path / "b.loop")
    assert load(tmp_path / "b.loop").is_measured
    assert run(capsys, "analyze", tmp_path / "b.loop", "--plant", "1/s^3", "--check")[0] == 1


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (("--plant", "missing.csv"), "Cannot read missing.csv"),
        (("--plant", "bare.csv"), "after --units"),
        (("--plant", "1/s", "--flip-sign"), "--plant FILE"),
        (("--plant", "1/s", "--unstable-poles", "1"), "measured plant"),
        (("bare.csv",), "write --plant bare.csv"),
    ],
)
def test_command_line_faults(capsys, tmp_path, monkeypatch, words, message):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "bare.csv").write_text(rows("{f},{db},{deg}"))
    status, _, err = run(capsys, "analyze", *words)
    assert status == 2 and message in err


def test_drawing_a_measured_plant_opens_no_stray_window(qtlog, tmp_path):
    plant = str(write(tmp_path, "keysight"))
    assert main(["plot", "--plant", plant, "-o", str(tmp_path / "a.svg")]) == 0
    assert not qtlog.records  # off screen, Qt remarks on each window that is shown
