"""The working of an RST design, as a student would write it."""

from __future__ import annotations

import math
from collections import Counter
from dataclasses import replace

import numpy as np

from loopwright.analysis.loop import Loop
from loopwright.analysis.modes import side
from loopwright.analysis.sensitivity import (
    KINDS,
    TEMPLATE_MODULUS_MARGIN,
    Kind,
    Sensitivities,
    delay_template,
)
from loopwright.model.design import Design
from loopwright.model.structure import has_prefilter
from loopwright.synthesis.diophantine import Polynomial
from loopwright.synthesis.proposal import point_in_z, section, written
from loopwright.synthesis.rst_law import RstLaw, shared_roots
from loopwright.synthesis.rst_request import RstRequest
from loopwright.systems.root_polishing import in_order
from loopwright.systems.transfer import Roots

RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
MOST_TERMS = 9
NEARLY_COMMON = 0.01
MOST_DIGITS = 8
ROUNDING = 1e-9
VERDICTS = {True: "holds", False: "fails"}
SENSITIVITIES: dict[Kind, str] = {"s": "Output, A S/P", "cs": "Input, A R/P", "t": "Noise, B R/P"}
CHOICES_OF_T = {
    "unit-gain": "T = P(1)/B(1)",
    "dominant": "T = PF PD(1)/B(1)",
    "model": "T = P/B(1)",
}


def working(law: RstLaw, request: RstRequest, ts: float) -> str:
    sections = (
        _plant(law),
        _poles(law, request, ts),
        _equation(law),
        _tracking(law, request),
    )
    return "\n".join(sections)


def caution(law: RstLaw, before: Design) -> str:
    doubts = []
    if near := shared_roots(law.b, law.a, NEARLY_COMMON):
        doubts.append(
            f"A and B nearly have a common factor at z = {point_in_z(near[0])}. Moving that pole "
            "takes a high gain: ask for an auxiliary pole there."
        )
    if any(side(root, 1.0) > 0 for root in law.free_s.roots):
        doubts.append("The controller itself is unstable: S has a root outside the unit circle.")
    if law.model is None and has_prefilter(before):
        doubts.append("T takes the place of the present prefilter.")
    return " ".join(doubts)


def polynomial_text(polynomial: Polynomial) -> str:
    """In powers of 1/z, with more figures as roots crowd z = 1, and in the end as factors."""
    values = polynomial.coefficients()
    largest = max(map(abs, values))
    rest = replace(polynomial, roots=tuple(filter(None, polynomial.roots)))
    at_one = abs(rest.at_one)
    lost = math.log10(largest / at_one) if at_one and largest < math.inf else MOST_DIGITS
    digits = max(4, 3 + int(lost))
    if digits > MOST_DIGITS:
        return _factors_text(polynomial)
    if integrators := polynomial.roots.count(0):
        # They join after rounding, so that the figures shown still add up to zero.
        rounded = [float(f"{value:.{digits}g}") for value in rest.coefficients()]
        values = np.convolve(rounded, np.poly([1.0] * integrators)).tolist()
        digits = MOST_DIGITS
    terms = [
        _term(value, power, digits)
        for power, value in enumerate(values)
        if abs(value) > 1e-14 * largest
    ]
    if len(terms) > MOST_TERMS:
        terms[MOST_TERMS - 3 : -1] = ["+ …"]
    text = " ".join(terms)
    return text[2:] if text.startswith("+") else f"−{text[2:]}"


def _factors_text(polynomial: Polynomial) -> str:
    counts = Counter(root for root in in_order(polynomial.roots) if root.imag >= 0)
    factors = [_factor(root, count) for root, count in counts.items()]
    if len(factors) > MOST_TERMS:
        factors[MOST_TERMS - 3 :] = ["…"]
    lead = _term(polynomial.gain, polynomial.delay, 4).removeprefix("+ ").replace(" ", "")
    return " ".join(factors if lead == "1" else [lead, *factors])


def _factor(root: complex, count: int) -> str:
    """A pair stands for both its factors."""
    z = f"({point_in_z(root)})" if root.imag else point_in_z(root) if root else ""
    text = f"(1−{z}z⁻¹)".replace("−−", "+")
    return text if count == 1 else text + str(count).translate(RAISED)


def _term(value: float, power: int, digits: int) -> str:
    size = written(abs(value), digits)
    if power:
        size = ("" if size == "1" else size) + f"z{-power}".translate(RAISED)
    return f"{'−' if value < 0 else '+'} {size}"


def roots_text(roots: Roots) -> str:
    """Real roots and pairs in z, with their multiplicities."""
    counts = Counter(point_in_z(root) for root in roots if root.imag >= 0)
    return ", ".join(text if count == 1 else f"{text} ×{count}" for text, count in counts.items())


def _plant(law: RstLaw) -> str:
    lines = [f"A = {polynomial_text(law.a)}", f"B = {polynomial_text(law.b)}"]
    if law.common:
        lines += [
            f"Common factor {polynomial_text(Polynomial(law.common))} cancelled:",
            f"z = {roots_text(law.common)} stays a pole of the loop",
        ]
    return section("Sampled plant B/A, delay included", lines)


def _poles(law: RstLaw, request: RstRequest, ts: float) -> str:
    lines = []
    if request.dominant:
        lines.append(f"Dominant, PD: z = {roots_text(request.dominant_roots(ts))}")
    if request.auxiliary:
        lines.append(f"Auxiliary, PF: z = {roots_text(request.auxiliary_roots)}")
    lines.append(f"P = {polynomial_text(law.p)}")
    if not law.p.roots:
        lines.append(f"Deadbeat: all {law.poles_at_origin} at z = 0")
    elif law.poles_at_origin > 0:
        lines.append(f"and {law.poles_at_origin} more at z = 0")
    return section("Desired poles", lines)


def _equation(law: RstLaw) -> str:
    factors = (("S", law.fixed_s, law.free_s), ("R", law.fixed_r, law.free_r))
    lines = [f"H{name} = {polynomial_text(fixed)}" for name, fixed, _ in factors if fixed.degree]
    if law.fixed_r.delay:
        lines.append("(z⁻¹ in R, as the plant has no delay)")
    s, r = (f"H{name} {name}′" if fixed.degree else name for name, fixed, _ in factors)
    lines.append(
        f"deg {s.split()[-1]} = {law.free_s.degree}, deg {r.split()[-1]} = {law.free_r.degree}"
    )
    for name, fixed, free in factors:
        if fixed.degree:
            lines.append(f"{name}′ = {polynomial_text(free)}")
        lines.append(f"{name} = {polynomial_text(fixed * free)}")
    return section(f"Solve A {s} + B {r} = P", lines)


def _tracking(law: RstLaw, request: RstRequest) -> str:
    if law.t is None:
        return section("Law S u = T r − R y", ["T = R, so S u = R (r − y)"])
    lines = [f"{CHOICES_OF_T[request.tracking]} = {polynomial_text(law.t)}"]
    if law.model is None:
        return section("Law S u = T r − R y", [*lines, "y = (B T/P) r, of unit gain"])
    above = Polynomial(law.model.zeros[:-1], law.model.gain)
    lines += [
        f"Bm = {polynomial_text(above)}",
        f"Am = {polynomial_text(Polynomial(law.model.poles))}",
        "y = (B/B(1)) (Bm/Am) r",
    ]
    return section("Law S u = T (Bm/Am) r − R y", lines)


def robustness(loop: Loop) -> tuple[str, bool]:
    """The sensitivity peaks and the templates' verdicts, and whether both templates hold."""
    ts, gains = loop.ts or 1.0, Sensitivities(loop)
    peaks = []
    for kind, name in SENSITIVITIES.items():
        peak = gains.peaks[kind].gain_db
        peaks.append(f"{name}: {written(10 ** (peak / 20))} ({written(round(peak, 2))} dB)")
    frequencies = gains.frequencies(loop.frequency_range[0], math.pi / ts)
    excess = gains.gains_db(frequencies)[KINDS.index("t")] - delay_template(frequencies, ts)[0]
    modulus, delay = loop.modulus.margin, loop.margins.delay_margin
    keeps_away = modulus >= TEMPLATE_MODULUS_MARGIN * (1 - ROUNDING)
    bears_delay = bool(excess.max() <= ROUNDING)
    verdicts = (
        f"Modulus margin ≥ 0.5: {VERDICTS[keeps_away]} ({written(modulus, 3)})",
        f"|B R/P| ≤ 1/|1 − z⁻¹|: {VERDICTS[bears_delay]}",
        "Delay margin: " + ("unlimited" if delay is None else f"{written(delay / ts, 3)} samples"),
    )
    text = "\n".join([section("Sensitivity peaks", peaks), section("Templates", verdicts)])
    return text, keeps_away and bears_delay
