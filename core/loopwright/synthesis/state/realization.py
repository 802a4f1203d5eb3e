"""Operations on a model written as one block matrix [A B; C D]. Call these under `precisely`."""

from __future__ import annotations

from decimal import Decimal

import numpy as np

from loopwright.synthesis.state.polynomials import characteristic, numerator
from loopwright.synthesis.state.precise import ONE, ZERO, Long, exponential, identity, zeros


def parts(block: Long) -> tuple[Long, Long, Long, Decimal]:
    """A, B, C and D, with B and C flat."""
    return block[:-1, :-1], block[:-1, -1], block[-1, :-1], block[-1, -1]


def joined(a: Long, b: Long, c: Long, d: Decimal) -> Long:
    block = zeros(len(b) + 1, len(b) + 1)
    block[:-1, :-1], block[:-1, -1], block[-1, :-1], block[-1, -1] = a, b, c, d
    return block


def transfer(block: Long) -> Long:
    """The numerator and the denominator, as two rows."""
    a, b, c, d = parts(block)
    below = characteristic(a)
    return np.array([numerator(a, b, c, d, below), below])


def controllable_form(above: Long, below: Long) -> Long:
    """The companion matrix with the monic denominator in its top row, and B = [1 0 ... 0]'."""
    order = len(below) - 1
    above = np.concatenate([zeros(len(below) - len(above)), above])
    a, b = zeros(order, order), zeros(order)
    a[:1], a[1:, :-1], b[:1] = -below[1:], identity(max(order - 1, 0)), ONE
    return joined(a, b, (above - below * above[0])[1:], above[0])


def series(first: Long, second: Long) -> Long:
    """`second` driven by the output of `first`, whose states come first and stay as they are."""
    (a1, b1, c1, d1), (a2, b2, c2, d2) = parts(first), parts(second)
    a = np.block([[a1, zeros(len(b1), len(b2))], [np.outer(b2, c1), a2]])
    return joined(a, np.concatenate([b1, b2 * d1]), np.concatenate([c1 * d2, c2]), d1 * d2)


def held(block: Long, period: Long) -> Long:
    """The zero-order-hold equivalent. `period` holds the one number T."""
    rates = block * period[0]
    rates[-1] = ZERO
    sampled = exponential(rates)
    sampled[-1] = block[-1]
    return sampled


def delayed(block: Long, early: Long, lag: int) -> Long:
    """With its input late by `lag` samples, as the further states u[k-1] to u[k-lag].

    `early` is the part of B through which the input acts one sample sooner.
    """
    if not lag:
        return block
    a, b, c, d = parts(block)
    order = len(b)
    # The columns of u[k], u[k-1] and so on, in the rows of the states, the past inputs and y.
    inputs = zeros(order + lag + 1, lag + 1)
    inputs[:order, -2], inputs[:order, -1], inputs[-1, -1] = early, b - early, d
    inputs[order:-1, :-1] = identity(lag)
    return np.column_stack([np.vstack([a, zeros(lag, order), c]), inputs[:, 1:], inputs[:, 0]])


def with_integrator(block: Long, ts: Decimal | None) -> Long:
    """With a last state that integrates the output: in z, it gains T y at each sample."""
    integrator = np.array([[ZERO, ONE] if ts is None else [ONE, ts], [ONE, ZERO]])
    return series(block, integrator)
