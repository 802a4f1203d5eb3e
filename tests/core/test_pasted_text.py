"""Text as it arrives from a PDF, a script or MATLAB's command window."""

import numpy as np
import pytest
from scipy import signal

from loopwright import Design, InputError
from loopwright.systems.expression import free_names, parse_sample_time, parse_system

PRINTED = """G =

      s + 2
  -------------
  s^2 + 3 s + 5

Continuous-time transfer function.
"""


@pytest.mark.parametrize(
    ("pasted", "clean"),
    [
        (PRINTED, "(s+2)/(s^2+3s+5)"),
        (PRINTED.replace("\n", " "), "(s+2)/(s^2+3s+5)"),
        ("10 (s+1)\n--------\ns (s+2)", "10(s+1)/(s(s+2))"),
        ("1/(s+1) +\n1/(s+2)", "1/(s+1)+1/(s+2)"),
        ("G(s)H(s) = 1/s", "1/s"),
        ("G(s) = Y(s)/U(s) = 1/s", "1/s"),
        ("C(q⁻¹) = 1-q⁻¹", "1-z^-1"),
        ("s = tf('s'); G = 1/(s+1); % the plant", "1/(s+1)"),
        ("1/s  # motor", "1/s"),
        (r"G(s) = \frac{10}{s(s+1)}.", "10/(s(s+1))"),
        (r"\frac{1}s \frac 2 {s+1}", "2/(s(s+1))"),
        ("5x10^3/(s+2 x 10⁻³)", "5000/(s+0.002)"),
        ("e⁻²ˢ/(s+1)", "exp(-2s)/(s+1)"),
        ("EXP(-2*S)*PID(2,1)", "exp(-2s)(2+1/s)"),
        ("signal.TransferFunction([1], [1, 1])", "1/(s+1)"),
    ],
)
def test_it_gives_the_clean_system_and_no_parameter(pasted, clean):
    assert parse_system(pasted, ts=0.1) == parse_system(clean, ts=0.1)
    assert free_names(pasted) == ()


@pytest.mark.parametrize(
    ("pasted", "message"),
    [
        ("10\ns(s+1)", "two lines are ambiguous"),
        ("e−0.5s/(s+1)", r"e\^\(−0.5s\)"),
        ("2e-s/(s+1)", r"e\^\(-s\)"),
        ("1 --- s --- 2", "only one fraction"),
        ("1/(s2+2s+1)", r"s\^2"),
        ("7 % 2", "'%' has no meaning"),
    ],
)
def test_what_lost_its_layout_is_refused(pasted, message):
    assert free_names(pasted) == ()
    with pytest.raises(InputError, match=message):
        parse_system(pasted)


def test_numbered_roots_are_still_parameters():
    assert free_names("(s+z2)/((s-s1)(s-s2))") == ("z2", "s1", "s2")


@pytest.mark.parametrize("text", ["0.5 h", "30 minutes", "Ts = 1800 s;"])
def test_slow_sample_times(text):
    assert parse_sample_time(text) == 1800


@pytest.mark.parametrize("gain", [np.int64(2), np.float32(2), signal.lti([2], [1]).to_ss()])
def test_a_constant_from_numpy_or_scipy_has_no_mode(gain):
    assert Design.parse("1/s", gain).blocks.controller == parse_system("2")
