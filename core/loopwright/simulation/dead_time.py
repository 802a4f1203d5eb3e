"""An analog loop with a true delay, by the method of steps.

Over one delay the loop is open: its input is what left it one delay earlier. With that signal held
as piecewise polynomials, a pass is a fixed linear map, and any later time is a power of that map.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from loopwright.simulation.chain import Chain, Tap
from loopwright.simulation.flow import Flow, reduced_flow
from loopwright.simulation.pace import Pace, beating_lives, lives
from loopwright.simulation.pieces import (
    DERIVATIVE,
    INTEGRAL,
    NODE_COUNT,
    NODES,
    Pieces,
    mesh,
    split_time,
)
from loopwright.simulation.signals import Signal, over_common_poles
from loopwright.systems.transfer import Continuous, Floats, Rational, Roots

_SMALL = 48  # states of a map that is cheaper to take whole than to reduce


def delayed_responses(systems: Sequence[Rational], loop: Continuous, closed: Roots) -> Signal:
    """The impulse response of each system / (1 + loop), without impulses.

    `closed` holds the closed-loop poles without the delay, which only set scales.
    """
    # A step drives the loop, and each output differentiates it back.
    stepped = [Rational((*one.zeros, 0j), one.poles, one.gain) for one in systems]
    poles, numerators = over_common_poles([loop, *stepped])
    slowest = min((abs(pole) for pole in closed if pole), default=math.inf)
    chain = Chain(poles, min(slowest, 1 / loop.delay))
    gains = [system.gain for system in (loop, *stepped)]
    taps = [chain.tap(zeros, gain) for zeros, gain in zip(numerators, gains, strict=True)]
    fastest = max(map(abs, poles + closed), default=0.0)
    one_pass = _Pass(chain, taps, mesh(poles, loop.delay, 2 if fastest * loop.delay > 1 else 1))
    flow, values = one_pass.repeated()
    pieces = Pieces.through(one_pass.lengths, values)

    def at(times: Floats) -> Floats:
        passes, offsets = split_time(times, loop.delay)
        distinct, which = np.unique(passes, return_inverse=True)
        return pieces.at(offsets, flow.states(distinct)[which])

    nodes = (pieces.starts[:, None] + pieces.lengths[:, None] * NODES[::2]).ravel()
    seen = (values[:, ::2] @ flow.spectrum.shapes.T).reshape(len(nodes), len(systems), -1).T
    others = np.abs(seen[:, 1:]).max(axis=2)
    modes = beating_lives(flow.spectrum, loop.delay, nodes, seen[:, 0], others)
    least = math.ceil(min(24, 2 + 12 * fastest * loop.delay))
    offsets = Pace(lives(poles, 20)).period_offsets(loop.delay, least, jumps=True)
    return Signal(at, Pace(modes, loop.delay, offsets))


class _Pass:
    """One delay's worth of motion. The state is the chain's, the returning signal, and a 1."""

    def __init__(self, chain: Chain, taps: list[Tap], lengths: Floats) -> None:
        self.lengths = lengths
        self._order = len(chain.b)
        maps = {length: _piece(chain, taps, length) for length in set(lengths)}
        self._pieces = [maps[length] for length in lengths]

    def repeated(self) -> tuple[Flow, Floats]:
        """The flow from pass to pass, and the outputs at every node in terms of its state."""
        size = self._order + len(self.lengths) * NODE_COUNT + 1
        start = np.zeros(size)
        start[-1] = 1.0
        if size <= _SMALL:
            image, values = self._apply(np.eye(size))
            return Flow(image - np.eye(size), start), values
        flow, basis = reduced_flow(lambda state: self._apply(state[:, None])[0][:, 0], start)
        return flow, self._apply(basis.T)[1]

    def _apply(self, states: Floats) -> tuple[Floats, Floats]:
        """The next states, a column each, and the outputs: (piece, node, output, column)."""
        order, columns = self._order, states.shape[1]
        inputs = (states[-1] - states[order:-1]).reshape(-1, NODE_COUNT, columns)
        state, outputs = states[:order], []
        for piece, given in zip(self._pieces, inputs, strict=True):
            result = piece @ np.concatenate([state, given])
            state = result[:order]
            outputs.append(result[order:])
        values = np.array(outputs).reshape(len(inputs), NODE_COUNT, -1, columns)
        returning = values[:, :, 0].reshape(-1, columns)
        return np.concatenate([state, returning, states[-1:]]), values[:, :, 1:]


def _piece(chain: Chain, taps: list[Tap], length: float) -> Floats:
    """From the first state and the input at the nodes, to the last state and the taps at the nodes.

    Collocation at Radau's points: of order 23, and it damps modes too fast for the piece.
    """
    order = len(chain.b)
    integral = length * INTEGRAL
    given = np.eye(order + NODE_COUNT)
    states = np.zeros((order, NODE_COUNT, order + NODE_COUNT))
    first, feeding = 0, np.eye(NODE_COUNT, order + NODE_COUNT, order)
    while first < order:  # a section at a time, each fed by the one before
        last = first + (2 if first + 1 < order and chain.a[first, first + 1] else 1)
        block = chain.a[first:last, None, first:last, None] * integral[:, None, :]
        count = (last - first) * NODE_COUNT
        known = np.repeat(given[first:last], NODE_COUNT, axis=0)
        known[:NODE_COUNT] += (chain.a[first, first - 1] if first else chain.b[0]) * (
            integral @ feeding
        )
        solved = np.linalg.solve(np.eye(count) - block.reshape(count, count), known)
        states[first:last] = solved.reshape(last - first, NODE_COUNT, -1)
        first, feeding = last, states[last - 1]
    values = np.array([tap.row for tap in taps]) @ states.transpose(1, 0, 2)
    for index, tap in enumerate(taps):
        derivative = np.eye(NODE_COUNT)
        for weight in tap.feed:
            values[:, index, order:] += weight * derivative
            derivative = derivative @ DERIVATIVE / length
    return np.concatenate([states[:, -1], values.reshape(-1, order + NODE_COUNT)])
