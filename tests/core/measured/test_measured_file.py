import math
import random
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pytest

from loopwright import Design, InputError
from loopwright.formats.design_file import dumps, loads
from loopwright.formats.measured_file import read_channels, read_measurement
from loopwright.model.design import Pin
from measured_layouts import HERTZ, LAYOUTS, response, rows, write

PLAIN = "Frequency (Hz),Gain (dB),Phase (deg)\n"
ROWS = rows("{f},{db},{deg}")
LINES = ROWS.splitlines(keepends=True)


@pytest.fixture
def read(tmp_path):
    def from_text(text, encoding="utf-8", **options):
        (tmp_path / "a.csv").write_bytes(text.encode(encoding))
        return read_measurement(tmp_path / "a.csv", **options)

    return from_text


def assert_true(measurement, factor=1.0):
    points = measurement.points
    assert points.frequency == pytest.approx(math.tau * HERTZ, rel=1e-6)
    assert points.response(points.frequency) == pytest.approx(factor * response(HERTZ), rel=1e-6)
    assert np.abs(np.diff(points.phase)).max() < 20


@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_instrument(tmp_path, layout):
    assert_true(read_measurement(write(tmp_path, layout)))


@pytest.mark.parametrize(
    ("layout", "names"),
    [
        ("waveforms", ["Channel 2"]),
        ("bode100", ["Trace 1"]),
        ("siglent", ["CH2", "CH3"]),
        ("keysight", [""]),
        ("moku", ["Math (B / A)", "Channel B", "Channel A"]),
        ("ltspice", ["V(out)/V(in)"]),
        ("ltspice-stepped", ["V(out), R=1K", "V(out), R=2K"]),
    ],
)
def test_the_channels_offered(tmp_path, layout, names):
    assert [each.name for each in read_channels(write(tmp_path, layout))] == names


@pytest.mark.parametrize(
    ("layout", "channel"), [("siglent", "ch3"), ("siglent", 2), ("ltspice-stepped", "R=2K")]
)
def test_choosing_a_channel_and_flipping_the_sign(tmp_path, layout, channel):
    assert_true(read_measurement(write(tmp_path, layout), channel=channel, flip_sign=True), -0.5)


FORMS = {
    "rad/s, ratio, radians": "w [rad/s];|G| [abs];phase [rad]\n" + rows("{w};{abs};{rad}"),
    "parts": "omega\tRe\tIm\n" + rows("{w}\t{re}\t{im}"),
    "run together": "freq_hz,phaseDeg,mag_db\n" + rows("{f},{deg},{db}"),
    "kilohertz": "f/kHz,G/dB,φ/°\n" + rows("{f}e-3,{db},{deg}"),
    "units in a row": "Frequency,Gain,Phase\nHz,dB,deg\n" + ROWS,
    "units in cells": "Frequency,Gain,Phase\n" + rows("{f} Hz,{db} dB,{deg}°"),
    "spaces": "# Frequency (Hz) Gain (dB) Phase (deg)\n" + rows("  {f}   {db} {deg}"),
    "tabs, decimal commas": PLAIN.replace(",", "\t") + rows("{f}\t{db}\t{deg}").replace(".", ","),
    "quoted decimal commas": PLAIN + rows('"{f}";"{db}";"{deg}"').translate({46: 44, 59: 44}),
    "thousands": PLAIN + rows('"{f:,.7f}",{db},{deg}'),
    "thousands, European": PLAIN.replace(",", ";")
    + rows("{f:,.7f};{db};{deg}").translate({46: 44, 44: 46}),
    "descending": PLAIN + "".join(LINES[::-1]),
    "repeated": PLAIN + "".join(LINES + LINES[5:9]),
    "blank rows": PLAIN + "\n,,\n".join(LINES),
    "page break": PLAIN + "".join(LINES[:9]) + "Page 2\n" + PLAIN + "".join(LINES[9:]),
    "remark": PLAIN + "".join(LINES[:1]) + "# range changed\n" + "".join(LINES[1:]),
    "gaps": PLAIN + "0,14,0\n5,NaN,3\n6,,\n7,9.9E37,9.9E37\n" + ROWS + "Mean,1,2\n",
    "stimulus column": "Frequency (Hz),Gain B/A (dB),Amplitude (Vpp),Phase (°)\n"
    + rows("{f},{db},0.2,{deg}"),
    "full width": PLAIN.replace("(", "（").replace(")", "）") + ROWS.replace("1", "１"),
    "percent": "Frequency (Hz),Magnitude (%),Phase (deg)\n" + rows("{f},{abs:.15f}e2,{deg}"),
    "forms in brackets": "Frequency (Hz),TR1: Gain (Real),TR1: Gain (Imag),TR1: Gain (dB),"
    "TR2: Gain (Real),TR2: Gain (Imag),TR2: Gain (Degree)\n"
    + rows("{f},{re},{im},{db},{re},{im},{deg}"),
    "nodes with telling names": "Freq.\tV(error)/V(phase)\tV(re,im)\n"
    + rows("{f}\t({db}dB,{deg}°)\t({half}dB,0°)"),
    "source first": "Freq.\tV(in)\t-V(out) / V(in)\n" + rows("{f}\t(0dB,0°)\t({db}dB,{deg}°)"),
    "math last": "Frequency (Hz),A Gain (dB),A Phase (deg),Math Gain (dB),Math Phase (deg)\n"
    + rows("{f},{half},{deg},{db},{deg}"),
    "log of frequency": "Frequency Log(Hz), Gain (dB), Phase (deg)\n" + rows("{log}, {db}, {deg}"),
    "log sweep": "Frequency (Hz; log),Log Mag (dB),Phase (deg)\n" + ROWS,
    "lag and loss": "f (Hz),Attenuation (dB),Phase lag (deg)\n" + rows("{f},{loss},{lag}"),
    "minus imaginary": "f/Hz\tRe(Z)\t-Im(Z)\n" + rows("{f}\t{re}\t{minus_im}"),
    "milliradians": "f [Hz];20log|G|;arg G [mrad]\n" + rows("{f};{db};{rad:.12f}e3"),
    "lab sheet": "f (Hz),Vout (Vpp),Vin (Vpp),Phase (deg)\n" + rows("{f},{out},0.5,{deg}"),
    "levels in dB": "f (Hz),Input (dBV),Output (dBV),Phase (deg)\n" + rows("{f},-10,{dbm},{deg}"),
    "functions of a node": "Frequency (Hz),DB(V(out)),P(V(out))\n" + ROWS,
    "true minus": PLAIN + ROWS.replace("-", "−"),
    "other columns": "Time,Frequency (Hz),Coherence,Gain (dB),Phase (deg),Note\n"
    + rows("12:00:{n},{f},0.99,{db},{deg},ok"),
    "zero to 360": PLAIN
    + "".join(f"{f},{db},{float(deg) % 360}\n" for f, db, deg in (x.split(",") for x in LINES)),
}


@pytest.mark.parametrize("text", FORMS.values(), ids=FORMS)
def test_each_form_gives_the_same_response(read, text):
    assert_true(read(text))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_encodings(read, encoding):
    assert_true(read(PLAIN.replace("deg", "°") + ROWS, encoding))


def test_a_logarithmic_sweep_is_not_taken_for_logarithms(read):
    points = read("Frequency (Hz; log scale),P(dBm),Phase (deg)\n1,0,-5\n10,-3,-45\n").points
    assert points.span == pytest.approx((math.tau, 10 * math.tau))


def test_levels_in_different_measures_are_not_divided(tmp_path):
    text = "f (Hz),Vin (Vpp),Vout (Vrms),Phase (deg)\n" + rows("{f},2,{abs},{deg}")
    (tmp_path / "a.csv").write_text(text, "utf-8")
    assert "level" in read_channels(tmp_path / "a.csv")[0].caution
    assert_true(read_measurement(tmp_path / "a.csv"))


def test_units_that_are_not_stated_are_asked_for(read):
    with pytest.raises(InputError, match=r"frequency is in Hz or rad/s\. "):
        read("Frequency,Gain,Phase\n" + ROWS)
    assert_true(read("Frequency,Gain,Phase\n" + ROWS, units="hz"))
    with pytest.raises(InputError, match="dB or ratio"):
        read(ROWS)
    assert_true(read(rows("{n} {w} {abs} {rad}"), units="rad/s, ratio, rad"))
    assert_true(read(rows("{f},{re},{im}"), units="Hz real-imaginary"))


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        ("", {}, "no block of numbers"),
        (PLAIN + LINES[0], {}, "no block of numbers"),
        ("Frequency (Hz),Gain (dB)\n" + rows("{f},{db}"), {}, "no column of phase"),
        (PLAIN + LINES[0] + "20,1O,3\n" + LINES[9], {}, "Line 3: '1O' is not a number"),
        ("note\n1,2,3\n" * 1500, {}, "interrupts"),
        (PLAIN + "1O,2,3\n" + ROWS, {}, "Line 2: '1O' is not a number"),
        (PLAIN + ROWS.replace(".", ","), {}, "decimal commas"),
        (PLAIN + '"1,000",1.500,2.500\n"2,000",1.250,2.250', {}, "1000 or 1.000"),
        (PLAIN + ROWS, {"channel": "CH9"}, "no single channel"),
        (PLAIN + ROWS, {"units": "furlongs"}, "no unit"),
        (PLAIN + ROWS, {"units": "ratio"}, "not a ratio"),
        (PLAIN + ROWS, {"unstable_poles": -1}, "whole number"),
    ],
    ids=range(12),
)
def test_faults_are_named(read, text, options, words):
    with pytest.raises(InputError, match=words):
        read(text, **options)


def test_a_damaged_file_gives_a_measurement_or_an_input_error(read):
    rng, opened = random.Random(1), 0
    for _ in range(150):
        text = list(rng.choice(list(LAYOUTS.values()))[0][:1500])
        for _ in range(4):
            text[rng.randrange(len(text))] = rng.choice([*'\n\t,;"e-.#(', "1e999", ""])
        with suppress(InputError):
            opened += len(read("".join(text)).points) > 1
    assert 0 < opened < 150


def test_the_data_is_saved_whole_and_once(tmp_path):
    data = read_measurement(write(tmp_path, "keysight"), unstable_poles=1, flip_sign=True)
    design = Design.parse(data, "2", ts=1e-5)
    other = replace(design, measured=replace(data, points=data.points.between(100, 1e4)))
    pins = (Pin("a", design), Pin("b", other), Pin("c", replace(other, plant="1/s")))
    design = replace(design, pins=pins)
    text = dumps(design)
    assert loads(text) == design
    assert text.count("rows = ") == 2


def test_rows_can_be_pasted_into_a_design_file():
    design = loads(f"controller = 2\n[measured]\nrows = '''\n{LAYOUTS['siglent'][0]}'''")
    assert design.is_measured
    assert_true(design.measured)
