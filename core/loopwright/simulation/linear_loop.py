"""The sampled loop without limits or quantization, at any sample without stepping there."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from loopwright.simulation.flow import Flow, Indices, Powers, Spectrum, reduced_flow, step_rates
from loopwright.simulation.law import ControlLaw
from loopwright.simulation.pace import Pace, beat, beating_lives, lives
from loopwright.simulation.process import Process
from loopwright.systems.thrift import cached_property
from loopwright.systems.transfer import Floats

# The record of a sample: u, the prefiltered reference, the measurement, then the process's states.
U, REFERENCE, MEASURED, STATES = range(4)

SHORT_LAG = 20  # samples of delay that are simply taken as states
_SMOOTH_LAG = 400  # samples of delay beyond which even a fast plant's stairs are too fine to count


@dataclass(frozen=True)
class Motion:
    """What follows one kick."""

    records: Callable[[Indices], Floats]  # a row for each count of samples since the kick
    pace: Pace


class LinearLoop:
    """x[k+1] = x[k] + delta (x[k], w[k], noise[k]), with the record rows (x[k], w[k], noise[k]).

    A short lag is closed within the states, and w is then unused. A long one is left open, and the
    loop moves a whole lag at a time, with w the u of the pass before.
    """

    def __init__(self, process: Process, law: ControlLaw) -> None:
        self.process = process
        self.is_open = process.lag > SHORT_LAG
        outer = len(process.delta)
        inner = outer + len(law.c)
        self.size = size = inner + (0 if self.is_open else process.lag)
        delta, rows = np.zeros((size, size + 2)), np.zeros((len(process.rows) + 1, size + 2))
        for target, source in ((delta[:outer], process.delta), (rows[1:], process.rows)):
            target[:, :outer], target[:, size] = source[:, :-1], source[:, -1]
        rows[MEASURED, -1] = 1.0
        rows[U] = law.d_r * rows[REFERENCE] + law.d_y * rows[MEASURED]
        rows[U, outer:inner] = law.c
        delta[outer:inner] = law.b_r[:, None] * rows[REFERENCE] + law.b_y[:, None] * rows[MEASURED]
        delta[outer:inner, outer:inner] = law.a
        self.delta, self.rows = delta, rows
        if not self.is_open:
            self._close(inner)

    def _close(self, inner: int) -> None:
        delta, rows, size = self.delta, self.rows, self.size
        if size == inner:
            w = rows[U] / (1 - rows[U, size])
        else:
            w = np.eye(1, size + 2, size - 1)[0]
            delta[inner] = rows[U]
            delta[inner + 1 :, inner : size - 1] = np.eye(size - inner - 1)
            delta[inner:, inner:size] -= np.eye(size - inner)
        for matrix in (delta, rows):
            matrix += matrix[:, size, None] * w
            matrix[:, size] = 0.0

    @cached_property
    def powers(self) -> Powers:
        return Powers(self.delta[:, : self.size])

    def padded(self, state: Floats) -> Floats:
        """A state of the process, with the rest of the loop at rest."""
        return np.concatenate([state, np.zeros(self.size - len(state))])

    def motion(self, state: Floats) -> Motion:
        """The loop's motion from a state of the process."""
        if not np.isfinite(self.delta).all():  # it overflows within one sample
            nothing = np.full(len(self.rows), np.nan)
            return Motion(lambda steps: np.outer(steps, nothing), Pace([], self.process.ts))
        start = self.padded(state)
        return self._pass_by_pass(start) if self.is_open else self._sample_by_sample(start)

    def _sample_by_sample(self, start: Floats) -> Motion:
        process, rows = self.process, self.rows[:, : self.size].T
        flow = Flow(self.delta[:, : self.size], start)
        seen = flow.spectrum.shapes @ rows
        y, u = seen[:, STATES:] @ process.probes, np.abs(seen[:, U])
        modes = beating_lives(flow.spectrum, process.ts, process.probe_offsets, y, u)
        pace = Pace(modes + process.hidden_modes, process.ts, process.offsets)
        return Motion(lambda steps: flow.states(steps) @ rows, pace)

    def _pass_by_pass(self, start: Floats) -> Motion:
        lag, size = self.process.lag, self.size
        flow, basis = reduced_flow(self.one_pass, np.concatenate([start, np.zeros(lag)]))
        # Each direction's records through one pass: (sample, direction, record).
        pushes = basis[:, size:].T[:, :, None] * self.delta[:, size]
        states = self.powers.accumulate(np.concatenate([basis[None, :, :size], pushes[:-1]]))
        table = states @ self.rows[:, :size].T + basis[:, size:].T[:, :, None] * self.rows[:, size]

        def records(steps: Indices) -> Floats:
            passes, which = np.unique(steps // lag, return_inverse=True)
            weights, found = flow.states(passes), np.empty((len(steps), len(self.rows)))
            for first in range(0, len(steps), 1024):
                part = slice(first, first + 1024)
                found[part] = (weights[which[part], None] @ table[steps[part] % lag])[:, 0]
            return found

        return Motion(records, self._pass_pace(flow.spectrum, table))

    def _pass_pace(self, spectrum: Spectrum, table: Floats) -> Pace:
        process, lag, ts = self.process, self.process.lag, self.process.ts
        chosen = np.arange(0, lag, lag // 8)
        seen = spectrum.shapes @ table[chosen]
        y = np.hstack(list(seen[:, :, STATES:] @ process.probes))
        instants = (chosen[:, None] * ts + process.probe_offsets).ravel()
        modes = beating_lives(spectrum, lag * ts, instants, y, np.abs(seen[:, :, U]).max(axis=0))
        poles = step_rates(np.linalg.eigvals(self.delta[:, : self.size]).astype(complex)) / ts
        inner = lives(poles, 20) + process.hidden_modes
        if lag < _SMOOTH_LAG and (process.jumps or len(process.offsets) > 4):
            inner.append(beat(ts))
        within = Pace(inner, ts, process.offsets)
        return Pace(modes, lag * ts, within.period_offsets(lag * ts, 24, process.jumps))

    def one_pass(self, state: Floats) -> Floats:
        """From the state and the w of one lag to those of the next, with no other input."""
        size, kernel = self.size, self._kernels
        x, w = state[:size], state[size:]
        u = kernel.free @ x + np.convolve(kernel.pulse, w)[: len(w)]
        return np.concatenate([x @ kernel.across + w @ kernel.reach, u])

    @cached_property
    def _kernels(self) -> _Kernels:
        size, lag = self.size, self.process.lag
        steps, u = np.arange(lag), self.rows[U]
        moved = self.powers.states(self.delta[:, size], steps)
        across = np.eye(size)
        for bit in range(lag.bit_length()):
            across = self.powers.advance(across, bit) if lag >> bit & 1 else across
        return _Kernels(
            free=Powers(self.delta[:, :size].T).states(u[:size], steps),
            pulse=np.concatenate([[u[size]], moved[:-1] @ u[:size]]),
            across=across,
            reach=moved[::-1].copy(),
        )


@dataclass(frozen=True)
class _Kernels:
    """The open loop over one lag."""

    free: Floats  # from the first state to each u
    pulse: Floats  # from w to u
    across: Floats  # from the first state to the last
    reach: Floats  # from each w to the last state
