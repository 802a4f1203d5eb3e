"""A closer view of a root locus whose dominant poles crowd around s = 0 or z = 1."""

from __future__ import annotations

from loopwright.analysis.geometry import Box
from loopwright.analysis.loop import Loop

_CROWDED = 0.065  # of the view's size: dominant poles this near the origin are one blob
_MASKED = 0.35  # a pole is masked by a zero this near, as a share of its distance from the origin
_SURROUNDINGS = 2.5  # times the distance of the dominant poles, within which roots are shown
_BREAKS = 4.0  # the same for break points
_CLOSEST = 1e-11  # to z = 1, that floats can still draw


def close_up(loop: Loop) -> Box | None:
    """None if the dominant poles can be told apart in the locus's usual view.

    They are the slowest pole that no zero masks, the slowest pair, and all unstable poles.
    """
    locus, sampled = loop.locus, loop.ts is not None
    view, origin = locus.view, float(sampled)
    zeros = (locus.zeros - origin).tolist()
    poles = sorted((locus.closed_loop - origin).tolist(), key=abs)
    seen = [pole for pole in poles if all(abs(pole - z) > _MASKED * abs(pole) for z in zeros)]
    pairs = [pole for pole in seen if pole.imag]
    unstable = [pole for pole in poles if (abs(1 + pole) > 1 if sampled else pole.real > 0)]
    radius = max(map(abs, seen[:1] + pairs[:1] + unstable), default=0.0)
    if not _CLOSEST * sampled < radius < _CROWDED * max(view.height, view.width / 2):
        return None
    roots = (*poles, *zeros, *(locus.poles - origin).tolist())
    held = [root for root in roots if abs(root) <= _SURROUNDINGS * radius]
    held += [0.3 * radius, -1.5 * radius, 1j * radius]
    if not pairs:  # show where the real poles would leave the axis, or it is a bare line
        breaks = (abs(each.point - origin) for each in locus.break_points)
        held += [1.1j * x for x in breaks if x <= _BREAKS * radius]
    return Box.around([origin + point for point in held], 0.12)
