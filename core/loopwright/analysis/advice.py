"""Plain warnings about a design, each with its remedy."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass

from loopwright.analysis.modes import cancel, sample_time, side
from loopwright.discrete.methods import METHODS
from loopwright.model.design import Design
from loopwright.systems.printing import number
from loopwright.systems.transfer import Continuous, Discrete, Roots, System

_NEARLY_CANCELLED = 1e-3  # what typing a root to three or four digits leaves
_RINGING = -0.6  # the real part of z below which a mode outlasts a few alternations


@dataclass(frozen=True)
class Advice:
    """Something wrong with a design, and what to do about it. Both are whole sentences."""

    problem: str
    remedy: str


def advice(design: Design, unstable_loop: System | None) -> tuple[Advice, ...]:
    """The warnings, gravest first. `unstable_loop` is an open loop that does not close stably."""
    blocks = design.blocks
    found = [] if unstable_loop is None else list(_cancellations(unstable_loop))
    analog, digital = blocks.controller, blocks.controller_z
    if isinstance(analog, Continuous) and digital is not None:
        found += _destabilized(analog, digital, design.method)
    if digital is not None:
        found += _ringing(digital, analog)
    if isinstance(analog, Continuous):
        found += _above_nyquist(analog, blocks.ts)
        found += _improper(analog)
    found += _unstable_prefilter(blocks.prefilter_z, blocks.prefilter)
    return tuple(found)


def _cancellations(loop: System) -> Iterator[Advice]:
    ts, hidden = sample_time(loop), cancel(loop, _NEARLY_CANCELLED).hidden
    if unstable := tuple(pole for pole in hidden if side(pole, ts) > 0):
        yield Advice(
            f"A zero cancels the unstable pole at {_places(unstable, ts)}. The pole stays in the "
            "closed loop, where the frequency response does not show it, and grows.",
            "Move the zero away, and let feedback pull the pole into the stable region.",
        )
    if boundary := tuple(pole for pole in hidden if side(pole, ts) == 0):
        yield Advice(
            f"A zero cancels the pole at {_places(boundary, ts)}, on the stability boundary. The "
            "pole stays in the closed loop, so its mode never dies away.",
            "Remove whichever of the two is in the controller, or move it into the stable region.",
        )


def _destabilized(analog: Continuous, digital: Discrete, method: str) -> Iterator[Advice]:
    outside = tuple(pole for pole in digital.poles if side(pole, digital.ts) > 0)
    if len(outside) > sum(side(pole, None) > 0 for pole in analog.poles):
        yield Advice(
            f"The method ({METHODS[method]}) made the controller unstable: it has a pole outside "
            f"the unit circle, at {_places(outside, digital.ts)}.",
            "Use Tustin or backward Euler, which keep stable poles stable, or sample faster.",
        )


def _ringing(digital: Discrete, analog: System) -> Iterator[Advice]:
    ringing = tuple(
        pole for pole in digital.poles if pole.real + 1 < _RINGING and side(pole, digital.ts) <= 0
    )
    if not ringing:
        return
    if isinstance(analog, Discrete):
        remedy = "Move the pole toward z = 0, and do not cancel a plant zero near z = -1."
    elif analog.relative_degree < 0:
        remedy = "Filter the derivative, or use backward Euler."
    else:
        remedy = "Sample faster, slow the controller's fastest pole, or use backward Euler."
    yield Advice(
        f"The controller's pole at {_places(ringing, digital.ts)} rings: it can make the "
        "control signal alternate from one sample to the next.",
        remedy,
    )


def _above_nyquist(analog: Continuous, ts: float | None) -> Iterator[Advice]:
    fastest = max(analog.poles + analog.zeros, key=abs, default=0j)
    if ts is not None and abs(fastest) > math.pi / ts:
        kind = "pole" if fastest in analog.poles else "zero"
        yield Advice(
            f"The controller's {kind} at {number(abs(fastest))} rad/s is above the Nyquist "
            f"frequency, {number(math.pi / ts)} rad/s, so the digital controller cannot follow it.",
            f"Use a sample time below {number(math.pi / abs(fastest))} s, or move the {kind} to a "
            "lower frequency.",
        )


def _improper(analog: Continuous) -> Iterator[Advice]:
    missing = -analog.relative_degree
    if missing > 0:
        poles = "a pole" if missing == 1 else f"{missing} poles"
        yield Advice(
            "The controller is improper: it has more zeros than poles, so its gain grows without "
            "limit and it amplifies noise.",
            f"Add {poles} well above the crossover frequency, to filter the derivative.",
        )


def _unstable_prefilter(*forms: System | None) -> Iterator[Advice]:
    for prefilter in filter(None, forms):
        ts = sample_time(prefilter)
        if lasting := tuple(pole for pole in prefilter.poles if side(pole, ts) >= 0):
            yield Advice(
                f"The prefilter's pole at {_places(lasting, ts)} is not stable. It is outside the "
                "loop, so feedback cannot make the output settle.",
                "Give the prefilter stable poles only, and a method that keeps them stable.",
            )
            return


def _places(roots: Roots, ts: float | None) -> str:
    """Such as "s = 1 and s = 0.5 ± 2j"."""
    texts = []
    for root in roots:
        # Four digits of the distance from z = 1, so that 1.00002 does not read as 1.
        digits = 4 - min(0, math.ceil(math.log10(abs(root)))) if ts and root else 4
        real = root.real if ts is None else root.real + 1
        text = f"{'s' if ts is None else 'z'} = {number(real + 0.0, min(digits, 15))}"
        texts.append(f"{text} ± {number(abs(root.imag))}j" if root.imag else text)
    return " and ".join(dict.fromkeys(texts))
