"""The real window under a mouse drag, beside its peers. docs/performance.md has the method.

    python tests/benchmarks/drag.py [--json] [--quick]

Without a display it paints off screen. --quick leaves out the peers and the long run for memory.
"""

import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

HERE = Path(__file__).resolve().parent
sys.path[:0] = [str(HERE), str(HERE.parent)]

import engine  # noqa: E402
import peers  # noqa: E402
from PySide6.QtCore import QEvent, QEventLoop, QObject, QTimer  # noqa: E402

from loopwright import Design  # noqa: E402
from loopwright.model.requirement import Requirement  # noqa: E402
from loopwright.model.scenario import Stimulus  # noqa: E402
from loopwright_app.display import display_problem  # noqa: E402
from loopwright_app.launch import make_window  # noqa: E402
from loopwright_app.plots.canvas import Canvas  # noqa: E402
from loopwright_app.view import View  # noqa: E402
from window_driver import Driver  # noqa: E402

SIZE = (1600, 900)
REQUIREMENTS = (
    Requirement("error", max=0.1, signals=(Stimulus(), Stimulus(entry="output", size=5))),
    Requirement("crossover", min=0.2),
    Requirement("phase-margin", min=60),
)
SWEEP = 60  # pixels to each side
IDLE_SECONDS = 3


class Paints(QObject):
    """Which of the watched widgets have painted."""

    def __init__(self, widgets):
        super().__init__()
        self.expected, self.seen = set(widgets), set()
        for widget in widgets:
            widget.installEventFilter(self)

    def eventFilter(self, watched, event):
        if event.type() == QEvent.Type.Paint:
            self.seen.add(watched)
        return False


def wait(seconds):
    loop = QEventLoop()
    QTimer.singleShot(round(1000 * seconds), loop.quit)
    loop.exec()


def opened(loop="base", presenting=False):
    window = make_window(replace(Design.parse(*engine.LOOPS[loop]), requirements=REQUIREMENTS))
    window.close_guards.clear()
    window.resize(*SIZE)
    window.show()
    window.activateWindow()
    user = Driver(window)
    wait(0.3)
    if presenting:
        user.menu("View", "Presentation mode")
        window.showNormal()
        window.resize(*SIZE)
        wait(0.3)
    assert window.size().toTuple() == SIZE, f"The screen is too small: {window.size()}"
    return user


def frames(user, count):
    """Milliseconds from each move of the fastest pole to the finished paint, and how many of
    those frames left a view behind. No position comes twice."""
    start = user.grip("bode-magnitude", "Move pole", -1)
    views = [view for view in user.window.findChildren(View) if view.isVisible()]
    paints = Paints([c.viewport() for c in user.window.findChildren(Canvas) if c.isVisible()])
    user.press("bode-magnitude", start)
    times, behind = [], 0
    for index in range(count):
        paints.seen.clear()
        before, place = user.design, (index * 0.0314159 + 0.01) % 4
        began = time.perf_counter()
        user.move(start + SWEEP * (abs((place + 3) % 4 - 2) - 1))
        while paints.seen != paints.expected and not any(view.is_stale for view in views):
            user.settle()
        times.append(1000 * (time.perf_counter() - began))
        behind += any(view.is_stale for view in views)
        assert user.design != before
    user.keys("Esc")
    user.release()
    return times, behind


def drag_figures(name, count, **options):
    user = opened(**options)
    frames(user, 20)
    times, behind = frames(user, count)
    user.window.close()
    median, p95 = statistics.median(times), statistics.quantiles(times, n=20)[-1]
    return {f"{name}_ms": median, f"{name}_p95_ms": p95, f"{name}_frames_behind": behind}


def resident_megabytes():
    if sys.platform == "linux":
        return int(Path("/proc/self/statm").read_text("ascii").split()[1]) * 4096 / 1e6
    if sys.platform == "darwin":
        return int(subprocess.check_output(["ps", "-o", "rss=", str(os.getpid())])) / 1e3
    return None


def endurance():
    user = opened()
    frames(user, 1000)
    figures = {"memory_after_1000_moves_mb": resident_megabytes()}
    frames(user, 9000)
    figures["memory_after_10000_moves_mb"] = resident_megabytes()
    wait(1)
    began = time.process_time()
    wait(IDLE_SECONDS)
    figures["idle_cpu_percent"] = 100 * (time.process_time() - began) / IDLE_SECONDS
    user.window.close()
    return figures


def measure(quick):
    figures = {} if quick else endurance()  # first, while the process holds one window only
    figures |= drag_figures("frame", 400)
    base = figures["frame_ms"]
    figures["p95_over_median"] = figures["frame_p95_ms"] / base
    heavier = {name: {"loop": name} for name in engine.LOOPS if name != "base"}
    for name, options in (heavier | {"presentation": {"presenting": True}}).items():
        figures |= drag_figures(name, 100, **options)
        figures[f"{name}_over_base"] = figures[f"{name}_ms"] / base
    if not quick:
        figures["sisotool_ms"] = peers.sisotool_ms(SIZE)
        figures["sisotool_ratio"] = figures["sisotool_ms"] / base
        figures |= engine.compare() | peers.startup()
    return figures


def main():
    if display_problem():
        os.environ["QT_QPA_PLATFORM"] = "offscreen"
    with tempfile.TemporaryDirectory() as home:
        os.environ["LOOPWRIGHT_HOME"] = home
        figures = measure("--quick" in sys.argv)
    figures = {key: value and round(value, 2) for key, value in figures.items()}
    if "--json" in sys.argv:
        print(json.dumps(figures))
    else:
        print("\n".join(f"{key:34}{value}" for key, value in figures.items()))


if __name__ == "__main__":
    main()
