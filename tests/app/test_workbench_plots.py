"""The Nichols chart, the sensitivities, the layers and the response plot, with the mouse."""

import math

import numpy as np
import pytest

from loopwright.model.scenario import Scenario, Stimulus


def curve(user, canvas, name="analog"):
    return next((x, y) for own, x, y in user.canvas(canvas).sketch.series if own == name)


@pytest.mark.parametrize("ts", [None, 0.05])
def test_dragging_on_the_nichols_chart(drive, ts):
    user = drive("1/(s(s+1))", "2(1+0.5s)/(1+0.1s)", ts=ts)
    user.menu("View", "Nichols")
    assert "3 dB" in user.labels("nichols")
    (gain,), (phase,) = user.analysis.continuous.bode([0.4])
    held = complex(phase, gain)
    user.drag("nichols", user.pixel("nichols", held), user.pixel("nichols", held + 6j))
    assert user.design.controller.gain == pytest.approx(2 * 10 ** (6 / 20), rel=1e-3)
    user.keys("Ctrl+Z")
    at_five = 2 * (1 + 1j) / (1 + 0.5j) / (5j * (5j + 1))  # L(5j), were the zero at -5
    target = complex(np.angle(at_five, deg=True) % -360, 20 * math.log10(abs(at_five)))
    user.drag("nichols", user.grip("nichols", "Move zero"), user.pixel("nichols", target), moves=8)
    assert user.design.controller.rational.zeros[0] == pytest.approx(-5, rel=0.01)
    user.right_click("nichols", user.pixel("nichols", held), "Add lag")
    assert len(user.design.controller.parts) == 3


def test_sensitivities_templates_and_tolerated_errors(drive):
    user = drive("1/(s(s+1))", "1")
    user.menu("View", "Sensitivities")
    assert "peak 1.25 dB at 0.707 rad/s" in user.labels("sensitivity-t")  # 2/sqrt(3)
    user.option("sensitivities", "Template: modulus margin 0.5")
    user.option("sensitivities", "Template: delay margin of one sample")
    assert "the delay template needs a sample time" in user.labels("sensitivity-t")
    user.type("Sample time", "0.1")
    assert {"modulus margin 0.5", "delay margin 1 sample"} <= set(user.labels("sensitivity-s"))
    user.menu("View", "Tolerated plant error")
    assert "least 86.6 % at 0.707 rad/s" in user.labels("tolerance-multiplicative")
    user.type("Controller", "-1")
    shown = user.labels("tolerance-additive")
    assert "analog loop not stable" in shown and not any("least" in text for text in shown)


def test_cancelling_a_plant_pole(drive):
    user = drive("1/((s+2)(s-1))", "5")
    user.right_click("locus", user.pixel("locus", 1), "Cancel this plant pole")
    assert "unstable pole cannot be cancelled" in user.advice and not user.design.controller.parts
    user.right_click("locus", user.pixel("locus", -2), "Cancel this plant pole")
    assert user.design.controller.rational.zeros == (-2,) and user.design.controller.gain == 5


def test_layers_on_bode_and_locus(drive):
    user = drive("1/(s(s+1))", "10(1+0.5s)/(1+0.05s)", ts=0.05)
    user.option("bode", "Straight-line asymptotes")
    user.option("bode", "Plant and controller")
    assert np.interp(1, *curve(user, "bode-magnitude", "straight lines")) == pytest.approx(20)
    assert np.interp(1, *curve(user, "bode-phase", "plant")) == pytest.approx(-135, abs=0.1)
    highest = curve(user, "bode-phase", "controller")[1].max()
    assert highest == pytest.approx(math.degrees(math.asin(9 / 11)), abs=0.1)
    assert highest < user.canvas("bode-phase").frame.view.top
    user.option("locus", "Damping grid")
    user.option("locus", "Frequency grid")
    for plane in "sz":
        user.click(plane)
        assert {"ζ 0.7", "arcs: ωn, rad/s"} <= set(user.labels("locus"))


def test_circles_on_nyquist(drive):
    user = drive("1/(s+1)^3", "1")
    user.option("nyquist", "Modulus-margin circle")
    user.option("nyquist", "Circle criterion")
    margin = np.abs(1 + 1 / (1j * np.linspace(0, 5, 5000) + 1) ** 3).min()
    assert f"M {margin:.3g}" in user.labels("nyquist")
    assert (
        f"{1 / (1 + margin):.3g} to {1 / (1 - margin):.3g}" in user.named("Circle criterion").text()
    )
    user.type("Sector", "[0, 3.9]")
    assert "sector [0, 3.9] met" in user.labels("nyquist")
    user.type("Sector", "0 to 4.1")
    assert "sector [0, 4.1] not met" in user.labels("nyquist")
    user.type("Sector", "2, 1")
    assert "a < b" in user.advice and user.design.sector.high == 4.1


def test_choosing_the_signal(drive):
    user = drive("1/s", "2")
    user.choose("Signal", "Ramp")
    user.click("Error e")
    time, error = curve(user, "error")
    assert error == pytest.approx((1 - np.exp(-2 * time)) / 2)
    user.choose("Signal", "Impulse")
    assert "impulse 2 δ" in user.labels("control")
    user.choose("Signal enters", "at plant input")
    time, output = curve(user, "response")
    assert output == pytest.approx(np.exp(-2 * time))
    assert not any("impulse" in text for text in user.labels("control"))
    user.hover("response", user.pixel("response", 0.5 + 0.7j))
    (reading, _), *_ = user.canvas("control").overlay().placed_labels
    assert float(reading.text.removeprefix("u = −")) == pytest.approx(2 / math.e, rel=1e-3)


def test_the_signals_panel(drive):
    user = drive("1/s", "2", ts=0.1)
    user.click("More")
    user.click("Add signal")
    user.choose("Shape of signal 2", "Sine")
    for name, text in (("Size", "3"), ("Start", "50"), ("Frequency", "0.2")):
        user.type(f"{name} of signal 2", text)
    assert user.design.scenario.stimuli[1] == Stimulus("sine", "input", 3, 0.2, 50)
    assert user.canvas("response").frame.view.right > 50 + 2 * math.tau / 0.2
    user.click("Delete signal 1")
    user.type("Sensor noise", "0.1")
    time, control = curve(user, "control", "sampled")
    assert 0.1 < control[time < 50].std() < 0.5
    user.type("Noise seed", "1.5")
    assert "whole number" in user.advice
    user.type("Noise seed", "7")
    assert not np.array_equal(curve(user, "control", "sampled")[1], control)
    user.click("Unit step only")
    assert user.design.scenario == Scenario()


def test_an_unstable_sampled_loop_is_seen_to_diverge(drive):
    user = drive("1/s", "20.2", ts=0.1)  # the pole is at z = -1.02
    assert "sampled loop not stable" in user.labels("response")
    swing = np.abs(curve(user, "response", "sampled")[1] - 1).max()
    assert swing > 2.9 and user.canvas("response").frame.view.top > 3


def test_the_control_of_a_plant_in_z_is_a_staircase(drive):
    time, control = curve(drive("1/(z-1)", "0.5", ts=1), "control", "sampled")
    assert np.interp([0.9, 1.1, 1.9, 2.5], time, control) == pytest.approx([0.5, 0.25, 0.25, 0.125])


def test_a_crowded_locus_opens_on_its_dominant_poles(drive):
    user = drive("24.5/((s^2-1635)(1+0.002s))", "800(1+0.2s)(1+0.022s)/(s(1+0.0015s))")
    pair = max(user.analysis.continuous.locus.closed_loop, key=lambda pole: pole.imag)
    assert abs(user.pixel("locus", pair) - user.pixel("locus", pair.conjugate())) > 50
    assert not user.canvas("locus").frame.view.contains(-500)
    user.click("wide")
    assert user.canvas("locus").frame.view.contains(-500)
    user.type("Plant", "1/s")
    user.type("Controller", "1")
    with pytest.raises(LookupError):
        user.named("Range of the root locus")


def test_a_root_dragged_off_the_locus_is_followed(drive):
    user = drive("1/(s(1+s))", "4(1+0.5s)/(1+0.1s)")
    user.drag("locus", user.pixel("locus", -10), user.pixel("locus", -30))
    assert user.canvas("locus").frame.view.contains(-30)


def test_a_long_expression_takes_a_line_of_its_own(drive):
    user = drive("1/s")
    field = user.named("Controller")
    beside_title = field.width()
    user.type(field, "160(1+0.022s)(1+0.2s)(1+0.3s)/(s(1+0.0015s)^2)")
    assert field.width() > 1.2 * beside_title
    user.type(field, "2")
    assert field.width() == beside_title


def test_a_marker_waiting_at_the_edge_of_nyquist_does_not_jump(drive):
    user = drive("1/(s(1+s))", "2(1+10s)/(1+9s)")
    start = user.grip("nyquist", "Move zero")
    user.workspace.select(next(iter(user.design.shaped.handles)))
    user.drag("nyquist", start, start - 8j)
    assert 0.101 < -user.design.controller.parts[0].root < 0.12


def test_a_notch_is_typed_in_hertz(drive):
    user = drive("1/s")
    user.right_click("bode-magnitude", user.pixel("bode-magnitude", 3), "Add notch")
    user.workspace.set_hertz(True)
    user.type("Notch frequency", "50")
    assert user.design.controller.parts[0].frequency == pytest.approx(100 * math.pi)
    assert user.named("Notch frequency").text() == "50"
