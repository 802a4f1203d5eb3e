"""Designing in s, z and w, and choosing the sample time, through the window."""

import math
import re

import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest


def numbers(text):
    plain = text.replace("− ", "-").replace("−", "-").replace("^{2}", "")
    return [float(each) for each in re.findall(r"-?\d+\.?\d*", plain)]


def law(user):
    return np.concatenate(user.design.blocks.controller_z.coefficients())


def test_a_lead_designed_in_w(drive):
    user = drive("1/(s(s+1))", ts=0.2)
    user.click("Design route: w")
    assert numbers(user.named("Plant in w").text()) == pytest.approx(
        [-0.000332, -0.09635, 0.99668, 0.99668], rel=1e-4
    )
    user.type("Controller", "2")
    assert user.design.controller.plane == "w" and "PM 31.6°" in user.labels("bode-phase")
    user.type("Controller", "2(1+0.97856w)/(1+0.32619w)")
    assert "PM 50.4°" in user.headline
    assert law(user) / [2, 2, 1, 1] == pytest.approx([2.5307, -2.0614, 1, -0.5307], abs=1e-4)
    assert "z − 0.5307" in user.named("C(z)").text()


@pytest.mark.parametrize(("ts", "critical"), [(0.5, 8.166), (1, 4.328), (2, 2.626)])
def test_where_the_z_locus_leaves_the_unit_circle(drive, ts, critical):
    user = drive("1/(s+1)", "z/(z-1)", ts=ts)
    user.option("locus", "Critical gains")
    assert f"K = {critical}" in user.labels("locus")


def test_the_plot_shows_the_overshoot_between_deadbeat_samples(drive):
    user = drive("1/(s(s+1))", "(2.718z-1)/(z+0.718)", ts=1)
    trace = user.analysis.sampled.trace(user.canvas("response").frame.view.right)
    assert trace.sample_y[1:] == pytest.approx(1, abs=1e-3)
    assert trace.y.max() == pytest.approx(1.36, abs=0.005)
    assert user.canvas("response").frame.view.top > 1.36
    assert round(numbers(user.headline.split("overshoot")[1])[0]) == 36


@pytest.mark.parametrize("plant", ["1/(s(s+1))", "0.1/((z-1)(z-0.6))"])
def test_switching_route_carries_the_controller_over(drive, plant):
    user = drive(plant, "2(s+1)/(s+4)", ts=0.2, method="matched")
    before = law(user)
    for plane in "zwszsw":
        user.click(f"Design route: {plane}")
        assert user.design.controller.plane == plane and law(user) == pytest.approx(before)


@pytest.mark.parametrize("plant", ["1/(s(s+1))", "0.1/((z-1)(z-0.6))"])
def test_roots_are_dragged_in_z_and_in_w(drive, plant):
    user = drive(plant, "(z-0.8)/(z-0.2)", ts=0.2)
    user.drag("locus", user.grip("locus", "Move pole"), user.pixel("locus", -0.4))
    assert law(user)[-1] == pytest.approx(0.4, abs=0.01)
    user.click("Design route: w")
    start = user.grip("bode-magnitude", "Move zero")
    user.drag("bode-magnitude", start, complex(user.pixel("bode-magnitude", 1).real, start.imag))
    b = law(user)[:2]
    assert -b[1] / b[0] == pytest.approx((1 - 0.1) / (1 + 0.1), abs=0.005)


def test_the_hold_as_a_delay_or_a_lag(drive):
    user = drive("1/s", "2", ts=0.2)
    user.menu("Design", "Digital lab", "Hold in the analog loop", "Delay of T/2")
    assert f"PM {90 - math.degrees(0.2):.1f}°" in user.headline.splitlines()[0]
    user.choose("Hold in the analog loop", "Lag")
    crossover = math.sqrt((math.sqrt(1 + 4 * 0.04) - 1) / 0.02)
    margin = 90 - math.degrees(math.atan(0.1 * crossover))
    assert f"PM {margin:.1f}°" in user.headline.splitlines()[0]


def test_the_advisor_gives_each_rule_and_the_cost_of_the_hold(drive):
    """1/(s(s+1)) closes with wn = 1 and damping 0.5."""
    user = drive("1/(s(s+1))", ts=0.3)
    crossover, bandwidth = math.sqrt((5**0.5 - 1) / 2), math.sqrt((5**0.5 + 1) / 2)
    period, settling = math.tau / math.sqrt(0.75), 8.076
    expected = [
        ("✓", math.tau / crossover / 100 * 1000, math.tau / crossover / 5),  # the first in ms
        ("✓", math.tau / bandwidth / 25, math.tau / bandwidth / 6),
        ("✗", settling / 10, settling / 4),
        ("✗", period / 10, period / 4),
        ("✓", 0.25, 1.5),
    ]
    *rules, cost = user.named("Advice on the sample time").text().splitlines()
    for line, (mark, *span) in zip(rules, expected, strict=True):
        assert line[0] == mark and numbers(line.split(":")[1]) == pytest.approx(span, rel=5e-3)
    assert numbers(cost) == [round(math.degrees(crossover * 0.15), 1)]
    user.click(user.named("Advice on the sample time"))
    assert "sample-time" in user.window.plots.shown


def test_the_end_of_stability_is_marked_and_can_be_dragged_past(drive):
    """3/s closes with its pole at z = 1 - 3T."""
    user = drive("1/s", "3", ts=0.1)
    user.menu("View", "Digital lab", "Margins against sample time")
    canvas = "sample-time-phase"
    assert {"unstable from 0.6667 s", f"{math.degrees(math.acos(0.15)):.1f}°"} <= set(
        user.labels(canvas)
    )
    assert f"{20 * math.log10(2 / 0.3):.1f} dB" in user.labels("sample-time-gain")
    user.drag(canvas, user.grip(canvas, "Change sample time"), user.pixel(canvas, 0.8 + 50j))
    assert user.design.ts == pytest.approx(0.8, rel=0.01) and not user.analysis.sampled.stable
    user.keys("Ctrl+Z")
    assert user.design.ts == 0.1
    user.type("Controller", "4")
    assert "unstable from 0.5 s" in user.labels(canvas)


def test_methods_are_compared_and_chosen(drive):
    user = drive("0.1(1-2s)/(s(1+10s)(1+0.1s))", "2(1+10s)/(1+0.1s)", ts=1)
    user.menu("Design", "Digital lab", "Methods compared")
    table = user.named("Methods compared", type(user.window.plots.view("methods").table))
    lines = table.text().splitlines()
    assert "Analog\t63.9°\t7.74 dB" in lines[1] and "Tustin\t57.7°\t6.13 dB" in lines[2]
    assert "Backward Euler\t51.0°\t5.56 dB" in lines[3] and "Euler\tnot stable" in lines[4]
    assert lines[-1].startswith("Not possible: Impulse")
    at = QPoint(30, round(3.5 * table.height() / len(lines)))
    QTest.mouseClick(table, Qt.MouseButton.LeftButton, pos=at)
    assert user.design.method == "backward"
    QTest.keyClick(table, Qt.Key.Key_Up)
    assert user.design.method == "tustin"
    user.click("Design route: z")
    assert "Design in s" in user.window.plots.view("methods").excuse
