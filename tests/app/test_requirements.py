"""Stating requirements, seeing them, dragging them and tuning to them."""

import json
from dataclasses import replace

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton

from loopwright import Design, save
from loopwright.model.requirement import KINDS, Requirement
from loopwright.model.scenario import Stimulus
from loopwright_app.cli import main
from loopwright_app.plots.nyquist import COMPRESSED, on_nyquist

PLANT = "10/((1+10s)(1+5s)(1+s))"
SLOW = "8(1+10s)(1+5s)(1+s)/((1+250s)(1+0.4s)^2)"
REDESIGNS = {
    SLOW: "76.4°",
    "8(1+5s)(1+s)/(1+0.02s)^2": "73°",
    "0.0254(1+10s)(1+5s)/(s(1+s))": "63°",
}
LIMITS = (
    Requirement("error", max=0.1, signals=(Stimulus(), Stimulus(entry="output", size=5.0))),
    Requirement("crossover", min=0.2),
    Requirement("phase-margin", min=60.0),
)


def three_lags(controller, **changes):
    return replace(Design.parse(PLANT, controller), **{"requirements": LIMITS, **changes})


def rows(user):
    return [line.split("\t") for line in user.named("Requirements").text().splitlines()]


def filling(user, fields, button="OK", more=None):
    def answer(dialog):
        for name, text in fields.items():
            user.type(name, text, enter=False)
        if more:
            more(dialog)
        user.click(button)

    return user.answering(answer)


def add(user, title, fields, more=None):
    with filling(user, fields, more=more):
        user.menu("Design", "Add requirement", title)


def click_row(user, index):
    listed = user.named("Requirements")
    QTest.mouseClick(
        listed, Qt.MouseButton.LeftButton, pos=listed.row_area(index).center().toPoint()
    )


def test_the_three_lags_exercise(drive):
    user = drive(PLANT, "8")

    def add_disturbance(dialog):
        user.click("Add a signal")
        sizes = [w for w in dialog.findChildren(object) if w.property("accessibleName") == "Size"]
        user.type(sizes[-1], "5", enter=False)

    add(user, "Steady-state error", {"At most": "0.1"}, add_disturbance)
    add(user, "Crossover frequency", {"At least": "0.2"})
    add(user, "Phase margin", {"At least": "60"})
    assert user.design.requirements == LIMITS
    assert [(row[0], row[2]) for row in rows(user)] == [("FAIL", "unstable")] * 3
    assert rows(user)[0][3] == "needs gain K ≥ 5.9"
    for controller, margin in REDESIGNS.items():
        user.type("Controller", controller)
        assert [row[0] for row in rows(user)] == ["pass"] * 3 and rows(user)[2][2] == margin
    assert user.named("Requirements met").text() == "all met"


def test_an_error_on_its_limit_passes_and_noise_a_decibel_short_fails(drive):
    user = drive("1/(s+2)", "10(s+1)/(s(s/30+1))")
    add(
        user,
        "Steady-state error",
        {"At most": "0.1", "Size": "0.5"},
        lambda _: user.choose("Shape", "ramp"),
    )
    add(user, "Noise attenuation", {"At least": "20", "From": "50"})
    error, noise = rows(user)
    assert error[:3] == ["pass", "Steady-state error ≤ 0.1 for reference ramp of 0.5", "0.1"]
    assert noise == ["FAIL", "Noise attenuation ≥ 20 dB above 50 rad/s", "18.98 dB"]
    assert "Attenuation ≥ 20 dB (approx.)" in user.labels("bode-magnitude")


def test_the_panel_offers_every_kind_in_the_chosen_unit(drive):
    user = drive(PLANT, SLOW)
    user.workspace.set_hertz(True)
    offered = user.named("Add a requirement").menu().actions()
    assert sum(not action.isSeparator() for action in offered) == len(KINDS)
    add(user, "Crossover frequency", {"At least": "0,05"})
    assert user.design.requirements[0].min == pytest.approx(0.31415927)
    assert rows(user) == [["pass", "Crossover frequency ≥ 0.05 Hz", "0.0501 Hz"]]


def test_editing_and_deleting_with_undo(drive):
    user = drive(three_lags(SLOW))

    def expect_refusal(_):
        assert "at most 180" in user.named("Verdict").text()
        assert not user.named("OK", QAbstractButton).isEnabled()
        user.type("At least", "80", enter=False)
        assert user.named("Verdict").text() == "Not met: 76.4°"

    with filling(user, {"At least": "200"}, "Cancel", expect_refusal):
        click_row(user, 2)
    assert user.design.requirements == LIMITS
    with filling(user, {"At most": "1"}):
        user.menu("Design", "Edit requirement", "Crossover frequency ≥ 0.2 rad/s")
    assert rows(user)[1][1] == "Crossover frequency 0.2 to 1 rad/s"
    with filling(user, {}, "Delete"):
        click_row(user, 1)
    user.named("Requirements").setFocus()
    user.keys("Up")
    user.keys("Delete")
    assert user.design.requirements == LIMITS[2:]
    for _ in range(3):
        user.keys("Ctrl+Z")
    assert user.design == three_lags(SLOW)


@pytest.mark.parametrize(
    ("canvas", "start", "end", "index", "number", "value"),
    [
        ("bode-magnitude", 0.2 - 20j, 0.5 - 20j, 1, "min", 0.5),
        ("bode-magnitude", 0.0013 + 35.417j, 0.0013 + 19.085j, 0, "max", 0.6),
        ("bode-phase", 0.3 - 120j, 0.3 - 150j, 2, "min", 30),
        ("nyquist", -0.5 + 0.866j, -0.707 + 0.707j, 2, "min", 45),
        ("locus", -1.2 - 1.6j, -1.6 - 1.2j, 2, "min", 80),
    ],
)
def test_dragging_an_edge_moves_its_limit(drive, canvas, start, end, index, number, value):
    user = drive(three_lags(SLOW))
    user.drag(canvas, user.pixel(canvas, start), user.pixel(canvas, end))
    assert getattr(user.design.requirements[index], number) == pytest.approx(value, rel=0.005)
    user.keys("Ctrl+Z")
    assert user.design == three_lags(SLOW)


@pytest.mark.parametrize(
    ("requirement", "canvas", "point"),
    [
        (Requirement("settling-time", max=12.0), "response", 12 + 1j),
        (Requirement("overshoot", max=60.0), "response", 1 + 1.6j),
        (Requirement("control-effort", max=3.0), "control", 1 + 3j),
        (Requirement("crossover", min=2000.0), "bode-magnitude", 2000),
        (Requirement("noise-attenuation", min=20.0, above=2000.0), "bode-phase", 2000 - 90j),
        (Requirement("decay-rate", min=5.0), "locus", -5),
    ],
)
def test_axes_widen_to_show_a_limit(drive, requirement, canvas, point):
    user = drive("1/s")
    assert not user.canvas(canvas).frame.view.contains(complex(point))
    user.document.apply(lambda design: replace(design, requirements=(requirement,)), "Add")
    assert user.canvas(canvas).frame.view.contains(complex(point))
    for first, second in (("response", "control"), ("bode-magnitude", "bode-phase")):
        assert user.canvas(first).frame.view.right == user.canvas(second).frame.view.right


def test_an_edge_in_the_compressed_nyquist_plot(drive):
    user = drive(three_lags(SLOW, requirements=(Requirement("modulus-margin", min=0.5),)))
    user.workspace.switch(COMPRESSED, True)
    start, end = (user.pixel("nyquist", x) for x in on_nyquist(user.workspace, [-1.5, -1.8]))
    user.drag("nyquist", start, end)
    assert user.design.requirements[0].min == pytest.approx(0.8, abs=0.01)


def test_an_exercise_is_read_only_and_says_when_it_is_solved(drive):
    user = drive(three_lags("8", locked=True))
    assert user.named("Requirements met").text() == "0 of 3 met"
    with pytest.raises(LookupError):
        user.named("Add a requirement")
    click_row(user, 0)
    user.keys("Delete")
    hit = user.canvas("bode-magnitude").sketch.hit(user.pixel("bode-magnitude", 0.2 - 20j))
    assert hit.grip.begin is None and user.design.requirements == LIMITS
    user.type("Controller", SLOW)
    assert "solved" in user.named("Requirements met").text()


def test_the_tuner_meets_the_three_lags_requirements(drive, qtbot):
    start = three_lags("(1+s)^2/(s(1+s))")
    user = drive(start)
    user.menu("Design", "Tune to requirements")
    status = user.named("Tuner status")
    qtbot.waitUntil(lambda: status.text() == "Every requirement is met.", timeout=60_000)
    assert user.document.committed == start and "Gain K: 1 →" in user.named("Working").text()
    user.click("Apply")
    figures = user.analysis.to_dict()["continuous"]
    (crossover,) = figures["gain_crossovers"]
    assert figures["stable"] and figures["type"] == 1
    assert crossover["frequency"] >= 0.2 and crossover["phase_margin"] >= 60
    assert user.document.committed == user.design
    user.keys("Ctrl+Z")
    assert user.design == start and "not applied" in status.text()
    user.menu("Design", "Tune to requirements")
    assert user.analysis.continuous.stable and user.document.committed == start


def test_the_tuner_can_be_cancelled_and_names_what_still_fails(drive, qtbot):
    user = drive(three_lags("8"))
    tuner = user.window.docks.show("tuner")
    QTest.mouseClick(tuner.job.cancel_button, Qt.MouseButton.LeftButton)
    assert tuner.status.text() == "Not tuned." and not tuner.apply_button.isEnabled()
    user.click("Tune")
    qtbot.waitUntil(lambda: tuner.status.text() == "2 of 3 met.", timeout=60_000)
    assert "Still not met: Steady-state error" in tuner.caution.text()
    assert [row[0] for row in rows(user)] == ["FAIL", "pass", "pass"]


def test_marking_a_class(tmp_path, capsys):
    files = [str(tmp_path / f"{name}.loop") for name in ("good", "weak", "wild")]
    for file, controller in zip(files, (SLOW, "0.323", "8"), strict=True):
        save(three_lags(controller), file)
    assert main(["analyze", "--check", *files]) == 1
    good, weak, wild = capsys.readouterr().out.splitlines()
    assert good.endswith(": pass") and "not stable" in wild
    assert "FAIL (Steady-state error ≤ 0.1" in weak and weak.endswith(": 1.42)")
    assert main(["analyze", "--check", files[0]]) == 0
    assert "Requirements: 3 of 3 met" in capsys.readouterr().out
    main(["analyze", "--json", files[0]])
    error = json.loads(capsys.readouterr().out)["requirements"][0]
    assert error["continuous"] == {"passed": True, "achieved": pytest.approx(6 / 81)}
    assert error["least_gain"] == pytest.approx(5.9) and error["sampled"] is None
