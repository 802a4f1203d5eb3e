"""The real window under a mouse drag, beside its peers. docs/performance.md has the method.

    python tests/benchmarks/drag.py [--json]

Without a display it paints off screen. It takes about five minutes, most of them for memory.
"""

import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from itertools import count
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
PLACES = count(0.01, 0.0314159)  # along a sweep there and back, which is 4 long
TURN = 40  # frames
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


def frames(user, moves):
    """Milliseconds from each move of the fastest pole to the finished paint, and how many of
    those frames left a view behind. No position comes twice."""
    user.window.raise_()
    user.window.activateWindow()
    wait(0.1)
    start = user.grip("bode-magnitude", "Move pole", -1)
    views = [view for view in user.window.findChildren(View) if view.isVisible()]
    paints = Paints([c.viewport() for c in user.window.findChildren(Canvas) if c.isVisible()])
    user.press("bode-magnitude", start)
    times, behind = [], 0
    for _ in range(moves):
        paints.seen.clear()
        before, place = user.design, next(PLACES) % 4
        began = time.perf_counter()
        user.move(start + SWEEP * (abs((place + 3) % 4 - 2) - 1))
        while paints.seen != paints.expected and not any(view.is_stale for view in views):
            assert time.perf_counter() < began + 10, "A plot is not painted. Is the window covered?"
            user.settle()
        times.append(1000 * (time.perf_counter() - began))
        behind += any(view.is_stale for view in views)
        assert user.design != before
    user.keys("Esc")
    user.release()
    return times, behind


def summary(name, runs):
    times = [each for run, _ in runs for each in run]
    return {
        f"{name}_ms": statistics.median(times),
        f"{name}_p95_ms": statistics.quantiles(times, n=20)[-1],
        f"{name}_frames_behind": sum(behind for _, behind in runs),
    }


def in_turns(user, other, rounds):
    """Base frames and something else by turns, so that a busy machine slows both alike."""
    frames(user, 20)
    other()
    return zip(*((frames(user, TURN), other()) for _ in range(rounds)), strict=True)


def against_sisotool():
    user = opened()
    runs, updates = in_turns(user, peers.sisotool(SIZE), 15)
    user.window.close()
    click = statistics.median(updates)
    figures = summary("frame", runs)
    return figures | {
        "sisotool_ms": click,
        "sisotool_ratio": click / figures["frame_ms"],
        "p95_over_median": figures["frame_p95_ms"] / figures["frame_ms"],
    }


def against_base(name, **options):
    base, heavy = opened(), opened(**options)
    base_runs, runs = in_turns(base, lambda: frames(heavy, TURN), 3)
    base.window.close()
    heavy.window.close()
    figures = summary(name, runs)
    return figures | {f"{name}_over_base": figures[f"{name}_ms"] / summary("", base_runs)["_ms"]}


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


def measure():
    figures = endurance()  # first, while the process holds one window and no peer
    figures |= against_sisotool() | engine.compare() | peers.startup()
    for name in engine.LOOPS.keys() - {"base"}:
        figures |= against_base(name, loop=name)
    return dict(sorted((figures | against_base("presentation", presenting=True)).items()))


def main():
    if display_problem():
        os.environ["QT_QPA_PLATFORM"] = "offscreen"
    with tempfile.TemporaryDirectory() as home:
        os.environ["LOOPWRIGHT_HOME"] = home
        figures = measure()
    figures = {key: value and round(value, 2) for key, value in figures.items()}
    if "--json" in sys.argv:
        print(json.dumps(figures))
    else:
        print("\n".join(f"{key:34}{value}" for key, value in figures.items()))


if __name__ == "__main__":
    main()
