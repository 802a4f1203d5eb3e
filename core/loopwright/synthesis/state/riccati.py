"""The steady-state regulator, from python-control's Riccati solvers."""

from __future__ import annotations

import warnings
from decimal import Decimal
from typing import Any

import numpy as np

from loopwright.synthesis.state.plant import real_array
from loopwright.synthesis.state.precise import Long, floats, identity, long, precisely, solve
from loopwright.systems.errors import InputError
from loopwright.systems.transfer import Floats

_ACCURATE = Decimal("1e-8")  # the residual of the equation, beside the cost that it balances
_MOST_DOUBLINGS = 100
NO_SOLUTION = (
    "No stabilizing gain was found for this cost. Bring the weights in Q and R closer together."
)


def state_weights(q: Any, weighed: list[bool], name: str = "Q") -> Floats:
    """A full matrix from a matrix, its diagonal or one number.

    The last two may leave out the states that are not `weighed`, which then cost nothing.
    """
    order, array = len(weighed), real_array(q, name)
    if array.size in (1, sum(weighed)) and array.ndim < 2:
        diagonal = np.zeros(order)
        diagonal[weighed] = array
        array = diagonal
    if array.size == order:
        array = np.diag(array.ravel())
    if array.size != order**2:
        raise InputError(
            f"{name} must be one number, {order} for its diagonal or a {order}×{order} matrix."
        )
    array = array.reshape(order, order)
    sizes = np.sqrt(np.abs(np.diag(array)))
    unit = array / np.outer(*[np.where(sizes, sizes, 1e-150)] * 2)
    if np.abs(unit - unit.T).max() > 1e-9 or np.linalg.eigvalsh(unit).min() < -1e-9:
        raise InputError(f"{name} must be symmetric and give no state a negative cost.")
    return (array + array.T) / 2


def input_weight(r: Any) -> float:
    array = real_array(r, "R")
    if array.size != 1 or not array.item() > 0:
        raise InputError("R must be one positive number: control cannot be free.")
    return float(array.item())


def regulator(a: Long, b: Long, q: Floats, r: float, discrete: bool) -> tuple[Long, Long]:
    """K and P. The caller checks that K stabilizes."""
    weights, price = long(q), long([r])[0]
    with precisely():
        cost = _from_control(floats(a), floats(b), q, r, discrete)
        if cost is None or not _solves(a, b, weights, price, cost, discrete):
            cost = _by_doubling(a, b, weights, price, discrete)
        return _gain(a, b, price, cost, discrete), cost


def _from_control(a: Floats, b: Floats, q: Floats, r: float, discrete: bool) -> Long | None:
    import control

    solver = control.dare if discrete else control.care
    try:
        with warnings.catch_warnings(), np.errstate(all="ignore"):
            warnings.simplefilter("ignore")  # the solution is checked instead
            cost = solver(a, b[:, None], q, [[r]], method="scipy")[0]
    except (ValueError, ArithmeticError):
        return None
    return long(cost) if np.isfinite(cost).all() else None


def _gain(a: Long, b: Long, r: Decimal, p: Long, discrete: bool) -> Long:
    return b @ p @ a / (r + b @ p @ b) if discrete else b @ p / r


def _solves(a: Long, b: Long, q: Long, r: Decimal, p: Long, discrete: bool) -> bool:
    """Whether each state's cost is in balance, on that state's own scale."""
    k = _gain(a, b, r, p, discrete)
    closed, running = a - np.outer(b, k), q + np.outer(k, k * r)
    residual = running + (closed.T @ p @ closed - p if discrete else closed.T @ p + p @ closed)
    scales = np.outer(running.diagonal(), running.diagonal())
    return bool((residual * residual <= scales * _ACCURATE**2).all())


def _by_doubling(a: Long, b: Long, q: Long, r: Decimal, discrete: bool) -> Long:
    """The backward recursion with its horizon doubled at each step, in long decimals.

    For the models that floats cannot solve: stiff, badly scaled or very quickly sampled ones.
    """
    one = identity(len(b))
    reach = np.outer(b, b / r)
    # A trace of weight on every state leads to the stabilizing solution, even where Q has none.
    cost = q + one * (max(np.abs(q).max(), r) * Decimal("1e-80"))
    if not discrete:
        a, reach, cost = _cayley(a, reach, cost)
    for _ in range(_MOST_DOUBLINGS):
        both = solve(one + reach @ cost, np.column_stack([a, reach]))
        ahead, spread = both[:, : len(b)], both[:, len(b) :]
        a, reach, cost = a @ ahead, reach + a @ spread @ a.T, cost + a.T @ cost @ ahead
        if np.abs(a).max() < Decimal("1e-40"):
            return cost
    raise InputError(NO_SOLUTION)


def _cayley(a: Long, reach: Long, cost: Long) -> tuple[Long, Long, Long]:
    """A discrete problem with the same P as a continuous one."""
    one = identity(len(a))
    rate = Decimal("1.2345678901234567890123")  # any that is no eigenvalue will do
    shifted = a - one * rate
    inverse = solve(shifted, one)
    mixed = solve(shifted + reach @ inverse.T @ cost, one) * (2 * rate)
    return one + mixed, mixed @ reach @ inverse.T, mixed.T @ cost @ inverse
