"""The sampled loop through every sample, a block of records at a time."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator

import numpy as np

from loopwright.model.hardware import Hardware
from loopwright.simulation.law import ControlLaw, quantize
from loopwright.simulation.linear_loop import MEASURED, LinearLoop, U
from loopwright.simulation.noise import Noise
from loopwright.simulation.process import Process
from loopwright.systems.transfer import Floats

_BLOCK = 4096  # samples


def linear_blocks(loop: LinearLoop, noise: Noise, count: int) -> Iterator[Floats]:
    """Records of at least `count` samples of a linear loop."""
    size, lag = loop.size, loop.process.lag if loop.is_open else 1
    length = lag * -(-min(_BLOCK, count) // lag)
    state, line = np.zeros(size), np.zeros(lag)
    for first in range(0, count, length):
        inputs = np.zeros((length, 2))
        inputs[:, 1] = noise.take(length)
        pushes = np.concatenate([state[None], np.outer(inputs[:, 1], loop.delta[:, -1])])
        for kick in loop.process.kicks:
            if first <= kick.sample < first + length:
                pushes[kick.sample - first] += loop.padded(kick.state)
        if loop.is_open:
            alone = loop.powers.accumulate(pushes[:-1]) @ loop.rows[U, :size]
            inputs[:, 0], line = _returning(loop, alone + loop.rows[U, -1] * inputs[:, 1], line)
            pushes[1:] += np.outer(inputs[:, 0], loop.delta[:, size])
        states = loop.powers.accumulate(pushes)
        state = states[-1]
        yield states[:-1] @ loop.rows[:, :size].T + inputs @ loop.rows[:, size:].T


def _returning(loop: LinearLoop, alone: Floats, line: Floats) -> tuple[Floats, Floats]:
    """w through a block, and through the lag after it. `alone` is the block's u with w = 0."""
    state, passes = np.concatenate([np.zeros(loop.size), line]), [line]
    for part in alone.reshape(-1, len(line)):
        state = loop.one_pass(state)
        state[loop.size :] += part
        passes.append(state[loop.size :])
    return np.concatenate(passes[:-1]), passes[-1]


def nonlinear_blocks(
    process: Process, law: ControlLaw, hardware: Hardware, noise: Noise, count: int
) -> Iterator[Floats]:
    """Records of `count` samples of a loop with limits or quantization."""
    size = len(process.delta)
    kicks: dict[int, Floats] = {}
    for kick in process.kicks:
        kicks[kick.sample] = kicks.get(kick.sample, 0.0) + kick.state
    sensing, through = process.rows[:2].copy(), float(process.rows[1, -1])
    frame, memory, line = np.zeros(size + 1), np.zeros(len(law.c)), deque([0.0] * process.lag)
    state = frame[:size]
    for first in range(0, count, _BLOCK):
        errors = noise.take(min(_BLOCK, count - first)).tolist()
        frames, outputs, readings = np.empty((len(errors), size + 1)), [], []
        for index, error in enumerate(errors):
            if first + index in kicks:
                state += kicks[first + index]
            frame[size] = line.popleft() if process.lag else 0.0
            r, y = (sensing @ frame).tolist()
            y += error
            if through and not process.lag:  # u reaches the sampler at once: solve for both
                u = law.limited(law.wanted(memory, r, y) / (1 - law.d_y * through))
                y += through * quantize(u, hardware.dac_step)
            y = quantize(y, hardware.adc_step)
            u = quantize(law.step(memory, r, y), hardware.dac_step)
            if process.lag:
                line.append(u)
            else:
                frame[size] = u
            frames[index] = frame
            outputs.append(u)
            readings.append(y)
            state += process.delta @ frame
        records = np.column_stack([outputs, frames @ process.rows.T])
        records[:, MEASURED] = readings
        yield records
