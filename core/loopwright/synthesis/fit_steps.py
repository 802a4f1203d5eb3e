"""The two stages of a fit: linear least squares for a guess, then the true error minimized."""

from __future__ import annotations

import cmath
import math
from dataclasses import dataclass, replace

import numpy as np

from loopwright.systems.measurement import NEPERS_PER_DB, Points
from loopwright.systems.transfer import Complexes, Continuous, Floats, Roots

_REWEIGHTINGS = 12
_REACH = 1e4  # the factor beyond the data within which roots are kept
_OUTLIER = 0.3  # nepers or radians; larger errors count by their size, not its square


@dataclass(frozen=True, eq=False)
class Target:
    """Data to fit, with frequency and gain scaled to be near one."""

    s: Complexes
    value: Complexes  # log gain + j phase
    unit: float  # rad/s
    level: float  # nepers

    @classmethod
    def of(cls, points: Points, most: int) -> Target:
        """Averaged over equal steps of log frequency, so that each decade counts alike."""
        place = np.log(points.frequency)
        steps = np.floor((place - place[0]) / (place[-1] - place[0]) * (most - 1))
        first = np.unique(steps if len(place) > 60 else place, return_index=True)[1]
        counts = np.diff(first, append=len(place))
        centre, level = (place[0] + place[-1]) / 2, NEPERS_PER_DB * float(points.gain_db.mean())
        value = NEPERS_PER_DB * points.gain_db - level + 1j * np.radians(points.phase)
        s: Complexes = np.exp(np.add.reduceat(place, first) / counts - centre).astype(complex) * 1j
        means = (np.add.reduceat(value, first) / counts).astype(complex)
        return cls(s, means, math.exp(centre), level)

    def in_seconds(self, model: Continuous) -> Continuous:
        zeros, poles = (tuple(x * self.unit for x in roots) for roots in (model.zeros, model.poles))
        gain = model.gain * math.exp(self.level) * self.unit**model.relative_degree
        return Continuous(zeros, poles, gain, model.delay / self.unit)


def misfit(model: Continuous, target: Target) -> float:
    """The typical error, in nepers and radians, with the model's best gain."""
    return math.sqrt(float(np.mean(np.abs(_errors(_with_best_gain(model, target), target)) ** 2)))


def first_guess(target: Target, poles: int, zeros: int, delay: float) -> list[Continuous]:
    """Sanathanan and Koerner's iteration: N - G D = 0, weighted by the last round's 1/(G D).

    It need not converge, so it runs from two starts and keeps the best round of each.
    """
    s, data = target.s, np.exp(target.value + delay * target.s)
    powers = s[:, None] ** np.arange(poles, -1, -1)
    spread = np.geomspace(abs(s[0]), abs(s[-1]), poles + 2)[1:-1]
    found = []
    for start in (-spread, -np.ones(poles) * abs(s[-1])):
        model = Continuous(poles=tuple(start + 0j))
        rounds = []
        for _ in range(_REWEIGHTINGS):
            below = powers * np.exp(-_log_product(model.poles, s))[:, None]
            above = below[:, poles - zeros :] / data[:, None]
            system = np.hstack([above, -below])
            # D is scaled to average one against the last D, which rules out N = D = 0.
            scaling = np.concatenate([np.zeros(zeros + 1), below.real.sum(axis=0)])
            matrix = np.vstack([system.real, system.imag, scaling])
            sizes = np.abs(matrix).max(axis=0) + 1e-300
            right = np.append(np.zeros(2 * len(s)), len(s))
            solution = np.linalg.lstsq(matrix / sizes, right, rcond=1e-14)[0] / sizes
            roots = (_roots(part, target) for part in np.split(solution, [zeros + 1]))
            model = Continuous(next(roots), next(roots), delay=delay)
            rounds.append(model)
        found.append(min(rounds, key=lambda each: misfit(each, target)))
    return found


def polished(model: Continuous, target: Target, free_delay: bool) -> Continuous:
    """The nearest best model. Roots keep their side of the axis, and those at the origin stay."""
    from scipy.optimize import least_squares  # slow to import

    model, s, top = _with_best_gain(model, target), target.s, abs(target.s[-1])
    sections = [(1, *each) for each in _sections(model.zeros)]
    sections += [(-1, *each) for each in _sections(model.poles)]
    sizes = [len(logs) for _, _, logs in sections]
    fixed = np.log(model.gain + 0j).imag * 1j - model.integrators * np.log(s) - target.value

    def evaluate(x: Floats) -> tuple[Complexes, list[Complexes]]:
        error, slopes, at = fixed + x[0] - x[1] / top * s * free_delay, [s**0, -s / top], 2
        for (power, sign, _), size in zip(sections, sizes, strict=True):
            terms = [sign * math.exp(x[at]) * s ** (size - 1), math.exp(x[at + size - 1]) * s**0]
            factor = s**size + sum(terms[:size])
            error = error + power * np.log(factor)
            slopes += [power * term / factor for term in terms[:size]]
            at += size
        slopes[1] = slopes[1] * free_delay
        return _wrapped(error), slopes

    def stacked(values: Complexes) -> Floats:
        return np.concatenate([values.real, values.imag])

    start = [math.log(abs(model.gain)), model.delay * top, *(x for *_, xs in sections for x in xs)]
    reach = 2 * math.log(10 * _REACH * top)
    upper = np.array([math.inf, math.inf] + [reach] * sum(sizes))
    lower = np.array([-math.inf, 0.0] + [-reach] * sum(sizes))
    x = least_squares(
        lambda x: stacked(evaluate(x)[0]),
        np.clip(start, lower + 1e-9, upper - 1e-9),
        lambda x: stacked(np.array(evaluate(x)[1]).T),
        bounds=(lower, upper),
        loss="soft_l1",
        f_scale=_OUTLIER,
        max_nfev=80,
    ).x
    roots = {1: [0j] * model.zeros.count(0), -1: [0j] * model.poles.count(0)}
    for (power, sign, _), logs in zip(sections, np.split(x[2:], np.cumsum(sizes)), strict=False):
        roots[power] += _section_roots(sign, np.exp(logs).tolist())
    gain = math.copysign(math.exp(x[0]), model.gain)
    return Continuous(tuple(roots[1]), tuple(roots[-1]), gain, float(x[1]) / top * free_delay)


def _sections(roots: Roots) -> list[tuple[float, list[float]]]:
    """s + sign a, or s^2 + sign a s + b, as the sign and the logs of a and b.

    Real roots on one side are paired, so that they may meet and turn complex.
    """
    found = [
        (
            -math.copysign(1, x.real),
            [math.log(2 * abs(x.real) + 1e-9 * abs(x)), 2 * math.log(abs(x))],
        )
        for x in roots
        if x.imag > 0
    ]
    for sign in (1.0, -1.0):
        sizes = sorted(abs(x) for x in roots if not x.imag and -sign * x.real > 0)
        for pair in (sizes[at : at + 2] for at in range(0, len(sizes), 2)):
            found.append((sign, [math.log(sum(pair)), math.log(math.prod(pair))][: len(pair)]))
    return found


def _section_roots(sign: float, values: list[float]) -> list[complex]:
    if len(values) == 1:
        return [complex(-sign * values[0])]
    half, product = values[0] / 2, values[1]
    root = -sign * (half + cmath.sqrt(half * half - product))
    return [root, root.conjugate()] if root.imag else [complex(root.real), product / root.real + 0j]


def _roots(coefficients: Floats, target: Target) -> Roots:
    """As many as the degree, none at the origin or at infinity."""
    low, high = abs(target.s[0]) / _REACH, abs(target.s[-1]) * _REACH
    roots = np.roots(coefficients).astype(complex).tolist()
    roots = [x / abs(x) * min(max(abs(x), low), high) if x else complex(-low) for x in roots]
    return (*roots, *[complex(-high)] * (len(coefficients) - 1 - len(roots)))


def _log_product(roots: Roots, s: Complexes) -> Complexes:
    return np.log(s[:, None] - np.array(roots, dtype=complex) + 1e-150).sum(axis=1)


def _errors(model: Continuous, target: Target) -> Complexes:
    value = _log_product(model.zeros, target.s) - _log_product(model.poles, target.s)
    return _wrapped(value + cmath.log(model.gain) - model.delay * target.s - target.value)


def _wrapped(error: Complexes) -> Complexes:
    return error.real + 1j * ((error.imag + math.pi) % math.tau - math.pi)


def _with_best_gain(model: Continuous, target: Target) -> Continuous:
    errors = _errors(replace(model, gain=1.0), target)
    size = math.exp(-float(errors.real.mean().clip(-600, 600)))
    return replace(model, gain=math.copysign(size, float(np.cos(errors.imag).mean())))
