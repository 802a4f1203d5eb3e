"""Sensible poles and a sample time to start an RST design from."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace

from loopwright.analysis.analysis import analyze
from loopwright.analysis.modes import mode
from loopwright.analysis.sensitivity import TEMPLATE_MODULUS_MARGIN
from loopwright.discrete.sampling import sampled_root
from loopwright.model.design import Design
from loopwright.model.part import MAX_ORDER, second_order_roots
from loopwright.synthesis.diophantine import Polynomial
from loopwright.synthesis.rst import sampled_plant, stable_loop, with_law, with_period
from loopwright.synthesis.rst_law import plant_polynomials, rst_law
from loopwright.synthesis.rst_request import Pair, RstRequest
from loopwright.systems.errors import InputError
from loopwright.systems.transfer import Continuous, Roots

DAMPING = 0.8
TURN_PER_SAMPLE = 0.25  # radians, at the frequency that matters
MOST_TURN = 1.0
MOST_SAMPLES_OF_DELAY = 20  # at a sample time of our choosing
LONGEST_DELAY = 0.9 * MAX_ORDER  # samples; each adds one to the order of the controller
SLOWDOWNS = (1.0, 0.6, 0.35, 2.0, 0.2, 0.1, 4.0, 0.04)
AUXILIARY_SPEED = 2.5  # times the dominant frequency
KEPT_DAMPING = 0.2  # the least that a resonance of the plant is given


def first_period(design: Design) -> float:
    """The design's own sample time if it suits, or else a round one, in seconds."""
    blocks = design.outer_blocks
    analog = [each for each in (blocks.plant, blocks.sensor) if isinstance(each, Continuous)]
    delay = sum(block.delay for block in analog)
    if design.ts and (len(analog) < 2 or delay / design.ts < LONGEST_DELAY):
        return design.ts
    wanted = max(TURN_PER_SAMPLE / _pace(design), delay / MOST_SAMPLES_OF_DELAY)
    decade = 10.0 ** math.floor(math.log10(wanted))
    return float(f"{max(step for step in (1, 2, 5) if step * decade <= wanted * 1.001) * decade:g}")


def first_request(design: Design, ts: float) -> RstRequest:
    """Poles about as fast as the loop is now, and within the templates if possible."""
    best, best_score = RstRequest(Pair(_round(TURN_PER_SAMPLE / ts), DAMPING)), -math.inf
    try:
        sampled = with_period(design, ts)
        plant = sampled_plant(sampled)
        a, b, _ = plant_polynomials(plant)
    except InputError:
        return best
    for request in _candidates(a, b, min(_pace(design), MOST_TURN / ts), ts):
        try:
            loop = stable_loop(with_law(sampled, rst_law(plant, request)))
        except InputError:
            continue
        delay = loop.margins.delay_margin
        score = min(loop.modulus.margin / TEMPLATE_MODULUS_MARGIN, (delay or ts) / ts)
        if score >= 1:
            return request
        if score > best_score:
            best, best_score = request, score
    return best


def next_pole(request: RstRequest, ts: float) -> complex:
    """One more auxiliary pole as z - 1, faster than the real ones there are."""
    frequency = request.dominant.frequency if request.dominant else TURN_PER_SAMPLE / ts
    first = sampled_root(complex(-AUXILIARY_SPEED * frequency), ts).real
    others = [root.real for root in request.auxiliary if not root.imag and root.real > -1]
    # Squaring z doubles a pole's speed.
    return _rounded(complex(min([first, *(root * (2 + root) for root in others)])))


def _candidates(a: Polynomial, b: Polynomial, pace: float, ts: float) -> Iterator[RstRequest]:
    """The fastest first. Each fixes every pole but those that the delay leaves at z = 0."""
    integrator = 0 not in a.roots + b.roots
    like = RstRequest(integrator=integrator, tracking="error" if 0 in b.roots else "unit-gain")
    spare = len(a.roots) + integrator + len(b.roots) - 2
    for slowdown in SLOWDOWNS:
        frequency = _round(min(pace * slowdown, MOST_TURN / ts))
        filler = _rounded(sampled_root(complex(-AUXILIARY_SPEED * frequency), ts))
        kept = _kept_poles(a.roots, frequency, ts)
        room = spare - sum(2 if root.imag else 1 for root in kept)
        for auxiliary in dict.fromkeys([kept + (filler,) * room, (filler,) * spare]):
            yield replace(like, dominant=Pair(frequency, DAMPING), auxiliary=auxiliary)


def _kept_poles(poles: Roots, frequency: float, ts: float) -> Roots:
    """Poles well above the dominant pair cost least where they are, made stable and damped."""
    kept = []
    for pole in poles:
        each = mode(pole, ts)
        if pole.imag >= 0 and AUXILIARY_SPEED / 2 * frequency < each.frequency < math.inf:
            damping = max(abs(each.damping), KEPT_DAMPING)
            root = sampled_root(second_order_roots(each.frequency, damping)[0], ts)
            kept.append(_rounded(complex(root.real, abs(root.imag) if pole.imag else 0.0)))
    return tuple(root for root in kept if root != -1)


def _pace(design: Design) -> float:
    """The frequency that matters in the present loop, in rad/s."""
    loop = analyze(design).loops[0]
    if loop.margins.phase is not None:
        return loop.margins.phase.frequency
    sizes = sorted(mode(pole, loop.ts).frequency for pole in loop.system.poles if pole)
    usual = math.sqrt(math.prod(loop.frequency_range))
    return 1.5 * sizes[0] if sizes and sizes[0] < math.inf else usual


def _rounded(root: complex) -> complex:
    return complex(_round(root.real, 3 if root.imag else 2), _round(root.imag, 3))


def _round(value: float, digits: int = 2) -> float:
    return float(f"{value:.{digits}g}")
