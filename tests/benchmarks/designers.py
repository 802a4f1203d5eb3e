"""The processor time of one answer from each designer: python tests/benchmarks/designers.py"""

import time
from functools import partial
from statistics import median

from loopwright import Design
from loopwright.synthesis.classical import design_for_margin
from loopwright.synthesis.rst import design_rst


def rst(samples_of_delay):
    design = Design.parse(f"exp(-{samples_of_delay / 10}s)/((s+1)(s+2))", ts=0.1)
    return partial(design_rst, design, poles=[0.8, 0.82], integrator=True)


def milliseconds(solve):
    times = []
    for step in range(21):
        started = time.process_time()
        solve(1 + step / 100)  # rad/s; a new request each time, so that nothing is cached
        times.append(time.process_time() - started)
    return 1000 * median(times)


if __name__ == "__main__":
    motor = Design.parse("1/(s(s+1))", ts=0.1)
    cases = {"PID for a margin": partial(design_for_margin, motor, "pid", phase_margin=60)}
    cases |= {f"RST, {delay} samples of delay": rst(delay) for delay in (0, 30, 90)}
    for name, solve in cases.items():
        print(f"{name}: {milliseconds(solve):.1f} ms")
