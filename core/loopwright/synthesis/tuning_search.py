"""The search for a controller that meets every requirement."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from loopwright.analysis.analysis import Analysis
from loopwright.analysis.verdicts import verdicts
from loopwright.model.design import Design
from loopwright.synthesis.tuning_cost import (
    UNSTABLE,
    aimed_frequency,
    instability,
    shortfall,
    tightness,
)
from loopwright.synthesis.tuning_space import Space
from loopwright.systems.errors import InputError
from loopwright.systems.transfer import Floats

_IMPOSSIBLE = 10 * UNSTABLE
_TRIALS = 450  # for each coordinate
_MOST_TRIALS = 4000
_DESCENT = 45  # trials for each coordinate, in one descent
_RETREAT = 30  # the same, on the way back from the first design that passes
_SCOUTS = 10  # random starts for each coordinate, in one round
_PATIENCE = 5  # rounds without progress
_REACH = math.log(300)  # of a corner, beyond its start and the frequency aimed at
_SHAPE_REACH = math.log(30)  # of a ratio, a depth or a damping
_GAIN_REACH = math.log(1e5)
_GAIN_WEIGHT = 0.2  # in the distance from the start: the gain mostly has to follow the corners
_PINCH = 0.01  # of tightness, accepted to leave a number as it was
_PENALTY = 30.0  # of distance, for a unit of shortfall


class _MetError(Exception):
    """Ends the search, from wherever it has got to."""


@dataclass(frozen=True)
class Trial:
    x: Floats
    sign: int  # -1 turns the gain over
    cost: float
    design: Design
    tightness: float = 0.0


class Search:
    """Rounds of scouting and simplex descent. It counts trials, never time, so it repeats."""

    def __init__(
        self, design: Design, keep: Collection[int], progress: Callable[[float], object]
    ) -> None:
        self._design, self._progress = design, progress
        self.frequency = aimed_frequency(design, Analysis(design).loops[-1])
        self.space = Space(design.controller, design.ts, self.frequency * (1 + 1e-6), keep)
        self.trials = 0
        self._budget = min(_TRIALS * self.space.size, _MOST_TRIALS)
        self._random = np.random.default_rng(0)
        self.best = Trial(np.zeros(self.space.size), 1, math.inf, design)
        self._unity = self._gain_for_crossover(self.best.x, self.frequency)
        self._home = np.zeros(self.space.size)  # the start, at a sensible gain if its own is not
        self._low, self._high = self._bounds()

    def run(self) -> Trial:
        with np.errstate(all="ignore"):
            with suppress(_MetError):
                self._explore()
            if not self.best.cost:
                self._retreat()
            self._round_off()
        return self.best

    def _explore(self) -> None:
        starts, idle = list(self._gain_scan()), 0
        while self.trials < self._budget and idle < _PATIENCE:
            before = self.best.cost
            self._improve(min(starts, key=lambda trial: trial.cost), 1.0)
            if self.best.cost < before or not idle:
                self._improve(self.best, 0.4)
            stuck = self.best.cost > 0.98 * before and self.best.cost < UNSTABLE
            idle = idle + 1 if stuck else 0
            starts = [self._scout() for _ in range(_SCOUTS * self.space.size)]

    def _gain_scan(self) -> Iterator[Trial]:
        """The present shape at its own gain, and then at others; of the other sign, if need be."""
        origin = np.zeros(self.space.size)
        yield self._attempt(origin, 1)
        self._home[0] = 0.0 if self.best.cost < UNSTABLE else self._unity
        for sign in (1, -1):
            if sign > 0 or self.best.cost >= UNSTABLE:
                for step in (0, 0.5, -0.5, 1, -1, 2, -2, 3, -3, 4.5, -4.5, 6, -6):
                    yield self._attempt(np.append(self._unity + step, origin[1:]), sign)

    def _scout(self) -> Trial:
        """Corners scattered around the frequency aimed at, and a crossover near it."""
        random, x = self._random, np.zeros(self.space.size)
        for index, knob in enumerate(self.space.knobs, 1):
            x[index] = random.normal(0.0, 1.0)
            if knob.frequency and random.random() < 0.75:
                x[index] = knob.sense * math.log(self.frequency / knob.frequency) + 2 * x[index]
        x = np.clip(x, self._low, self._high)
        x[0] = self._gain_for_crossover(x, self.frequency * math.exp(random.normal(0.3, 1.0)))
        undecided = self.best.cost >= UNSTABLE or self.best.sign < 0
        return self._attempt(x, -1 if undecided and random.random() < 0.5 else 1)

    def _improve(self, start: Trial, spread: float) -> None:
        self._descend(lambda x: self._attempt(x, start.sign).cost, start.x, spread, _DESCENT)

    def _descend(
        self, cost: Callable[[Floats], float], start: Floats, spread: float, trials: int
    ) -> None:
        from scipy.optimize import minimize  # slow to import

        size = self.space.size
        steps = spread * np.linalg.qr(self._random.normal(size=(size, size)))[0]
        options = {
            "initial_simplex": np.vstack([start, start + steps]),
            "maxfev": trials * size,
            "xatol": 2e-3,
            "fatol": 2e-4,
            "adaptive": size > 2,
        }
        minimize(cost, start, method="Nelder-Mead", options=options)

    def _retreat(self) -> None:
        """Of the designs that pass, look for the nearest to the start: the first found is wild."""

        def cost(x: Floats) -> float:
            trial = self._trial(np.clip(x, self._low, self._high), self.best.sign)
            if not trial.cost and self._regret(trial) < self._regret(self.best):
                self.best = trial
            return self._regret(trial)

        for spread in (0.7, 0.3):
            self._descend(cost, self.best.x, spread, _RETREAT)
        for chosen in np.eye(self.space.size)[1:]:
            trial = self._trial(self.best.x * (1 - chosen), self.best.sign)
            if not trial.cost and trial.tightness <= self.best.tightness + _PINCH:
                self.best = trial

    def _regret(self, trial: Trial) -> float:
        away = trial.x - self._home
        distance = math.hypot(_GAIN_WEIGHT * away[0], *away[1:])
        return distance + _PENALTY * (trial.cost + trial.tightness)

    def _round_off(self) -> None:
        best = self.best
        for digits in (2, 3, 4, 5):
            trial = self._trial(best.x, best.sign, digits)
            if trial.cost <= best.cost * 1.005 and best.cost < UNSTABLE:
                self.best = trial
                return

    def _attempt(self, x: Floats, sign: int) -> Trial:
        trial = self._trial(np.clip(x, self._low, self._high), sign)
        if trial.cost < self.best.cost:
            self.best = trial
        if not trial.cost:
            raise _MetError
        return trial

    def _trial(self, x: Floats, sign: int, digits: int = 17) -> Trial:
        self.trials += 1
        self._progress(min(self.trials / self._budget, 1.0))
        try:
            design = replace(self._design, controller=self.space.controller(x, sign, digits))
            return self._judged(Trial(x, sign, UNSTABLE, design))
        except (InputError, ArithmeticError, np.linalg.LinAlgError):
            return Trial(x, sign, _IMPOSSIBLE, self._design)

    def _judged(self, trial: Trial) -> Trial:
        analysis = Analysis(trial.design)
        unstable = next((loop for loop in analysis.loops if not loop.stable), None)
        if unstable is None:
            found = verdicts(analysis)
            return replace(trial, cost=shortfall(found), tightness=tightness(found))
        # Poles are slow to find, and needed only until some stable loop is known.
        if self.best.cost < UNSTABLE:
            return trial
        return replace(trial, cost=UNSTABLE + instability(unstable, self.frequency))

    def _gain_for_crossover(self, x: Floats, frequency: float) -> float:
        """The first coordinate at which the loop gain is one at a frequency."""
        try:
            controller = self.space.controller(np.append(0.0, x[1:]))
            loop = Analysis(replace(self._design, controller=controller)).loops[-1]
            frequency = min(frequency, (loop.nyquist_frequency or math.inf) / 2)
            size = abs(complex(loop.response([frequency])[0]))
        except (InputError, ArithmeticError):
            return 0.0
        return -math.log(size) if 0 < size < math.inf else 0.0

    def _bounds(self) -> tuple[Floats, Floats]:
        """A sampled loop's corners are not moved beyond the Nyquist frequency."""
        ts = self._design.ts
        spans = [(min(self._unity - _GAIN_REACH, 0.0), max(self._unity + _GAIN_REACH, 0.0))]
        for knob in self.space.knobs:
            if knob.frequency is None:
                spans.append((-_SHAPE_REACH, _SHAPE_REACH))
                continue
            aim = math.log(self.frequency / knob.frequency)
            top = math.log(math.pi / ts / knob.frequency) if ts else math.inf
            low, high = min(aim - _REACH, 0.0), max(min(aim + _REACH, top), 0.0)
            spans.append((low, high) if knob.sense > 0 else (-high, -low))
        low_ends, high_ends = np.array(spans).T
        return low_ends, high_ends
