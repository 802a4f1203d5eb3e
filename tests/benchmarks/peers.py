"""What the window is compared with: sisotool's update, and the start of a bare pyqtgraph window."""

import os
import statistics
import subprocess
import sys
import time
import warnings
from itertools import count

# Each prints a line when its plots have been painted, and leaves at once.
BARE = """
import os, scipy.linalg, pyqtgraph

class Plot(pyqtgraph.PlotWidget):
    def paintEvent(self, event):
        super().paintEvent(event)
        print(flush=True)
        os._exit(0)

app = pyqtgraph.mkQApp()
plot = Plot()
plot.plot([1, 3, 2])
plot.resize(1600, 900)
plot.show()
app.exec()
"""
OURS = """
import os
from loopwright_app import cli
from loopwright_app.plots.canvas import Canvas

def paint_inside(canvas, painter, ratio, paint=Canvas.paint_inside, painted=set()):
    paint(canvas, painter, ratio)
    painted.add(canvas)
    if all(each in painted for each in canvas.window().findChildren(Canvas) if each.isVisible()):
        print(flush=True)
        os._exit(0)

Canvas.paint_inside = paint_inside
cli.main([])
"""


def _launch_ms(script):
    # An installed program has its bytecode, so neither side is made to compile its source.
    environment = {**os.environ, "PYTHONDONTWRITEBYTECODE": ""}
    command = [sys.executable, "-c", script]
    began = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.PIPE, env=environment) as process:
        assert process.stdout.readline(), "It stopped before it painted"
        return 1000 * (time.perf_counter() - began)


def startup(rounds=9):
    pairs = [(_launch_ms(OURS), _launch_ms(BARE)) for _ in range(rounds)]
    ours, bare = (statistics.median(times) for times in zip(*pairs, strict=True))
    return {"startup_ms": ours, "bare_startup_ms": bare, "startup_ratio": ours / bare}


def sisotool(size):
    """A function that times a click on the locus of sisotool's open figure, which is how its gain
    is changed, until the figure is drawn."""
    import matplotlib

    matplotlib.use("Agg")
    import control
    import matplotlib.pyplot as plt
    from matplotlib.backend_bases import MouseEvent

    s = control.tf("s")
    lags = (1 + 10 * s) * (1 + 5 * s) * (1 + s)
    loop = 8 * lags / ((1 + 250 * s) * (1 + 0.4 * s) ** 2) * 10 / lags
    with warnings.catch_warnings(action="ignore"):
        control.sisotool(loop)
    figure, gains = plt.gcf(), count(1.5, 0.05)
    figure.set_size_inches(size[0] / figure.dpi, size[1] / figure.dpi)
    figure.canvas.draw()

    def click_ms():
        pole = max(control.feedback(next(gains) * loop).poles(), key=lambda each: each.imag)
        pixel = figure.axes[1].transData.transform((pole.real, pole.imag))
        before = figure.get_suptitle()
        began = time.perf_counter()
        with warnings.catch_warnings(action="ignore"):
            MouseEvent("button_release_event", figure.canvas, *pixel, button=1)._process()
        assert figure.get_suptitle() != before, "The click missed the locus"
        return 1000 * (time.perf_counter() - began)

    return click_ms
