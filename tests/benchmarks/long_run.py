"""A million samples of a linear loop must take under 2 s and 300 MB.

    python tests/benchmarks/long_run.py

Each loop runs in a process of its own, whose peak memory includes Python and numpy. Where the
system does not report that (Windows), it is the peak of what the run allocates.
"""

import subprocess
import sys
import time
import tracemalloc
from dataclasses import replace

from loopwright import Design
from loopwright.model.hardware import Hardware
from loopwright.model.scenario import Scenario, Stimulus
from loopwright.simulation.sampled import SampledResponse

SAMPLES, MOST_SECONDS, MOST_MEGABYTES = 1_000_000, 2.0, 300.0
SERVO = Design.parse("1/(s(s+1))", "4(1+0.5s)/(1+0.1s)", ts=0.01)
NOISY = Scenario((Stimulus(), Stimulus("sine", "sensor", 0.1, 400.0)), noise=0.01)
LOOPS = {
    "servo": SERVO,
    "noise, filter, first-order hold, fractional delay": replace(
        SERVO, scenario=NOISY, hardware=Hardware("foh", 0.4, "bessel-4", 100.0)
    ),
    "order 12": Design.parse("1/(s+1)^10", "0.05(s+1)/(s(0.1s+1))", ts=0.01),
    "delay of 2,000 samples": Design.parse("exp(-20s)/(s+1)", "0.02/s", ts=0.01),
    "saturation and quantization (no target)": replace(
        SERVO, hardware=Hardware(adc_step=0.001, u_min=-2.0, u_max=2.0)
    ),
}


def peak_megabytes(simulate):
    if sys.platform == "win32":
        tracemalloc.start()
        simulate()
        return tracemalloc.get_traced_memory()[1] / 1e6
    import resource

    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e6


def measure(name):
    design = LOOPS[name]

    def simulate():
        return len(SampledResponse(design.blocks).run(design.scenario, SAMPLES).time)

    wall, processor = time.perf_counter(), time.process_time()
    count = simulate()
    wall, processor = time.perf_counter() - wall, time.process_time() - processor
    megabytes = peak_megabytes(simulate)
    print(f"{name:52}{wall:6.2f} s ({processor:5.2f} s of processor){megabytes:6.0f} MB")
    within = wall < MOST_SECONDS and megabytes < MOST_MEGABYTES
    return count == SAMPLES and (within or not design.hardware.is_linear)


if __name__ == "__main__":
    if len(sys.argv) > 1:
        sys.exit(not measure(sys.argv[1]))
    runs = [subprocess.run([sys.executable, __file__, name], check=False) for name in LOOPS]
    sys.exit(any(run.returncode for run in runs))
