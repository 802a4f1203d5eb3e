"""The time that one state-feedback design takes, as in a frame of a drag.

python tests/benchmarks/state_feedback.py
"""

import time

from loopwright import Design
from loopwright.synthesis.state.feedback import lqr, state_feedback

PLANTS = (
    ("1/(s(s+1))", None),
    ("1/(s(s+1)(s+2)(s+5))", 0.05),
    ("1/(s+1)^8", 0.01),
    ("exp(-3.7s)/((5s+1)(s+1))", 0.1),
)
FRAMES = 5


def milliseconds(work):
    started = time.process_time()
    for frame in range(FRAMES):
        work(1 + 0.01 * frame)
    return (time.process_time() - started) / FRAMES * 1e3


def main():
    lqr(Design.parse("1/s"))  # loads python-control
    for plant, ts in PLANTS:
        design = Design.parse(plant, ts=ts)
        started = time.process_time()
        first = state_feedback(design)
        opening = (time.process_time() - started) * 1e3
        poles = first.poles[: first.model.order - first.model.lag]
        placing = milliseconds(lambda x, d=design, p=poles: state_feedback(d, [y / x for y in p]))
        optimal = milliseconds(lambda x, d=design: lqr(d, r=x))
        print(
            f"{first.model.order:2} states: first {opening:4.0f} ms, placement {placing:5.1f} ms, "
            f"LQR {optimal:5.1f} ms"
        )


if __name__ == "__main__":
    main()
