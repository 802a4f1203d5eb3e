"""The digital control law, with the actuator's limits and anti-windup."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from loopwright.simulation.chain import Chain
from loopwright.systems.roots import on_common_poles
from loopwright.systems.transfer import Discrete, Floats, Roots


@dataclass(frozen=True, eq=False)
class ControlLaw:
    """u = reference(z) r - controller(z) y, limited. With x = 0 at first, each sample does

        wanted = c . x + d_r r + d_y y
        u      = min(max(wanted, low), high)
        x     += a x + b_r r + b_y y + b_windup (u - wanted)

    and u leaves `lag` whole samples later. The state moves by increments and `a` holds the poles as
    z - 1, so nothing is lost under fast sampling. `a` is tridiagonal, and c reads one state.

    Without anti-windup b_windup is zero. With it, the law keeps its other poles while it is
    limited, but those that would wind up move to a stable place: see `tracking_poles`.
    """

    a: Floats
    b_r: Floats
    b_y: Floats
    b_windup: Floats
    c: Floats
    d_r: float
    d_y: float
    lag: int = 0
    low: float = -math.inf
    high: float = math.inf

    @classmethod
    def of(
        cls,
        controller: Discrete,
        reference: Discrete | None = None,
        limits: tuple[float, float] = (-math.inf, math.inf),
        anti_windup: bool = False,
    ) -> ControlLaw:
        """A `reference` of None means u = controller(z) (r - y)."""
        paths = [controller] if reference is None else [controller, reference]
        lag = min(path.lag + min(path.relative_degree, 0) for path in paths)
        paths = [with_lag(path, lag) for path in paths]
        if reference is not None:
            paths = list(on_common_poles(*paths))
        poles = paths[0].poles
        slowest = min((abs(root) for root in poles + controller.zeros if root), default=1.0)
        chain = Chain(poles, min(slowest, 1.0))
        taps = [chain.tap(path.zeros, path.gain) for path in paths]
        windup = np.zeros(len(poles))
        if anti_windup:
            windup = chain.tap(tracking_poles(poles, controller.zeros), 1.0).row
        y, r = taps[0], taps[-1]
        return cls(chain.a.T, r.row, -y.row, windup, chain.b, r.feed[0], -y.feed[0], lag, *limits)

    def wanted(self, x: Floats, r: float, y: float) -> float:
        return float(self.c @ x) + self.d_r * r + self.d_y * y

    def limited(self, u: float) -> float:
        return min(max(u, self.low), self.high)

    def step(self, x: Floats, r: float, y: float) -> float:
        """This sample's u. The state x is moved on in place."""
        wanted = self.wanted(x, r, y)
        u = self.limited(wanted)
        change = self.a @ x + self.b_r * r + self.b_y * y
        x += change if u == wanted else change + self.b_windup * (u - wanted)
        return u


def tracking_poles(poles: Roots, zeros: Roots) -> Roots:
    """The law's poles while it is limited, as z - 1.

    A pole winds up if it is not stable, or is slower than every stable zero, as a lag's is. It
    moves to the rate of the slowest such zero, which for a PI controller is back-calculation with a
    tracking time equal to the integral time. With no such zero it moves to z = 0. An unstable pole
    that is already faster keeps its distance from z = 1, up to z = 0.
    """
    rates = [abs(zero) for zero in zeros if is_stable(zero) and zero.real > -1]
    rate = min([*rates, 1.0])
    return tuple(
        pole
        if is_stable(pole) and not (rates and abs(pole) < rate)
        else complex(-max(rate, min(abs(pole), 1.0)))
        for pole in poles
    )


def is_stable(offset: complex) -> bool:
    """Whether z = 1 + offset is inside the unit circle by more than rounding."""
    return 2 * offset.real + abs(offset) ** 2 < -1e-12 * abs(offset)


def with_lag(system: Discrete, lag: int) -> Discrete:
    """The same system with all but `lag` samples of its lag as poles at z = 0."""
    if lag == system.lag:
        return system
    return replace(system, poles=system.poles + (-1 + 0j,) * (system.lag - lag), lag=lag)


def quantize(value: float, step: float) -> float:
    """To the nearest multiple of a converter's step, halves upwards; a step of 0 is ideal."""
    return step * ((value / step + 0.5) // 1) if step else value
