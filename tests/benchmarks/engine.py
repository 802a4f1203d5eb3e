"""The engine's time for one move of a controller pole, beside python-control's.

    python tests/benchmarks/engine.py [--json]

Times are medians by the clock, in milliseconds. Every move puts the pole somewhere new and
builds a fresh design, so no result is ever read from a cache.
"""

from __future__ import annotations

import json
import statistics
import sys
import time
import warnings
from collections.abc import Callable
from itertools import count

import numpy as np

from loopwright import Analysis, Design
from loopwright.analysis.geometry import Box
from loopwright.systems.printing import difference_equation, formula

THREE_LAGS = "10/((1+10s)(1+5s)(1+s))"
SLOW_REDESIGN = "8(1+10s)(1+5s)(1+s)/((1+250s)(1+0.4s)^2)"
_MORE_POLES = (
    "(1+0.3s)(1+0.2s)(1+0.15s)(1+0.1s)(1+0.05s)(1+0.02s)"
    "(1+0.1s+s^2/9)(1+0.05s+s^2/25)(1+0.02s+s^2/64)(1+0.01s+s^2/144)"
)
LOOPS = {
    "base": (THREE_LAGS, SLOW_REDESIGN, "1", 0.5),
    "order_20": (f"{THREE_LAGS}/({_MORE_POLES})", SLOW_REDESIGN, "1", 0.5),
    "delay_100": (f"{THREE_LAGS}*exp(-2s)", SLOW_REDESIGN, "1", 0.02),
    "fast_sampling": (THREE_LAGS, SLOW_REDESIGN, "1", 2e-4),
}
_moves = count(1)


def _stretch() -> float:
    """A factor from 1 to 1.5 that never repeats."""
    return 1 + 0.5 * (next(_moves) * 0.6180339887498949 % 1)


class Drag:
    """One of LOOPS with its controller's fastest pole in hand, and the axes held still."""

    def __init__(self, name: str = "base") -> None:
        plant, controller, sensor, ts = LOOPS[name]
        self.design = Design.parse(plant, controller, sensor, ts)
        handles = self.design.controller.handles
        poles = [key for key, handle in handles.items() if handle.role == "pole"]
        self._held = max(poles, key=lambda key: abs(handles[key].root))
        loop = Analysis(self.design).loops[0]
        self.band: tuple[float, float] = loop.frequency_range
        self.view: Box = loop.locus.view
        self.duration: float = loop.horizon

    def moved(self) -> Analysis:
        controller, held = self.design.controller, self._held
        part = controller.parts[held.part].shaped(held.name, _stretch(), 0.0)
        return Analysis(self.design.with_shaped(controller.with_part(held.part, part)))

    def compared_work(self) -> object:
        """Response, margins, Nyquist, locus, step and its metrics, C(z) and the sampled step."""
        analysis = self.moved()
        analog, sampled = analysis.loops
        return (
            analog.bode_curve(*self.band),
            analog.margins,
            analog.nyquist,
            analog.locus.branches(self.view),
            analog.trace(self.duration),
            analog.step,
            analysis.design.blocks.controller_z,
            sampled.trace(self.duration),
        )

    def frame(self) -> object:
        """All that the default window reads, which has most of it for the sampled loop too."""
        analysis = self.moved()
        locus, law = analysis.loops[0].locus, analysis.design.blocks.controller_z
        return (
            [
                (each.margins, each.bode_curve(*self.band), each.nyquist, each.step)
                for each in analysis.loops
            ],
            [each.trace(self.duration) for each in analysis.loops],
            (locus.branches(self.view), locus.closed_loop),
            (analysis.warnings, formula(law, "pole-zero"), difference_equation(law)),
        )


def control_work() -> Callable[[], object]:
    """`compared_work` in python-control, at its defaults. It too samples the plant only once."""
    import control

    ts = LOOPS["base"][3]
    lags = np.polymul(np.polymul([10, 1], [5, 1]), [1, 1])
    plant = control.tf([10], lags)
    plant_z = control.c2d(plant, ts, "zoh")
    slow = np.polymul([250, 1], [0.4, 1])

    def work() -> object:
        controller = control.tf(8 * lags, np.polymul(slow, [0.4 / _stretch(), 1]))
        loop = controller * plant
        step = control.step_response(control.feedback(loop))
        controller_z = control.c2d(controller, ts, "tustin")
        return (
            control.frequency_response(loop),
            control.stability_margins(loop),
            control.nyquist_response(loop),
            control.root_locus_map(loop),
            control.step_info(step.outputs, step.time),
            control.step_response(control.feedback(controller_z * plant_z)),
        )

    return work


def milliseconds(work: Callable[[], object], repeats: int = 15, batch: int = 1) -> float:
    """The median time of one call. Processor time would count idle BLAS threads."""
    work()
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        for _ in range(batch):
            work()
        times.append((time.perf_counter() - start) * 1000 / batch)
    return statistics.median(times)


def frame_ms(name: str = "base", repeats: int = 9) -> float:
    return milliseconds(Drag(name).frame, repeats, batch=5)


def compare(rounds: int = 60) -> dict[str, float]:
    """Both times and their ratio. They take short turns, so a busy machine slows them alike."""
    our_work, their_work = Drag().compared_work, control_work()
    with warnings.catch_warnings(action="ignore"):
        pairs = [(milliseconds(our_work, 9), milliseconds(their_work, 1)) for _ in range(rounds)]
    ours, theirs = (statistics.median(times) for times in zip(*pairs, strict=True))
    ratio = statistics.median(slow / quick for quick, slow in pairs)
    return {"engine_ms": ours, "control_ms": theirs, "engine_ratio": ratio}


def main() -> None:
    figures = compare() | {f"engine_frame_{name}_ms": frame_ms(name) for name in LOOPS}
    figures = {key: round(value, 2) for key, value in figures.items()}
    if "--json" in sys.argv[1:]:
        print(json.dumps(figures))
    else:
        print("\n".join(f"{key:32}{value:8.2f}" for key, value in figures.items()))


if __name__ == "__main__":
    main()
