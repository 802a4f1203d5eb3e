"""Every gesture, made with the mouse, and the controller and read-outs that result."""

import math

import pytest

from window_driver import SHIFT

MAGNITUDE, PHASE = "bode-magnitude", "bode-phase"


@pytest.fixture
def user(drive):
    return drive("1/(s(s+1))", "4(1+0.5s)/(1+0.1s)", ts=0.1)


def loop_at(omega):
    s = 1j * omega
    return 4 * (1 + 0.5 * s) / (1 + 0.1 * s) / (s * (s + 1))


def on_curve(omega):
    return complex(omega, 20 * math.log10(abs(loop_at(omega))))


def law(user):
    return user.design.controller.rational


def test_the_magnitude_curve_drags_the_gain(user):
    start = on_curve(0.3)
    user.drag(MAGNITUDE, user.pixel(MAGNITUDE, start), user.pixel(MAGNITUDE, start - 20j))
    assert user.design.controller.gain == pytest.approx(0.4, rel=1e-3)
    assert user.named("Gain").text() == "0.4"
    assert user.document.undo_stack.count() == 1


def test_everything_follows_during_the_drag_and_the_axes_hold_still(user):
    names = (MAGNITUDE, "locus", "nyquist", "response")
    views = [user.canvas(name).frame.view for name in names]
    shown = [user.headline, user.named("Difference equation").text(), user.labels(PHASE)]
    user.press(MAGNITUDE, user.pixel(MAGNITUDE, on_curve(0.3)))
    user.move(user.pixel(MAGNITUDE, on_curve(0.3) + 30j))
    now = [user.headline, user.named("Difference equation").text(), user.labels(PHASE)]
    assert all(new != old for new, old in zip(now, shown, strict=True))
    assert "Unstable" in user.headline.splitlines()[1]
    assert [user.canvas(name).frame.view for name in names] == views
    user.release()


@pytest.mark.parametrize("canvas", [MAGNITUDE, PHASE])
def test_a_real_root_slides_sideways_and_keeps_the_low_frequency_gain(user, canvas):
    start = user.grip(canvas, "Move pole")
    user.drag(canvas, start, complex(user.pixel(canvas, 20).real, start.imag + 15))
    assert law(user).poles == pytest.approx([-20])
    assert law(user).low_frequency_gain == pytest.approx(4)
    assert user.named("Controller").text().replace(" ", "") == "4(1+0.5s)/(1+0.05s)"


def test_a_pair_drags_in_frequency_and_damping(drive):
    user = drive("1/(s+1)", "100/(s^2+10s+100)")
    start = user.grip(MAGNITUDE, "Move pole pair")
    height = user.canvas(MAGNITUDE).frame.point(start).imag
    user.drag(MAGNITUDE, start, user.pixel(MAGNITUDE, complex(5, height + 20)))
    # The peak of a pair is 1/(2 damping): 20 dB higher is a tenth of the damping.
    pole = law(user).poles[0]
    assert (abs(pole), -pole.real / abs(pole)) == pytest.approx((5, 0.05))


def test_a_lead_drags_by_its_centre(drive):
    user = drive("1/(s(s+1))")
    user.right_click(MAGNITUDE, user.pixel(MAGNITUDE, 2 + 20j), "Add lead")
    zero, pole = law(user).zeros[0].real, law(user).poles[0].real
    assert math.sqrt(zero * pole) == pytest.approx(2, rel=0.03)
    centre = next(h for h in user.design.controller.handles.items() if h[1].role == "shape")[0]
    start = next(s.pixel for s in user.canvas(MAGNITUDE).sketch.spots if s.grip.handle == centre)
    user.drag(MAGNITUDE, start, complex(user.pixel(MAGNITUDE, 0.7).real, start.imag))
    moved_zero, moved_pole = law(user).zeros[0].real, law(user).poles[0].real
    assert math.sqrt(moved_zero * moved_pole) == pytest.approx(0.7)
    assert moved_pole / moved_zero == pytest.approx(pole / zero)


def test_a_notch_deepens_when_pulled_down(drive):
    user = drive("1/(s(s+1))")
    user.right_click(MAGNITUDE, user.pixel(MAGNITUDE, 2 + 20j), "Add notch")

    def depth():
        return abs(user.design.blocks.controller.response([abs(law(user).zeros[0])])[0])

    before, start = depth(), user.grip(MAGNITUDE, "Move notch")
    point = user.canvas(MAGNITUDE).frame.point(start)
    user.drag(MAGNITUDE, start, user.pixel(MAGNITUDE, point - 20j))
    assert depth() == pytest.approx(before / 10)


def test_the_nyquist_frequency_line_drags_the_sample_time(user):
    start = user.pixel(MAGNITUDE, math.pi / 0.1 + 0j) - 8j
    user.drag(MAGNITUDE, start, complex(user.pixel(MAGNITUDE, math.pi / 0.25).real, start.imag))
    assert user.design.ts == 0.25
    assert user.named("Sample time").text() == "0.25 s"


def test_a_root_drags_on_the_locus_and_snaps_to_the_origin(user):
    user.drag("locus", user.grip("locus", "Move pole"), user.pixel("locus", -6 + 0.5j))
    assert law(user).poles == pytest.approx([-6])
    user.drag("locus", user.grip("locus", "Move pole"), user.pixel("locus", 0) + 3)
    assert law(user).poles == (0,)
    assert user.analysis.continuous.steady_state.type == 2


def test_a_conjugate_follows_and_a_pair_snaps_to_the_real_axis(drive):
    user = drive("1/(s+1)", "8/(s^2+4s+8)")
    user.drag("locus", user.grip("locus", "Move pole pair", 1), user.pixel("locus", -3 - 1j))
    assert sorted(law(user).poles, key=lambda p: p.imag) == pytest.approx([-3 - 1j, -3 + 1j])
    user.drag("locus", user.grip("locus", "Move pole pair"), user.pixel("locus", -2) - 2j)
    assert law(user).poles == pytest.approx([-2, -2])


def test_a_closed_loop_pole_drags_the_gain_along_its_branch(drive):
    user = drive("1/(s(s+2))", "2")
    user.drag("locus", user.pixel("locus", -1 + 1j), user.pixel("locus", -0.9 + 1.3j))
    assert user.design.controller.gain == pytest.approx(1 + 1.3**2, rel=1e-3)


def test_a_root_drags_on_the_z_locus(drive):
    user = drive("1/(s+1)", "0.5(z-0.3)/(z-1)", ts=0.5)
    user.drag("locus", user.grip("locus", "Move zero"), user.pixel("locus", 0.45))
    b, a = user.design.blocks.controller_z.coefficients()
    assert [*b, *a] == pytest.approx([0.5, -0.225, 1, -1])


def test_the_nyquist_curve_drags_the_gain(drive):
    user = drive("1/(s+1)^3", "2")
    held = 2 / (1 + 1j) ** 3
    user.drag("nyquist", user.pixel("nyquist", held), user.pixel("nyquist", 1.5 * held))
    assert user.design.controller.gain == pytest.approx(3, rel=0.01)
    assert f"GM {20 * math.log10(8 / user.design.controller.gain):.2f} dB" in user.headline


def test_a_marker_drags_along_the_nyquist_curve(user):
    # With the zero at 3 rad/s, its marker is the loop's value there.
    target = loop_at(3) * (1 + 1j) / (1 + 1.5j)
    user.drag("nyquist", user.grip("nyquist", "Move zero"), user.pixel("nyquist", target))
    assert law(user).zeros == pytest.approx([-3], rel=0.01)
    assert law(user).low_frequency_gain == pytest.approx(4)


def test_shift_drags_finely(user):
    start = on_curve(0.3)
    user.drag(MAGNITUDE, user.pixel(MAGNITUDE, start), user.pixel(MAGNITUDE, start - 20j), SHIFT)
    assert user.design.controller.gain == pytest.approx(4 * 10 ** (-2 / 20), rel=1e-3)


def test_escape_cancels_a_drag(user):
    before, start = user.design, user.grip("locus", "Move zero")
    user.press("locus", start)
    user.move(start - 40)
    assert user.design != before
    user.keys("Esc")
    user.move(start - 60)
    user.release()
    assert user.design == before and user.document.undo_stack.count() == 0


@pytest.mark.parametrize("canvas", [MAGNITUDE, PHASE, "locus", "nyquist"])
@pytest.mark.parametrize(
    ("part", "poles", "zeros"),
    [
        ("pole", 1, 0),
        ("zero", 0, 1),
        ("pole pair", 2, 0),
        ("zero pair", 0, 2),
        ("integrator", 1, 0),
    ],
)
def test_adding_dragging_deleting_and_undoing(drive, canvas, part, poles, zeros):
    user = drive("1/(s+1)^3", "2")
    start, frame = user.design, user.canvas(canvas).frame
    user.right_click(canvas, complex(0.4 * frame.width, 0.3 * frame.height), f"Add {part}")
    added = user.design
    assert (len(law(user).poles), len(law(user).zeros)) == (poles, zeros)
    handle = user.grip(canvas, f"Move {part}")
    user.drag(canvas, handle, handle + (25 if handle.real < frame.width / 2 else -25) + 10j)
    moved = user.design
    assert law(user).poles + law(user).zeros != (
        added.controller.rational.poles + added.controller.rational.zeros
    )
    user.keys("Del")
    assert user.design.controller.parts == ()
    for expected in (moved, added, start):
        user.keys("Ctrl+Z")
        assert user.design == expected
    user.keys("Ctrl+Y")
    assert user.design == added


def test_a_right_click_adds_a_root_at_the_pointer_and_deletes_it(user):
    user.right_click("locus", user.pixel("locus", -5 + 2j), "Add pole pair")
    assert law(user).poles[1] == pytest.approx(-5 + 2j, abs=0.05)
    user.right_click("locus", user.grip("locus", "Move zero"), "Delete zero")
    assert law(user).zeros == ()


def test_the_keyboard_selects_and_nudges(user):
    user.canvas(MAGNITUDE).setFocus()
    user.keys("Up")
    assert user.design.controller.gain > 4
    user.keys("Space")
    user.keys("Right")
    assert law(user).zeros[0].real < -2 and law(user).poles == (-10,)


def test_hovering_reads_out_a_root_and_a_frequency_in_all_plots(user):
    def read(canvas):
        return " ".join(label.text for label, _ in user.canvas(canvas).overlay().placed_labels)

    user.hover("locus", user.grip("locus", "Move pole") + 9)
    assert read("locus") == "Pole at s = −10"
    user.hover(MAGNITUDE, user.pixel(MAGNITUDE, 1 - 40j))
    assert f"{on_curve(1).imag:.2f} dB" in read(MAGNITUDE)
    assert "−114.1°" in read(PHASE)  # -135 + atan(0.5) - atan(0.1)


def test_numbers_edit_the_same_values_in_either_form(user):
    user.type("Gain", "2")
    user.type(user.window.loop_panel.parts.rows[0].fields[0], "0.25")
    assert (law(user).zeros, law(user).low_frequency_gain) == ((-4,), pytest.approx(2))
    user.choose("Form", "Poles and zeros")
    assert user.named("Gain").text() == "5"
    user.type(user.window.loop_panel.parts.rows[1].fields[0], "-20")
    assert (law(user).poles, law(user).gain) == ((-20,), pytest.approx(5))
    user.click(user.window.loop_panel.parts.rows[1].switch)
    assert law(user).poles == ()
