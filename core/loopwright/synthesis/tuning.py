"""Tune to requirements: adjust the numbers of the present controller until every one passes."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, replace

from loopwright.analysis.analysis import Analysis
from loopwright.analysis.verdicts import Verdict, verdicts
from loopwright.model.controller import Controller
from loopwright.model.design import Design
from loopwright.synthesis.proposal import Proposal, section, written
from loopwright.synthesis.tuning_search import Search
from loopwright.systems.errors import InputError


@dataclass(frozen=True)
class Tuning(Proposal):
    """The tuned design or, if none meets every requirement, the closest that was found."""

    verdicts: tuple[Verdict, ...] = ()

    @property
    def passed(self) -> bool:
        return all(verdict.passed for verdict in self.verdicts)


def tune(
    design: Design,
    *,
    keep: Collection[int] = (),
    progress: Callable[[float], object] | None = None,
) -> Tuning:
    """Adjust the outer controller's gain and parts. The same design always gives the same result.

    `keep` holds the indices of parts to leave as they are. `progress` is told the fraction of the
    search that is spent, and may raise to abandon it.
    """
    if not design.requirements:
        raise InputError("There is nothing to tune to. Add a requirement first.")
    if not set(keep) <= set(range(len(design.controller.parts))):
        raise InputError(
            f"The controller has {len(design.controller.parts)} parts, counted from 0."
        )
    design = replace(design, shaping="outer")
    before = verdicts(Analysis(design))
    if all(verdict.passed for verdict in before):
        return Tuning(design, section("Changes", ["None: every requirement is met."]), "", before)
    search = Search(design, keep, progress or (lambda _: None))
    tuned = search.run().design
    analysis = Analysis(tuned)
    stable = all(loop.stable for loop in analysis.loops)
    tuned, after = (tuned, verdicts(analysis)) if stable else (design, before)
    count = search.space.size
    method = (
        f"Simplex search over {count} number{'s' * (count > 1)}, aiming at a crossover near "
        f"{written(search.frequency, 2)} rad/s; {search.trials} controllers tried."
    )
    figures = (
        f"{new.requirement.traits.title}: {old.achieved_text} → {new.achieved_text}"
        + ("" if new.passed else ", not met")
        for old, new in zip(before, after, strict=True)
    )
    working = [
        section("Changes", list(_changes(design.controller, tuned.controller)) or ["None"]),
        section("Figures", figures),
        section("Method", [method]),
    ]
    return Tuning(tuned, "\n".join(working), _caution(after, stable), after)


def _changes(old: Controller, new: Controller) -> Iterator[str]:
    if old.gain != new.gain:
        yield f"Gain K: {written(old.gain)} → {written(new.gain)}"
    for before, after in zip(old.parts, new.parts, strict=True):
        quantities = (part.quantities("time-constant", old.plane) for part in (before, after))
        for was, now in zip(*quantities, strict=False):
            if not math.isclose(was.value, now.value, rel_tol=1e-12):
                values = f"{written(was.value)} → {written(now.value)} {now.unit}".strip()
                yield f"{after.title} {now.symbol}: {values}"


def _caution(found: tuple[Verdict, ...], stable: bool) -> str:
    if not stable:
        return "No stable loop was found with these parts. Add a lead or a zero, and tune again."
    unmet = [verdict for verdict in found if not verdict.passed]
    if not unmet:
        return ""
    names = "; ".join(f"{verdict.description} ({verdict.achieved_text})" for verdict in unmet)
    lacks_integrator = any(
        each.requirement.kind == "error" and (each.achieved == math.inf or not each.requirement.max)
        for each in unmet
    )
    remedy = "Add an integrator" if lacks_integrator else "Add a part or ease a limit"
    return f"This is the closest design found. Still not met: {names}. {remedy}, and tune again."
