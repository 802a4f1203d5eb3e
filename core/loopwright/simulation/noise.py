"""Seeded random sensor noise, as the sampler sees it."""

from __future__ import annotations

import numpy as np

from loopwright.simulation.flow import Powers
from loopwright.simulation.pieces import growth
from loopwright.systems.state_space import realize
from loopwright.systems.transfer import Continuous, Floats

_DRAWS = 16  # in each sample time


class Noise:
    """Gaussian noise that takes a new value 16 times a sample, read after the anti-aliasing filter.

    Most of it lies above the Nyquist frequency. Unfiltered, its samples are independent and have
    the full standard deviation.
    """

    def __init__(self, deviation: float, seed: int, anti_aliasing: Continuous, ts: float) -> None:
        self._deviation = deviation
        self._random = np.random.default_rng(seed)
        self._filter = model = realize(anti_aliasing)
        self._state = np.zeros(model.order)
        if deviation and model.order:
            held = np.zeros((model.order + 1, model.order + 1))
            held[:-1, :-1], held[:-1, -1] = model.a, model.b
            brief = growth(held, ts / _DRAWS)
            effects = Powers(brief[:-1, :-1]).states(brief[:-1, -1], np.arange(_DRAWS))
            # The same covariance from one draw for each state of the filter.
            self._spread = np.linalg.qr(effects, mode="r")
            self._powers = Powers(growth(model.a, ts))

    def take(self, count: int) -> Floats:
        """The next samples. The sequence does not depend on how it is divided."""
        if not self._deviation:
            return np.zeros(count)
        if not self._filter.order:
            return self._deviation * self._random.standard_normal(count)
        pushes = self._random.standard_normal((count, len(self._spread))) @ self._spread
        states = self._powers.accumulate(np.concatenate([self._state[None], pushes]))
        self._state = states[-1]
        return self._deviation * (states[:-1] @ self._filter.c)
