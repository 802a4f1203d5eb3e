"""The hardware panel, long runs and exported traces."""

import math
from dataclasses import replace

import numpy as np
import pytest

from loopwright import Design
from loopwright.model.hardware import Hardware
from loopwright.model.scenario import Scenario, Stimulus


def finish(user, qtbot):
    view = user.window.plots.view("long-run")
    qtbot.waitUntil(lambda: not view.job.is_running, timeout=60_000)
    return view.run


def test_the_panel_sets_every_part_of_the_hardware(drive):
    user = drive("1/s", "2", ts=0.1)
    user.menu("Design", "Digital lab", "Hardware")
    before = user.analysis.sampled.margins.phase
    user.type("Computation delay", "1")
    lost = before.phase_margin - user.analysis.sampled.margins.phase.phase_margin
    assert lost == pytest.approx(math.degrees(before.frequency * 0.1))
    user.type("Computation delay", "0,35")
    user.choose("Hold", "First")
    user.choose("Anti-aliasing filter", "Bessel, order 4")
    assert user.design.hardware.cutoff == 16
    for name, text in (("Cutoff", "25"), ("ADC step", "1/256"), ("DAC step", "0.01")):
        user.type(name, text)
    user.type("Upper limit", "1.5")
    user.type("Lower limit", "-1")
    user.click("Anti-windup")
    assert user.design.hardware == Hardware(
        "foh", 0.35, "bessel-4", 25, 1 / 256, 0.01, -1, 1.5, True
    )
    user.type("Lower limit", "2")
    assert user.design.hardware.u_min == -1 and "below" in user.advice
    user.type("Upper limit", "")
    assert user.design.hardware.u_max is None
    user.click("Disturbances and noise")
    assert user.window.docks.is_shown("signals")


def test_a_refused_choice_is_put_back(drive):
    user = drive("1/(z-0.5)", "0.2", ts=0.1)
    user.menu("Design", "Digital lab", "Hardware")
    user.choose("Hold", "First")
    assert user.named("Hold").currentText() == "Zero-order" and "plant in z" in user.advice


def test_noise_appears_at_its_alias_and_the_filter_reduces_it(drive, qtbot):
    noise = Scenario(tuple(Stimulus("sine", "sensor", 1.0, each) for each in (400.0, 500.0)))
    user = drive(replace(Design.parse("1/(s+1)", "2", ts=0.03), scenario=noise))
    aliases = np.array([2 * math.tau / 0.03 - 400, 500 - 2 * math.tau / 0.03])

    def amplitudes():
        """Of the two aliases in u, once it has settled; nothing else may be left in it."""
        user.menu("Design", "Digital lab", "Long run")
        user.type("Samples to run", "1500")
        run = finish(user, qtbot)
        turns = np.outer(run.time[500:], aliases)
        weights, residue, *_ = np.linalg.lstsq(
            np.hstack([np.sin(turns), np.cos(turns)]), run.u[500:]
        )
        assert residue < 1e-12
        return np.hypot(weights[:2], weights[2:])

    def through_loop():
        return 2 / np.abs(1 + user.analysis.sampled.response(aliases))

    assert amplitudes() == pytest.approx(through_loop())
    user.menu("Design", "Digital lab", "Hardware")
    user.choose("Anti-aliasing filter", "Butterworth, order 2")
    user.type("Cutoff", "50")
    gains = 1 / np.sqrt(1 + np.array([8.0, 10.0]) ** 4)
    assert amplitudes() == pytest.approx(gains * through_loop())
    user.menu("Design", "Digital lab", "Aliasing")
    assert user.named("Aliases").text().splitlines()[1:] == [
        f"400 rad/s\t18.88 rad/s\t{gains[0]:.4g}",
        f"500 rad/s\t81.12 rad/s\t{gains[1]:.4g}",
    ]


def test_a_run_is_exported_cancelled_and_marked_stale(drive, qtbot, tmp_path):
    user = drive("1/s", "2", ts=0.1)
    user.menu("Design", "Digital lab", "Hardware")
    user.click("Long run")
    assert len(finish(user, qtbot).time) == 10_000  # it does not open empty
    user.type("Samples to run", "5,000")
    first = finish(user, qtbot)
    with user.answering(tmp_path / "run.csv"):
        user.click("Export run")
    finish(user, qtbot)
    table = np.genfromtxt(tmp_path / "run.csv", delimiter=",", names=True)
    assert table.dtype.names == ("k", "time", "r", "y", "measured", "e", "u")
    assert table["k"].tolist() == list(range(5000))
    assert table["y"] == pytest.approx(1 - 0.8 ** table["k"])
    user.type("Upper limit", "1")
    assert "has changed" in user.named("State of the run").text()
    user.type("Samples to run", "2e6")
    user.click("Cancel")
    assert finish(user, qtbot) is first and "Cancelled" in user.named("State of the run").text()
    user.type("Samples to run", "0.5")
    assert "whole number" in user.named("State of the run").text()


def test_traces_are_exported_between_the_samples_too(drive, tmp_path):
    user = drive("1/s", "2", ts=0.1)
    with user.answering(tmp_path / "traces.csv"):
        user.menu("File", "Export traces")
    table = np.genfromtxt(
        tmp_path / "traces.csv", None, delimiter=",", names=True, encoding="utf-8"
    )
    analog, sampled = (table[table["loop"] == name] for name in ("analog", "sampled"))
    assert analog["y"] == pytest.approx(1 - np.exp(-2 * analog["time"]), abs=1e-8)
    k = np.arange(100)
    assert sampled["y"] == pytest.approx(np.interp(sampled["time"], 0.1 * k, 1 - 0.8**k), abs=1e-6)
