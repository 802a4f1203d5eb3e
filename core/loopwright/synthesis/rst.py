"""RST pole placement on the sampled plant: S u = T r - R y, from A S + B R = P."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace

from loopwright.analysis.analysis import analyze
from loopwright.analysis.loop import Loop
from loopwright.model.controller import Controller
from loopwright.model.design import Design
from loopwright.synthesis import rst_working as working
from loopwright.synthesis.proposal import Proposal
from loopwright.synthesis.rst_law import RstLaw, rst_law
from loopwright.synthesis.rst_request import Pair, RstRequest, Tracking, upper_roots
from loopwright.systems.errors import InputError
from loopwright.systems.printing import expression
from loopwright.systems.transfer import Discrete


@dataclass(frozen=True, kw_only=True)
class RstProposal(Proposal):
    """With R, S and T in ascending powers of z^-1. The design holds them more accurately."""

    r: tuple[float, ...]
    s: tuple[float, ...]
    t: tuple[float, ...]
    templates_hold: bool  # for a modulus margin of 0.5 and a delay margin of one sample


def design_rst(
    design: Design,
    frequency: float | None = None,
    damping: float = 0.8,
    *,
    poles: Iterable[complex] = (),
    integrator: bool = False,
    reject: Iterable[float] = (),
    block: Iterable[float] = (),
    tracking: Tracking = "unit-gain",
    model: tuple[float, float] | None = None,
) -> RstProposal:
    """Place a dominant pair, the auxiliary `poles` in z, and the rest at z = 0 (deadbeat).

    Frequencies are in rad/s. `integrator` and `reject` fix factors of S, and `block` of R.
    `tracking` chooses T: "unit-gain", "dominant" (which also cancels the auxiliary poles), "error"
    (T = R) or "model", which follows the frequency and damping in `model`.
    Raises InputError, saying why, if the request is impossible.
    """
    if model is not None and tracking != "model":
        raise InputError('A model is followed only with tracking="model".')
    request = RstRequest(
        None if frequency is None else Pair(frequency, damping),
        upper_roots(tuple(complex(pole) - 1 for pole in poles)),
        bool(integrator),
        tuple(reject),
        tuple(block),
        tracking,
        None if model is None else Pair(*model),
    )
    return place(design, request)


def place(design: Design, request: RstRequest) -> RstProposal:
    plant = sampled_plant(design)
    law = rst_law(plant, request)
    result = with_law(design, law)
    verdicts, hold = working.robustness(stable_loop(result))
    r, s, t = (tuple(each.coefficients()) for each in (law.r, law.s, law.t or law.r))
    text = f"{working.working(law, request, plant.ts)}\n{verdicts}"
    caution = working.caution(law, design)
    return RstProposal(result, text, caution, r=r, s=s, t=t, templates_hold=hold)


def with_period(design: Design, ts: float) -> Design:
    """The plant at another sample time, without the controller that might not suit it."""
    return replace(design, ts=ts, controller=Controller(0.0, plane="z"), prewarp=None)


def sampled_plant(design: Design) -> Discrete:
    if design.shaping == "inner":
        raise InputError("An inner loop is analog. Shape the outer loop to place its poles in z.")
    plant = design.blocks.plant_z
    if plant is None:
        raise InputError("RST design works on the sampled plant, so it needs a sample time.")
    return plant


def with_law(design: Design, law: RstLaw) -> Design:
    """T and the model decide the whole response to the reference, so no other prefilter stays."""
    prefilter = "1" if law.model is None else expression(law.model, "pole-zero")
    return replace(design, controller=law.controller(), prefilter=prefilter)


def stable_loop(design: Design) -> Loop:
    loop = analyze(design).loops[-1]
    if not loop.stable:
        raise InputError(
            "The equation has a solution, but the loop is so sensitive that rounding alone makes "
            "it unstable. Ask for slower poles, add auxiliary poles, or sample more slowly."
        )
    return loop
