import re
from dataclasses import replace

import control
import numpy as np
import pytest

from exported_designs import DESIGNS, HOSTILE_TITLE, LIMITED, PID
from loopwright import Design, analyze
from loopwright.formats.export import FORMATS, Options
from loopwright.model.controller import Controller
from loopwright.model.hardware import Hardware
from loopwright.model.scenario import Scenario

ALL = DESIGNS | {
    "analog": replace(PID, ts=None),
    "hardware": replace(PID, hardware=Hardware("foh", 0.3, "bessel-2", 20.0), hold_model="lag"),
    "inner loop": replace(PID, inner=Controller(3.0)),
    "static plant": Design.parse("2", "1/s", ts=0.1),
    "fast": replace(DESIGNS["fifth order"], ts=1e-4),
}


def run_python(design):
    names = {"__name__": "__main__"}
    exec(compile(FORMATS["python"].text(design, Options()).encode(), "loop.py", "exec"), names)
    return names


@pytest.mark.parametrize("design", ALL.values(), ids=ALL)
def test_the_python_script_rebuilds_the_loop(design):
    names, analysis = run_python(design), analyze(design)
    omega = np.array([0.1, 0.7, 3.0])
    if analog := analysis.continuous:
        closed = analog.forward.response(omega) / (1 + analog.response(omega))
        assert names["L"](1j * omega) == pytest.approx(analog.response(omega), rel=1e-8)
        assert names["T"](1j * omega) == pytest.approx(closed, rel=1e-8)
    if sampled := analysis.sampled:
        z = np.exp(1j * omega * design.ts)
        assert names["Lz"](z) == pytest.approx(sampled.response(omega), rel=1e-5)
        step = control.step_response(names["Tz"], np.arange(50) * design.ts).outputs
        expected = sampled.simulation.run(Scenario(), 50).measured
        assert step == pytest.approx(expected, abs=1e-6 * np.abs(expected).max())


@pytest.mark.parametrize("kind", FORMATS)
def test_a_measured_plant_still_exports_its_controller(kind):
    omega = np.geomspace(0.01, 100, 80)
    data = control.frd(1 / ((1j * omega + 1) * (2j * omega + 1)), omega)
    design = Design.parse(data, PID.controller.text, ts=PID.ts)
    text = FORMATS[kind].text(design, Options())
    if kind == "python":
        assert run_python(design)["Cz"](0.5j) == pytest.approx(run_python(PID)["Cz"](0.5j))
    elif kind in ("matlab", "latex"):
        lines = FORMATS[kind].text(PID, Options()).splitlines()
        assert next(line for line in lines if re.match(r"Cz|  C\(z", line)) in text
    else:
        assert text == FORMATS[kind].text(PID, Options())
    assert FORMATS[kind].warnings(design, Options()) == FORMATS[kind].warnings(PID, Options())


@pytest.mark.parametrize("kind", FORMATS)
def test_a_title_adds_one_comment_line_at_most(kind):
    design = LIMITED["anti-windup"]
    plain, titled = (
        FORMATS[kind].text(replace(design, title=title), Options()).splitlines()
        for title in ("", HOSTILE_TITLE)
    )
    if not FORMATS[kind].is_table:
        assert re.fullmatch(r'(//|#|%) Title: "=1\+1 \*/ /\* <b>&amp; .*é \?\?/ \\"', titled[2])
        assert titled.pop(2).isprintable()
    assert titled == plain


def test_latex_has_the_formulas_and_the_difference_equation():
    design = Design.parse("2e-7exp(-0.5s)/(s(1+s))", "2(1+10s)/(1+0.1s)", ts=1)
    text = FORMATS["latex"].text(design, Options())
    assert r"G(s) &= \frac{2 \times 10^{-7} e^{-0.5s}}{s(1 + s)} \\" in text
    assert r"C(s) &= \frac{2(1 + 10s)}{1 + 0.1s} \\" in text
    assert r"u[k] &= -0.66667\,u[k-1] + 35\,e[k] - 31.667\,e[k-1]" in text


@pytest.mark.parametrize("design", ALL.values(), ids=ALL)
def test_latex_is_balanced_ascii(design):
    body = re.sub(r"(?m)^%.*", "", FORMATS["latex"].text(design, Options()))
    assert body.isascii()
    assert (body.count("{"), body.count(r"\begin")) == (body.count("}"), body.count(r"\end"))
    assert ("u[k]" in body) == (design.ts is not None)
