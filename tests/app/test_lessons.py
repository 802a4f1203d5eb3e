"""Every step of every lesson opens, and the figures its text quotes are the design's own."""

import math
import re

import numpy as np
import pytest

from loopwright import analyze
from loopwright.formats.design_file import loads
from loopwright_app.menus.shelves import shelf
from loopwright_app.view import View

# A figure has a unit or decimals. Other numbers are parts of formulas.
FIGURE = re.compile(r"−?\d+\.\d+|−?\d+(?=°| (?:dB|rad/s|%|s\b|ms\b|times))")


def peak_input_sensitivity(loop):
    omega = np.linspace(1e-6, math.pi / loop.ts, 2001)
    return max(abs(loop.blocks.controller_z.response(omega) / (1 + loop.response(omega))))


def alias(loop, index):
    frequency, sampling = noise(loop)[index].frequency, math.tau / loop.ts
    return abs(frequency - sampling * round(frequency / sampling))


def noise(loop):
    return [each for each in loop._design.scenario.stimuli if each.shape == "sine"]


def state_gains(loop):
    """u = K1 (r - y) - K2 v, with v[k] = y[k] - y[k-1] + u[k-1]/2."""
    b = loop.blocks.controller_z.coefficients()[0]
    return b[0] + b[1], -b[1]


READINGS = {
    "pm": lambda loop: loop.margins.phase.phase_margin,
    "wc": lambda loop: loop.margins.phase.frequency,
    "gm": lambda loop: loop.margins.gain.gain_margin_db,
    "wp": lambda loop: loop.margins.gain.frequency,
    "fall": lambda loop: loop.margins.gain_fall_db,
    "spare": lambda loop: loop.margins.phase.delay_margin,
    "modulus": lambda loop: loop.modulus.margin,
    "over": lambda loop: loop.step.overshoot,
    "under": lambda loop: loop.step.undershoot,
    "settle": lambda loop: loop.step.settling_time,
    "error": lambda loop: (1 + 5) * loop.steady_state.step_error,
    "u0": lambda loop: max(abs(loop.trace(loop.horizon).u)),
    "ts": lambda loop: loop.ts,
    "ms": lambda loop: 1000 * loop.ts,
    "nyquist": lambda loop: math.pi / loop.ts,
    "hold": lambda loop: math.degrees(loop.margins.phase.frequency * loop.blocks.ts / 2),
    "delay": lambda loop: loop.blocks.plant.delay,
    "lag": lambda loop: math.degrees(loop.margins.phase.frequency * loop.blocks.plant.delay),
    "zero": lambda loop: max(zero.real for zero in loop.blocks.plant.zeros),
    "pole": lambda loop: 1 + min(pole.real for pole in loop.blocks.controller_z.poles),
    "slowest": lambda loop: abs(loop.poles[0].root),
    "limit": lambda loop: gain(loop) * 10 ** (loop.margins.gain_rise_db / 20),
    "b0": lambda loop: loop.blocks.controller_z.coefficients()[0][0],
    "b1": lambda loop: -loop.blocks.controller_z.coefficients()[0][1],
    "cs": peak_input_sensitivity,
    "csdb": lambda loop: 20 * math.log10(peak_input_sensitivity(loop)),
    "sine": lambda loop: noise(loop)[0].frequency,
    "sine2": lambda loop: noise(loop)[1].frequency,
    "alias": lambda loop: alias(loop, 0),
    "alias2": lambda loop: alias(loop, 1),
    "cutoff": lambda loop: loop.blocks.hardware.cutoff,
    "filtered": lambda loop: 100 * abs(loop.blocks.filter.response([noise(loop)[0].frequency])[0]),
    "k1": lambda loop: state_gains(loop)[0],
    "k2": lambda loop: state_gains(loop)[1],
    "required": lambda loop: loop._design.requirements[-1].min,
    "wanted": lambda loop: loop._design.requirements[1].min,
    "allowed": lambda loop: loop._design.requirements[0].max,
}


def gain(loop):
    return loop._design.controller.rational.gain


# What the figures of each step are, in order: of the first loop, or after "z:", of the sampled one.
QUOTED = {
    "Gain and margins": ["wc pm over", "wp gm", "pm gm over limit", "pm gm", "wanted required"],
    "Three lags in three attempts": [
        "allowed wanted required pm",
        "wc pm error settle",
        "wc pm settle u0",
        "wc pm u0",
        "",
    ],
    "The limit set by a right-half-plane zero": ["zero wc settle", "wc pm gm under", "wc pm gm"],
    "An unstable plant and two loops": ["", "fall", "wc pm"],
    "Dead time": ["wc pm spare", "delay lag pm gm", "delay pm settle"],
    "Emulation and the sample time": [
        "pm wc gm",
        "z:ts z:pm z:gm",
        "z:ts hold z:pm z:gm",
        "z:ts z:pm z:gm",
    ],
    "Methods compared": ["z:ts z:pm pm", "z:pm z:gm", "z:pole", "z:ts"],
    "Aliasing": [
        "z:ms z:nyquist z:sine z:alias",
        "z:sine z:sine2 z:alias z:alias2",
        "z:cutoff z:filtered z:pm",
    ],
    "Ripple between the samples": ["over settle", "pole", "pole over"],
    "A lead in the w-plane": ["pm", "pm", "pole over"],
    "The root locus in z": ["ts limit", "ts limit over", "ts limit over"],
    "RST and robustness": ["slowest b0 b1 cs csdb", "slowest b0 b1 cs modulus", "cs modulus", ""],
    "LQR": ["k1 k2 u0 pm", "k1 k2 u0 settle pm", "k1 k2 u0 pm settle", "k1 k2", ""],
}


def test_every_lesson_is_checked():
    assert list(shelf("lessons")) == list(QUOTED)


@pytest.mark.parametrize("title", QUOTED)
def test_the_text_quotes_the_design(title):
    for step, names in zip(loads(shelf("lessons")[title]).steps, QUOTED[title], strict=True):
        loops = analyze(step.design).loops
        figures = FIGURE.findall(" ".join(step.text.split()))
        for quoted, name in zip(figures, names.split(), strict=True):
            sampled, _, reading = name.rpartition(":")
            value = READINGS[reading](loops[-1 if sampled else 0])
            decimals = len(quoted.partition(".")[2])
            assert f"{value:.{decimals}f}" == quoted.replace("−", "-"), (step.title, name)


@pytest.mark.parametrize("title", QUOTED)
def test_every_step_opens_with_its_views(drive, title):
    user = drive()
    user.menu("Lessons", title)
    for step in user.design.steps:
        assert user.window.size().toTuple() == (1366, 768)
        assert user.named("Lesson").heading.text() == f"{title} – {step.title}"
        assert user.document.committed.controller == step.design.controller
        for name in step.views:
            assert name in user.window.plots.shown or user.window.docks.is_shown(name)
        assert set(step.switches) <= {
            *user.workspace.usual_switches,
            "z-plane",
            "compressed-radius",
        }
        assert not [v.excuse for v in user.window.findChildren(View) if v.isVisible() and v.excuse]
        user.keys("PgDown")
