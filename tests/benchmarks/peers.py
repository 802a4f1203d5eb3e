"""What the window is compared with: sisotool's update, and the start of a bare pyqtgraph window."""

import os
import statistics
import subprocess
import sys
import time
import warnings
from itertools import count

import numpy as np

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
    """A function that times what a click on sisotool's locus does: update the open figure for a
    new gain, and draw it."""
    import matplotlib

    matplotlib.use("Agg")
    import control
    import matplotlib.pyplot as plt
    from control.sisotool import _SisotoolUpdate

    s = control.tf("s")
    lags = (1 + 10 * s) * (1 + 5 * s) * (1 + s)
    loop = 8 * lags / ((1 + 250 * s) * (1 + 0.4 * s) ** 2) * 10 / lags
    with warnings.catch_warnings(action="ignore"):
        control.sisotool(loop)
    figure, gains = plt.gcf(), count(1.0, 0.1)
    figure.set_size_inches(size[0] / figure.dpi, size[1] / figure.dpi)
    figure.canvas.draw()
    bode = {"ax": np.array(figure.axes[:4]).reshape(2, 2)[:, :1], "display_margins": "overlay"}

    def update_ms():
        began = time.perf_counter()
        with warnings.catch_warnings(action="ignore"):
            _SisotoolUpdate(loop, figure, next(gains), bode)
            figure.canvas.draw()
        return 1000 * (time.perf_counter() - began)

    return update_ms
