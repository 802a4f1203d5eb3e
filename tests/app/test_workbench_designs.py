"""Pins, parameters, the prefilter and the inner loop, with the mouse."""

import math
from dataclasses import replace

import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest

from loopwright import Design, load, save
from loopwright.analysis.loop import Loop
from loopwright.model.pins import with_pin
from loopwright.model.requirement import Requirement
from loopwright.model.scenario import Stimulus
from loopwright_app.plots.workbench_layers import CANVASES
from loopwright_app.widgets.table import Table

THREE_LAGS = "10/((1+10s)(1+5s)(1+s))"
REDESIGNS = {
    "slow": "8(1+10s)(1+5s)(1+s)/((1+250s)(1+0.4s)^2)",
    "<b>fast & loud": "8(1+5s)(1+s)/(1+0.02s)^2",
    "integral": "0.0254(1+10s)(1+5s)/(s(1+s))",
}


def naming(name):
    def answer(dialog):
        QTest.keyClicks(dialog.focusWidget(), name)
        QTest.keyClick(dialog, Qt.Key.Key_Return)

    return answer


def pin(user, name):
    with user.answering(naming(name)):
        user.click("Pin")


def table(user, name):
    lines = user.named(name, Table).text().splitlines()
    return {title: cells for title, *cells in (line.split("\t") for line in lines)}


def test_three_redesigns_compare_in_the_table(drive, tmp_path):
    signals = (Stimulus(), Stimulus(entry="output", size=5))
    requirements = (
        Requirement("error", max=0.1, signals=signals),
        Requirement("crossover", min=0.2),
        Requirement("phase-margin", min=60),
    )
    user = drive(replace(Design.parse(THREE_LAGS), requirements=requirements))
    for name, controller in REDESIGNS.items():
        user.type("Controller", controller)
        pin(user, name)
    user.type("Controller", "8")
    user.menu("Design", "Pinned designs", "Compare")
    rows = table(user, "Comparison")
    assert rows[""] == ["Present", *REDESIGNS]
    assert rows["Requirements"] == ["3 not met", "All met", "All met", "All met"]
    assert rows["PM ≥ 60°"] == ["✗ unstable", "✓ 76.4°", "✓ 73°", "✓ 63°"]
    assert rows["Analog"] == ["Unstable", "Stable", "Stable", "Stable"]
    assert rows["Phase margin"] == ["−29.8°", "76.4°", "73.0°", "63.0°"]
    assert rows["Step error"] == ["–", f"{1 / 81:.3g}", f"{1 / 81:.3g}", "0"]
    save(user.design, tmp_path / "pinned.loop")
    assert load(tmp_path / "pinned.loop") == user.design


def test_restore_rename_and_delete_are_undoable(drive):
    user = drive("1/(s(s+1))", "1", ts=0.1)
    pin(user, "first")
    user.type("Controller", "3")
    user.type("Sample time", "0.2")
    pin(user, "first")
    assert "already pinned" in user.advice
    user.choose("Signal", "Ramp")
    before = user.design
    user.menu("Design", "Pinned designs", "first", "Restore")
    assert (user.design.controller.gain, user.design.ts) == (1, 0.1)
    assert (user.design.pins, user.design.scenario) == (before.pins, before.scenario)
    with user.answering(naming("second")):
        user.menu("Design", "Pinned designs", "first", "Rename")
    user.menu("View", "Comparison")
    assert table(user, "Comparison")[""] == ["Present", "second"]
    user.type("Name of pin 1", "third")
    assert user.design.pins[0].name == "third"
    user.click("Delete pin 1")
    assert not user.design.pins
    for _ in range(4):
        user.click("Undo")
    assert user.design == before


def test_a_ghost_is_in_every_plot_and_is_analyzed_once(drive, monkeypatch):
    pinned = with_pin(Design.parse("1/(s(s+1))", "1", ts=0.1), "old")
    user = drive(replace(pinned, controller=pinned.controller.with_gain(2)), size=(1920, 1080))
    views = ["bode", "locus", "nyquist", "nichols", "sensitivities", "tolerance", "response"]
    user.window.plots.show_only([*views, "comparison"])
    user.click("Error e")
    for canvas in CANVASES:
        assert "old (analog)" in [name for name, _, _ in user.canvas(canvas).sketch.series]
    gains, make = [], Loop.__init__
    monkeypatch.setattr(
        Loop, "__init__", lambda *args: gains.append(args[1].controller.gain) or make(*args)
    )
    start = user.pixel("bode-magnitude", 1 + 20j * math.log10(math.sqrt(2)))
    user.drag("bode-magnitude", start, start - 20j, moves=2)
    assert gains and min(gains) > 2


def test_parameters_slide_and_give_a_family(drive):
    user = drive("1/(s+1)^3")
    user.type("Plant", "K/(s+1)^3", enter=False)
    user.click("Make K a parameter")
    user.type("Range of K", "0.5 to 4")
    assert table(user, "Worst margins")["Analog"][1] == "6.02 dB"
    assert "worst GM 6.02 dB" in user.labels("bode-magnitude")
    slider, steps = user.named("Parameter K slider"), user.document.undo_stack.count()
    middle = slider.height() // 2
    handle = QPoint(7 + (slider.width() - 14) * slider.value() // slider.maximum(), middle)
    QTest.mousePress(slider, Qt.MouseButton.LeftButton, pos=handle)
    QTest.mouseMove(slider, QPoint(slider.width(), middle))
    assert user.design.values == {"K": 4} and "GM 6.02 dB" in user.headline
    QTest.mouseRelease(slider, Qt.MouseButton.LeftButton, pos=QPoint(slider.width(), middle))
    assert user.document.undo_stack.count() == steps + 1
    user.type("Range of K", "1 to 9")
    assert "Analog: 1 of 10 not stable" in table(user, "Worst margins")
    shown = user.labels("bode-magnitude")
    assert "family: 1 of 10 not stable" in shown and not any("worst" in text for text in shown)
    user.type("Plant", "1/(s+1)")
    with pytest.raises(LookupError):
        user.named("Value of K")


def test_an_inner_loop_around_an_unstable_plant(drive):
    user = drive("1/(s-1)")
    user.menu("Design", "Inner loop")
    user.type("Controller", "11")
    assert "PM 84.8° at 11 rad/s" in user.headline
    user.click("outer loop")
    user.type("Controller", "5/s")
    assert "PM 63.7° at 4.93 rad/s" in user.headline
    assert user.named("Inner controller").text() == "11"
    user.menu("Design", "Inner loop")
    assert user.design.inner is None and "Unstable" in user.headline


def test_a_prefilter_changes_the_response_and_not_the_margins(drive):
    user = drive("1/s", "(1+s)/s")
    margins = user.analysis.continuous.margins
    user.menu("Design", "Prefilter")
    user.type("Prefilter", "1/(1+s)")  # leaves 1/(s^2 + s + 1)
    assert f"overshoot {100 * math.exp(-math.pi / math.sqrt(3)):.1f} %" in user.headline
    assert user.analysis.continuous.margins == margins
    user.menu("Design", "Prefilter")
    with pytest.raises(LookupError):
        user.named("Prefilter")
