"""Seeded designs of every awkward kind, as text and as exact models."""

import math
import random
from dataclasses import dataclass
from decimal import Decimal, localcontext

import numpy as np

from exact.models import Model, mp

METHODS = [
    *("tustin", "tustin", "tustin", "backward", "forward", "zoh", "foh"),
    *("matched", "matched-delayed", "impulse", "impulse-unscaled"),
]
ORIGIN = (Decimal(1), Decimal(0))


def short(value, digits=3):
    return Decimal(f"{value:.{digits}g}")


@dataclass
class Block:
    """A gain, and monic factors of the first or second degree."""

    above: list
    below: list
    gain: Decimal = Decimal(1)
    delay: Decimal = Decimal(0)
    variable: str = "s"
    multiplied_out: bool = False

    def text(self):
        above, below = (self._side(factors) for factors in (self.above, self.below))
        return f"{self.gain}*{above}/({below})" + f"*exp(-{self.delay}*s)" * bool(self.delay)

    def _side(self, factors):
        if self.multiplied_out:
            with localcontext(prec=200):
                whole = np.array([Decimal(1)])
                for factor in factors:
                    whole = np.convolve(whole, np.array(factor))
            factors = [whole]
        sums = (
            "+".join(f"({value})*{self.variable}^{n}" for n, value in enumerate(factor[::-1]))
            for factor in factors
        )
        return "*".join(f"({text})" for text in sums) or "1"

    def model(self):
        zeros, poles = (
            tuple(root - (self.variable == "z") for factor in factors for root in _roots(factor))
            for factors in (self.above, self.below)
        )
        return Model(zeros, poles, mp.mpf(str(self.gain)), mp.mpf(str(self.delay)))


def _roots(factor):
    values = [mp.mpf(str(value)) for value in factor]
    if len(values) == 2:
        return [-values[1]]
    return [-values[1] / 2 + sign * mp.sqrt(values[1] ** 2 / 4 - values[2]) for sign in (1, -1)]


def _order(factors):
    return sum(len(factor) - 1 for factor in factors)


def _factors(rng, order, size, wrong_side):
    factors = []
    while _order(factors) < order:
        corner, sign = short(size()), -1 if rng.random() < wrong_side else 1
        new = [(Decimal(1), sign * corner)]
        if rng.random() < 0.35:
            damping = Decimal(rng.choice(["0.002", "0.01", "0.05", "0.2", "0.5", "0.7", "0.9"]))
            new = [(Decimal(1), 2 * sign * damping * corner, corner * corner)]
        new *= rng.choice([1, 1, 1, 1, 1, 2, 3])
        factors += new if _order(factors + new) <= order else []
    return factors


def _in_z(factors, ts):
    roots = [[mp.exp(root * mp.mpf(str(ts))) for root in _roots(each)] for each in factors]
    values = ([-mp.fsum(z).real, mp.fprod(z).real][: len(z)] for z in roots)
    return [(Decimal(1), *(short(float(value), 6) for value in each)) for each in values]


def random_design(seed):
    """The plant, controller and sensor, and the other arguments of `Design.parse`."""
    rng = random.Random(seed)
    unit, decades = 10 ** rng.uniform(-4, 6), rng.choice([0.5, 1, 1, 2])

    def size():
        return unit * 10 ** rng.uniform(-decades, 1.3 * decades)

    order = rng.choice([1, 2, 2, 3, 3, 4, 5, 6, 8, 10, 12])
    integrators = min(rng.choice([0, 0, 0, 1, 1, 2]), order)
    poles = [ORIGIN] * integrators + _factors(rng, order - integrators, size, 0.08)
    plant = Block(_factors(rng, rng.choice([0, rng.randint(0, order)]), size, 0.2), poles)
    plant.multiplied_out = rng.random() < 0.3
    method, count = rng.choice(METHODS), rng.randint(0, 3)
    controller = Block(_factors(rng, count, size, 0.0), _factors(rng, count, size, 0.0))
    if rng.random() < 0.3:
        controller.above += _factors(rng, 1, size, 0.0)
        controller.below += [ORIGIN]
    if rng.random() < 0.3:
        cancelled = rng.choice(plant.below)
        controller.above += [cancelled]
        controller.below += _factors(rng, _order([cancelled]), lambda: 8 * size(), 0.0)
    if method.startswith("impulse") or rng.random() < 0.2:
        controller.below += _factors(rng, 1, lambda: 8 * size(), 0.0)
    elif method in ("tustin", "backward") and _order(plant.above) < order and rng.random() < 0.2:
        controller.above += _factors(rng, 1, size, 0.0)
    sensor = Block([], _factors(rng, rng.choice([0, 0, 0, 1, 2]), lambda: 8 * size(), 0.0))
    sensor.gain = short(rng.choice([1, 1, 0.2, 5]) / float(sensor.model().constant))
    ts = short(rng.choice([10 ** rng.uniform(-1.5, 0), 10 ** rng.uniform(-4.2, -1)]) / unit, 2)
    rest = {"ts": float(ts), "method": method}
    if method == "tustin" and rng.random() < 0.4:
        rest["prewarp"] = float(short(unit))
    kind = rng.random()
    if kind < 0.25 and _order(plant.above + controller.above) < order + _order(controller.below):
        plant.delay = ts * Decimal(rng.choice(["0.05", "0.5", "1", "1.3", "2.75", "6", "22.4"]))
    elif kind > 0.85 and float(ts) * unit > 0.03:
        plant = Block(_in_z(plant.above, ts), _in_z(plant.below, ts), variable="z")
        sensor = Block([], [], short(rng.choice([1, 0.5])))
    _set_gains(rng, plant, controller, sensor, unit, ts)
    return (plant, controller, sensor), rest


def _set_gains(rng, plant, controller, sensor, unit, ts):
    s = 1j * unit
    x = mp.expm1(s * float(ts)) if plant.variable == "z" else s
    plant.gain = short(
        rng.choice([1, 1, 1, -1]) * rng.uniform(0.1, 10) / float(abs(plant.model()(x)))
    )
    size = abs(plant.model()(x) * controller.model()(s) * sensor.model()(s))
    sign = math.copysign(1, plant.gain) * rng.choice([1, 1, 1, 1, -1])
    controller.gain = short(sign * 10 ** rng.uniform(-2, 0.5) / float(size))
