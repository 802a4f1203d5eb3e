"""A measured plant of 100,000 rows: importing, saving, fitting, and the window under a drag.

    python tests/benchmarks/measured.py

The times are of the processor, in milliseconds. Without a display it paints off screen.
"""

import os
import statistics
import sys
import tempfile
import time
from pathlib import Path

HERE = Path(__file__).resolve().parent
sys.path[:0] = [str(HERE.parent)]

import numpy as np  # noqa: E402

from loopwright import Design, analyze, load, save  # noqa: E402
from loopwright.formats.measured_file import read_measurement  # noqa: E402
from loopwright.synthesis.fit import fit  # noqa: E402
from loopwright.systems.measurement import Measurement, Points  # noqa: E402
from loopwright_app.display import display_problem  # noqa: E402
from loopwright_app.launch import make_window  # noqa: E402
from measured_layouts import LAYOUTS, PLANT, response, rows  # noqa: E402
from window_driver import Driver  # noqa: E402

HERTZ = np.geomspace(10, 100_000, 100_000)
CONTROLLER, TS = "3(1+s/700)/(1+s/2e4)", 2e-5


def timed(name, work):
    began = time.process_time()
    result = work()
    print(f"{name:34}{1000 * (time.process_time() - began):.0f}")
    return result


def files():
    plain = "Frequency (Hz),Gain (dB),Phase (deg)\n"
    bode100 = LAYOUTS["bode100"][0].partition("(°)\n")
    wide = rows("{f};{re};{im};{db};{re};{im};{deg}", HERTZ).replace(".", ",")
    return {
        "plain": plain + rows("{f},{db},{deg}", HERTZ),
        "quoted": plain + rows('"{f}","{db}","{deg}"', HERTZ),
        "bode100": bode100[0] + bode100[1] + wide,
        "ltspice": "Freq.\tV(out)\n" + rows("{f:.14e}\t({db:.14e}dB,{deg:.14e}°)", HERTZ),
    }


def drag(name, design):
    window = make_window(design)
    window.close_guards.clear()
    window.resize(1600, 900)
    window.show()
    user, times = Driver(window), []
    start = user.grip("bode-magnitude", "Move pole")
    user.press("bode-magnitude", start)
    for index in range(60):
        began = time.process_time()
        user.move(start + index - 30.5)
        times.append(1000 * (time.process_time() - began))
    user.keys("Esc")
    window.close()
    print(f"{name:34}{statistics.median(times):.1f}")


def imported(path):
    design = Design.parse(read_measurement(path), CONTROLLER, ts=TS)
    analyze(design).to_dict()
    return design


def measure(folder):
    for name, text in files().items():
        (folder / name).write_text(text, "utf-8")
        design = timed(f"import and analyze, {name}", lambda name=name: imported(folder / name))
    timed("save", lambda: save(design, folder / "a.loop"))
    timed("open", lambda: load(folder / "a.loop"))
    scatter = np.random.default_rng(0).normal(0, 0.03, (2, len(HERTZ)))
    values = response(HERTZ) * np.exp(scatter[0] + 1j * scatter[1])
    noisy = Measurement(Points.of_response(2 * np.pi * HERTZ, values))
    timed("fit, 3 poles", lambda: fit(noisy, 3, 0))
    timed("fit, 10 poles, 8 zeros, delay", lambda: fit(noisy, 10, 8, delay=True))
    drag("frame, typed plant", Design.parse(PLANT, CONTROLLER, ts=TS))
    drag("frame, smooth data", design)
    drag("frame, noisy data", Design.parse(noisy, CONTROLLER, ts=TS))


if __name__ == "__main__":
    if display_problem():
        os.environ["QT_QPA_PLATFORM"] = "offscreen"
    with tempfile.TemporaryDirectory() as home:
        os.environ["LOOPWRIGHT_HOME"] = home
        measure(Path(home))
