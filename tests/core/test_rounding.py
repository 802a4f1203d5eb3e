from dataclasses import replace

import mpmath
import numpy as np
import pytest

from exported_designs import DESIGNS, PID, with_reference
from loopwright import Design, InputError, analyze
from loopwright.analysis.realization import direct_form
from loopwright.analysis.rounding import Rounding
from loopwright.discrete.word import DOUBLE, FLOAT32, Word

STRUCTURES = ("direct", "sections", "increments")
Q15 = Word.parse("q15")


def problems(design, word, structure):
    return " ".join(each.problem for each in Rounding(design, word, structure).warnings)


@pytest.mark.parametrize("design", DESIGNS.values(), ids=DESIGNS)
@pytest.mark.parametrize("structure", STRUCTURES)
def test_doubles_spoil_nothing_at_ordinary_sample_times(design, structure):
    found, omega = Rounding(design, DOUBLE, structure), [0.3, 3.0]
    assert found.warnings == ()
    for name, exact in vars(found.exact).items():
        if exact is not None:
            rounded = getattr(found.rounded, name).response(omega)
            assert rounded == pytest.approx(exact.response(omega), rel=1e-7)


def test_fast_sampling_ruins_doubles_in_direct_form_only():
    design = replace(DESIGNS["fifth order"], ts=1e-5)
    said = problems(design, DOUBLE, "direct")
    assert said.startswith("Rounded to double in direct form, the closed loop is unstable; ")
    assert "the controller is unstable" in said
    assert "loses its integrator" in said
    assert problems(design, DOUBLE, "sections") == problems(design, DOUBLE, "increments") == ""


@pytest.mark.parametrize(("word", "ts"), [(DOUBLE, 1e-5), (FLOAT32, 1e-3), (Q15, 0.02)])
def test_the_poles_are_those_of_the_exported_numbers(word, ts):
    found = Rounding(replace(DESIGNS["fifth order"], ts=ts), word, "direct")
    with mpmath.workdps(80):
        a = direct_form(found.exact, word)["a"][::-1]
        true = [complex(z - 1) for z in mpmath.polyroots(a, 2000, extraprec=400, asc=True)]
    poles = np.sort_complex(found.rounded.controller.poles)
    assert poles == pytest.approx(np.sort_complex(true), rel=1e-9, abs=1e-30)


def test_the_margins_are_those_of_the_rounded_controller():
    found = Rounding(
        Design.parse("1/s", "(2.3z-1.1)/(z-0.3)", ts=0.2), Word.parse("q2.2"), "direct"
    )
    typed = analyze(Design.parse("1/s", "(2.25z-1)/(z-0.25)", ts=0.2)).sampled
    assert found.rounded_loop.margins.gain_rise_db == pytest.approx(typed.margins.gain_rise_db)


@pytest.mark.parametrize("word", [FLOAT32, Q15, Word.parse("q31")])
def test_sections_keep_an_integrator_exact(word):
    for ts in np.geomspace(0.02, 0.5, 12):
        found = Rounding(replace(PID, ts=float(ts)), word, "sections")
        assert found.rounded.controller.poles.count(0) == 1


@pytest.mark.parametrize(
    ("controller", "ts", "word", "words"),
    [
        ("z^3/((z-1)(z-0.3)(z-0.3))", 0.1, "q3.2", "the pole leaves z = 1"),
        ("1+1/s", 1e-5, "q15", "a zero lands on it"),
        ("1/(s+1)", 1e-6, "q15", "gain is zero"),
        ("(s+2)/(s+1)", 1e-5, "q15", "stable pole of the controller lands on the unit circle"),
        ("1.9", 100, "q3.0", "the closed loop is unstable"),
        ("1.3", 0.1, "q3.1", "low-frequency gain is off by 15 %"),
    ],
)
def test_each_harm_is_named(controller, ts, word, words):
    design = Design.parse("0.51/(s+1)", controller, ts=ts)
    assert words in problems(design, Word.parse(word), "direct")


def test_a_loop_that_was_unstable_already_is_not_blamed_on_rounding():
    assert problems(Design.parse("1/(s-1)", "0.5", ts=0.1), Q15, "direct") == ""


def test_two_paths_rounded_apart_leave_a_steady_error():
    assert "steady response to the reference" in problems(with_reference(PID), Q15, "sections")


def test_a_long_delay_keeps_its_verdict():
    design = Design.parse("1/(s+1)", "0.9exp(-5s)", ts=0.01)
    assert Rounding(design, FLOAT32, "direct").rounded_loop.stable
    assert "closed loop is unstable" in problems(
        replace(design, plant="1.1/(0.01s+1)"), Word.parse("q1.0"), "direct"
    )


@pytest.mark.parametrize("text", ["", "q", "q0", "q60", "int8", "q1.2.3"])
def test_an_unknown_word_is_refused(text):
    with pytest.raises(InputError, match="not a word length"):
        Word.parse(text)
