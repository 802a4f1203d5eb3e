import csv

import pytest

from loopwright.formats.coefficients import coefficient_csv
from loopwright.model.controller import Controller, ReferencePath
from loopwright.model.design import Design
from loopwright.model.pid_parts import Pi
from loopwright.systems.errors import InputError


def columns(design):
    header, *rows = csv.reader(coefficient_csv(design).splitlines())
    cells = dict(zip(header, zip(*rows, strict=True), strict=True))
    return {name: row if name == "method" else [*map(float, row)] for name, row in cells.items()}


def test_a_lead_by_tustin():
    table = columns(Design.parse("1/s", "2(1+10s)/(1+0.1s)", ts=1))
    assert list(table) == ["k", "b", "a", "ts", "method"]
    assert table["b"] + table["a"] == pytest.approx([35, -95 / 3, 1, 2 / 3], rel=1e-15, abs=0)
    assert (table["k"], table["ts"], table["method"]) == ([0, 1], [1, 1], ("tustin", "tustin"))


def test_a_controller_in_z_keeps_its_delay_and_claims_no_method():
    table = columns(Design.parse("1/s", "1/(z-0.5)", ts=0.1))
    assert (table["b"], table["a"], table["method"][0]) == ([0, 1], [1, -0.5], "direct")


def test_a_two_input_law_adds_a_column():
    integral_on_error = Controller(2.0, (Pi(1.0),), reference=ReferencePath())
    table = columns(Design("1/s", integral_on_error, ts=0.1, method="backward"))
    assert table["b"] + table["b_reference"] == pytest.approx([2.2, -2, 0.2, 0])


def test_an_analog_design_is_refused():
    with pytest.raises(InputError, match="needs a sample time"):
        coefficient_csv(Design.parse("1/s"))
