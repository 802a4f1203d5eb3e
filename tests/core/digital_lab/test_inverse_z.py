"""Inverse transforms against a table of pairs, and against the simulator."""

import math
from dataclasses import replace

import numpy as np
import pytest

from loopwright import Design, InputError, analyze
from loopwright.analysis.inverse_z import expansion, final_value, first_terms, reduced
from loopwright.analysis.inverse_z_text import closed_form, fractions
from loopwright.analysis.loop_transforms import loop_transform, typed_transform
from loopwright.model.controller import ReferencePath
from loopwright.model.hardware import Hardware
from loopwright.model.scenario import Scenario, Stimulus

ANY = Design.parse("1/s")


def typed(text):
    return reduced(typed_transform(text, ANY))


def from_fractions(parts, count):
    """The sequence, summed from the closed form."""
    k = np.arange(count)
    x = np.zeros(count)
    x[: len(parts.pulses)] = parts.pulses
    for each in parts.poles:
        term = np.polyval(each.weights[::-1], k) * each.pole**k
        x += (2 if each.offset.imag else 1) * term.real
    return np.concatenate([np.zeros(parts.shift), x])[:count]


@pytest.mark.parametrize(
    ("text", "sequence", "final"),
    [
        ("(10z+5)/((z-1)(z-0.2))", "25 δ[k] + 18.75 − 43.75 (0.2)^{k}", 18.75),
        ("z/(z-1)^2", "k", None),
        ("z(z+1)/(z-1)^3", "k^{2}", None),
        ("z/(z-0.5)^2", "2 k (0.5)^{k}", 0),
        ("z/(z+1)", "(−1)^{k}", None),
        ("z/(z-2)", "(2)^{k}", None),
        ("z/(z^2+1)", "sin(1.571k)", None),
        ("z(z-0.5)/(z^2-z+0.5)", "(0.7071)^{k} cos(0.7854k)", 0),
        ("1+2z^-1-3z^-2", "δ[k] + 2 δ[k−1] − 3 δ[k−2]", 0),
        ("z(z-2)/((z-2)(z-1))", "1", 1),
        ("-z/(z^2+1)", "−sin(1.571k)", None),
        ("-z^2/(z^2+0.25)", "−(0.5)^{k} cos(1.571k)", 0),
        ("4", "4 δ[k]", 0),
        ("0", "0", 0),
    ],
)
def test_pairs_from_the_table(text, sequence, final):
    transform = typed(text)
    assert closed_form(expansion(transform)) == sequence
    assert final_value(transform) == (final if final is None else pytest.approx(final))


@pytest.mark.parametrize(
    "text",
    [
        "(z+0.3)/((z^2-z+0.5)^2 (z-0.4)^3)",
        "z^-7 (z+2)/((z-1)(z+0.6))",
        "(1+z^-1+z^-5)/(1-0.5z^-1)",
        "z^3/((z^2+1)^2)",
        "1/(z^4 (z-0.3))",
    ],
)
def test_division_and_closed_form_agree_with_the_recursion(text):
    b, a = typed_transform(text, ANY).coefficients()
    x = np.zeros(30)
    for k in range(30):
        x[k] = (b[k] if k < len(b) else 0) - sum(
            a[i] * x[k - i] for i in range(1, len(a)) if i <= k
        )
    assert first_terms(typed(text), 30) == pytest.approx(x, abs=1e-10)
    assert from_fractions(expansion(typed(text)), 30) == pytest.approx(x, abs=1e-9)


def test_a_pair_is_one_real_fraction():
    ((sign, fraction),) = fractions(expansion(typed("z(z-0.5)/(z^2-z+0.5)")))
    assert (sign, fraction.numerator, fraction.denominator) == (
        "+",
        "z^{2} − 0.5z",
        "z^{2} − z + 0.5",
    )


@pytest.mark.parametrize(("text", "cause"), [("z^2/(z-1)", "before k = 0"), ("1/(s+1)", "in z")])
def test_refusals(text, cause):
    with pytest.raises(InputError, match=cause):
        typed(text)


@pytest.mark.parametrize("two_inputs", [False, True])
@pytest.mark.parametrize("shape", ["step", "ramp"])
def test_loop_responses_are_the_simulated_samples(shape, two_inputs):
    design = Design.parse("exp(-0.25s)/(s(s+1))", "2(s+1)/(s+4)", "1/(0.1s+1)", ts=0.2)
    law = replace(design.controller, reference=ReferencePath((-3 + 0j,)) if two_inputs else None)
    design = replace(design, controller=law, prefilter="1/(s+1)", hardware=Hardware(delay=0.3))
    loop = analyze(design).sampled
    run = loop.simulation.run(Scenario((Stimulus(shape),)), 40)
    for response, samples in (("output", run.y), ("error", run.e), ("control", run.u)):
        transform = reduced(loop_transform(design, loop, response, shape))
        assert first_terms(transform, 40) == pytest.approx(samples, abs=1e-9)
        assert from_fractions(expansion(transform), 40) == pytest.approx(samples, abs=1e-6)


def test_a_disturbance_and_the_blocks_alone():
    design = Design.parse("1/(s+1)", "z/(z-1)", ts=0.5)
    loop, k = analyze(design).sampled, np.arange(12)

    def terms(response):
        return first_terms(reduced(loop_transform(design, loop, response, "step")), 12)

    assert terms("plant") == pytest.approx(1 - np.exp(-0.5 * k))
    assert terms("controller") == pytest.approx(k + 1)
    run = loop.simulation.run(Scenario((Stimulus(entry="input"),)), 12)
    assert terms("disturbed") == pytest.approx(run.y)


def test_repeated_closed_loop_poles_are_not_split_by_rounding():
    """L = 0.09/((z - 1)(z - 0.4)) closes with a double pole at 0.7."""
    design = Design.parse("0.09/((z-1)(z-0.4))", ts=1)
    parts = expansion(reduced(loop_transform(design, analyze(design).sampled, "output", "step")))
    assert closed_form(parts) == "1 − (0.7)^{k} − 0.4286 k (0.7)^{k}"


def test_a_typed_transform_may_use_the_sample_time():
    ramp = typed_transform("T z/(z-1)^2", Design.parse("1/s", ts=0.25))
    assert first_terms(ramp, 4) == pytest.approx([0, 0.25, 0.5, 0.75])


def test_a_deadbeat_loop_is_all_pulses():
    design = Design.parse("(3z^2-3z+1)/(z-1)^3", ts=1)
    parts = expansion(reduced(loop_transform(design, analyze(design).sampled, "error", "step")))
    assert closed_form(parts) == "δ[k] − 2 δ[k−1] + δ[k−2]"


def test_fast_sampling_and_long_delays_keep_their_digits():
    design = Design.parse("1/s", "2", ts=1e-7)
    parts = expansion(reduced(loop_transform(design, analyze(design).sampled, "output", "step")))
    assert closed_form(parts) == "1 − (0.9999998)^{k}"
    design = Design.parse("exp(-2s)/(s+1)", "0.5", ts=0.01)
    transform = reduced(loop_transform(design, analyze(design).sampled, "control", "step"))
    assert first_terms(transform, 12) == pytest.approx([0.5] * 12, abs=1e-9)
    assert math.isclose(final_value(transform), 1 / 3, rel_tol=1e-9)
