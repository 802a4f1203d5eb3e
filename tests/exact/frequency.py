"""Verdicts and margins, from the roots of polynomials in frequency."""

import math

import numpy as np
from scipy.optimize import brentq, minimize_scalar

from exact.models import Model, expand, in_w, mp, product, roots_of


def closed_poles(loop):
    return roots_of(np.polyadd(*loop.polynomials()))


def _mirrored(values):
    return values * np.array([(-1) ** n for n in range(len(values))][::-1], dtype=object)


def _axis_roots(values, odd):
    """The x > 0 at which the even or odd part of a polynomial vanishes for s = jx."""
    roots = roots_of(values[::-1][odd::2][::-1])
    return sorted(mp.sqrt(-root) for root in roots if not root.imag and root.real < 0)


def floats(model, x):
    s = 1j * np.asarray(x, dtype=float)
    value = float(model.gain) * np.exp(-float(model.delay) * s)
    for zero in model.zeros:
        value = value * (s - complex(zero))
    for pole in model.poles:
        value = value / (s - complex(pole))
    return value


def grid(roots):
    roots = [complex(root) for root in roots if root]
    sizes = [abs(root) for root in roots] or [1.0]
    parts = [np.geomspace(min(sizes) * 1e-6, max(sizes) * 1e6, 20_000)]
    parts += [root.imag + root.real * np.linspace(-20, 20, 800) for root in roots if root.imag > 0]
    x = np.unique(np.concatenate(parts))
    return x[x > 0]


def least(function, x):
    values = function(x)
    at = int(np.nanargmin(values))
    low, high = x[max(at - 1, 0)], x[min(at + 1, len(x) - 1)]
    found = minimize_scalar(lambda u: function(low + u * (high - low)), bounds=(0, 1))
    return float(min(found.fun, values[at]))


def _pade(delay, order=16):
    terms = [mp.binomial(order, n) / mp.ff(2 * order, n) for n in range(order, -1, -1)]
    poles = tuple(pole / delay for pole in roots_of(terms))
    return Model(tuple(-pole for pole in poles), poles)


def _negative_points(axis):
    if not axis.delay:
        above, below = axis.polynomials()
        points = _axis_roots(product(above, _mirrored(below)), 1)
        roots = axis.zeros + axis.poles
        clear = [x for x in points if all(abs(1j * x - root) > 1e-11 * x for root in roots)]
        return [(x, axis(1j * x).real) for x in clear]
    delay = float(axis.delay)
    x = grid([*axis.zeros, *axis.poles, 1 / delay])
    top = 3 * float(max(map(abs, axis.zeros + axis.poles))) + 60 / delay
    x = np.unique(np.append(x[x < top], np.linspace(top / 2e5, top, 200_000)))
    side = floats(axis, x).imag > 0
    cells = np.flatnonzero(side[1:] != side[:-1])[:2000]
    points = [brentq(lambda x: floats(axis, x).imag, x[n], x[n + 1], xtol=1e-30) for n in cells]
    return list(zip(points, floats(axis, points).real.tolist(), strict=True))


def figures(loop, ts=None):
    """Of a loop in s or, with `ts`, in z - 1; and its visible closed-loop poles."""
    visible, hidden = loop.cancelled()
    axis = in_w(visible) if ts else visible
    closed = closed_poles(visible * _pade(loop.delay) if loop.delay else visible)

    def growth(root):
        return (abs(1 + root) - 1 if ts else root.real) / (abs(root) or 1)

    def frequency(x):
        return float(2 * mp.atan(x) / ts if ts else x)

    unstable = sum(growth(pole) > 1e-15 for pole in (*closed, *hidden))
    stable = all(growth(pole) < -1e-15 for pole in (*closed, *hidden))
    above, below = axis.polynomials()
    power = np.polysub(product(above, _mirrored(above)), product(below, _mirrored(below)))
    unit = [
        (frequency(x), float(mp.arg(-axis(1j * x) * mp.expj(-x * loop.delay))))
        for x in _axis_roots(power, 0)
    ]
    real = [(0, axis.constant)] * (axis.type == 0) + _negative_points(axis)
    real += [(mp.inf, axis.gain)] * (axis.excess == 0)
    limits = [(frequency(x), float(-20 * mp.log10(-value))) for x, value in real if value < 0]
    result = {
        "stable": stable,
        "unstable_poles": unstable,
        "encirclements": unstable - sum(growth(pole) > 1e-15 for pole in loop.poles),
        "type": loop.type,
        "error_constant": float(loop.constant / (ts or 1) ** loop.type),
        "gain_crossovers": [{"frequency": w, "phase_margin": math.degrees(a)} for w, a in unit],
    }
    if not loop.delay:
        listed = [{"frequency": w, "gain_margin_db": db} for w, db in limits if w < math.inf]
        result["phase_crossovers"] = listed
    x = grid([*axis.zeros, *axis.poles, *(p / (2 + p) if ts else p for p in closed)])
    result["modulus_margin"] = least(lambda x: np.abs(1 + floats(axis, x)), x)
    if stable:
        result["gain_rise_db"] = min((db for _, db in limits if db > 0), default=None)
        result["gain_fall_db"] = min((-db for _, db in limits if db < 0), default=None)
        result["delay_margin"] = min((a % math.tau / w for w, a in unit), default=None)
    return result, closed, x


def shape(forward, loop, x, ts=None):
    """Bandwidth and resonant peak of forward / (1 + loop), on the grid that `figures` gave."""
    forward, loop = (each.cancelled()[0] for each in (forward, loop))
    forward, loop = (in_w(forward), in_w(loop)) if ts else (forward, loop)

    def gain(x):
        return np.abs(floats(forward, x) / (1 + floats(loop, x)))

    level = gain(x[0])
    fallen = np.flatnonzero(gain(x) < level / math.sqrt(2))
    edge = None
    if len(fallen):
        ends = x[fallen[0] - 1 : fallen[0] + 1]
        edge = brentq(lambda x: gain(x) - level / math.sqrt(2), *ends, xtol=1e-30)
        edge = 2 * math.atan(edge) / float(ts) if ts else edge
    peak = 20 * math.log10(-least(lambda x: -gain(x), x) / level)
    return {"bandwidth": edge, "resonant_peak_db": peak}


def break_points(loop):
    visible, _ = loop.cancelled()
    roots = list(dict.fromkeys(visible.zeros + visible.poles))
    if len(roots) < 2:
        return []
    total = sum(
        expand([x for x in roots if x is not root], real=False)
        * (visible.zeros.count(root) - visible.poles.count(root))
        for root in roots
    )
    values = [value.real for value in total][visible.excess == 0 :]
    points = [x for x in roots_of(values) if not x.imag and visible(x).real < 0]
    return sorted(map(float, points))
