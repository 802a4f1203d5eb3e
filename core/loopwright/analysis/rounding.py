"""What rounding the coefficients does to the controller and to the loop."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import lru_cache

from loopwright.analysis.advice import Advice
from loopwright.analysis.analysis import analyze
from loopwright.analysis.loop import Loop
from loopwright.analysis.modes import side
from loopwright.analysis.realization import Structure, realized
from loopwright.discrete.word import DOUBLE, Word
from loopwright.model.controller import Controller
from loopwright.model.design import Design
from loopwright.model.digital_law import DigitalLaw
from loopwright.systems.errors import InputError
from loopwright.systems.printing import number
from loopwright.systems.thrift import cached_property
from loopwright.systems.transfer import Discrete, Roots

# A double holds hardly any integrator exactly. One counts as kept while it is this close to z = 1,
# measured against the slowest other root or crossover.
NEGLIGIBLE = 1e-6
GAIN_DRIFT = 0.02
TRACKING_DRIFT = 0.001
PHASE_DRIFT = 1.0  # degrees
MODULUS_DRIFT = 0.05
STRUCTURES = {"direct": "in direct form", "sections": "in sections", "increments": "in the C code"}


class Rounding:
    """A design's digital law beside the same with rounded coefficients.

    Only the coefficients are rounded: the arithmetic on the signals is taken as exact.
    """

    def __init__(self, design: Design, word: Word, structure: Structure) -> None:
        self.design = replace(design, shaping="outer") if design.shaping != "outer" else design
        self.word, self.structure = word, structure
        self.exact = DigitalLaw.of(design)

    @cached_property
    def rounded(self) -> DigitalLaw:
        law = realized(self.exact, self.word, self.structure)
        if self.word != DOUBLE:
            return law
        exact = self.exact
        return DigitalLaw(
            self._forgiven(law.controller, exact.controller),
            law.reference and exact.reference and self._forgiven(law.reference, exact.reference),
            law.prefilter and exact.prefilter and self._forgiven(law.prefilter, exact.prefilter),
        )

    @cached_property
    def exact_loop(self) -> Loop | None:
        return analyze(self.design).sampled

    @cached_property
    def rounded_loop(self) -> Loop | None:
        """None if the rounded controller makes no loop that can be analyzed."""
        try:
            controller = Controller.of(self.rounded.controller)
        except InputError:  # a long delay is more poles than a controller may have
            return self._loop_around(self.rounded.controller)
        try:
            return analyze(replace(self.design, controller=controller)).sampled
        except InputError:
            return None

    @cached_property
    def warnings(self) -> tuple[Advice, ...]:
        """One that lists every harm, gravest first; none if rounding does no harm."""
        lead = f"Rounded to {self.word.name} {STRUCTURES[self.structure]}, "
        problems = [*self._loop_faults(), *self._root_faults()] or list(self._drifts())
        return (Advice(f"{lead}{'; '.join(problems)}.", self._remedy),) if problems else ()

    @property
    def warning_text(self) -> str:
        return warning_text(self.warnings)

    @property
    def _remedy(self) -> str:
        if self.structure == "direct":
            longer = "" if self.word == DOUBLE else "a longer word, "
            return f"Use {longer}sections or the C code, or sample more slowly."
        longer = "the C code" if self.word == DOUBLE else "a longer word"
        return f"Use {longer}, or sample more slowly."

    def _loop_around(self, controller: Discrete) -> Loop | None:
        try:
            plant = self.design.outer_blocks.plant_z
        except InputError:
            return None
        return None if plant is None else Loop(self.design, controller * plant)

    def _forgiven(self, rounded: Discrete, exact: Discrete) -> Discrete:
        """With the roots that belong on the unit circle put back, if they have hardly left it."""
        sizes = [abs(root) for root in exact.zeros + exact.poles if root]
        if self.exact_loop is not None:
            sizes += [each.frequency * exact.ts for each in self.exact_loop.margins.gain_crossovers]
        reach = NEGLIGIBLE * min([*sizes, 1.0])

        def restored(roots: Roots, true: Roots) -> Roots:
            found = list(roots)
            for root in {root for root in true if not side(root, exact.ts)}:
                # Rounding scatters a root that is n-fold by the nth root of the error.
                count, scale = true.count(root), abs(root) or reach / NEGLIGIBLE
                near = sorted(found, key=lambda each: abs(each - root))[:count]
                error = math.prod(abs(each - root) / scale for each in near)
                if len(near) == count and error < NEGLIGIBLE and _is_whole(near, root):
                    found = [each for each in found if each not in near] + [root] * count
            return tuple(found) if len(found) == len(roots) else roots

        zeros, poles = restored(rounded.zeros, exact.zeros), restored(rounded.poles, exact.poles)
        return replace(rounded, zeros=zeros, poles=poles)

    def _loop_faults(self) -> Iterator[str]:
        before, after = self.exact_loop, self.rounded_loop
        if before is not None and after is not None and before.stable and not after.stable:
            if after.doubt:
                yield "the closed loop may be unstable"
            elif after.stability.unstable_poles:
                yield "the closed loop is unstable"
            else:
                yield "the closed loop has a pole on the unit circle"

    def _root_faults(self) -> Iterator[str]:
        for name in ("controller", "prefilter"):
            exact, rounded = getattr(self.exact, name), getattr(self.rounded, name)
            if exact is None:
                continue
            if exact.gain and not rounded.gain:
                yield f"the {name}'s gain is zero"
                continue
            sides = [[side(pole, exact.ts) for pole in each.poles] for each in (exact, rounded)]
            if sides[1].count(1) > sides[0].count(1):
                size = 1 + max(abs(1 + pole) - 1 for pole in rounded.poles)
                yield f"the {name} is unstable, with a pole at |z| = {_near_one(size)}"
            elif sides[1].count(0) > sides[0].count(0):
                yield f"a stable pole of the {name} lands on the unit circle"
            if exact.gain and rounded.integrators < exact.integrators > 0:
                moved = rounded.poles.count(0) < exact.poles.count(0)
                cause = "the pole leaves z = 1" if moved else "a zero lands on it"
                yield f"the {name} loses its integrator, as {cause}"

    def _drifts(self) -> Iterator[str]:
        exact, rounded = self.exact, self.rounded
        gains = [_gain_ratio(getattr(rounded, n), getattr(exact, n)) for n in vars(exact)]
        controller, reference, prefilter = gains
        if abs(controller - 1) > GAIN_DRIFT:
            yield f"the controller's low-frequency gain is off by {_percent(controller)}"
        tracking = prefilter * (reference / controller if exact.reference and controller else 1)
        if abs(tracking - 1) > TRACKING_DRIFT:
            yield f"the steady response to the reference is off by {_percent(tracking)}"
        before, after = self.exact_loop, self.rounded_loop
        if before is None or after is None or not before.stable:
            return
        old, new = before.margins.phase, after.margins.phase
        if old and new and abs(old.phase_margin) - abs(new.phase_margin) > PHASE_DRIFT:
            yield f"the phase margin falls from {old.phase_margin:.1f}° to {new.phase_margin:.1f}°"
        elif after.modulus.margin < before.modulus.margin * (1 - MODULUS_DRIFT):
            was, now = (number(loop.modulus.margin, 3) for loop in (before, after))
            yield f"the modulus margin falls from {was} to {now}"


@lru_cache(maxsize=8)
def rounding(design: Design, word: Word, structure: Structure) -> Rounding:
    return Rounding(design, word, structure)


def warning_text(warnings: Sequence[Advice]) -> str:
    """A line for each problem, and then each remedy once."""
    remedies = dict.fromkeys(each.remedy for each in warnings)
    return "\n".join([*(each.problem for each in warnings), *remedies])


def _is_whole(near: list[complex], root: complex) -> bool:
    """Whether putting these on the root keeps every complex root's conjugate."""
    return bool(root.imag) or not sum(each.imag for each in near)


def _gain_ratio(rounded: Discrete | None, exact: Discrete | None) -> float:
    if rounded is None or exact is None or not exact.gain:
        return 1.0
    if rounded.integrators > exact.integrators:
        return 1.0 if exact.integrators < 0 else math.inf  # a washout that leaks has no such gain
    return (
        rounded.low_frequency_gain
        / exact.low_frequency_gain
        * (rounded.integrators == exact.integrators)
    )


def _percent(ratio: float) -> str:
    return f"{number(abs(ratio - 1) * 100, 2)} %"


def _near_one(size: float) -> str:
    return number(size, 3 + max(0, -math.floor(math.log10(max(size - 1, 1e-14)))))
