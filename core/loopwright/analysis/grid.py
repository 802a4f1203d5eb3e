"""Points along the frequency axis that no feature of a response can hide between.

The log of a response is analytic as far as the nearest root. Each step of the grid is a fraction
of that distance, so within a cell the values and slopes at its ends tell what happens inside.
"""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from loopwright.analysis.axis import Axis, Sweep
from loopwright.systems.thrift import distinct
from loopwright.systems.transfer import Floats

Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]

_STEP = 0.2  # of the distance to the nearest root
_RESONANT = 0.6  # below this damping, a root is nearer than even steps in log x allow for
_BODY_MARGIN = math.log(8)
# Beyond the roots a response is a power series in x or 1/x, and six decades reach its limit.
_TAIL = np.exp(np.arange(1, 18) * 0.7)
_SPREAD = np.sinh(np.arange(0.5, 130) * _STEP)  # offsets from a root, in its distance from the axis
_APPROACH = np.concatenate([np.logspace(-14, -4, 11), np.geomspace(3e-4, 0.7, 36)])
_PIECES = np.arange(1, 8) / 8
_DEEPEST_ZOOM = 24
_MOST_POINTS = 50_000
_LOG_LIMIT = 300.0  # squares of x must stay in range


def base_grid(axis: Axis) -> Floats:
    """Ascending x, from where the response has its limit at 0 to where it has that at infinity."""
    corners = [math.log(abs(root)) for root in axis.orders]
    if axis.delay:
        corners.append(-math.log(axis.delay))
    if axis.lag and axis.ts:
        corners += [math.log(2 / axis.ts), math.log(1 / (axis.ts * axis.lag))]
    if not axis.is_zero:
        # Where an asymptote crosses 0 dB outside the corners, so does the response.
        low, high = min(corners, default=math.inf), max(corners, default=-math.inf)
        if axis.integrators and axis.low_gain / axis.integrators < low:
            corners.append(axis.low_gain / axis.integrators)
        if axis.relative_degree and axis.log_gain / axis.relative_degree > high:
            corners.append(axis.log_gain / axis.relative_degree)
    corners = [max(-_LOG_LIMIT, min(corner, _LOG_LIMIT)) for corner in corners]
    low, high = min(corners, default=0.0), max(corners, default=0.0)
    body = np.exp(np.arange(low - _BODY_MARGIN, high + _BODY_MARGIN, _STEP))
    x = np.concatenate([body[0] / _TAIL[::-1], body, body[-1] * _TAIL])
    return merged(axis, x, *resonance_points(axis))


def resonance_points(axis: Axis) -> list[Floats]:
    """For each lightly damped root, points that crowd around it."""
    groups = []
    for root in axis.orders:
        distance = abs(root.real)
        if distance < _RESONANT * root.imag:
            offsets = distance * _SPREAD if distance else root.imag * _APPROACH
            offsets = offsets[offsets < 0.75 * root.imag]
            groups += [root.imag - offsets, root.imag + offsets]
    return groups


def merged(axis: Axis, x: Floats, *more: Floats) -> Floats:
    """The ascending points x with more among them, and none on an undamped root."""
    if more:
        x = distinct(np.concatenate([x, *more]))[0]
    for place in axis.undamped:
        x = x[np.abs(x - place) > place * _APPROACH[0] / 2]
    return x


def smooth_cells(axis: Axis, x: Floats) -> Mask:
    """Which cells between the points hold no undamped root."""
    if not axis.undamped:
        return np.ones(len(x[1:]), dtype=bool)
    stretch = np.searchsorted(axis.undamped, x)
    return stretch[1:] == stretch[:-1]


def cell_range(x: Floats, values: Floats, slopes: Floats) -> tuple[Floats, Floats]:
    """The least and the most that a quantity can be in each cell."""
    left, right = slopes[:-1], slopes[1:]
    # A turning point lies between the ends' values and where their tangents meet.
    reach = (x[1:] - x[:-1]) * np.minimum(np.abs(left), np.abs(right)) * (left * right < 0)
    low, high = np.minimum(values[:-1], values[1:]), np.maximum(values[:-1], values[1:])
    return low - reach * (left < 0), high + reach * (left > 0)


def zoom(axis: Axis, sweep: Sweep, too_coarse: Callable[[Sweep], Mask]) -> Sweep:
    """Split the cells that are too coarse, again and again, until none is."""
    for _ in range(_DEEPEST_ZOOM):
        cells = too_coarse(sweep).nonzero()[0]
        if not len(cells) or len(sweep.x) > _MOST_POINTS:
            break
        left, right = sweep.x[cells, None], sweep.x[cells + 1, None]
        x = merged(axis, sweep.x, (left + (right - left) * _PIECES).ravel())
        if len(x) == len(sweep.x):
            break
        sweep = axis.sweep(x)
    return sweep
