"""The four sensitivity functions, their peaks, and the robustness templates on them."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from loopwright.analysis.loop import Loop
from loopwright.analysis.loop_factors import controller_of, plant_response
from loopwright.systems.thrift import cached_property
from loopwright.systems.transfer import Floats

Kind = Literal["s", "t", "cs", "gs"]
KINDS: tuple[Kind, ...] = ("s", "t", "cs", "gs")
TEMPLATE_MODULUS_MARGIN = 0.5
_TINY = 1e-150
_TAIL = np.logspace(0.25, 9, 36)  # beyond the range worth showing, a response is a power law
_AROUND = 1 + np.concatenate([-np.geomspace(0.3, 1e-3, 8), [0], np.geomspace(1e-3, 0.3, 8)])
_ZOOM = np.linspace(0.0, 1.0, 33)
_ZOOMS = 4  # each narrows a summit's bracket sixteenfold
_MOST_SUMMITS = 6
_FLAT_DB = 1e-6
_UNBOUNDED_DB = 1.0  # a rise over the last step of a tail that only a power of frequency gives


@dataclass(frozen=True)
class Peak:
    """The supremum of a gain over all frequencies."""

    gain_db: float  # infinite if the gain grows without limit
    frequency: float  # rad/s; 0 or infinite if it is only approached there


class Sensitivities:
    """S = 1/(1 + L), T = L/(1 + L), CS and GS of one loop, in dB."""

    def __init__(self, loop: Loop) -> None:
        self.loop = loop

    def gains_db(self, omega: ArrayLike) -> Floats:
        """A row for each of KINDS, at frequencies in rad/s."""
        loop, frequency = self.loop, np.asarray(omega, dtype=float)
        with np.errstate(all="ignore"):
            value = loop.response(frequency)
            paths = [
                np.ones_like(value),
                value,
                controller_of(loop).response(frequency),
                plant_response(loop, frequency),
            ]
            gains = np.abs(paths) / np.maximum(np.abs(1 + value), _TINY)
            return 20 * np.log10(np.maximum(gains, _TINY))

    def frequencies(self, low: float, high: float) -> Floats:
        """Ascending points that draw all four, crowded wherever one of them can peak."""
        even = self.loop.bode_curve(low, high).frequency
        if not len(even):
            return even
        points = np.concatenate([even, self._near_minus_one, self._hidden_resonances])
        return np.unique(points[(even[0] <= points) & (points <= even[-1])])

    @cached_property
    def peaks(self) -> dict[Kind, Peak]:
        low, high = self.loop.frequency_range
        body = self.frequencies(low / 1e3, high * 1e3)
        above = body[-1] * _TAIL if self.loop.ts is None else []
        grid = np.concatenate([body[0] / _TAIL[::-1], body, above])
        gains = np.nan_to_num(self.gains_db(grid), nan=-math.inf)
        heights, places = self._climb(grid, gains)
        peaks = {
            kind: self._with_ends(Peak(float(height), float(place)), row)
            for kind, height, place, row in zip(KINDS, heights, places, gains, strict=True)
        }
        modulus = self.loop.modulus
        height = -20 * math.log10(modulus.margin) if modulus.margin else math.inf
        if not modulus.margin:  # a closed-loop pole on the boundary
            return dict.fromkeys(KINDS, Peak(height, modulus.frequency))
        return peaks | {"s": Peak(height + 0.0, modulus.frequency)}

    def _climb(self, grid: Floats, gains: Floats) -> tuple[Floats, Floats]:
        """The height and place of each row's highest summit, found between the grid's points."""
        walled = np.pad(gains, ((0, 0), (1, 1)), constant_values=-math.inf)
        summits = np.where((gains >= walled[:, :-2]) & (gains >= walled[:, 2:]), gains, -math.inf)
        best = np.argsort(-summits, axis=1)[:, :_MOST_SUMMITS]
        left, right = (grid[np.clip(best + side, 0, len(grid) - 1), None] for side in (-1, 1))
        rows = np.arange(len(KINDS))
        for _ in range(_ZOOMS):
            points = left + (right - left) * _ZOOM
            found = np.nan_to_num(self.gains_db(points)[rows, rows], nan=-math.inf)
            top = found.argmax(axis=2)[..., None]
            left, right = (
                np.take_along_axis(points, np.clip(top + side, 0, len(_ZOOM) - 1), axis=2)
                for side in (-1, 1)
            )
        found, points = found.reshape(len(rows), -1), points.reshape(len(rows), -1)
        highest = found.argmax(axis=1)
        return found[rows, highest], points[rows, highest]

    def _with_ends(self, summit: Peak, gains: Floats) -> Peak:
        ends = [(gains.item(0), gains.item(1), 0.0)]
        ends.append((gains.item(-1), gains.item(-2), self.loop.nyquist_frequency or math.inf))
        for end, inner, frequency in ends:
            if end >= summit.gain_db - _FLAT_DB:
                rises = end - inner > _UNBOUNDED_DB and frequency in (0.0, math.inf)
                return Peak(math.inf if rises else end, frequency)
        return summit

    @cached_property
    def _near_minus_one(self) -> Floats:
        margins = self.loop.margins
        places = [each.frequency for each in margins.gain_crossovers]
        places += [each.frequency for each in margins.phase_crossovers]
        centres = np.array([self.loop.modulus.frequency, *places[:24]])
        return np.outer(centres[(centres > 0) & np.isfinite(centres)], _AROUND).ravel()

    @cached_property
    def _hidden_resonances(self) -> Floats:
        """A pair that the controller cancels is missing from L, but not from CS or GS."""
        controller, ts = controller_of(self.loop), self.loop.ts
        pairs = np.array([root for root in controller.zeros + controller.poles if root.imag > 0])
        centres = np.abs(pairs) if ts is None else np.angle(1 + pairs) / ts
        return np.outer(centres, _AROUND + 1e-9).ravel()


def delay_template(omega: Floats, ts: float) -> tuple[Floats, Floats, Floats]:
    """For a delay margin of one sample, in dB: the most for T, and the least and most for S.

    |T| < 1/|1 - 1/z| is sufficient. S + T = 1 turns it into the band for S.
    """
    reach = 1 / np.maximum(2 * np.abs(np.sin(omega * ts / 2)), _TINY)
    most_t, least_s, most_s = 20 * np.log10(np.maximum([reach, 1 - reach, 1 + reach], _TINY))
    return most_t, least_s, most_s
