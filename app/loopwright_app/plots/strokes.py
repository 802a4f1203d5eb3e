"""Polylines as clipped segments, which Qt draws several times faster than a wide path."""

from __future__ import annotations

import numpy as np
import shiboken6
from PySide6.QtCore import QLineF
from PySide6.QtGui import QPainter

from loopwright.systems.transfer import Complexes, Floats

MARGIN = 8.0  # pixels kept beyond the edge, so that line ends do not show
LONG = 4000.0  # pixels; dashing a longer segment is slow, so it is cut to the view


def thinned(pixels: Complexes) -> Complexes:
    """A polyline without the points that bend it by too little to see.

    An arc strays from its chord by an eighth of the square of the sum, along it, of the root of
    its second difference. So a point is kept each time that sum grows by one.
    """
    if len(pixels) < 24:
        return pixels
    steps = pixels[1:] - pixels[:-1]
    bends = np.sqrt(np.fmin(np.abs(steps[1:] - steps[:-1]), 1.0))  # a gap counts as a corner
    counts = bends.cumsum().astype(np.intp)
    kept = np.ones(len(pixels), dtype=bool)
    kept[2:-1] = counts[1:] != counts[:-1]
    return pixels[kept]


def visible_segments(pixels: Complexes, width: float, height: float) -> Floats:
    """Rows of x0, y0, x1, y1 for the parts of a polyline that may be in view."""
    if len(pixels) < 2:
        return np.empty((0, 4))
    segments = pixels.repeat(2)[1:-1].view(float).reshape(-1, 4)
    # Each point's offset from the centre, as a fraction of the way to the edge.
    half = (width / 2 + MARGIN, height / 2 + MARGIN) * 2
    offsets = (segments + MARGIN) / half - 1
    reach = np.abs(offsets).max()
    if reach <= 1:
        return segments
    start, end = offsets[:, :2], offsets[:, 2:]
    overlaps = np.maximum(np.minimum(start, end), -np.maximum(start, end)) <= 1
    segments = segments[overlaps[:, 0] & overlaps[:, 1]]
    if not reach * max(half) < LONG and np.abs(segments).max(initial=0.0) > LONG:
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
    cuts = np.concatenate([reached, begins, begins + dash])
    cuts.sort()
    middles = (cuts[:-1] + cuts[1:]) / 2
    drawn = ((middles % period < dash) & (middles < reached[-1])).nonzero()[0]
    owner = reached.searchsorted(middles[drawn])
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
