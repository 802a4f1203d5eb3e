import csv
import io
from dataclasses import replace

import numpy as np
import pytest
from scipy.signal import lfilter, sosfilt

from exported_designs import DESIGNS, PID, law_output, signals, with_reference
from loopwright import Design, InputError
from loopwright.discrete.word import Word
from loopwright.formats.coefficients import csv_text
from loopwright.formats.export import FORMATS, Options

ALL = DESIGNS | {"two inputs, improper": with_reference(DESIGNS["ideal pd"])}
every_design = pytest.mark.parametrize("design", ALL.values(), ids=ALL)


def table(kind, design, **options):
    return list(csv.DictReader(io.StringIO(FORMATS[kind].text(design, Options(**options)))))


def columns(kind, design, **options):
    rows = table(kind, design, **options)
    return {name: [float(row[name]) for row in rows] for name in rows[0] if name != "method"}


def assert_runs_the_law(design, u):
    expected = law_output(design, *signals())
    assert u == pytest.approx(expected, abs=1e-8 * np.abs(expected).max())


@every_design
def test_filtering_with_the_sections_gives_the_law(design):
    rows = table("sos", design)

    def through(path, signal):
        own = [row for row in rows if row.get("path", "controller") == path]
        sos = [[float(value) for value in list(row.values())[:6]] for row in own]
        return sosfilt(sos, signal) if sos else signal

    r, y = signals()
    inner = through("reference", through("prefilter", r)) - through("feedback", y)
    assert_runs_the_law(design, through("shared", through("controller", inner)))


@every_design
@pytest.mark.parametrize(("kind", "names"), [("csv", ("b", "a", "b_reference")), ("rst", "RST")])
def test_filtering_with_the_polynomials_gives_the_law(design, kind, names):
    found, (r, y) = columns(kind, design), signals()
    on_y, on_u = found[names[0]], found[names[1]]
    r = lfilter(found.get("b_prefilter", [1]), found.get("a_prefilter", [1]), r)
    assert_runs_the_law(
        design, lfilter(found.get(names[2], on_y), on_u, r) - lfilter(on_y, on_u, y)
    )


def test_a_strictly_proper_section_keeps_its_delay():
    text = FORMATS["sos"].text(DESIGNS["strictly proper"], Options())
    assert text == "b0,b1,b2,a0,a1,a2\n0.0,1.0,0.0,1.0,-0.5,0.0\n"


def test_two_inputs_share_one_integrator():
    rows = table("sos", DESIGNS["two inputs"])
    assert [row["path"] for row in rows if float(row["a1"]) + float(row["a2"]) == -1] == ["shared"]


def test_sections_keep_poles_that_the_expanded_polynomial_loses():
    design = Design.parse("1/s", "1/((s+1)(s+2)(s+3)(s+4)(s+5)(s+6))", ts=1e-4, method="matched")
    found = columns("sos", design)
    poles = [np.roots([1, a1, a2]) for a1, a2 in zip(found["a1"], found["a2"], strict=True)]
    assert sorted(-np.log(np.concatenate(poles)) / 1e-4) == pytest.approx(range(1, 7), rel=1e-6)
    assert np.abs(np.roots(columns("csv", design)["a"])).max() > 1


@pytest.mark.parametrize("kind", ["csv", "sos", "rst"])
def test_the_european_form_has_the_same_numbers(kind):
    european = FORMATS[kind].text(PID, Options(decimal_comma=True))
    assert "." not in european
    assert european.replace(",", ".").replace(";", ",") == FORMATS[kind].text(PID, Options())


def test_a_table_holds_the_rounded_values():
    design = Design.parse("1/s", "(2.3z-1.1)/(z-0.3)", ts=1)
    found = columns("csv", design, word=Word.parse("Q3.4"))
    assert (found["b"], found["a"]) == ([37 / 16, -18 / 16], [1, -5 / 16])
    assert columns("csv", design, word=Word.parse("q7"))["b"] == [74 / 32, -35 / 32]
    with pytest.raises(InputError, match=r"2\.3 is beyond the range of Q1\.14"):
        table("csv", design, word=Word.parse("q1.14"))


def test_text_is_never_a_spreadsheet_formula():
    assert csv_text([["=1+1", " @a", "-x", "a,b", -1.5]]) == "'=1+1,' @a,'-x,\"a,b\",-1.5\n"


@pytest.mark.parametrize("kind", ["csv", "sos", "rst", "c", "cmsis"])
def test_an_analog_design_has_no_coefficients(kind):
    with pytest.raises(InputError, match="needs a sample time"):
        FORMATS[kind].text(replace(PID, ts=None), Options())
