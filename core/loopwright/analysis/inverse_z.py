"""The inverse z-transform: first terms, partial fractions, and initial and final values."""

from __future__ import annotations

import math
from collections import Counter
from dataclasses import dataclass, replace

import numpy as np

from loopwright.analysis.modes import cancel, side
from loopwright.systems.errors import InputError
from loopwright.systems.transfer import Complexes, Discrete, Floats, Roots

MOST_POLES = 60  # that are expanded into partial fractions
_ORIGIN = -1 + 0j  # z = 0, as z - 1
_MOST_PULSES = 2  # samples of delay that are written as pulses and not as a shift
_SAME = 1e-10  # relative distance within which a zero cancels a pole
_SPLIT = 1e-12  # the rounding of a polynomial that may have split a repeated root
_NEGLIGIBLE = 1e-10  # of the terms that were summed to make a coefficient


@dataclass(frozen=True)
class PoleTerms:
    """The fractions of one pole p, or of the upper one of a pair, whose conjugate is implied."""

    offset: complex  # p - 1
    residues: tuple[complex, ...]  # of z/(z - p), z/(z - p)^2 and so on

    @property
    def pole(self) -> complex:
        return 1 + self.offset

    @property
    def weights(self) -> tuple[complex, ...]:
        """In time, this pole gives (w0 + w1 k + w2 k^2 + ...) p^k."""
        total, size = np.zeros((2, len(self.residues)), dtype=complex)
        binomial = np.ones(1)  # k choose m, in ascending powers of k
        for m, residue in enumerate(self.residues):
            share = residue / self.pole**m * binomial
            total[: m + 1] += share
            size[: m + 1] += np.abs(share)
            binomial = np.convolve(binomial, [-m / (m + 1), 1 / (m + 1)])
        return tuple(np.where(np.abs(total) > _NEGLIGIBLE * size.real, total, 0).tolist())


@dataclass(frozen=True)
class Expansion:
    """X(z) = z^-shift (pulses[0] + pulses[1] z^-1 + ... + the fractions of each pole)."""

    shift: int
    pulses: tuple[float, ...]
    poles: tuple[PoleTerms, ...]


def reduced(transform: Discrete) -> Discrete:
    """With common factors cancelled, repeated poles made equal, and poles at z = 0 as a lag."""
    if not transform.gain:
        return Discrete(gain=0.0, ts=transform.ts)
    if transform.relative_degree + transform.lag < 0:
        raise InputError(
            "X(z) has more zeros than poles, so its sequence would start before k = 0. "
            "Divide it by a power of z."
        )
    exact = cancel(transform, 0.0)
    grouped = replace(transform, zeros=_grouped(exact.zeros), poles=_grouped(exact.poles))
    kept = cancel(grouped, _SAME)
    zeros, poles = (tuple(x for x in roots if x != _ORIGIN) for roots in (kept.zeros, kept.poles))
    lag = transform.lag + kept.poles.count(_ORIGIN) - kept.zeros.count(_ORIGIN)
    return replace(transform, zeros=(_ORIGIN,) * -lag + zeros, poles=poles, lag=max(lag, 0))


def latency(transform: Discrete) -> int:
    """The index of the first term that is not zero."""
    return transform.relative_degree + transform.lag


def first_terms(transform: Discrete, count: int) -> Floats:
    """x[0] to x[count - 1] by long division, done a root at a time to keep its digits."""
    silent = min(latency(transform), count - 1)
    count -= silent
    series = np.zeros(count, dtype=complex)
    series[0] = transform.gain if silent == latency(transform) else 0.0
    zeros, poles = (_interleaved(roots) for roots in (transform.zeros, transform.poles))
    with np.errstate(all="ignore"):
        for index in range(max(len(zeros), len(poles))):
            if index < len(zeros):
                series[1:] = np.diff(series) - zeros[index] * series[:-1]
            if index < len(poles):
                series = np.convolve(series, (1 + poles[index]) ** np.arange(count))[:count]
    return np.concatenate([np.zeros(silent), series.real + 0.0])


def final_value(transform: Discrete) -> float | None:
    """Of a reduced transform; None if the sequence has no limit, and the theorem does not hold."""
    others = tuple(pole for pole in transform.poles if pole)
    if transform.integrators > 1 or any(side(pole, transform.ts) >= 0 for pole in others):
        return None
    return transform.low_frequency_gain if transform.integrators == 1 else 0.0


def expansion(transform: Discrete) -> Expansion:
    """Of a reduced transform, through the partial fractions of X(z)/z."""
    if len(transform.poles) > MOST_POLES:
        raise InputError(
            f"X(z) has {len(transform.poles)} poles; it is expanded only up to {MOST_POLES}."
        )
    shift = min(transform.lag, latency(transform)) if transform.lag > _MOST_PULSES else 0
    zeros, poles = transform.zeros, transform.poles
    if _ORIGIN in zeros:
        zeros = zeros[1:]
    else:
        poles += (_ORIGIN,) * (transform.lag - shift + 1)
    pulses: tuple[float, ...] = ()
    terms = []
    for pole, count in Counter(poles).items():
        if pole.imag < 0:
            continue
        others = tuple(other for other in poles if other != pole)
        residues = _taylor(zeros, others, transform.gain, pole, count)[::-1]
        if not np.isfinite(residues).all():
            raise InputError("The partial fractions of X(z) are too large to compute with.")
        if pole == _ORIGIN:
            pulses = tuple(residues.real.tolist())
        else:
            terms.append(
                PoleTerms(pole, tuple((residues if pole.imag else residues.real).tolist()))
            )
    terms.sort(key=lambda each: (each.offset != 0, -abs(each.pole)))
    return Expansion(shift, pulses, tuple(terms))


def _taylor(zeros: Roots, poles: Roots, gain: float, at: complex, count: int) -> Complexes:
    """The first coefficients of a rational function in powers of the distance from a point."""
    series, size = np.zeros((2, count), dtype=complex)
    series[0], size[0] = gain, abs(gain)
    with np.errstate(all="ignore"):
        factors = [np.array([at - zero, 1]) for zero in zeros]
        factors += [-((1 / np.complex128(pole - at)) ** np.arange(1, count + 1)) for pole in poles]
        for factor in factors:
            series = np.convolve(series, factor)[:count]
            size = np.convolve(size, np.abs(factor))[:count]
        return np.where(np.abs(series) < _NEGLIGIBLE * size.real, 0, series)


def _interleaved(roots: Roots) -> list[complex]:
    """Neighbours far apart in turn: a long arc of roots taken in order would overflow."""
    around = sorted(roots, key=lambda root: math.atan2(root.imag, 1 + root.real))
    return [around[i] for i in sorted(range(len(around)), key=lambda i: f"{i:016b}"[::-1])]


def _grouped(roots: Roots) -> Roots:
    """Each cluster that rounding may have split from one repeated root, at its centre."""
    if len(roots) > 2 * MOST_POLES:
        return roots
    left, grouped = list(roots), []
    while left:
        near = sorted(left, key=lambda root: abs(root - left[0]))
        count = next(n for n in range(len(near), 0, -1) if n == 1 or _is_one_root(near[:n]))
        centre = _centre(near[:count])
        grouped += [_ORIGIN if abs(centre - _ORIGIN) < _SAME else centre] * count
        left = near[count:]
    return tuple(grouped)


def _centre(cluster: list[complex]) -> complex:
    if len(set(cluster)) == 1:
        return cluster[0]
    real, imag = math.fsum(x.real for x in cluster), math.fsum(x.imag for x in cluster)
    return complex(real, imag) / len(cluster)


def _is_one_root(cluster: list[complex]) -> bool:
    centre = _centre(cluster)
    if not centre or abs(cluster[-1] - cluster[0]) > 0.2 * abs(centre):
        return not any(cluster)
    return bool(np.abs(np.poly(np.divide(cluster, centre) - 1)[1:]).max() < _SPLIT)
