"""The stability verdict, by the Nyquist criterion with the crossings counted exactly.

The curve can pass left of -1 only while its gain exceeds one, and the phase is continuous. So
the turns about -1 follow from the phases at the gain crossovers, however long the delay.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

from loopwright.analysis.axis import Axis, Point
from loopwright.analysis.crossings import ON_LEVEL, Crossings, is_negative, turns
from loopwright.analysis.grid import smooth_cells
from loopwright.analysis.modes import sample_time, side
from loopwright.systems.roots import closed_loop_poles
from loopwright.systems.transfer import Discrete, System

_MARGINAL_DAMPING = 1e-7  # of a closed-loop pole, in a loop already known to be marginal
_NUDGES = (1e-8, 1e-6, 1e-4, 1e-2)  # of the contour, in the frequency at which it meets a pole


@dataclass(frozen=True)
class Stability:
    """Z = N + P. Z and N are None where a delay gives infinitely many unstable poles."""

    stable: bool  # every closed-loop pole, hidden ones too, is strictly inside the stable region
    unstable_poles: int | None  # Z: closed-loop poles strictly outside it
    encirclements: int | None  # N: net clockwise turns about -1
    open_loop_unstable: int  # P: open-loop poles strictly outside it


def stability(system: System, crossings: Crossings) -> Stability:
    """The verdict on the loop closed around `system`, whose crossings are given."""
    axis, ts = crossings.axis, sample_time(system)
    sides = [side(pole, ts) for pole in system.poles]
    open_loop = sides.count(1)
    if axis.is_zero:
        return Stability(all(each < 0 for each in sides), open_loop, 0, open_loop)
    if axis.delay and crossings.ends_above:
        return Stability(False, None, None, open_loop)
    hidden = [side(pole, ts) for pole in axis.hidden]
    contact = _contact(crossings)
    if contact is None:
        visible = _count_unstable(crossings)
    else:
        visible = _count_beside_boundary(system, axis, contact)
    unstable = visible + hidden.count(1)
    stable = contact is None and not unstable and 0 not in hidden
    return Stability(stable, unstable, unstable - open_loop, open_loop)


def _count_unstable(crossings: Crossings) -> int:
    """Z = N + P of the visible part, for a curve that does not pass through -1."""
    axis = crossings.axis
    half_turns = sum(each.direction * _half_turns(each.point) for each in crossings.unit_gain)
    if crossings.starts_above:
        half_turns += _half_turns_on_axis(axis.start)
    if crossings.ends_above:
        half_turns -= _half_turns_on_axis(axis.end)
    return half_turns - sum(n for root, n in axis.orders.items() if n < 0 and root.real > 0)


def _half_turns(point: Point) -> int:
    """Twice the number of odd multiples of 180 degrees below the phase, from a fixed one."""
    return 2 * math.floor(turns(point.phase)) + 1


def _half_turns_on_axis(point: Point) -> int:
    """The same on the real axis, where the two halves of the contour share a crossing."""
    return round(2 * turns(point.phase))


def _contact(crossings: Crossings) -> float | None:
    """An x that sets the scale of a closed-loop pole on the boundary; None if there is none."""
    axis, sweep = crossings.axis, crossings.sweep
    for each in crossings.unit_gain:
        point = each.point
        miss = 2 * math.pi * abs(math.remainder(turns(point.phase), 1))
        speed = math.hypot(point.gain_slope, point.phase_slope)
        # A curve that grazes the unit circle passes -1 more closely than its phase margin says.
        if miss < 1e-5 and miss * abs(point.gain_slope) <= 10 * ON_LEVEL * speed:
            return each.x
    slowest = min((abs(root) for root in axis.orders), default=math.inf)
    scale = min(slowest, 1 / (axis.delay or (axis.lag or 1) * (axis.ts or 1.0)))
    if abs(axis.start.gain) <= ON_LEVEL and is_negative(axis.start):
        return scale
    if abs(axis.end.gain) <= ON_LEVEL and (axis.delay or is_negative(axis.end)):
        return scale
    if crossings.is_all_pass and len(crossings.negative[0]):
        return scale
    # An undamped root so nearly cancelled that the loop cannot move a pole off it.
    for cell in (~smooth_cells(axis, sweep.x)).nonzero()[0] if axis.undamped else ():
        if sweep.gain[cell] * sweep.gain_slope[cell] < 0:
            return sweep.x.item(cell)
    return None


def _count_beside_boundary(system: System, axis: Axis, scale: float) -> int:
    """The visible poles strictly outside the boundary, in a loop that has some on it."""
    if not (axis.delay or axis.lag):
        poles = closed_loop_poles(axis.rational)
        return sum(pole.real > _MARGINAL_DAMPING * abs(pole) for pole in poles)
    for nudge in _NUDGES:
        crossings = Crossings(Axis(_damped(system, nudge * axis.frequency(scale))))
        if _contact(crossings) is None:
            break
    return _count_unstable(crossings)


def _damped(system: System, rate: float) -> System:
    """The loop whose every pole, open or closed, decays faster by `rate` per second."""
    if isinstance(system, Discrete):
        shrink = math.expm1(-rate * system.ts)
        return replace(
            system,
            zeros=tuple(zero + shrink * (zero + 1) for zero in system.zeros),
            poles=tuple(pole + shrink * (pole + 1) for pole in system.poles),
            gain=system.gain * (1 + shrink) ** (system.relative_degree + system.lag),
        )
    return replace(
        system,
        zeros=tuple(zero - rate for zero in system.zeros),
        poles=tuple(pole - rate for pole in system.poles),
        gain=system.gain * math.exp(-rate * system.delay),
    )
