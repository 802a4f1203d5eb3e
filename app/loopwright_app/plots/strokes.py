"""Polylines as clipped segments, which Qt draws several times faster than a wide path."""

from __future__ import annotations

import numpy as np
import shiboken6
from PySide6.QtCore import QLineF
from PySide6.QtGui import QPainter

from loopwright.systems.transfer import Complexes, Floats

MARGIN = 8.0  # pixels kept beyond the edge, so that line ends do not show
LONG = 4000.0  # pixels; dashing a longer segment is slow, so it is cut to the view


def visible_segments(pixels: Complexes, width: float, height: float) -> Floats:
    """Rows of x0, y0, x1, y1 for the parts of a polyline that may be in view."""
    centre = complex(width, height) / 2
    half = np.array([centre.real + MARGIN, centre.imag + MARGIN])
    points = np.ascontiguousarray(pixels).view(float).reshape(-1, 2)
    segments = np.concatenate([points[:-1], points[1:]], axis=1)
    offsets = points - (centre.real, centre.imag)
    if (np.abs(offsets) <= half).all():
        return segments
    start, end = offsets[:-1], offsets[1:]
    overlaps = (np.minimum(start, end) <= half) & (np.maximum(start, end) >= -half)
    segments = segments[overlaps[:, 0] & overlaps[:, 1]]
    if np.abs(segments).max(initial=0.0) > LONG:
        return _cut(segments, np.array([width, height]))
    return segments


def _cut(segments: Floats, size: Floats) -> Floats:
    start, step = segments[:, :2], segments[:, 2:] - segments[:, :2]
    with np.errstate(all="ignore"):
        near, far = (-MARGIN - start) / step, (size + MARGIN - start) / step
    enter = np.maximum(np.fmin(near, far).max(axis=1, keepdims=True), 0.0)
    leave = np.minimum(np.fmax(near, far).min(axis=1, keepdims=True), 1.0)
    kept = (enter < leave)[:, 0]
    start, step = start[kept], step[kept]
    return np.concatenate([start + enter[kept] * step, start + leave[kept] * step], axis=1)


def dashes(segments: Floats, dash: float, gap: float) -> Floats:
    """The drawn stretches of a dashed line. Qt would start the pattern anew on every segment."""
    if not len(segments):
        return segments
    start, end = segments.view(complex).T
    step = end - start
    lengths = np.maximum(np.abs(step), 1e-9)
    reached, period = lengths.cumsum(), dash + gap
    begins = np.arange(0.0, reached[-1], period)
    cuts = np.sort(np.concatenate([reached, begins, begins + dash]))
    middles = (cuts[:-1] + cuts[1:]) / 2
    drawn = np.flatnonzero((middles % period < dash) & (middles < reached[-1]))
    owner = np.searchsorted(reached, middles[drawn])
    back = cuts[drawn[:, None] + (0, 1)] - reached[owner, None]
    return (end[owner, None] + back * (step / lengths)[owner, None]).view(float)


def draw_segments(painter: QPainter, segments: Floats) -> None:
    if len(segments):
        # A row has the layout of a QLineF, so Qt can read the array where it lies.
        first = shiboken6.wrapInstance(segments.ctypes.data, QLineF)
        painter.drawLines(first, len(segments))  # type: ignore[call-overload]


def nearest_on(segments: Floats, pixel: complex) -> complex | None:
    """The point of any of these segments that is nearest to a pixel."""
    if not len(segments):
        return None
    start, end = segments.view(complex).T
    step = end - start
    along = ((pixel - start) * step.conj()).real / np.maximum(np.abs(step) ** 2, 1e-12)
    feet = start + np.clip(along, 0.0, 1.0) * step
    return complex(feet[np.argmin(np.abs(feet - pixel))])
