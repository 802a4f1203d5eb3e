"""The analog loop in time. It is linear, so each stimulus is answered alone."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from loopwright.model.blocks import Blocks
from loopwright.model.scenario import Scenario, Stimulus
from loopwright.simulation.dead_time import delayed_responses
from loopwright.simulation.pace import JUST_BEFORE
from loopwright.simulation.signals import (
    Signal,
    StepCurve,
    final_value,
    impulse_responses,
    reference_values,
    transform,
)
from loopwright.simulation.trace import (
    EVEN,
    SURVEY,
    Trace,
    before_divergence,
    outline,
    require_duration,
    with_corners,
)
from loopwright.systems.errors import InputError
from loopwright.systems.roots import closed_loop_poles, split_common
from loopwright.systems.thrift import cached_property
from loopwright.systems.transfer import Continuous, Floats, System

Y, U, E = range(3)
_NEGATIVE = Continuous(gain=-1.0)
_NO_DELAY = 1e-8  # radians at the fastest pole: a shorter delay is below what can be resolved


@dataclass(frozen=True)
class _Share:
    """A signal, and for each of its outputs which of y, u and e it adds to, and how late."""

    signal: Signal
    targets: list[int]
    delays: list[float]


class AnalogResponse:
    """Responses of the continuous loop. Hardware and random noise play no part in it."""

    def __init__(self, blocks: Blocks) -> None:
        loop = _analog(blocks.analog_loop)
        _, zeros, poles = split_common(loop.zeros, loop.poles)
        self.blocks = blocks
        self._loop = replace(loop, zeros=zeros, poles=poles) if loop.gain else Continuous(gain=0.0)
        self._closed = closed_loop_poles(self._loop)
        self._known: dict[Stimulus, list[_Share]] = {}

    @cached_property
    def step(self) -> StepCurve:
        """y after a unit step of the reference."""
        blocks = self.blocks
        share = self._shares(Stimulus())[0]
        path = [blocks.prefilter, blocks.reference or blocks.controller, blocks.plant]
        final = final_value(path, [self._loop], lambda _: 1.0)
        if any(pole.real >= 0 for pole in blocks.prefilter.poles if pole):
            final = None
        return StepCurve(share.signal, share.delays[Y], final)

    def trace(self, scenario: Scenario, duration: float) -> Trace:
        require_duration(duration)
        shares = [share for stimulus in scenario.stimuli for share in self._shares(stimulus)]
        grids = [duration * EVEN]
        starts = {stimulus.start for stimulus in scenario.stimuli}
        for share in shares:
            for delay in {delay for delay in share.delays if delay < duration}:
                grid = share.signal.pace.grid(0.0, duration - delay, SURVEY).times
                grids.append(delay + grid[:-1])
                starts.add(delay)
        jumps = np.array([start for start in starts if 0 < start < duration])
        time, probes, corners = with_corners(grids, jumps, JUST_BEFORE * jumps)
        with np.errstate(all="ignore"):
            y, u, e = _sum(shares, probes)
        end = before_divergence(y, u, e)
        kept = outline(time[:end], [y[:end], u[:end], e[:end]], corners)
        r = reference_values(scenario.stimuli, probes[kept])
        return Trace(time[kept], y[kept], u[kept], e[kept], r)

    def _shares(self, stimulus: Stimulus) -> list[_Share]:
        if stimulus not in self._known:
            source = transform(stimulus)
            paths = [source * path for path in self.paths(stimulus)]
            with np.errstate(all="ignore"):
                signal = self._through_loop(paths)
            shares = [_Share(signal, [Y, U, E], [path.delay for path in paths])]
            if stimulus.entry == "reference" and self.blocks.reference is not None:
                direct = source * _analog(self.blocks.prefilter)
                shares.append(_Share(impulse_responses([direct]), [E], [direct.delay]))
            self._known[stimulus] = shares
        return self._known[stimulus]

    def paths(self, stimulus: Stimulus) -> list[Continuous]:
        """From where a stimulus enters to y, u and e, with the loop open."""
        blocks = self.blocks
        controller, plant = _analog(blocks.controller), _analog(blocks.plant)
        sensor, driven = _analog(blocks.sensor), blocks.hold_model * plant
        if stimulus.entry == "reference":
            prefilter = _analog(blocks.prefilter)
            u = prefilter * _analog(blocks.reference or controller)
            y = u * driven
            return [y, u, prefilter if blocks.reference is None else y * sensor * _NEGATIVE]
        if stimulus.entry == "sensor":
            return [_NEGATIVE * controller * driven, _NEGATIVE * controller, _NEGATIVE]
        y = _analog(blocks.disturbance_path(stimulus.entry))
        e = y * sensor * _NEGATIVE
        return [y, e * controller, e]

    def _through_loop(self, paths: list[Continuous]) -> Signal:
        """The impulse responses of path / (1 + L), each without its own delay."""
        loop, degree = self._loop, self._loop.relative_degree
        fastest = max(map(abs, self._closed + loop.poles), default=0.0)
        if loop.delay and (degree <= 0 or fastest * loop.delay > _NO_DELAY):
            return delayed_responses(paths, loop, self._closed)
        leading = (degree >= 0) + (degree <= 0) * loop.gain
        sensitivity = Continuous(loop.poles, self._closed, 1 / leading)
        return impulse_responses([path * sensitivity for path in paths])


def _analog(system: System | None) -> Continuous:
    if not isinstance(system, Continuous):
        raise InputError("This loop has a block in z, so it has no analog response.")
    return system


def _sum(shares: list[_Share], times: Floats) -> Floats:
    """y, u and e, a row each."""
    total = np.zeros((3, len(times)))
    for share in shares:
        for delay in set(share.delays):
            first = times.searchsorted(delay * (1 - 1e-14))
            values = share.signal.at(np.maximum(times[first:] - delay, 0.0))
            for column, target in enumerate(share.targets):
                if share.delays[column] == delay:
                    total[target, first:] += values[:, column]
    return total
