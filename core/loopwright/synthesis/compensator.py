"""Lead, lag, PI and PID controllers: for a target, or from their own values."""

from __future__ import annotations

import cmath
import math
from dataclasses import dataclass, replace
from typing import Literal, get_args

from loopwright.analysis.analysis import analyze
from loopwright.analysis.loop import Loop
from loopwright.discrete.w_plane import w_frequency
from loopwright.model.controller import Controller
from loopwright.model.design import Design
from loopwright.model.edits import with_plane
from loopwright.model.filter_parts import LeadLag
from loopwright.model.part import Part
from loopwright.model.pid_parts import Pi, Pid
from loopwright.synthesis import compensator_working as working
from loopwright.synthesis import inversion
from loopwright.synthesis.proposal import Proposal, angle, section, written
from loopwright.systems.errors import InputError

Kind = Literal["lead", "lag", "pi", "pid"]
DesignPlane = Literal["s", "w"]
SAME = 1e-6  # relative for frequencies, and in degrees for margins
FREQUENCIES = (1e-30, 1e30)  # rad/s


@dataclass(frozen=True, kw_only=True)
class Compensation(Proposal):
    """With what was added to the loop: `gain` times `part`."""

    gain: float
    part: Part


@dataclass(frozen=True)
class Setting:
    """Where the new part goes: its plane, and whether the present controller stays before it."""

    plane: DesignPlane | None = None  # None: w if the present controller is digital, or else s
    in_series: bool = False

    def base(self, design: Design) -> Design:
        """The design that the new part is added to."""
        plane = self.plane or usual_plane(design)
        if plane not in get_args(DesignPlane):
            raise InputError(f"The plane is 's' or 'w', not '{plane}'.")
        if plane == "w" and design.shaping == "inner":
            raise InputError("An inner loop is analog, so it is designed in s.")
        if plane == "w" and design.ts is None:
            raise InputError("Designing in w needs a sample time. Give one, or design in s.")
        if not self.in_series:
            base = design.with_shaped(Controller(plane=plane))
        else:
            base = design if design.shaping == "inner" else with_plane(design, plane)
        if plane == "s" and analyze(base).continuous is None:
            raise InputError("A block of this loop is in z, so there is no loop in s. Design in w.")
        return base


@dataclass(frozen=True)
class Target:
    """The loop is to have this gain and phase at this frequency."""

    kind: Kind
    frequency: float  # rad/s; the true frequency, also in w
    phase_margin: float  # degrees above -180
    size: float = 1.0  # |L|; 1 makes the frequency a gain crossover
    gain: float | None = None  # K of a lead or lag; None leaves it free
    ti_over_td: float = 4.0
    n: float = 10.0
    b: float = 1.0
    c: float = 1.0

    def __post_init__(self) -> None:
        if self.kind not in get_args(Kind):
            raise InputError(f"There is no kind '{self.kind}'. Use {', '.join(get_args(Kind))}.")
        require_within("frequency", self.frequency, *FREQUENCIES)
        require_within("loop gain at the target", self.size, 1e-15, 1e15)
        require_within("ratio Ti/Td", self.ti_over_td, 1e-6, 1e6)
        require_within("filter ratio N", self.n, 1e-6, 1e9)
        if not -180 <= self.phase_margin <= 180:
            raise InputError(f"A phase margin is at most 180° in size, not {self.phase_margin:g}°.")
        if self.gain is not None:
            require_within("size of the gain K", abs(self.gain), 1e-100, 1e100)

    @property
    def point(self) -> complex:
        return -cmath.rect(self.size, math.radians(self.phase_margin))

    def at(self, frequency: float, point: complex) -> Target:
        """The same request for another point. One on the unit circle is a crossover."""
        size = 1.0 if math.isclose(abs(point), 1, rel_tol=1e-12) else abs(point)
        margin = math.degrees(cmath.phase(-point))
        return replace(self, frequency=frequency, phase_margin=margin, size=size)


def require_within(what: str, value: float, low: float, high: float) -> None:
    if not low <= value <= high:
        limits = f"from {low:g} to {high:g}" if value > 0 else "positive"
        raise InputError(f"The {what} must be {limits}, not {value:g}.")


def usual_plane(design: Design) -> DesignPlane:
    return "s" if design.shaped.plane == "s" and analyze(design).continuous else "w"


def judged_loop(design: Design) -> Loop:
    """The loop that a target speaks of: the analog one in s, and the sampled one in w."""
    return analyze(design).loops[0 if design.shaped.plane == "s" else -1]


def meet(design: Design, target: Target, setting: Setting) -> Compensation:
    """The controller that meets a target with a stable loop. Raises InputError if none does."""
    base = setting.base(design)
    loop = judged_loop(base)
    if base.shaped.plane == "w" and loop.ts is None:
        raise InputError("The measured data has too little below the Nyquist frequency for w.")
    if target.frequency >= (loop.nyquist_frequency or math.inf):
        raise InputError(
            f"A sampled loop ends at the Nyquist frequency, {written(loop.nyquist_frequency or 0)} "
            "rad/s. Choose a lower frequency, or sample faster."
        )
    present = complex(loop.response([target.frequency])[0])
    if loop.is_measured and cmath.isnan(present):
        raise InputError(f"The measured data does not reach {written(target.frequency)} rad/s.")
    if not 1e-150 < abs(present) < 1e150:
        raise InputError(
            f"The gain of the rest of the loop is zero or infinite at {written(target.frequency)} "
            "rad/s, and no controller can change that."
        )
    faults = []
    for sign in _signs(loop, target):
        try:
            return _meet_with_sign(base, target, present, sign)
        except InputError as error:
            faults.append(error)
    raise faults[0]


def from_values(design: Design, gain: float, part: Part, setting: Setting) -> Compensation:
    """This very controller. An unstable loop is the user's to choose, and earns a caution."""
    require_within("size of the gain", abs(gain), 1e-100, 1e100)
    base = setting.base(design)
    result = base.with_shaped(base.shaped.followed_by(part, gain))
    sections = (*working.describe(gain, part, result.shaped.plane), working.check(result))
    return Compensation(result, "\n".join(sections), working.caution(result), gain=gain, part=part)


def _signs(loop: Loop, target: Target) -> tuple[int, ...]:
    """The signs of the gain to try, the likelier first."""
    if target.gain is not None and target.kind in ("lead", "lag"):
        return (1 if target.gain > 0 else -1,)
    if loop.is_measured:
        return 1, -1
    system = loop.system
    # With a high gain at rest, stability takes one change of sign for each real unstable pole.
    flips = sum(not pole.imag and pole.real > 0 for pole in system.poles)
    return (1, -1) if system.low_frequency_gain * (-1) ** flips > 0 else (-1, 1)


def _meet_with_sign(base: Design, target: Target, present: complex, sign: int) -> Compensation:
    ts = base.ts if base.shaped.plane == "w" else None
    frequency = float(w_frequency(target.frequency, ts)) if ts else target.frequency
    needed = target.point / (sign * present)
    try:
        network = _network(target, frequency, abs(needed), cmath.phase(needed))
    except InputError:
        _refuse_if_too_late(judged_loop(base), target, sign)
        raise
    gain, part = sign * network.gain, network.part
    result = base.with_shaped(base.shaped.followed_by(part, gain))
    _require_sound(judged_loop(result), target)
    sections = (
        *([working.warping(target.frequency, frequency)] if ts else []),
        working.need(present, target.size, target.phase_margin, needed, sign),
        section(part.title, (line.replace("ω", "ν") if ts else line for line in network.lines)),
        *working.describe(gain, part, result.shaped.plane),
        working.check(result),
    )
    return Compensation(result, "\n".join(sections), working.caution(result), gain=gain, part=part)


def _network(target: Target, frequency: float, size: float, phase: float) -> inversion.Network:
    if target.kind == "pid":
        network = inversion.pid(frequency, size, phase, target.ti_over_td, target.n)
        weighted = network.part.with_quantity("b", target.b).with_quantity("c", target.c)
        return replace(network, part=weighted)
    if target.kind == "pi":
        network = inversion.pi(frequency, size, phase)
        return replace(network, part=network.part.with_quantity("b", target.b))
    if target.gain is not None:
        return inversion.with_fixed_gain(target.kind, frequency, size, phase, abs(target.gain))
    return (inversion.lead if target.kind == "lead" else inversion.lag)(frequency, size, phase)


def _refuse_if_too_late(loop: Loop, target: Target, sign: int) -> None:
    """More than half a turn of missing lead looks like lag, and would get the wrong advice."""
    phase = float(loop.bode([target.frequency])[1][0]) + (180 if sign < 0 else 0)
    missing = target.phase_margin - 180 - phase
    if missing > 180:
        raise InputError(
            f"The rest of the loop has a phase of {angle(phase)} there, so {angle(missing)} of "
            "lead is missing, which is far more than one part gives. Lower the crossover."
        )


def _require_sound(loop: Loop, target: Target) -> None:
    if not (loop.stable or loop.doubt):
        count = loop.stability.unstable_poles
        poles = {None: "endless unstable poles", 0: "a pole on the stability boundary"}.get(
            count, f"{count} unstable pole{'s' * (count != 1)}"
        )
        raise InputError(
            f"The curve can be put through that point, but the closed loop would have {poles}: "
            "what the curve does at other frequencies decides. Try another frequency or kind."
        )
    worst = loop.margins.phase
    if target.size != 1 or worst is None:
        return
    elsewhere = not math.isclose(worst.frequency, target.frequency, rel_tol=SAME)
    if elsewhere and abs(worst.phase_margin) < abs(target.phase_margin) - SAME:
        raise InputError(
            f"The loop would cross 0 dB at {written(worst.frequency)} rad/s as well, with a "
            f"smaller margin of {angle(worst.phase_margin)}. Choose another crossover, or tame "
            "that frequency first, with a notch or a pole, and design in series."
        )


def centred_part(ratio: float, centre: float) -> LeadLag:
    require_within("ratio", ratio, 1e-15, 1e15)
    require_within("centre frequency", centre, *FREQUENCIES)
    return LeadLag.centred(centre, ratio)


def parallel_part(kp: float, ki: float, kd: float, tf: float | None, b: float, c: float) -> Part:
    """The PI or PID that, times kp, is kp + ki/s + kd s/(1 + tf s)."""
    if not ki:
        raise InputError("With Ki = 0 there is no integral action. A filtered PD is a lead.")
    if not (kp and ki / kp > 0 and kd / kp >= 0):
        raise InputError("Kp, Ki and Kd must have one sign, and only Kd may be zero.")
    if not kd:
        return Pi(kp / ki, b)
    if tf is not None:
        require_within("filter time Tf", tf, 1e-100, 1e100)
    return Pid(kp / ki, kd / kp, Pid.n if tf is None else kd / kp / tf, b, c)
