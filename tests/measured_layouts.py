"""One known response, written out in the layout of each instrument."""

import cmath
import math

import numpy as np

HERTZ = np.geomspace(10, 100_000, 41)
PLANT = "5/((1+s/(2*pi*100))(1+s/(2*pi*2000))(1+s/(2*pi*9000)))"


def response(hertz):
    return 5 / ((1 + 1j * hertz / 100) * (1 + 1j * hertz / 2000) * (1 + 1j * hertz / 9000))


def rows(template, hertz=HERTZ):
    """A line for each frequency. The phase wraps; db2 and deg2 are of a response half as large."""
    lines = []
    for n, f in enumerate(hertz.tolist(), 1):
        g = response(f)
        db, rad = 20 * math.log10(abs(g)), cmath.phase(g)
        values = {"n": n, "f": f, "w": math.tau * f, "db": db, "deg": math.degrees(rad)}
        values |= {"abs": abs(g), "rad": rad, "re": g.real, "im": g.imag}
        values |= {"half": db - 20 * math.log10(2), "dbm": db - 10}
        values |= {"log": math.log10(f), "lag": -math.degrees(rad) % 360, "minus_im": -g.imag}
        values |= {"out": 0.5 * abs(g), "loss": -db}
        lines.append(template.format(**values) + "\n")
    return "".join(lines)


SIGLENT_SETTINGS = (
    "Instrument Name,Bench scope\nSerial Number,0001\nSoftware Version,1.2.3\nAwg Type,Built-in\n"
    "Awg Amplitude(V),0.5\nAwg Offset(V),0\nLoad,HighZ\nDUT Input Source,CH1\n"
    "DUT Output Source,CH2,CH3,None\nSweep Type,Simple\nStart Frequency(Hz),10\n"
    "Stop Frequency(Hz),100000\nAmplitude Axis Range,-60,20\nPhase Unit,Degree\n"
    "Phase Axis Range,-180,180\n\nBode Data\nNumber of Points,41\n"
)
# Name: (text, encoding).
LAYOUTS = {
    "waveforms": (
        "#Digilent WaveForms Network Analyzer - Bode\n#Start: 10 Hz\n#Steps: 41\n"
        "#Wavegen: Amplitude: 1 V Offset: 0 V\n\n"
        "Frequency (Hz),Channel 1 Magnitude (dB),Channel 2 Magnitude (dB),Channel 2 Phase (*)\n"
        + rows("{f},-0.01,{db},{deg}"),
        "utf-8",
    ),
    "bode100": (
        "-----------\nMeasurement: Gain / Phase\nStart frequency;10 Hz\nPoints;41\n-----------\n\n"
        'Frequency (Hz);"Trace 1: Gain: Real ";"Trace 1: Gain: Imaginary ";'
        'Trace 1: Gain: Magnitude (dB);"Trace 2: Gain: Real ";"Trace 2: Gain: Imaginary ";'
        "Trace 2: Gain: Phase (°)\n" + rows("{f};{re};{im};{db};{re};{im};{deg}").replace(".", ","),
        "utf-8-sig",
    ),
    "siglent": (
        SIGLENT_SETTINGS
        + "Frequency(Hz),CH2 Amplitude(dB),CH2 Phase(Deg),CH3 Amplitude(dB),CH3 Phase(Deg)\n"
        + rows("{f},{db},{deg},{half},{deg}"),
        "ascii",
    ),
    "keysight": (
        "#, Frequency (Hz), Amplitude (Vpp), Gain (dB), Phase (°)\n"
        + rows("{n}, {f}, 0.2000, {db}, {deg}"),
        "cp1252",
    ),
    "rohde-schwarz": (
        "in Sa,Frequency in Hz,Gain in dB,Phase in °,Amplitude in Vpp\n"
        + rows("{n},{f:.9E},{db:.9E},{deg:.9E},1.000E-01"),
        "utf-8",
    ),
    "moku": (
        "% Moku:Go Frequency Response Analyzer\n% Logarithmic sweep, 41 points, 10 Hz, 100 kHz\n"
        "% Frequency (Hz), Channel A Magnitude (dBm), Channel A Phase (deg), Channel B Magnitude "
        "(dBm), Channel B Phase (deg), Math (B / A) Magnitude (dBm), "
        "Math (B / A) Phase (deg)\n"
        + rows("{f:.9e}, -1.0e+01, 0.0e+00, {dbm:.9e}, {deg:.9e}, {db:.9e}, {deg:.9e}"),
        "utf-8",
    ),
    "ltspice": ("Freq.\tV(out)/V(in)\n" + rows("{f:.14e}\t({db:.14e}dB,{deg:.14e}°)"), "cp1252"),
    "ltspice-stepped": (
        "Freq.\tV(out)\nStep Information: R=1K  (Run: 1/2)\n"
        + rows("{f:.14e}\t({db:.14e}dB,{deg:.14e}°)")
        + "Step Information: R=2K  (Run: 2/2)\n"
        + rows("{f:.14e}\t({half:.14e}dB,{deg:.14e}°)"),
        "cp1252",
    ),
    "ltspice-cartesian": ("Freq.\tV(out)\n" + rows("{f:.14e}\t{re:.14e},{im:.14e}"), "ascii"),
}


def write(folder, name):
    text, encoding = LAYOUTS[name]
    path = folder / f"{name}.{'txt' if name.startswith('ltspice') else 'csv'}"
    path.write_bytes(text.replace("\n", "\r\n").encode(encoding))
    return path
