"""From a typed plant to the coefficients in a file."""

import csv

import pytest
from PySide6.QtWidgets import QApplication

from loopwright import load


@pytest.fixture
def user(drive):
    user = drive()
    user.type("Plant", "0.1(1-2s)/(s(1+10s)(1+0.1s))")
    user.type("Controller", "2(1+10s)/(1+0.1s)")
    user.type("Sample time", "1 s")
    return user


def test_margins_stand_side_by_side(user):
    analog, sampled = user.headline.splitlines()
    assert "PM 63.9° at 0.218 rad/s" in analog and "GM 7.74 dB" in analog
    assert "PM 57.7°" in sampled and "GM 6.13 dB" in sampled
    assert {"PM 63.9°", "PM 57.7°"} <= set(user.labels("bode-phase"))
    assert {"GM 7.74 dB", "GM 6.13 dB"} <= set(user.labels("bode-magnitude"))
    user.choose("Method", "Backward")
    sampled = user.headline.splitlines()[1]
    assert "PM 51.0°" in sampled and "GM 5.56 dB" in sampled


def test_the_difference_equation_is_shown_and_copied(user):
    shown = user.named("Difference equation").text()
    assert shown.replace("−", "-") == "u[k] = -0.6667 u[k-1] + 35 e[k] - 31.67 e[k-1]"
    user.click("Copy: Difference equation")
    assert "31.66666666666" in QApplication.clipboard().text()
    user.click("Copy: Coefficients")
    assert QApplication.clipboard().text().splitlines()[0] == "k\tb\ta"
    user.click("Copy: Digital controller")
    assert "z" in QApplication.clipboard().text()


def test_export_csv(user, tmp_path):
    with user.answering(tmp_path / "out"):
        user.menu("File", "Export CSV")
    with (tmp_path / "out.csv").open(newline="", encoding="utf-8") as file:
        header, *rows = csv.reader(file)
    assert header == ["k", "b", "a", "ts", "method"]
    numbers = [float(cell) for row in rows for cell in row[:4]]
    assert numbers == pytest.approx([0, 35, 1, 1, 1, -95 / 3, 2 / 3, 1], rel=1e-14)


def test_save_and_reopen(user, drive, tmp_path):
    user.click("Notch")
    path = tmp_path / "größe.loop"
    with user.answering(path):
        user.keys("Ctrl+S")
    assert load(path) == user.design and not user.document.is_modified
    other = drive()
    with other.answering(path):
        other.menu("File", "Open")
    assert other.design == user.design
    assert other.window.windowTitle().startswith("größe.loop")


def test_invalid_text_keeps_the_last_good_design(user):
    before = user.design
    user.type("Plant", "1/(s+1")
    assert user.design == before and "bracket" in user.advice.lower()
    assert user.named("Plant").text() == "1/(s+1"
    user.keys("Esc")
    assert user.named("Plant").text() == before.plant
