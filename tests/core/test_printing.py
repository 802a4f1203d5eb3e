import cmath
import random
import re
from fractions import Fraction

import pytest

from loopwright.systems.errors import InputError
from loopwright.systems.expression import parse_system
from loopwright.systems.printing import Formula, difference_equation, expression, formula, number
from loopwright.systems.transfer import Continuous, Discrete

FORMS = ("time-constant", "pole-zero", "polynomial")


def parse(text):
    return parse_system(text, ts=0.1)


@pytest.mark.parametrize(
    ("form", "text"),
    [
        ("time-constant", "10(1 - 2s) exp(-0.5s)/(s(1 + 10s)^2(1 + s + 4s^2))"),
        ("time-constant", "-1/s^2"),
        ("time-constant", "1 + s"),
        ("time-constant", "0"),
        ("time-constant", "35(z - 0.9) z^-3/((z - 1)(z^2 - 1.9z + 1))"),
        ("pole-zero", "(s + 1)/(s^2 + 4)"),
        ("pole-zero", "2.5e-9 s/(s - 1e7)^2"),
        ("polynomial", "(2s + 1) exp(-s)/(s^3 + 3s^2 + 7s + 1)"),
        ("polynomial", "(z^-2 + 0.5z^-3)/(1 - 1.8z^-1 + 0.8z^-2)"),
    ],
)
def test_clean_text_prints_as_it_was_typed(form, text):
    assert expression(parse(text), form) == text


def test_formulas_mark_only_superscripts():
    system = parse("-1e-7 exp(-2s)/(s(3s+1)^2)")
    assert formula(system, "time-constant") == Formula("−1×10^{−7} e^{−2s}", "s(1 + 3s)^{2}")
    assert formula(parse("s-1/3"), "pole-zero", variable="w") == Formula("w − 0.3333", "")


def test_digits_grow_near_the_unit_circle():
    assert formula(parse("1/(z-0.99995123)"), "pole-zero").denominator == "z − 0.9999512"
    assert formula(parse("1/(z+0.99995123)"), "pole-zero").denominator == "z + 0.9999512"
    pair = Discrete((), (-1e-9 + 2e-9j, -1e-9 - 2e-9j), ts=0.1)
    for form in FORMS:
        assert parse(expression(pair, form, digits=4)).poles == pytest.approx(
            pair.poles, rel=1e-2, abs=0
        )


def test_numbers():
    values = [0.0, -0.0, 2 / 3, -35.0, 123456.0, 1.23456e7, 1e-5, float("inf")]
    texts = ["0", "0", "0.6667", "-35", "123500", "1.235e7", "1e-5", "inf"]
    assert [number(value) for value in values] == texts


@pytest.mark.parametrize(
    ("controller", "law"),
    [
        ("(105z-95)/(3z+2)", "-0.6667 u[k-1] + 35 e[k] - 31.67 e[k-1]"),
        ("z^-2/(z-1)", "u[k-1] + e[k-3]"),
        ("1/((z-1)(z-2/3))", "1.6667 u[k-1] - 0.6667 u[k-2] + e[k-2]"),
        ("0/z", "0"),
    ],
)
def test_difference_equations(controller, law):
    assert difference_equation(parse(controller)) == f"u[k] = {law}"


def test_a_non_causal_system_has_no_difference_equation():
    with pytest.raises(InputError, match="future"):
        difference_equation(parse("z"))


def total(equation, signal):
    terms = re.findall(rf"(-?) ?([\d.]+(?:e-?\d+)? )?{signal}\[", equation.partition("=")[2])
    return sum(Fraction(sign + (size or "1")) for sign, size in terms)


def test_rounding_keeps_the_dc_gain_under_fast_sampling():
    system = Discrete((-1.234e-5, -3.21e-4), (-4.567e-4, -7.89e-3), 123.456, ts=1e-4)
    equation = difference_equation(system)
    gain = total(equation, "e") / (1 - total(equation, "u"))
    assert gain == pytest.approx(system.low_frequency_gain, rel=0.01)


def test_a_two_input_law_still_tracks_after_rounding():
    feedback = parse("(7/3)(z-6/7)(z-1/3)/((z-1)(z-1/7))")
    reference = parse("(2/9)z^2/((z-1)(z-1/7))")
    equation = difference_equation(feedback, reference=reference)
    assert total(equation, "u") == 1
    assert total(equation, "r") == -total(equation, "y") == pytest.approx(2 / 9, rel=0.01)


def random_roots(generator, discrete):
    roots = []
    for _ in range(generator.randint(0, 3)):
        size = 10 ** generator.uniform(-7, 0.2) if discrete else 10 ** generator.uniform(-5, 5)
        pair = cmath.rect(size, generator.uniform(0.1, 3.1))
        choices = [[0], [-size], [size], [-size] * 2, [pair, pair.conjugate()]]
        roots += generator.choice([*choices, [-2] if discrete else [size * 1j, size * -1j]])
    return tuple(map(complex, roots))


def ordered(roots):
    return sorted(roots, key=lambda root: (root.real, root.imag))


@pytest.mark.parametrize("variable", "szw")
@pytest.mark.parametrize("form", FORMS)
def test_printed_expressions_parse_back(form, variable):
    generator = random.Random(3)
    for _ in range(40):
        zeros, poles = (random_roots(generator, variable == "z") for _ in range(2))
        gain = generator.choice([1, -1]) * 10 ** generator.uniform(-9, 9)
        system = Continuous(zeros, poles, gain, generator.choice([0, generator.random()]))
        if variable == "z":
            lag = generator.choice([0, 1, 500]) if len(zeros) <= len(poles) else 0
            system = Discrete(zeros, poles, gain, ts=0.1, lag=lag)
        back = parse_system(expression(system, form, variable=variable), ts=0.1, variable=variable)
        tolerance = 2e-12 if form == "polynomial" else 0
        for found, wanted in ((back.zeros, zeros), (back.poles, poles)):
            assert ordered(found) == pytest.approx(ordered(wanted), rel=tolerance, abs=0)
        assert back.gain == pytest.approx(gain, rel=tolerance, abs=0)
        assert back.response(1.0) == pytest.approx(system.response(1.0), rel=1e-9, abs=0)
