"""Lines of points x + jy."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from loopwright.analysis.geometry import Box
from loopwright.systems.transfer import Complexes

_GAP = np.array([complex("nan+nanj")])


def joined(lines: Iterable[Complexes]) -> Complexes:
    """Several lines as one, broken at not-a-number, so that they are drawn at once."""
    return np.concatenate([_GAP, *(part for line in lines for part in (line, _GAP))])


def within(points: Complexes, view: Box) -> Complexes:
    x, y = points.real, points.imag
    return points[(view.left <= x) & (x <= view.right) & (view.bottom <= y) & (y <= view.top)]
