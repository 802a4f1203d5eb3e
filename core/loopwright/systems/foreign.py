"""Models of python-control and scipy, in and out. Neither is imported to read one."""

from __future__ import annotations

import math
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from loopwright.systems.errors import InputError
from loopwright.systems.expression import parse_sample_time
from loopwright.systems.expression.algebra import as_typed
from loopwright.systems.expression.limits import MAX_ORDER
from loopwright.systems.expression.matrices import (
    is_rounded,
    ratio_of,
    state_space_ratio,
    without_noise,
)
from loopwright.systems.expression.polynomials import shifted
from loopwright.systems.expression.rounding import to_system
from loopwright.systems.printing import expression
from loopwright.systems.root_polishing import EPSILON
from loopwright.systems.roots import expand
from loopwright.systems.transfer import Continuous, Discrete, Roots, System

_MOST_STATES = 24  # whose matrices are sure to fit the longest expression
_NOT_SISO = "The model has several inputs or outputs. Pick one channel, as in model[0, 0]."


def as_expression(model: Any) -> tuple[str, float | None]:
    """The text of a SISO model, and its sample time if it states one."""
    dt = getattr(model, "dt", None)
    ts = None if not dt or isinstance(dt, bool | np.bool_) else parse_sample_time(dt)
    system = _system(model, 1.0 if dt else None)
    if _has(model, "A", "B", "C", "D") and 0 < np.size(model.A) <= _MOST_STATES**2:
        # scipy pads a constant with one state that is wired to nothing.
        if np.size(model.A) == 1 and not any(map(np.any, (model.A, model.B, model.C))):
            return repr(system.gain), ts
        return _matrices_text(model, discrete=bool(dt)), ts
    texts = [expression(system, "pole-zero")]
    if system.gain and len(system.poles) <= 10 and len(system.zeros) <= 10:
        texts.append(expression(system, "polynomial"))
    return min(texts, key=len), ts


def _matrices_text(model: Any, *, discrete: bool) -> str:
    """Keeps the model's coordinates, in which state feedback is given."""
    states = math.isqrt(np.size(model.A))
    shapes = {"A": (states, states), "B": (states, 1), "C": (1, states), "D": (1, 1)}
    matrices = (np.reshape(getattr(model, name), shape).real for name, shape in shapes.items())
    rows = (
        [", ".join(repr(float(x) + 0.0).removesuffix(".0") for x in row) for row in each]
        for each in matrices
    )
    return "ss(" + ", ".join(f"[{'; '.join(each)}]" for each in rows) + ", -1" * discrete + ")"


def to_control(system: System) -> Any:
    """A control.TransferFunction. Its polynomials in z lose digits under fast sampling."""
    import control

    zeros, poles = _plain_roots(system)
    dt = system.ts if isinstance(system, Discrete) else 0
    return control.tf([system.gain * value for value in expand(zeros)], expand(poles), dt)


def to_scipy(system: System) -> Any:
    """A scipy.signal.ZerosPolesGain."""
    from scipy import signal

    zeros, poles = (np.real_if_close(np.array(x, dtype=complex), 2) for x in _plain_roots(system))
    timing = {"dt": system.ts} if isinstance(system, Discrete) else {}
    return signal.ZerosPolesGain(zeros, poles, system.gain, **timing)


def _plain_roots(system: System) -> tuple[Roots, Roots]:
    if isinstance(system, Discrete):
        zeros, poles = (tuple(x + 1 for x in roots) for roots in (system.zeros, system.poles))
        return zeros, poles + (0j,) * system.lag
    if system.delay:
        raise InputError(
            "Models of python-control and scipy cannot hold a continuous delay. Convert the "
            "sampled system, or leave the delay out and add it with control.pade."
        )
    return system.zeros, system.poles


def _system(model: Any, ts: float | None) -> System:
    if _has(model, "A", "B", "C", "D"):
        if np.size(model.D) != 1:
            raise InputError(_NOT_SISO)
        states = math.isqrt(np.size(model.A))
        a = np.reshape(model.A, (states, states))
        b, c = np.reshape(model.B, (states, 1)), np.reshape(model.C, (1, states))
        block = np.block([[a, b], [c, np.reshape(model.D, (1, 1))]])
        return to_system(state_space_ratio([_exact(row) for row in block], bool(ts)), ts)
    if _has(model, "num", "den"):
        return _from_coefficients(_channel(model.num), _channel(model.den), ts)
    if _has(model, "zeros", "poles", "gain"):
        return _from_roots(model, ts)
    raise InputError(
        f"A system is an expression, or a transfer function, state-space or zero-pole model of "
        f"python-control or scipy, not {type(model).__name__}."
    )


def _has(model: Any, *names: str) -> bool:
    return all(hasattr(model, name) for name in names)


def _exact(values: Any) -> list[Fraction]:
    array = np.asarray(values, dtype=complex).ravel()
    if array.imag.any() or not np.isfinite(array).all():
        raise InputError("The model's numbers must be real and finite.")
    return [as_typed(value) for value in array.real.tolist()]


def _channel(nested: Any) -> list[Fraction]:
    while len(nested) and not np.isscalar(nested[0]):
        if len(nested) > 1:
            raise InputError(_NOT_SISO)
        nested = nested[0]
    values = _exact(nested)
    while values and not values[0]:
        del values[0]
    return values


def _from_coefficients(above: list[Fraction], below: list[Fraction], ts: float | None) -> System:
    if not below:
        raise InputError("The model's denominator is zero.")
    computed = any(map(is_rounded, above + below))
    shift = 0
    if ts:
        shift = _strip_powers(above) - _strip_powers(below)
    if max(len(above), len(below)) > MAX_ORDER + 1:
        raise InputError(f"The model's order is above the limit of {MAX_ORDER}.")
    if ts:
        above, below = _about_one(above), _about_one(below)
    if computed:
        above, below = without_noise(above, below)
    return to_system(replace(ratio_of(above, below, bool(ts)), shift=shift), ts)


def _strip_powers(values: list[Fraction]) -> int:
    """Removes the factors z, of which a long delay has many, and counts them."""
    count = 0
    while values and not values[-1]:
        values.pop()
        count += 1
    return count


def _about_one(values: list[Fraction]) -> list[Fraction]:
    """In powers of z - 1. A root that only rounding keeps from z = 1 is put there."""
    scale = math.lcm(*(value.denominator for value in values))
    whole = [int(value * scale) for value in values]
    moved, bounds = list(shifted(whole, 1)), shifted([abs(value) for value in whole], 1)
    if any(map(is_rounded, values)):
        for index in range(len(moved) - 1, 0, -1):
            if abs(moved[index]) > Fraction(2 * EPSILON) * bounds[index]:
                break
            moved[index] = 0
    return [Fraction(value, scale) for value in moved]


def _from_roots(model: Any, ts: float | None) -> System:
    if np.size(model.gain) != 1 or np.squeeze(model.zeros).ndim > 1:
        raise InputError(_NOT_SISO)
    gain = float(_exact(model.gain)[0])
    zeros, poles = (_paired(roots, 1 if ts else 0) for roots in (model.zeros, model.poles))
    return Discrete(zeros, poles, gain, ts=ts) if ts else Continuous(zeros, poles, gain)


def _paired(values: Any, origin: int) -> Roots:
    """Exact conjugates, measured from the origin, out of roots that pair up to rounding."""
    left = np.asarray(values, dtype=complex).ravel().tolist()
    roots = []
    while left:
        root = left.pop(0)
        real, imaginary = _exact([root.real, root.imag])
        if abs(root.imag) <= 1e-14 * abs(root):
            roots.append(complex(real - origin))
            continue
        distances = [abs(root.conjugate() - other) for other in left]
        if not min(distances, default=math.inf) <= 1e-9 * abs(root):
            raise InputError(f"The complex root {root:g} is unpaired: it needs its conjugate.")
        del left[distances.index(min(distances))]
        roots += [complex(real - origin, abs(imaginary)), complex(real - origin, -abs(imaginary))]
    return tuple(roots)
