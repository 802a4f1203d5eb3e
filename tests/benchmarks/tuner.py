"""The time that the tuner takes, in seconds by the clock.

    python tests/benchmarks/tuner.py [--json]

The first loop's time includes importing the optimizer, as a user's first tuning does. The exit
status is 1 if it misses its requirements or its target.
"""

from __future__ import annotations

import json
import sys
import time
from dataclasses import replace

from loopwright import Design
from loopwright.model.requirement import Requirement
from loopwright.model.scenario import Stimulus

TARGET = 5.0
THREE_LAGS = ("10/((1+10s)(1+5s)(1+s))", "(1+s)^2/(s(1+s))")
LIMITS = (
    Requirement("error", max=0.1, signals=(Stimulus(), Stimulus(entry="output", size=5.0))),
    Requirement("crossover", min=0.2),
    Requirement("phase-margin", min=60.0),
)
STEP_LIMITS = (Requirement("overshoot", max=5.0), Requirement("settling-time", max=8.0))
LOOPS = {
    "three_lags": (Design.parse(*THREE_LAGS), LIMITS),
    "three_lags_sampled": (Design.parse(*THREE_LAGS, ts=0.5), LIMITS),
    "delay": (Design.parse("exp(-s)/((1+5s)(1+s))", "(1+s)^2/(s(1+0.1s))"), STEP_LIMITS),
    "impossible": (Design.parse(*THREE_LAGS, ts=20), LIMITS),
}


def main() -> int:
    results = {}
    for name, (design, requirements) in LOOPS.items():
        started = time.perf_counter()
        from loopwright.synthesis.tuning import tune

        passed = tune(replace(design, requirements=requirements)).passed
        results[name] = {"seconds": round(time.perf_counter() - started, 3), "passed": passed}
    if "--json" in sys.argv:
        print(json.dumps(results, indent=2))
    else:
        for name, result in results.items():
            print(
                f"{name:20} {result['seconds']:6.2f} s  {'met' if result['passed'] else 'not met'}"
            )
    first = results["three_lags"]
    return 0 if first["passed"] and first["seconds"] < TARGET else 1


if __name__ == "__main__":
    sys.exit(main())
