"""Everything round the control law as one linear system, exact from sample to sample.

All delays of the loop are gathered at the plant's input. The output inside is then the true one
made late by the sensor's delay, and the disturbances start later to match.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from loopwright.model.blocks import InnerLoop
from loopwright.model.hardware import Hardware
from loopwright.model.scenario import Entry, Stimulus
from loopwright.simulation.chain import Chain
from loopwright.simulation.flow import Indices
from loopwright.simulation.law import with_lag
from loopwright.simulation.pace import Life, Pace, lives
from loopwright.simulation.pieces import Pieces, growth, mesh, split_time
from loopwright.simulation.signals import transform
from loopwright.systems.errors import InputError
from loopwright.systems.state_space import StateSpace, realize
from loopwright.systems.thrift import cached_property
from loopwright.systems.transfer import Continuous, Discrete, Floats, System

_ENTRIES: tuple[Entry, ...] = ("reference", "input", "output", "sensor")


@dataclass(frozen=True)
class Surroundings:
    """What a process is built from."""

    plant: System
    sensor: System
    filter: Continuous
    prefilter: Discrete
    ts: float
    hardware: Hardware
    law_lag: int  # samples
    inner: InnerLoop | None = None


@dataclass(frozen=True)
class Kick:
    """The start of some stimuli: a jump of the state, between samples or at one."""

    time: float  # seconds, inside the process
    jump: Floats
    sample: int  # the first that it reaches
    state: Floats  # what the jump has become by then


class _Network:
    """Blocks wired together. A signal is a row of weights on the states."""

    def __init__(self, room: int) -> None:
        self.a = np.zeros((room, room))
        self.size = 0

    def claim(self, count: int) -> slice:
        self.size += count
        return slice(self.size - count, self.size)

    def add(self, model: StateSpace, signal: Floats) -> Floats:
        """The output of a new block fed by a signal."""
        states = self.claim(model.order)
        self.a[states] = np.outer(model.b, signal)
        self.a[states, states] = model.a
        output = model.d * signal
        output[states] += model.c
        return output

    def add_sensor(self, sensor: Continuous, signal: Floats) -> Floats:
        """As `add`, but it may differentiate, as a tachometer does, if the signal is smooth."""
        if sensor.relative_degree >= 0:
            return self.add(realize(sensor), signal)
        output = self.add(realize(replace(sensor, zeros=())), signal).astype(complex)
        for zero in sensor.zeros:
            output = output @ self.a - zero * output
        return output.real

    def add_shared(self, models: Sequence[StateSpace], signals: Sequence[Floats]) -> Floats:
        """The output of a new block with several inputs, whose models differ only in b and d."""
        states, output = (
            slice(self.size, self.size + models[0].order),
            self.add(models[0], signals[0]),
        )
        for model, signal in zip(models[1:], signals[1:], strict=True):
            self.a[states] += np.outer(model.b, signal)
            output += model.d * signal
        return output


class Process:
    """x[k+1] = x[k] + delta (x[k], w[k]), where w[k] = u[k - lag] reaches the hold at `switch`.

    `rows` (x[k], w[k]) are the prefiltered reference, the measurement, and the states from which
    `output` finds y at any time in the sample.
    """

    def __init__(self, around: Surroundings, stimuli: tuple[Stimulus, ...]) -> None:
        self.ts = ts = around.ts
        self.is_continuous = isinstance(around.plant, Continuous)
        _require_proper(around.plant)
        plant, plant_delay = _without_delay(around.plant)
        sensor, self.sensor_delay = _without_delay(around.sensor)
        prefilter, prefilter_delay = _without_delay(around.prefilter)
        self.u_delay = (around.hardware.delay + around.law_lag) * ts
        self.y_delay = self.u_delay + plant_delay
        whole, rest = split_time(np.array([self.y_delay + self.sensor_delay]), ts)
        self.lag, self.switch = int(whole[0]), float(rest[0]) if rest[0] > 1e-9 * ts else 0.0
        self.reference_delay = prefilter_delay
        self._lateness = {
            "reference": prefilter_delay,
            "input": plant_delay + self.sensor_delay,
            "output": self.sensor_delay,
            "sensor": 0.0,
        }
        self._inner = around.inner
        self._first_order = around.hardware.hold == "foh"
        self._jumps: dict[float, Floats] = {}
        self._poles = [*plant.poles, *(p for one in stimuli for p in transform(one).poles)]
        self.jumps = not plant.relative_degree or not self.is_continuous
        self._wire(plant, sensor, around.filter, prefilter, stimuli)

    def _wire(
        self,
        plant: System,
        sensor: System,
        anti_aliasing: Continuous,
        prefilter: System,
        stimuli: tuple[Stimulus, ...],
    ) -> None:
        blocks = (plant, sensor, anti_aliasing, anti_aliasing, prefilter)
        room = 4 + 3 * len(stimuli) + sum(len(block.poles) for block in blocks)
        net = _Network(room)
        # The hold's level, slope and last input. A plant in z takes w, the last column, directly.
        self._hold = net.claim((3 if self._first_order else 1) if self.is_continuous else 0).stop
        net.a[0, 1] = self._first_order / self.ts
        held = np.eye(room)[0 if self.is_continuous else -1]
        added = {entry: np.zeros(room) for entry in _ENTRIES}
        for stimulus in stimuli:
            self._add_source(net, stimulus, added[stimulus.entry])
        first = net.size
        if self._inner and any(one.entry in ("input", "output") for one in stimuli):
            models = _on_shared_states(self._inner)
            model, y = models[1], net.add_shared(models, [held, added["input"], added["output"]])
        else:
            model = realize(plant)
            y = net.add(model, held + added["input"]) + added["output"]
        for stimulus in stimuli:
            if stimulus.shape == "impulse":
                self._jump(stimulus, room)[first : net.size] += stimulus.size * model.b
        shown = net.size
        measured = net.add(realize(anti_aliasing), y)
        if isinstance(sensor, Continuous):
            measured = net.add_sensor(sensor, measured)
        if added["sensor"].any():
            added["sensor"] = net.add(realize(anti_aliasing), added["sensor"])
        self._a = net.a[: net.size, : net.size].copy()
        sampling, switched = self._sample(net)
        if isinstance(sensor, Discrete):
            measured = net.add(realize(sensor), measured @ sampling)
        else:
            measured = measured @ sampling
        measured = measured + added["sensor"] @ sampling
        reference = net.add(realize(prefilter), added["reference"])
        states = [switched[:shown], sampling[:shown]][: 2 if self.switch else 1]
        if not self.is_continuous:
            states = [y[None]]
        columns = [*range(net.size), room - 1]
        self.delta = net.a[: net.size, columns]
        self.rows = np.vstack([reference, measured, *states])[:, columns]
        self._y = y[None, :shown]

    def _add_source(self, net: _Network, stimulus: Stimulus, signal: Floats) -> None:
        """States whose free motion is the stimulus. An impulse needs none."""
        model = realize(transform(stimulus))
        states = net.claim(model.order)
        net.a[states, states] = model.a if self.is_continuous else growth(model.a, self.ts)
        if not self.is_continuous:  # they must be right at the first sample that sees them
            wait = -stimulus.start % self.ts
            wait = 0.0 if wait > self.ts * (1 - 1e-9) else wait
            model = replace(model, b=model.b + growth(model.a, wait) @ model.b)
        signal[states] += model.c
        self._jump(stimulus, len(signal))[states] += model.b

    def _jump(self, stimulus: Stimulus, room: int) -> Floats:
        time = stimulus.start + self._lateness[stimulus.entry]
        return self._jumps.setdefault(time, np.zeros(room))

    def _sample(self, net: _Network) -> tuple[Floats, Floats]:
        """Turn rates into changes over a sample. Gives the state as sampled, and once switched."""
        identity = np.eye(len(net.a))
        if not self.is_continuous:
            return identity, identity
        early = growth(net.a, self.switch)
        early[: self._hold] = -identity[: self._hold]
        early[: self._hold, -1] = 1.0
        if self._first_order:
            early[1, 2] = -1.0
        switched = identity + early
        net.a[:] = early + growth(net.a, self.ts - self.switch) @ switched
        return identity if self.switch else switched, switched

    @cached_property
    def kicks(self) -> list[Kick]:
        kicks, size = [], len(self._a)
        for time, jump in self._jumps.items():
            sample = math.ceil(time / self.ts - 1e-9)
            state = jump[: len(self.delta)].copy()
            if self.is_continuous:
                state[:size] += growth(self._a, max(sample * self.ts - time, 0.0)) @ jump[:size]
            kicks.append(Kick(time, jump[: self._y.size], sample, state))
        return kicks

    @cached_property
    def offsets(self) -> Floats:
        """Instants that show all that y does from one switch of the hold to the next."""
        if not self.is_continuous:
            return np.zeros(1)
        return Pace(lives(self._poles, 10)).period_offsets(self.ts, 3, self.jumps)

    @cached_property
    def hidden_modes(self) -> list[Life]:
        """Oscillations that the samples show as slower ones."""
        fast = [pole for pole in self._poles if pole.imag * self.ts > 2]
        return lives(fast, 15) if self.is_continuous else []

    @cached_property
    def probe_offsets(self) -> Floats:
        """A few instants of a sample that tell how large y gets in it."""
        return (self.switch + self.offsets[:: 1 + len(self.offsets) // 24]) % self.ts

    @cached_property
    def probes(self) -> Floats:
        """From the states that `rows` give to y at those instants, a column each."""
        size, count = len(self.rows) - 2, len(self.probe_offsets)
        y = self.output(np.tile(np.eye(size), (count, 1)), np.repeat(self.probe_offsets, size))
        return y.reshape(count, size).T

    @cached_property
    def _pieces(self) -> Pieces:
        shown = self._y.size
        return Pieces.of_free_motion(self._a[:shown, :shown], self._y, mesh(self._poles, self.ts))

    def output(self, states: Floats, offsets: Floats) -> Floats:
        """y at offsets into samples, from the states that `rows` gave for each."""
        if not self.is_continuous:
            return states[:, 0]
        if self.switch:
            shown, late = self._y.size, offsets >= self.switch - 1e-9 * self.ts
            states = np.where(late[:, None], states[:, :shown], states[:, shown:])
            offsets = offsets - self.switch * late
        return self._pieces.at(offsets, states)[:, 0]

    def output_row(self, offset: float) -> Floats:
        """From the states that `rows` give to y at one offset, with no polynomial between."""
        if not self.is_continuous:
            return np.ones(1)
        shown, late = self._y.size, offset >= self.switch - 1e-9 * self.ts
        since = max(offset - self.switch * late, 0.0)
        row = np.zeros(len(self.rows) - 2)
        first = 0 if late else shown
        row[first : first + shown] = self._y + self._y @ growth(self._a[:shown, :shown], since)
        return row

    def add_early_output(self, y: Floats, times: Floats, samples: Indices) -> None:
        """Add what each kick does to y before the next sample."""
        for kick in self.kicks:
            if self.is_continuous and kick.time < (kick.sample - 1e-9) * self.ts:
                early = (samples < kick.sample) & (times >= kick.time - 1e-9 * self.ts)
                states = np.tile(kick.jump, (int(early.sum()), 1))
                y[early] += self._pieces.at(times[early] - kick.time, states)[:, 0]


@lru_cache(maxsize=16)
def build_process(around: Surroundings, stimuli: tuple[Stimulus, ...]) -> Process:
    """Kept, since none of it changes while the controller is dragged."""
    continuous = isinstance(around.plant, Continuous)
    parts = [part for one in stimuli for part in _as_sampled(one, around.ts, continuous)]
    with np.errstate(all="ignore"):
        return Process(around, tuple(parts))


def _on_shared_states(inner: InnerLoop) -> list[StateSpace]:
    """Its three paths. With states of their own, an unstable inner loop could not be held."""
    _require_proper(inner.from_input)
    poles = inner.closed.poles
    chain = Chain(poles, min((abs(pole) for pole in poles if pole), default=1.0))
    paths = (inner.closed, inner.from_input, inner.from_output)
    taps = [chain.tap(path.zeros, path.gain) for path in paths]
    return [StateSpace(chain.a.T, tap.row, chain.b, tap.feed[0]) for tap in taps]


def _as_sampled(stimulus: Stimulus, ts: float, continuous: bool) -> list[Stimulus]:
    """A sampler cannot see an impulse, so it is a pulse of one sample unless a plant in s takes it.

    The pulse has the impulse's area, or its height if the plant is in z.
    """
    if stimulus.shape != "impulse" or (continuous and stimulus.entry == "input"):
        return [stimulus]
    step = replace(stimulus, shape="step", size=stimulus.size / (ts if continuous else 1.0))
    return [step, replace(step, size=-step.size, start=step.start + ts)]


def _require_proper(plant: System) -> None:
    if isinstance(plant, Continuous) and plant.relative_degree < 0:
        raise InputError(
            "The plant has more zeros than poles, so a sampled loop cannot be simulated with it. "
            "Add a fast pole."
        )


def _without_delay(system: System) -> tuple[System, float]:
    """A block, and the seconds of delay left out of it."""
    if isinstance(system, Discrete):
        system = with_lag(system, system.lag + min(system.relative_degree, 0))
        return system, system.lag * system.ts
    return system, system.delay
