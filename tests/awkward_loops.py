"""Seeded open loops of awkward kinds, and their closed-loop poles by an independent method."""

import math

import mpmath
import numpy as np

from loopwright.systems.transfer import Continuous, Discrete, as_roots


def random_roots(rng, count, decades):
    roots = []
    while len(roots) < count:
        size = 10 ** rng.uniform(-decades / 2, decades / 2)
        kind = rng.random()
        if kind < 0.1:
            new = [0j]
        elif kind < 0.6 or len(roots) == count - 1:
            new = [complex(size if rng.random() < 0.15 else -size)]
        else:
            damping = rng.choice([0.0, 0.002, 0.03, -0.2, *rng.uniform(0.05, 0.99, 4)])
            root = size * complex(-damping, math.sqrt(1 - damping**2))
            new = [root, root.conjugate()]
        repeats = 2 if rng.random() < 0.15 and len(roots) + 2 * len(new) <= count else 1
        roots += new * repeats
    return roots


def random_loop(seed, most=8):
    """Odd seeds give a sampled loop. Some are biproper, improper, negative or nearly cancelled."""
    rng = np.random.default_rng(seed)
    order, decades = int(rng.integers(1, most + 1)), rng.choice([1, 2, 4])
    poles = random_roots(rng, order, decades)
    zeros = random_roots(rng, int(rng.integers(0, order + 2 - seed % 2)), decades)
    if rng.random() < 0.3 and len(zeros) < order and poles[0].real < 0 and not poles[0].imag:
        zeros.append(poles[0] * rng.choice([1, 1 + 1e-6, 1.01]))
    sign = -1 if rng.random() < 0.25 else 1
    crossover = 10 ** rng.uniform(-decades / 2, decades / 2)
    if seed % 2:
        ts = 10 ** rng.uniform(-5, 0.3) / max(crossover, *map(abs, poles + zeros))
        zeros, poles = ([complex(np.expm1(r * ts)) for r in roots] for roots in (zeros, poles))
        if len(zeros) < order and rng.random() < 0.5:
            zeros.append(complex(rng.choice([-2.0, -1.9, -4.7])))
        if rng.random() < 0.1:
            poles.append(-2 + 0j)
        system = Discrete(tuple(zeros), tuple(poles), ts=ts, lag=int(rng.choice([0, 0, 1, 2, 7])))
        return system.scaled(sign / float(abs(system.response(crossover))))
    unit = 10 ** rng.uniform(-4, 6)
    system = Continuous(*(tuple(complex(unit * r) for r in roots) for roots in (zeros, poles)))
    return system.scaled(sign / float(abs(system.response(unit * crossover))))


def exact_closed_loop(system):
    """The roots of denominator + numerator in the loop's own variable, from 80-digit arithmetic."""
    poles = [*system.poles, *[-1] * getattr(system, "lag", 0)]
    shared = []
    zeros = list(system.zeros)
    for zero in system.zeros:
        if zero in poles:
            shared.append(zero)
            poles.remove(zero)
            zeros.remove(zero)
    with mpmath.workdps(80):
        below, above = (_expanded(roots) for roots in (poles, zeros))
        total = np.polyadd(below, above * mpmath.mpf(system.gain))
        start = np.roots(total.astype(complex)) * (1 + 1e-9j * np.arange(1, len(total)))
        found = mpmath.polyroots(
            list(total[::-1]), 500, extraprec=200, roots_init=list(start), asc=True
        )
    return np.array([complex(root) for root in found] + shared)


def _expanded(roots):
    coefficients = np.array([mpmath.mpf(1)])
    for root in roots:
        coefficients = np.append(coefficients, 0) - np.append(0, coefficients) * mpmath.mpc(root)
    return coefficients


def clockwise_turns(contour, about=-1):
    return round(-np.angle((contour[1:] - about) / (contour[:-1] - about)).sum() / math.tau)


def loop(zeros=(), poles=(), gain=1.0, delay=0.0):
    return Continuous(as_roots(zeros), as_roots(poles), gain, delay)


def sampled_loop(zeros=(), poles=(), gain=1.0, lag=0):
    """From roots in true z, with a sample time of one second."""
    zeros, poles = (as_roots(root - 1 for root in roots) for roots in (zeros, poles))
    return Discrete(zeros, poles, gain, ts=1.0, lag=lag)
