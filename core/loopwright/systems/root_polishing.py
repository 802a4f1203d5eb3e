"""From rough roots of a real polynomial to all the digits that its form can give."""

from __future__ import annotations

import math
import sys
from collections.abc import Sequence
from itertools import pairwise
from typing import Protocol

import numpy as np

from loopwright.systems.transfer import Complexes, Floats

EPSILON = sys.float_info.epsilon
_MOST_SWEEPS = 400
_LARGEST_ENTRY = 1e130  # beyond about this LAPACK shrinks a matrix, and loses its small entries


class Equation(Protocol):
    """A real polynomial f, which gives Newton's step f/f' and the rounding error of that step."""

    def step(self, x: complex) -> tuple[complex, float]: ...

    def steps(self, x: Complexes) -> tuple[Complexes, Floats]: ...


def companion_roots(coefficients: Sequence[float]) -> list[complex] | None:
    """Rough roots from descending coefficients, or None if these are out of range."""
    row = [-value / coefficients[0] for value in coefficients[1:]]
    if len(row) == 1 and math.isfinite(row[0]):
        return [complex(row[0])]
    if not sum(map(abs, row)) < _LARGEST_ENTRY:
        return None
    matrix = np.eye(len(row), k=-1)
    matrix[0] = row
    try:
        return list(map(complex, np.linalg.eigvals(matrix).tolist()))
    except np.linalg.LinAlgError:
        return None


def polygon_starts(log_sizes: Sequence[float]) -> Complexes:
    """Points on the circles where roots lie, from log|coefficient| in ascending powers."""
    hull: list[tuple[int, float]] = []
    for power, size in enumerate(log_sizes):
        if size == -math.inf:
            continue
        while len(hull) > 1:
            (first, low), (second, middle) = hull[-2:]
            if (middle - low) * (power - first) > (size - low) * (second - first):
                break
            hull.pop()
        hull.append((power, size))
    circles = []
    for (first, low), (last, high) in pairwise(hull):
        count = last - first
        angles = 2 * np.pi * np.arange(count) / count + 0.7 + first
        circles.append(np.exp(np.clip((low - high) / count, -690, 690) + 1j * angles))
    return np.concatenate(circles)


def polish_apart(equation: Equation, rough: Sequence[complex]) -> list[complex] | None:
    """Newton's method on each root alone. None unless every root is clear of the others."""
    roots = []
    for index, start in enumerate(rough):
        if start.imag < 0:
            continue
        gap = min([abs(start - x) for at, x in enumerate(rough) if at != index], default=math.inf)
        try:
            root = _newton(equation, start if start.imag else start.real, gap)
        except ArithmeticError:
            return None
        if root is None:
            return None
        roots += [root, root.conjugate()] if start.imag else [root]
    return roots


def _newton(equation: Equation, x: complex, gap: float) -> complex | None:
    for _ in range(4):
        step, error = equation.step(x)
        size = abs(step)
        if not size + error < 1e-3 * gap:
            return None
        x -= step
        if size <= error or size <= 1e-9 * min(gap, abs(x)):
            return _onto_axis(x, error)
    return None


def _onto_axis(root: complex, error: float) -> complex:
    """An undamped root must not turn stable or unstable by rounding."""
    undamped = root.imag and abs(root.real) <= min(error, 1e-9 * abs(root.imag))
    return complex(0.0 if undamped else root.real, root.imag)


def unsettled(rough: Sequence[complex]) -> Complexes:
    """Starts moved off the real axis and off each other, where the iteration could be trapped."""
    starts = np.array(rough, dtype=complex)
    sizes = np.abs(starts)
    floor = 1e-16 * (sizes.max() or 1.0)
    return starts + 1e-4 * np.where(sizes, sizes, floor) * np.exp(1j + 2.4j * np.arange(len(rough)))


def aberth(equation: Equation, starts: Complexes) -> tuple[Complexes, Floats]:
    """All roots at once by the Aberth-Ehrlich iteration, and the error of each."""
    roots, errors = starts.copy(), np.zeros(len(starts))
    moving = np.arange(len(roots))
    with np.errstate(all="ignore"):
        for _ in range(_MOST_SWEEPS):
            steps, errors[moving] = equation.steps(roots[moving])
            distances = roots[moving, None] - roots
            distances[distances == 0] = np.inf
            moves = steps / (1 - steps * (1 / distances).sum(axis=1))
            roots[moving] -= np.where(np.isfinite(moves), moves, 0)
            moving = moving[np.abs(steps) > errors[moving]]
            if not moving.size:
                break
    return roots, np.where(np.isfinite(errors), errors, 0.0)


def polish_together(equation: Equation, starts: Complexes) -> list[complex]:
    """Roots that may be crowded or repeated, from starts that may be poor."""
    roots, errors = aberth(equation, starts)
    with np.errstate(all="ignore"):
        for members in _clusters(roots, errors):
            if repeated := _repeated_root(equation, roots, members):
                roots[members], errors[members] = repeated
    return conjugate_pairs(roots, errors)


def _clusters(roots: Complexes, errors: Floats) -> list[list[int]]:
    """Groups of roots that rounding cannot tell apart."""
    linked = np.abs(roots[:, None] - roots) <= 16 * np.minimum(errors[:, None], errors)
    groups: list[set[int]] = []
    for index in np.flatnonzero(linked.sum(axis=1) > 1):
        group = set(np.flatnonzero(linked[index]).tolist())
        touching = [other for other in groups if other & group]
        groups = [other for other in groups if not other & group] + [group.union(*touching)]
    return [sorted(group) for group in groups]


def _repeated_root(
    equation: Equation, roots: Complexes, members: list[int]
) -> tuple[complex, float] | None:
    """The place and error of a cluster that is one repeated root.

    Integrals of f'/f on a circle round it give its mean and spread without the noise inside.
    """
    guess = roots[members].mean()
    radius = np.abs(np.delete(roots, members) - guess).min(initial=4 * abs(guess)) / 2
    turn = np.exp(2j * np.pi * (np.arange(64) + 0.5) / 64)
    steps, errors = equation.steps(guess + radius * turn)
    weights = radius * turn / steps / len(members)
    mean, square = (weights * turn).mean(), (weights * turn**2).mean()
    noise = float(np.mean(errors / np.abs(steps))) + EPSILON
    if noise < 1e-3 and abs(weights.mean() - 1) < 1e-2 and abs(square - mean**2) < 16 * noise:
        return guess + radius * mean, radius * noise
    return None


def conjugate_pairs(roots: Complexes, errors: Floats) -> list[complex]:
    """The same roots, each either exactly real or one of an exactly conjugate pair."""
    mirrored = np.abs(roots[:, None] - roots.conj())
    free = np.ones(len(roots), dtype=bool)
    paired = []
    for index in np.argsort(mirrored.min(axis=1)).tolist():
        if not free[index]:
            continue
        partner = int(np.where(free, mirrored[index], np.inf).argmin())
        root = complex(roots[index])
        if partner == index or abs(root.imag) <= min(errors[index], 1e-7 * abs(root)):
            partner = index
            paired.append(complex(root.real))
        else:
            root = _onto_axis(root, errors[index])
            paired += [root, root.conjugate()]
        free[index] = free[partner] = False
    return paired


def in_order(roots: Sequence[complex]) -> tuple[complex, ...]:
    """Slowest first, each pair together with its upper root first."""
    ordered: list[complex] = []
    for root in sorted(roots, key=lambda root: (abs(root), root.real)):
        if root.imag > 0:
            ordered += [root, root.conjugate()]
        elif not root.imag:
            ordered.append(complex(root.real + 0.0))
    return tuple(ordered)
