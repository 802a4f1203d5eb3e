"""Absolute stability: the circle criterion for a nonlinearity in a sector."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from loopwright.analysis.loop import Loop
from loopwright.analysis.loop_factors import scaled
from loopwright.analysis.sensitivity import Sensitivities
from loopwright.model.sector import Sector
from loopwright.systems.transfer import Complexes

_TOUCHING = 1e-9
_FAR = 1e7  # times the region's own size: where its part at infinity is drawn
_TURN = np.exp(1j * np.linspace(0.0, math.tau, 181))


@dataclass(frozen=True)
class Disc:
    """What the Nyquist curve must keep out of."""

    edge: Complexes
    region: Complexes  # a polygon to fill by the odd-even rule


def meets_circle_criterion(loop: Loop, sector: Sector) -> bool:
    """Whether every nonlinearity in the sector is sure to leave the loop stable.

    With k the sector's middle and r its half width, the loop must be stable at gain k, and
    r |L/(1 + kL)| below one. That one test covers the disc, the half plane and the disc's outside.
    """
    radius = (sector.high - sector.low) / 2
    middle = (sector.high + sector.low) / 2 or _TOUCHING * radius
    centred = scaled(loop, middle)
    if not centred.stable:
        return False
    peak_db = Sensitivities(centred).peaks["t"].gain_db
    return peak_db < 20 * math.log10(abs(middle) / radius) - _TOUCHING


def tolerated_sector(loop: Loop) -> tuple[float, float] | None:
    """The sector whose disc is the modulus-margin circle; None if the loop is not stable."""
    if not loop.stable:
        return None
    margin = loop.modulus.margin
    return 1 / (1 + margin), 1 / (1 - margin) if margin < 1 - _TOUCHING else math.inf


def critical_disc(sector: Sector) -> Disc:
    """The points -1/g for every g in the disc that has the sector as its diameter."""
    width = sector.high - sector.low
    low, high = sector.low or width / _FAR, sector.high or -width / _FAR
    # Even steps round g crowd the near side of a large disc, which is the side in view.
    near = -1 / ((high + low) / 2 + (high - low) / 2 * _TURN)
    centre, radius = -(1 / low + 1 / high) / 2, abs(1 / low - 1 / high) / 2
    points = np.concatenate([near, centre + radius * _TURN])
    edge = points[np.argsort(np.angle(points - centre))]
    edge = np.append(edge, edge[0])
    if low * high > 0:
        return Disc(edge, edge)
    return Disc(edge, np.concatenate([edge, -_FAR * radius * _TURN[::3], edge[:1]]))
