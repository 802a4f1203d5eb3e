"""The sampled-data loop in time: a digital law, a hold, and the plant between the samples."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator

import numpy as np

from loopwright.model.blocks import Blocks
from loopwright.model.scenario import Scenario, Stimulus
from loopwright.simulation.flow import Indices
from loopwright.simulation.law import ControlLaw, is_stable
from loopwright.simulation.linear_loop import MEASURED, REFERENCE, STATES, LinearLoop, Motion, U
from loopwright.simulation.noise import Noise
from loopwright.simulation.pace import JUST_BEFORE, Pace, beat
from loopwright.simulation.pieces import split_time
from loopwright.simulation.process import Process, Surroundings, build_process
from loopwright.simulation.run import Run, collect, samples_needed
from loopwright.simulation.signals import Signal, StepCurve, final_value, reference_values
from loopwright.simulation.stepping import linear_blocks, nonlinear_blocks
from loopwright.simulation.trace import (
    EVEN,
    MOST_POINTS,
    SURVEY,
    Trace,
    before_divergence,
    outline,
    require_duration,
    with_corners,
)
from loopwright.systems.errors import InputError
from loopwright.systems.thrift import cached_property
from loopwright.systems.transfer import Continuous, Floats

MOST_SAMPLES = 20_000_000  # that are ever stepped through
_MOST_STAIRS = 600  # jumps of u and e that are drawn with both corners
_THINNED_MARKS = 300  # samples that stand for more than can be told apart
_UNIT_STEP = (Stimulus(),)


class SampledResponse:
    """Responses of the sampled loop. `step` and `samples` leave out limits and quantization."""

    def __init__(self, blocks: Blocks) -> None:
        controller, prefilter, hardware = blocks.controller_z, blocks.prefilter_z, blocks.hardware
        if controller is None or prefilter is None:
            raise InputError("A sampled response needs a sample time.")
        self.blocks, self.ts = blocks, controller.ts
        self.law = ControlLaw.of(
            controller, blocks.reference_z, hardware.limits, hardware.anti_windup
        )
        self._controller = controller
        self._around = Surroundings(
            blocks.plant,
            blocks.sensor,
            blocks.filter,
            prefilter,
            self.ts,
            hardware,
            self.law.lag,
            blocks.inner,
        )
        self._processes: dict[tuple[Stimulus, ...], Process] = {}
        self._known: dict[tuple[Stimulus, ...], list[Motion]] = {}

    @cached_property
    def step(self) -> StepCurve:
        """y after a unit step of the reference."""
        blocks, prefilter, process = self.blocks, self._around.prefilter, self._process(_UNIT_STEP)
        motion = self._motions(_UNIT_STEP)[0]

        def at(times: Floats) -> Floats:
            samples, offsets = split_time(times + process.switch, self.ts)
            count = samples.max(initial=0) + 1
            if count < len(samples):  # several instants to a sample
                records = motion.records(np.arange(count) + process.lag)[samples]
            else:
                records = motion.records(samples + process.lag)
            return process.output(records[:, STATES:], offsets)[:, None]

        final = final_value(
            [prefilter, blocks.reference_z or self._controller, blocks.plant],
            [self._controller, blocks.plant, blocks.sensor, blocks.filter],
            lambda block: self.ts if isinstance(block, Continuous) else 1.0,
        )
        if not all(is_stable(pole) for pole in prefilter.poles if pole):
            final = None
        delay = process.y_delay + process.reference_delay
        beat = 0.0 if process.is_continuous else self.ts
        return StepCurve(Signal(at, motion.pace), delay, final, beat)

    def samples(self, count: int) -> Floats:
        """The first samples of y after a unit step; any that overflow are the largest float."""
        process = self._process(_UNIT_STEP)
        silence = Noise(0.0, 0, Continuous(), self.ts)
        with np.errstate(all="ignore"):
            loop = LinearLoop(process, self.law)
            blocks = linear_blocks(loop, silence, samples_needed(process, count))
            y = collect(process, self.law.lag, _UNIT_STEP, blocks, count).y
        return np.pad(y + 0.0, (0, count - len(y)), constant_values=np.finfo(float).max)

    def cost(self, scenario: Scenario, duration: float) -> int:
        """The samples that `trace` would step through: none for a linear loop without noise."""
        if self.blocks.hardware.is_linear and not scenario.noise:
            return 0
        return samples_needed(self._process(scenario.stimuli), math.ceil(duration / self.ts) + 1)

    def trace(self, scenario: Scenario, duration: float) -> Trace:
        require_duration(duration)
        process, stepped = self._process(scenario.stimuli), self.cost(scenario, duration)
        self._require_few(stepped)
        last = math.floor(duration / self.ts + 1e-9)
        time, probes, corners = self._instants(scenario, duration, stepped > 0)
        spacing = 1 if last < MOST_POINTS else math.ceil((last + 1) / _THINNED_MARKS)
        sample_time = np.arange(0.0, last + 1.0, float(spacing)) * self.ts

        def records(steps: Indices) -> Floats:
            if stepped:
                return _pick(self._blocks(scenario, stepped), steps)
            return self._superposed(scenario.stimuli, steps)

        with np.errstate(all="ignore"):
            y, u, e, written = self._signals(process, np.append(probes, sample_time), records)
        count = len(time)
        end = before_divergence(y[:count], u[:count], e[:count])
        shapes = [y[:end]] if len(corners) > 100 else [y[:end], u[:end], e[:end]]
        kept = outline(time[:end], shapes, corners)
        marks = slice(count, count + before_divergence(y[count:], written[count:]))
        return Trace(
            time[kept],
            y[kept],
            u[kept],
            e[kept],
            reference_values(scenario.stimuli, probes[kept]),
            np.asarray(sample_time[: marks.stop - count], dtype=np.float64),
            y[marks],
            written[marks],
            process.is_continuous,
        )

    def run(
        self, scenario: Scenario, samples: int, progress: Callable[[float], bool] | None = None
    ) -> Run:
        """Every sample. `progress` is told the fraction done, and returns False to cancel."""
        if samples < 1:
            raise InputError(f"A run needs at least one sample, not {samples}.")
        self._require_few(samples)
        process = self._process(scenario.stimuli)
        with np.errstate(all="ignore"):
            blocks = self._blocks(scenario, samples_needed(process, samples))
            return collect(process, self.law.lag, scenario.stimuli, blocks, samples, progress)

    def _process(self, stimuli: tuple[Stimulus, ...]) -> Process:
        if stimuli not in self._processes:
            self._processes[stimuli] = build_process(self._around, stimuli)
        return self._processes[stimuli]

    def _require_few(self, samples: int) -> None:
        if samples > MOST_SAMPLES:
            raise InputError(
                f"That takes {samples:,} samples, and the limit is {MOST_SAMPLES:,}. "
                "Shorten the time or lengthen the sample time."
            )

    def _motions(self, stimuli: tuple[Stimulus, ...]) -> list[Motion]:
        if stimuli not in self._known:
            process = self._process(stimuli)
            with np.errstate(all="ignore"):
                loop = LinearLoop(process, self.law)
                self._known[stimuli] = [loop.motion(kick.state) for kick in process.kicks]
        return self._known[stimuli]

    def _superposed(self, stimuli: tuple[Stimulus, ...], steps: Indices) -> Floats:
        """The records of some samples, in ascending order, as the sum of what each kick starts."""
        process = self._process(stimuli)
        total = np.zeros((len(steps), len(process.rows) + 1))
        for kick, motion in zip(process.kicks, self._motions(stimuli), strict=True):
            first = np.searchsorted(steps, kick.sample)
            total[first:] += motion.records(steps[first:] - kick.sample)
        return total

    def _blocks(self, scenario: Scenario, count: int) -> Iterator[Floats]:
        process, hardware = self._process(scenario.stimuli), self.blocks.hardware
        noise = Noise(scenario.noise, scenario.seed, self.blocks.filter, self.ts)
        if hardware.is_linear:
            return linear_blocks(LinearLoop(process, self.law), noise, count)
        return nonlinear_blocks(process, self.law, hardware, noise, count)

    def _instants(
        self, scenario: Scenario, duration: float, stepped: bool
    ) -> tuple[Floats, Floats, Indices]:
        """Times to draw at, times to evaluate at, and which of them are corners."""
        process, ts = self._process(scenario.stimuli), self.ts
        if stepped:
            paces = [(0.0, Pace([beat(ts)], ts, process.offsets))]
        else:
            pairs = zip(process.kicks, self._motions(scenario.stimuli), strict=True)
            paces = [(kick.sample * ts, motion.pace) for kick, motion in pairs]
        if not process.is_continuous:
            spread = duration * EVEN
            grids = [
                at + pace.grid(0.0, max(duration - at, ts), SURVEY).times for at, pace in paces
            ]
            steps = np.unique(split_time(np.concatenate([spread, *grids]), ts)[0])
            time = steps[steps <= duration / ts + 1e-9].astype(np.float64) * ts
            return time, time, np.zeros(0, dtype=np.int64)
        grids = [duration * EVEN]
        for start, pace in paces:
            start += process.y_delay % ts
            if start < duration:
                grids.append(start + pace.grid(0.0, duration - start, SURVEY).times[:-1])
        phases = {0.0, round(process.u_delay / ts % 1, 9) % 1}
        jumps = [np.array([stimulus.start for stimulus in scenario.stimuli])]
        if len(phases) * duration / ts <= _MOST_STAIRS:
            jumps += [(np.arange(duration / ts + 1) + phase) * ts for phase in phases]
        times = np.concatenate(jumps)
        return with_corners(grids, times[(times > 0) & (times <= duration)], JUST_BEFORE * ts)

    def _signals(
        self, process: Process, times: Floats, records: Callable[[Indices], Floats]
    ) -> tuple[Floats, Floats, Floats, Floats]:
        """y, the held u, e, and the u last written, at some instants."""
        inside = times + process.sensor_delay
        now, since = split_time(times, self.ts)
        seen, offsets = split_time(inside, self.ts) if process.sensor_delay else (now, since)
        held, ages = (
            split_time(times - process.u_delay, self.ts) if process.u_delay else (now, since)
        )
        wanted = np.maximum([seen, now, held, held - 1, now - self.law.lag], -1)
        if wanted.max() < wanted.size:
            steps, places = np.arange(wanted.max() + 1), wanted
        else:
            steps = np.unique(np.maximum(wanted, 0))
            places = np.where(wanted < 0, -1, np.searchsorted(steps, wanted))
        table = records(steps)
        written = np.append(table[:, U], 0.0)  # the last stands for all samples before the first
        y = process.output(table[places[0], STATES:], offsets)
        process.add_early_output(y, inside, seen)
        u = written[places[2]]
        if self.blocks.hardware.hold == "foh":
            u += (u - written[places[3]]) * (ages / self.ts)
        return y, u, (table[:, REFERENCE] - table[:, MEASURED])[places[1]], written[places[4]]


def _pick(blocks: Iterator[Floats], steps: Indices) -> Floats:
    """The records of some samples, in ascending order, keeping no others."""
    picked, first = [], 0
    for block in blocks:
        low, high = np.searchsorted(steps, [first, first + len(block)])
        picked.append(block[steps[low:high] - first])
        first += len(block)
    return np.concatenate(picked)
