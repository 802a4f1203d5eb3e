"""Systems in 200-digit arithmetic. Polynomials are arrays in descending powers."""

from dataclasses import dataclass, replace

import mpmath
import numpy as np

mp = mpmath.mp.clone()
mp.dps = 200
_fast = mpmath.mp.clone()
_fast.dps = 70
APART = mp.mpf("1e-28")  # repeated poles are pulled this far apart, for partial fractions


@dataclass(frozen=True)
class Model:
    """In s, or in z - 1."""

    zeros: tuple = ()
    poles: tuple = ()
    gain: object = mp.one
    delay: object = 0

    def __mul__(self, other):
        roots = self.zeros + other.zeros, self.poles + other.poles
        return Model(*roots, self.gain * other.gain, self.delay + other.delay)

    def __call__(self, x):
        above, below = (mp.fprod(x - root for root in roots) for roots in (self.zeros, self.poles))
        return self.gain * above / below

    @property
    def excess(self):
        return len(self.poles) - len(self.zeros)

    @property
    def type(self):
        return self.poles.count(0) - self.zeros.count(0)

    @property
    def constant(self):
        roots = (tuple(root for root in roots if root) for roots in (self.zeros, self.poles))
        return Model(*roots, self.gain)(0).real

    def polynomials(self):
        return expand(self.zeros) * self.gain, expand(self.poles)

    def cancelled(self):
        """Without common factors, and the poles that went."""
        zeros, poles, hidden = [], list(self.poles), []
        for zero in self.zeros:
            same = [pole for pole in poles if abs(pole - zero) <= 1e-13 * abs(zero)]
            if same:
                poles.remove(same[0])
                hidden.append(same[0])
            else:
                zeros.append(zero)
        return replace(self, zeros=tuple(zeros), poles=tuple(poles)), hidden

    def fractions(self, unit):
        """(residue, pole) pairs, of a model whose poles are moved by APART times `unit`."""
        poles = [pole + APART * unit * n for n, pole in enumerate(self.poles, 1)]
        return [
            (Model(self.zeros, tuple(x for x in poles if x is not pole), self.gain)(pole), pole)
            for pole in poles
        ]


def product(first, second):
    return np.convolve(np.array(first, dtype=object), np.array(second, dtype=object))


def expand(roots, real=True):
    values = np.array([mp.one])
    for root in roots:
        values = np.append(values, 0) - np.append(0, values) * root
    return np.array([value.real for value in values]) if real else values


def roots_of(values):
    """By the Durand-Kerner iteration, to forty digits unless they are repeated."""
    values = [_fast.mpf(value) for value in np.trim_zeros(np.array(values, dtype=object), "f")]
    origin = len(values) - len(np.trim_zeros(values, "b"))
    values = [value / values[0] for value in values[: len(values) - origin]]
    if len(values) < 2:
        return (mp.zero,) * origin
    unit = abs(values[-1]) ** (_fast.one / (len(values) - 1))
    rough = np.roots([float(value / unit**n) for n, value in enumerate(values)])
    found = [
        unit * (_fast.mpc(x) * (1 + 1e-7 * (1j + 0.3) * n) + 1e-30j * n)
        for n, x in enumerate(rough, 1)
    ]
    for _ in range(150):
        worst = 0
        for n, x in enumerate(found):
            value = _fast.zero
            for coefficient in values:
                value = value * x + coefficient
            step = value / _fast.fprod(x - other for other in found if other is not x)
            found[n] = x - step
            worst = max(worst, abs(step / x))
        if worst < 1e-25:
            break
    tidy = (mp.mpf(x.real) if abs(x.imag) < 1e-18 * abs(x) else mp.mpc(x) for x in found)
    return (mp.zero,) * origin + tuple(tidy)


def transformed(model, ts, order):
    """(z-1)^order / z T^(1-order) Z{model / s^order}, by partial fractions."""
    model, hidden = model.cancelled()
    lag = int(mp.ceil(model.delay / ts - 1e-30))
    advance = lag * ts - model.delay
    inside, _ = Model(model.zeros, model.poles + (mp.zero,) * order, model.gain).cancelled()
    terms = [(r * mp.exp(p * advance), mp.expm1(p * ts)) for r, p in inside.fractions(1e-9 / ts)]
    total = sum(
        expand([x for _, x in terms if x is not pole], real=False) * residue
        for residue, pole in terms
    )
    values = [value.real * ts ** (1 - order) for value in total]
    if inside.excess > 1 and advance < 1e-30 * ts:
        del values[0]
    kept = tuple(mp.expm1(pole * ts) for pole in hidden)
    zeros = roots_of(values) + (mp.zero,) * (len(model.poles) + order - len(inside.poles))
    poles = tuple(mp.expm1(pole * ts) for pole in model.poles)
    return Model(zeros + kept, poles + kept + (-mp.one,) * lag, values[0])


def discretized(model, ts, method, prewarp):
    if not model.poles and not model.zeros:
        return model
    if method in ("zoh", "foh"):
        return transformed(model, ts, 1 + (method == "foh"))
    if method.startswith("impulse"):
        return transformed(model, ts, 0) * Model(
            (-mp.one,), (), 1 if method == "impulse" else 1 / ts
        )
    if method.startswith("matched"):
        return _matched(model, ts, method != "matched")
    step = 2 * mp.tan(prewarp * ts / 2) / prewarp if prewarp else ts
    weight = {"forward": 0, "tustin": mp.mpf(0.5), "backward": mp.one}[method]
    zeros, poles = (
        tuple(root * step / (1 - weight * root * step) for root in roots)
        for roots in (model.zeros, model.poles)
    )
    far = (-1 / weight,) * abs(model.excess) if weight else ()
    shape = Model(zeros + far, poles) if model.excess > 0 else Model(zeros, poles + far)
    x = mp.mpf("0.3711")
    return replace(shape, gain=(model(x / (step * (1 + weight * x))) / shape(x)).real)


def _matched(model, ts, delayed):
    zeros, poles = (tuple(mp.expm1(x * ts) for x in roots) for roots in (model.zeros, model.poles))
    shape = Model(zeros + (-2 * mp.one,) * max(model.excess - delayed, 0), poles)
    if model.type < 0 and not model.excess:
        return replace(shape, gain=model.gain / shape(-2).real)
    return replace(shape, gain=model.constant * ts**model.type / shape.constant)


def in_w(model):
    """A model in z - 1 as one in v = (z - 1)/(z + 1)."""
    zeros, poles = (
        tuple(root / (2 + root) for root in roots if abs(root + 2) > 1e-20)
        for roots in (model.zeros, model.poles)
    )
    shape = Model(zeros + (mp.one,) * model.excess, poles)
    v = mp.mpf("0.3711")
    return replace(shape, gain=(model(2 * v / (1 - v)) / shape(v)).real)
