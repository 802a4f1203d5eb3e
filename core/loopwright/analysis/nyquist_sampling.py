"""Choosing the frequencies at which a Nyquist curve is drawn."""

from __future__ import annotations

import cmath
import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from loopwright.analysis.geometry import subdivision
from loopwright.analysis.locus_field import from_factors, net_factors
from loopwright.analysis.modes import UNDAMPED, side
from loopwright.systems.thrift import distinct
from loopwright.systems.transfer import Complexes, Discrete, Floats, System

_HUGE, _TINY = 1e6, 1e-4  # sizes of L at which a branch may end
_TURN = 0.07  # radians about the origin from point to point, where |L| is one or more
_CRITICAL_STEP = 0.15  # of the distance from -1
_SPARE_TURNS, _MOST_TURNS = 12, 1000  # of a delay's endless spiral: inside the unit circle, in all
_MOST_ROUNDS, _MOST_POINTS = 10, 100_000
# Offsets from a resonance, in half-widths, that are evenly spaced round its circle.
_RESONANCE = np.tan(np.linspace(-1.5, 1.5, 41))


@dataclass(frozen=True)
class BoundaryPole:
    """An end of a stretch of frequencies. Its order is zero where L is finite."""

    frequency: float  # rad/s
    order: int = 0
    size: float = 0.0  # log of c, where |L| tends to c / distance^order (at infinity, c w^order)
    angle: float = 0.0  # radians: the phase of L just below this frequency
    offset: float = 0.0  # rad/s, by which rounding has left the pole off the boundary


class Sweep:
    """The frequency axis of one loop, cut into stretches at its boundary poles."""

    def __init__(self, system: System) -> None:
        self._ts = system.ts if isinstance(system, Discrete) else 0.0
        self._delay = system.lag * system.ts if isinstance(system, Discrete) else system.delay
        self._factors = net_factors(system.zeros, system.poles) if system.gain else ()
        self._rational = from_factors(self._factors, system.gain)
        self._top = math.pi / self._ts if self._ts else math.inf
        images = ((root, power, self._in_s(root)) for root, power in self._factors)
        self._images = [(root, power, s) for root, power, s in images if root.imag >= 0]
        ends = {0.0: BoundaryPole(0.0), self._top: self._upper_end()}
        for root, power, s in self._images:
            if power < 0 and side(root, self._ts or None) == 0:
                ends[s.imag] = self._boundary_pole(root, -power, s.imag)
        self.stretches = list(pairwise(ends[frequency] for frequency in sorted(ends)))
        self._grid = self._seed_grid()

    def sample(self, low: BoundaryPole, high: BoundaryPole) -> tuple[Floats, Complexes]:
        """Frequencies between two ends, and L at them."""
        frequency = self._seeds(low, high)
        with np.errstate(all="ignore"):
            values = self._undelayed(frequency)
            if not (finite := np.isfinite(values)).all():
                frequency, values = frequency[finite], values[finite]
            if self._delay and high.frequency == self._top:
                frequency, values = self._visible_spiral(frequency, values, high)
            floor = _TINY * (min(1.0, np.abs(values).max()) or 1.0)
            for _ in range(_MOST_ROUNDS):
                points = self._delayed(frequency, values)
                pieces = self._pieces(frequency, values, points, floor)
                if (total := pieces.sum()) > _MOST_POINTS:
                    pieces = np.fmax(np.floor(pieces * (_MOST_POINTS / total)), 1.0)
                if pieces.max() < 2 or len(frequency) > _MOST_POINTS:
                    break
                frequency = np.interp(subdivision(pieces), np.arange(len(frequency)), frequency)
                values = self._undelayed(frequency)
                if pieces.max() <= 4:  # so slight a refinement needs no second look
                    break
            points = self._delayed(frequency, values)
        if self._delay and high.order <= 0 and frequency[-1] < high.frequency:
            frequency, points = _ended_on_axis(frequency, points)
        for index in (0, -1):
            if frequency[index] in (0.0, self._top):
                points[index] = points[index].real
        return frequency, points

    def _in_s(self, root: complex) -> complex:
        if not self._ts:
            return root
        growth = 2 * root.real + abs(root) ** 2  # |z|^2 - 1, with its digits
        decay = math.log1p(growth) / 2 if growth > -1 else -math.inf
        return complex(decay / self._ts, abs(cmath.phase(1 + root)) / self._ts)

    def _upper_end(self) -> BoundaryPole:
        if self._ts or not self._factors:
            return BoundaryPole(self._top)
        order, gain = -self._rational.relative_degree, self._rational.gain
        angle = math.remainder(cmath.phase(gain) + order * math.pi / 2, math.tau)
        return BoundaryPole(math.inf, order, math.log(abs(gain)), angle)

    def _boundary_pole(self, pole: complex, order: int, frequency: float) -> BoundaryPole:
        log = cmath.log(self._rational.gain) - 1j * frequency * self._delay
        log += sum(power * cmath.log(pole - root) for root, power in self._factors if root != pole)
        log -= order * cmath.log(-1j * (self._ts * (1 + pole) if self._ts else 1))
        angle = math.remainder(log.imag, math.tau)
        return BoundaryPole(frequency, order, log.real, angle, abs(self._in_s(pole).real))

    def _seed_grid(self) -> Floats:
        """Frequencies close enough that no root can turn the phase unseen between two of them."""
        corners = [abs(s) for _, _, s in self._images if 0 < abs(s) < math.inf]
        corners += [1 / self._delay] if self._delay else []
        corners += [self._top] if self._ts else []
        low = min(corners, default=1.0) / 30
        high = min(max(corners, default=1.0) * 30, self._top)
        density = max(14, len(self._rational.poles) + len(self._rational.zeros))
        grids = [_geometric(low, high, density)]
        if self._ts:
            grids.append(np.arange(4, 24, dtype=np.float64) * (self._top / 24))
        for _, _, s in self._images:
            if UNDAMPED * s.imag < abs(s.real) < 0.4 * s.imag:
                flank = _geometric(14 * abs(s.real), max(s.imag / 4, 15 * abs(s.real)), 5)
                grids += [s.imag + abs(s.real) * _RESONANCE, s.imag - flank, s.imag + flank]
        grid = np.concatenate(grids)
        return grid[(grid >= low) & (grid <= high)]

    def _seeds(self, low: BoundaryPole, high: BoundaryPole) -> Floats:
        room = min(high.frequency - low.frequency, low.frequency or self._grid.min() * 30)
        above = low.frequency + self._approach(low, room / 2)
        if high.frequency < math.inf:
            below = high.frequency - self._approach(high, (high.frequency - low.frequency) / 2)
        else:
            start = max(self._grid.max(), 2 * above.max())
            goal = math.log(_HUGE if high.order > 0 else _TINY)
            reach = math.exp(min((goal - high.size) / high.order, 300.0)) if high.order else 0.0
            below = _geometric(start, max(reach, 100 * start), 4)
        seeds = distinct(np.concatenate([self._grid, above, below]))[0]
        return seeds[(seeds >= above.min()) & (seeds <= below.max())]

    def _approach(self, end: BoundaryPole, room: float) -> Floats:
        """Distances from an end, down to where L is huge and its phase has settled."""
        if not end.order:
            return np.zeros(1) if end.frequency else np.array([0, 1e-3, 1e-2, 3e-2]) * room
        gaps = [gap for _, _, s in self._images if (gap := abs(s - 1j * end.frequency)) > 0]
        gaps = [gap for gap in gaps if gap > 2 * UNDAMPED * end.frequency]
        settled = 1e-3 * min([room, *gaps, *([1 / self._delay] if self._delay else [])])
        huge = math.exp(max(-300.0, min((end.size - math.log(_HUGE)) / end.order, 300.0)))
        nearest = max(min(settled, huge), 1e-13 * end.frequency, 100 * end.offset)
        return _geometric(nearest, room if end.frequency else room / 15, 4)

    def _visible_spiral(
        self, frequency: Floats, values: Complexes, high: BoundaryPole
    ) -> tuple[Floats, Complexes]:
        """Stop a delay's spiral once it has shrunk to a dot or settled on a circle."""
        if high.order > 0 and self._ts:
            return frequency, values
        size = np.abs(values)
        turn = math.tau / self._delay
        beyond = np.append(frequency[1:], frequency[-1])
        stop = beyond[size >= 0.01 * min(1.0, size.max())].max()
        if not self._ts:
            unsettled = np.abs(size - size[-1]) > 0.02 * size[-1] if not high.order else size > 0
            outside = beyond[(size > 0.5 * min(1.0, size.max())) & unsettled].max(initial=0.0)
            settled = beyond[unsettled].max(initial=0.0) + turn
            stop = min(stop, settled, outside + _SPARE_TURNS * turn, _MOST_TURNS * turn)
            if high.order > 0:
                stop = min(stop, beyond[size < 10].max(initial=0.0) + 2 * turn)
        stop = max(stop, frequency[1])
        frequency = np.append(frequency[frequency < stop], stop)
        return frequency, self._undelayed(frequency)

    def _undelayed(self, frequency: Floats) -> Complexes:
        x = np.expm1(1j * self._ts * frequency) if self._ts else 1j * frequency
        return self._rational.at(x)

    def _delayed(self, frequency: Floats, values: Complexes) -> Complexes:
        return values * np.exp(-1j * self._delay * frequency) if self._delay else values

    def _pieces(
        self, frequency: Floats, values: Complexes, points: Complexes, floor: float
    ) -> Floats:
        """Into how many parts each interval is to be cut."""
        size = np.abs(values)
        larger = np.maximum(size[:-1], size[1:])
        ratio = values[1:] / values[:-1]
        turn = np.abs(np.arctan2(ratio.imag, ratio.real))
        width = frequency[1:] - frequency[:-1]
        # Small turns may be coarser, for the same distance between chord and curve.
        allowed = _TURN / np.sqrt(np.fmin(larger * (_TINY / floor) + 0.03, 1.0))
        # A spiral of very many turns is a blur, in which only their count matters.
        blur = min(max(self._delay * (frequency[-1] - frequency[0]) / 300, 1.0), 4.0)
        pieces = (turn * (larger > floor) + self._delay / blur * width) / allowed
        # Chords are short beside -1, and beside the origin where the view is compressed.
        distance = np.abs(points + 1)
        scale = np.maximum(np.minimum(distance[:-1], distance[1:]), 1e-9)
        chord = np.abs(points[1:] - points[:-1]) * (scale < 30)
        pieces = np.fmax(pieces, np.minimum(chord / (_CRITICAL_STEP * blur * scale), 12))
        # Aiming well below the limit lets one round do.
        return np.where((pieces > 1.4) & (width > 1e-13 * frequency[1:]), np.ceil(pieces), 1.0)


def _ended_on_axis(frequency: Floats, points: Complexes) -> tuple[Floats, Complexes]:
    """A cut spiral, shortened so that it joins its mirror image without a corner."""
    crossings = np.flatnonzero((points.imag[1:] < 0) != (points.imag[:-1] < 0))
    if len(crossings) < 3 or abs(points[crossings[-1]]) >= 1:
        return frequency, points
    return frequency[: crossings[-1] + 1], points[: crossings[-1] + 1]


def _geometric(low: float, high: float, per_decade: float) -> Floats:
    steps = max(1, math.ceil(per_decade * abs(math.log10(high / low))))
    return low * (high / low) ** (np.arange(steps + 1) / steps)
