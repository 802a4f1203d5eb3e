"""Exporting from the window."""

import csv
import re
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QApplication

from exported_designs import DESIGNS, HOSTILE_TITLE, PID
from loopwright import Design
from loopwright.discrete.word import FLOAT32, Word
from loopwright.formats.export import FORMATS, Options
from loopwright.model.design import Pin
from loopwright_app.dialogs.export import ExportDialog
from loopwright_app.theme import Theme

FAST = replace(DESIGNS["fifth order"], ts=1e-5)
SVG = "{http://www.w3.org/2000/svg}"


def dialog_of(user):
    dialog = user.window.findChild(ExportDialog)
    assert dialog.isVisible()
    return dialog


def test_the_dialog_previews_copies_and_saves_c(drive, tmp_path):
    user, path = drive(PID), tmp_path / "speed.c"
    user.click("Code")
    dialog = dialog_of(user)
    user.choose("Format", "C code")
    user.choose("Word length", "float32")
    user.type("Name in C", "2x", enter=False)
    assert "cannot be a name" in user.named("Export warnings").text()
    assert not dialog.save.isEnabled()
    user.type("Name in C", "speed", enter=False)
    expected = FORMATS["c"].text(PID, Options(FLOAT32, name="speed"))
    assert dialog.preview.toPlainText() == expected
    user.click(dialog.copy)
    with user.answering(path):
        user.click(dialog.save)
    assert QApplication.clipboard().text() == path.read_text("utf-8") == expected


def test_every_format_has_a_preview_that_follows_the_design(drive):
    user = drive(DESIGNS["two inputs, prefilter"])
    user.menu("File", "Export code or coefficients")
    preview = dialog_of(user).preview
    for kind in FORMATS.values():
        user.choose("Format", kind.title)
        assert preview.toPlainText() == kind.text(user.design, Options())
    user.choose("Format", "Difference")
    user.click("Semicolons and decimal commas")
    user.document.apply(lambda design: replace(design, ts=0.125), "Sample slower")
    assert ";0,125;tustin;" in preview.toPlainText()


def test_an_analog_design_opens_on_a_format_that_suits_it(drive):
    user = drive("1/s")
    user.menu("File", "Export code or coefficients")
    assert "import control" in dialog_of(user).preview.toPlainText()
    user.choose("Format", "C code")
    assert "needs a sample time" in user.named("Export warnings").text()


def test_spoilt_coefficients_are_saved_only_after_a_warning(drive, tmp_path):
    user, path = drive(FAST), tmp_path / "c.csv"
    user.click("Code")
    with user.answering("Cancel") as shown:
        user.click(dialog_of(user).save)
    assert "the controller is unstable" in shown[0]
    with user.answering("Export anyway", path):
        user.click(dialog_of(user).save)
    assert path.read_text("utf-8").startswith("k,b,a")
    with user.answering("Cancel") as again:
        user.menu("File", "Export CSV")
    assert again == shown


def test_the_word_length_panel_follows_the_choice_and_the_design(drive):
    user = drive(PID)
    user.menu("Design", "Digital lab", "Word length")
    user.choose("Word length", "Q15")
    user.click("Structure: Sections")
    assert "no harm" in user.named("Rounding warnings").text()
    user.document.apply(lambda design: replace(design, ts=0.002), "Sample faster")
    assert "the controller loses its integrator" in user.named("Rounding warnings").text()
    assert "C integrators\t1\t0" in user.named("Effect of rounding").text()
    user.choose("Word length", "Other")
    user.type("Fixed-point format", "Q1.14", enter=False)
    assert "beyond the range" in user.named("Rounding warnings").text()
    user.type("Fixed-point format", "Q6.4", enter=False)
    drawn = user.canvas("rounded-poles").sketch.points
    # The derivative's filter is at z = 49/51, and the nearest sixteenth is 15/16.
    assert {point for ink, _, point in drawn if ink == "controller"} == {1, 15 / 16}
    user.click("Export these coefficients")
    expected = FORMATS["sos"].text(user.design, Options(Word.parse("q6.4")))
    assert dialog_of(user).preview.toPlainText() == expected


def test_a_plot_is_saved_as_lines_and_text(drive, tmp_path):
    user, path = drive(replace(DESIGNS["lead"], title=HOSTILE_TITLE, ts=0.2)), tmp_path / "y.svg"
    with user.answering(path):
        user.option("response", "Export", "Save as SVG")
    root = ElementTree.parse(path).getroot()
    texts = [each.text.strip() for each in root.iter(f"{SVG}text")]
    assert {"Response", "Output y", "1"} <= set(texts)
    assert "Bode" not in texts
    assert root.find(f"{SVG}title").text.startswith("=1+1 */ /* <b>&amp;")
    assert not list(root.iter(f"{SVG}image"))


def test_pictures_follow_the_dark_theme_unless_white_is_asked_for(drive, tmp_path):
    user = drive(PID)
    light = user.workspace.theme
    user.window.plots.open_view("figures")
    user.workspace.set_theme(dark := Theme("dark", light.base_font))
    user.menu("File", "Export plots", "Copy as a picture")
    image = QApplication.clipboard().image()
    assert image.width() == pytest.approx(2 * user.window.plots.width(), rel=0.01)
    assert image.pixelColor(2, 2) == dark.colour("paper")
    user.menu("File", "Export plots", "Background", "Always white")
    with user.answering(tmp_path / "all.png"):
        user.menu("File", "Export plots", "Save as PNG")
    image = QImage(str(tmp_path / "all.png"))
    across = [image.pixelColor(x, image.height() // 3) for x in range(image.width())]
    assert across.count(light.colour("paper")) > 0.7 * len(across)
    assert user.workspace.theme is dark
    user.workspace.set_theme(light)


def test_the_data_behind_a_plot_is_its_curve_in_the_unit_shown(drive, tmp_path):
    lag = Design.parse("1/(s+1)")
    user, path = drive(replace(lag, pins=(Pin("=1+1", lag),))), tmp_path / "bode.csv"
    user.workspace.set_hertz(True)
    with user.answering(path):
        user.option("bode", "Export", "Save data as CSV")
    rows = list(csv.DictReader(path.read_text("utf-8").splitlines()))
    hertz, gain = (
        np.array([row[name] for row in rows if row[name]], dtype=float)
        for name in (f"bode-magnitude: analog: {x}" for x in ("frequency (Hz)", "magnitude (dB)"))
    )
    assert len(gain) > 50
    assert gain == pytest.approx(-10 * np.log10(1 + (2 * np.pi * hertz) ** 2))
    assert all(name.startswith("bode-") for name in rows[0])


def test_the_report_is_one_page_and_leaves_the_window_as_it_was(drive, tmp_path):
    user, path = drive(DESIGNS["prefilter"]), tmp_path / "report.pdf"
    before = user.window.grab().toImage().copy(0, 0, 1366, 650)
    with user.answering(path):
        user.menu("File", "Save report as PDF")
    content = path.read_bytes()
    assert len(re.findall(rb"/Type /Page\b", content)) == 1
    assert b"/Subtype /Image" not in content
    assert user.window.grab().toImage().copy(0, 0, 1366, 650) == before


def test_a_failed_save_says_why(drive, tmp_path):
    user = drive(PID)
    user.window.plots.show_only(["figures"])
    with user.answering(tmp_path / "data.csv", "OK") as shown:
        user.menu("File", "Export plots", "Save data as CSV")
    assert shown == ["There is no curve to take data from."]
    assert not list(tmp_path.glob("*.csv"))


@pytest.mark.parametrize("hide", ["close the views", "maximize a panel"])
def test_with_no_plot_in_view_there_is_no_picture(drive, hide):
    user = drive(PID)
    if hide == "close the views":
        user.window.plots.show_only([])
    else:
        user.click("Maximize or restore Loop")
    user.settle()
    with user.answering("OK") as shown:
        user.menu("File", "Export plots", "Copy as a picture")
    assert shown == ["No plot is in view. Choose one from the View menu."]
