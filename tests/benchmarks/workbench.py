"""The CPU time of one frame of a gain drag, with each loop-shaping tool in use.

Run as `python tests/benchmarks/workbench.py`; it needs no display.
"""

import os
import statistics
import time
from dataclasses import replace
from functools import partial

from loopwright.model.gestures import scale_gain
from loopwright.model.parameter import Parameter
from loopwright.model.pins import with_pin
from loopwright_app.launch import application, example, make_window
from loopwright_app.plot_area import DEFAULT_VIEWS
from loopwright_app.plots.workbench_layers import LAYERS

FRAMES = 30


def frame_ms(design, views=DEFAULT_VIEWS, switches=()):
    window = make_window(design)
    window.resize(1366, 768)
    window.show()
    window.plots.show_only(views)
    for name in switches:
        window.workspace.switch(name, True)
    times = []
    for _ in range(FRAMES):
        started = time.process_time()
        window.document.preview(partial(scale_gain, factor=1.0071))
        application().processEvents()
        times.append(time.process_time() - started)
    window.hide()
    return 1000 * statistics.median(times)


def main():
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    plain = pinned = example()
    for name in "abc":
        pinned = scale_gain(with_pin(pinned, name), 1.3)
    ranged = replace(plain, plant="K/(s(1+s))", parameters=(Parameter("K", 1, 0.5, 2),))
    cases = {
        "opening screen": (plain,),
        "every layer on": (plain, DEFAULT_VIEWS, [layer.name for layer in LAYERS]),
        "Nichols, sensitivities": (plain, ("nichols", "sensitivities", "response")),
        "three pins": (pinned,),
        "three pins, comparison": (pinned, ("bode", "comparison", "response")),
        "family of nine": (ranged,),
    }
    for title, case in cases.items():
        print(f"{title:26}{frame_ms(*case):6.1f} ms", flush=True)


if __name__ == "__main__":
    main()
