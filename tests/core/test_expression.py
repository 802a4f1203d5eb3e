import json
import math
import random
from pathlib import Path

import mpmath
import pytest

from loopwright.systems.errors import InputError
from loopwright.systems.expression import (
    free_names,
    parse_number,
    parse_sample_time,
    parse_system,
    variable_of,
)
from loopwright.systems.transfer import Continuous, Discrete

CASES = Path(__file__).parents[1] / "cases"
PARAMETERS = {"K": 3, "tau": 0.5, "zeta": 0.6, "wn": 5, "T1": 4, "omega_n": 5, "Ki": 0}


def parse(text):
    return parse_system(text, ts=0.1, parameters=PARAMETERS)


def in_s(zeros=(), poles=(), gain=1.0, delay=0.0):
    return Continuous(tuple(zeros), tuple(poles), gain, delay)


def in_z(zeros=(), poles=(), gain=1.0, lag=0):
    return Discrete(tuple(zeros), tuple(poles), gain, ts=0.1, lag=lag)


FORMS = [
    (in_s([], [-0.1, -0.2], 0.2), ["10/((1+10s)(1+5s))", "10/(50s^2+15s+1)"]),
    (in_s([-0.5], [], 2), ["2 s + 1", "2·s+1", "2×s\u00a0+\u202f1", "s*2--1", "$2\\cdot s+1$"]),
    (in_s([0, 0]), ["s**2", "s^2", "s²", "s s", "s^{2}", "𝑠^2", "1/s⁻²", "(-s)^2"]),
    (
        in_s([], [0, -1], 10),
        [
            "10/s(s+1)",
            "G(s) = 10/(S(S+1));",
            "Y(s)/U(s) = 10/s/(s+1)",
            "G_{p}(s) := 10/[s(s+1)]",
            r"\frac{10}{s(s+1)}",
            r"\[ \frac{Y(s)}{U(s)} = \dfrac{10}{s\,\left(s+1\right)} \]",
            "10/s - 10/(s+1)",
            "sys = ct.tf(np.array([10]), [1, 1, 0])",
            "tf((10,), (1, 1, 0))",
            "tf(10, conv([1 0], [1 1]))",
            "zpk([], [0; -1], 10)",
            "ss([0 1; 0 -1], [0; 10], [1 0], 0)",
            "ss([[0, 1], [0, -1]], [[0], [10]], [[1, 0]], [[0]])",
        ],
    ),
    (in_s([], [1]), ["1/(s − 1)", "1/(s – 1)", "[1]/[1 -1]", "[2 - 1]/[1, -1]"]),
    (
        in_s([], [-2], 2),
        ["1/(0,5s+1)", "1/[0,5s+1]", "1/(.5s+1)", "1/(5e-1s+1)", r"1/(0{,}5s+1)", "1/(tau s+1)"],
    ),
    (
        in_s(delay=0.5),
        [
            "exp(-0.5s)",
            "exp(-0,5s)",
            "e^(-0.5*s)",
            "e^{-0.5s}",
            "e^-0.5s",
            "e^-sτ",
            "1/exp(s/2)",
            "sqrt(e^-s)",
            r"\mathrm{e}^{-\tau s}",
            "tf(1, 1, 'InputDelay', 0.5)",
        ],
    ),
    (in_s([], [-1], 2, 1), ["2e^-s/(s+1)", "2/(s+1)*e^-s", "e^-s/(s+1) + exp(-s)/(1+s)"]),
    (in_s([-2], [-1, -2]), ["tf([1 2],[1, 3, 2])", "[1 2]/[1 3 2]", "(s+2)/(s+1)(s+2)"]),
    (
        in_s([-1], [-2 + 3j, -2 - 3j], 5),
        [
            "zpk([-1],[-2+3j,-2-3j],5)",
            "zpk(-1,[-2+3i -2-3*i],5)",
            "5(s+1)/(s^2+4s+13)",
            "5(s+1)/(s+2+3j)/(s+2-3j)",
        ],
    ),
    (
        in_s([], [-3 + 4j, -3 - 4j], 25),
        [
            "wn^2/(s^2+2*zeta*wn*s+wn^2)",
            "ω_n²/(s²+2ζω_ns+ω_n²)",
            r"\frac{\omega_{n}^2}{s^2+2\zeta\omega_n s+\omega_n^2}",
        ],
    ),
    (in_s([0], [-0.25], 0.75), ["Ks/(T1s+1)", "K s/(1+sT₁)"]),
    (in_s([-0.5], [0], 2), ["pid(2,1)", "pid(2,1,0,0.01)", "2+1/s"]),
    (in_s(gain=3), ["K+Ki/s", "pid(3)", "z^0*3", "sqrt(9)", "√9", "9^0.5"]),
    (in_z([-0.1], [0]), ["(z-0.9)/(z-1)", "(1-0.9q^-1)/(1-q^-1)", "tf([1 -0.9],[1 -1],0.1)"]),
    (in_z([], [-0.2]), ["z^-1/(1-0.8z^-1)", "z⁻¹/(1-0,8z^{-1})", "zpk([],0.8,1,-1)"]),
    (in_z([], [0], 0.1), ["Ts/(z-1)", "ss(1,0.1,1,0,0.1)"]),
    (in_z([], [-0.5], lag=2000), ["z^-2000/(z-0.5)", "1/(z^2001-0.5z^2000)"]),
    (in_z([-0.5], [-1]), ["(z-0.5)/z", "1-0.5z^-1"]),
    (in_z([-1]), ["z"]),
    # Exact sums.
    (in_z([0, -0.2]), ["z^2-1.8z+0.8"]),
    (in_z([-1e-12]), ["z-0.999999999999"]),
    (in_s([-1, -1, -1]), ["s^3+3s^2+3s+1"]),
    (in_s([-0.1, 2j, -2j]), ["s^3+0.1s^2+4s+0.4"]),
    (in_s([0]), ["s+0.1+0.2-0.3"]),
    (in_s([-2], [0, -1]), ["1/s+1/(s^2+s)"]),
]


@pytest.mark.parametrize(
    ("text", "system"), [(t, system) for system, texts in FORMS for t in texts]
)
def test_each_form_gives_exactly_the_clean_system(text, system):
    assert parse(text) == system


def test_pid_is_the_parallel_form_with_a_filtered_derivative():
    s = 0.3 + 2j
    assert parse("pid(2,1,0.5,0.01)").at(s) == pytest.approx(2 + 1 / s + 0.5 * s / (0.01 * s + 1))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1/2s", "Write (1/2)s or 1/(2s)"),
        ("10/11z^-1", "Write (10/11)z^-1 or 10/(11z^-1)"),
        ("e^-2*s", "Write e^(-2*s) or e^(-2)*s"),
        ("1/(s+1)2", "Write (s+1)^2 or (s+1)*2"),
        ("1,000/s", "Write 1000 or 1.0"),
        ("[1]/[0,5 1]", "0.5 for one number or 0 5 for two"),
        ("1/(s+z)", "character 6: s and z are mixed"),
        ("z*tf(1,[1 1])", "mixed with z"),
        ("1/(s+gain)", "character 6: unknown name 'gain'"),
        ("1/(s2+1)", "write s^2"),
        ("sqr(2)", "Did you mean 'sqrt'"),
        ("__import__('os')", "unknown name '__import__'"),
        ("1/(s+1", "character 3: the bracket '(' is never closed"),
        ("s+1)", "character 4: the bracket ')' was never opened"),
        ("(s+1]", "does not match"),
        ("1/(s-s)", "character 3: in '(s-s)', division by zero"),
        ("0^-1", "division by zero"),
        ("s^0.5", "fractional power"),
        ("sqrt(z)", "fractional power"),
        ("2^s", "the exponent must be a real number"),
        ("exp(2s)", "non-causal"),
        ("exp(-s^2)", "a delay is exp(-T s)"),
        ("1+exp(-s)", "different delays"),
        ("zpk([],[-1+2j],1)", "unpaired"),
        ("1/(s+2j)", "unpaired"),
        ("tf([1 2])", "tf(numerator, denominator)"),
        ("tf(1,[1 2],0.5)", "at 0.5 s"),
        ("ss([1 2],1,1,0)", "square"),
        ("ss([0 1;0 0],[1 0;0 1],[1 0],0)", "one input and one output"),
        ("s+", "something must follow '+'"),
        ("2 3", "operator is missing"),
        ("s # 2", "'#' has no meaning"),
        ("e⁻ᵗ", "cannot be read"),
        (" ", "empty"),
        ("s^101", "limit of 100"),
        ("s^999999999", "limit of 100"),
        ("1+z^-101", "limit of 100"),
        ("9^9^9", "too large"),
        ("1e999999999", "too large"),
        ("1e-400", "too small"),
        ("z^-2001", "limit is 2,000"),
        ("z^-999999999", "2,000 samples"),
        ("exp(-200.1s)", "limit is 2,000"),
        pytest.param("(" * 51 + "s" + ")" * 51, "more than 50", id="brackets"),
        pytest.param("1^" * 5000 + "1", "more than 50", id="powers"),
        pytest.param("1" + " " * 20_000, "limit is 20,000", id="length"),
    ],
)
def test_refusals_name_the_place_and_cause(text, message):
    with pytest.raises(InputError) as refusal:
        parse(text)
    assert message in str(refusal.value)


def test_the_limits_themselves_are_allowed():
    assert parse("(" * 50 + "s" + ")" * 50) == in_s([0])
    assert parse("1/(s+1)^100") == in_s([], [-1] * 100)
    assert parse("+1" * 10_000) == in_s(gain=10_000)
    assert parse("exp(-200s)").delay == 200


def test_z_needs_a_sample_time():
    with pytest.raises(InputError, match="needs a sample time"):
        parse_system("1/(z-1)")


def test_w_is_a_variable_only_on_request():
    assert parse_system("1/(2w+1)", variable="w") == in_s([], [-0.5], 0.5)
    assert parse_system("1/(s+w)", parameters={"w": 2}) == in_s([], [-2])
    with pytest.raises(InputError, match="in w"):
        parse_system("1/s", variable="w")


def test_a_factor_has_the_same_roots_in_any_polynomial():
    generator = random.Random(1)
    for _ in range(20):
        a, b = (
            "+".join(f"{generator.uniform(0.1, 9)}s^{k}" for k in range(generator.randint(2, 7)))
            for _ in range(2)
        )
        product, expanded = parse(f"({a})^2({b})"), parse(f"({a})^2({b})+1-1")
        assert sorted(product.zeros, key=str) == sorted(expanded.zeros, key=str)


def test_wilkinson_polynomial_has_its_exact_roots():
    text = "".join(f"(s+{k})" for k in range(1, 31)) + "+1-1"
    assert parse(text).zeros == tuple(range(-1, -31, -1))


def test_a_moving_average_of_order_100_has_its_zeros_on_the_circle():
    system = parse("+".join(f"z^-{k}" for k in range(101)))
    angles = sorted(math.atan2(x.imag, x.real + 1) % math.tau for x in system.zeros)
    assert angles == pytest.approx([math.tau * k / 101 for k in range(1, 101)], abs=1e-14)
    assert [abs(x + 1) for x in system.zeros] == pytest.approx([1] * 100, abs=1e-15)


def test_reference_loops_have_the_value_that_python_gives_their_text():
    designs = [
        json.loads(line)["design"]
        for path in CASES.glob("*.jsonl")
        for line in path.read_text(encoding="utf-8").splitlines()
    ]
    texts = {d[key] for d in designs for key in ("plant", "controller", "sensor") if key in d}
    assert len(texts) > 50
    x = 0.3 + 1.7j
    for text in texts:
        system = parse_system(text, ts=1.0)
        if isinstance(system, Discrete):
            value = system.at(x - 1) * x**-system.lag
        else:
            value = system.at(x) * mpmath.exp(-system.delay * x)
        names = {"s": x, "z": x, "exp": mpmath.exp, "pi": math.pi, "sqrt": math.sqrt}
        assert complex(value) == pytest.approx(
            complex(eval(text.replace("^", "**"), names)), rel=1e-9, abs=0
        )


@pytest.mark.parametrize(
    ("text", "variable", "names"),
    [
        ("2*pi", None, ()),
        ("G(s) = K", None, ("K",)),
        ("Ks/(tau s+1)", "s", ("K", "tau")),
        ("Ke^-Ls/(Ts+1)", "s", ("K", "L", "T")),
        ("Kp(1+1/(sTi)+Tds)", "s", ("Kp", "Ti", "Td")),
        ("1/(Ts*s+mass)", "s", ("Ts", "mass")),
        ("w^2/(s^2+q)", "s", ("w", "q")),
        ("1/(s²+2ζω_ns+ω_n²)", "s", ("ζ", "ω_n")),
        ("K Ts/(z-a)", "z", ("K", "a")),
        ("q^-1", "z", ()),
        ("tf(1,[1 2],0.1)", "z", ()),
        ("[1]/[1 2]", "s", ()),
        ("K/(w+1)", "w", ("K",)),
        ("1/(z-", "z", ()),
    ],
)
def test_variable_and_free_names(text, variable, names):
    assert (variable_of(text), free_names(text)) == (variable, names)


def test_numbers():
    assert [parse_number(text) for text in ("0,5", ".5", "1e-3", "2E3", "−2×10³")] == [
        0.5,
        0.5,
        0.001,
        2000,
        -2000,
    ]
    assert parse_number("2*pi*50") == pytest.approx(100 * math.pi, rel=1e-15)
    assert parse_number("sqrt(2)") == math.sqrt(2)
    with pytest.raises(InputError, match="not a number"):
        parse_number("2s")


@pytest.mark.parametrize(
    "value", [0.05, "0.05", "0,05", "50 ms", "20 Hz", "0.02kHz", "1/20 s", "50000 µs", "Ts = 0.05s"]
)
def test_sample_times(value):
    assert parse_sample_time(value) == 0.05


@pytest.mark.parametrize("value", [0, -1, math.nan, math.inf, True, None, "0 Hz", "-5 ms", "fast"])
def test_bad_sample_times(value):
    with pytest.raises(InputError, match="sample time"):
        parse_sample_time(value)


PIECES = [
    *"sszqwKej0129.,,;+-*/^^(())[]{}= ²⁻√'\\_τ\0\ud800",
    *["tf(", "zpk(", "ss(", "pid(", "exp(", "sqrt(", "ln(", "\\frac", "[1 2]", "[]", "(s+1)"],
    *["1e300", "1e-300", "e^", "^-", "0.5", "999", "'InputDelay'", "Ts", "(z-1)", ",1", "Hz"],
]


def outcomes(text):
    variable_of(text)
    free_names(text)
    for read in (parse, parse_number, parse_sample_time):
        try:
            yield read(text)
        except InputError as error:
            yield str(error)


def mutated(generator):
    letters = list(generator.choice(generator.choice(FORMS)[1]))
    for _ in range(generator.randint(1, 3)):
        at = generator.randrange(len(letters) + 1)
        letters[at : at + generator.randint(0, 2)] = [generator.choice(["", *PIECES])]
    return "".join(letters)


def test_arbitrary_text_gives_a_finite_system_or_a_printable_refusal():
    generator = random.Random(2)
    for _ in range(1000):
        noise = "".join(generator.choices(PIECES, k=generator.randint(1, 8)))
        for outcome in (*outcomes(noise), *outcomes(mutated(generator))):
            if isinstance(outcome, str):
                assert outcome.isprintable()
            elif not isinstance(outcome, float):
                assert math.isfinite(outcome.gain + sum(map(abs, outcome.zeros + outcome.poles)))
