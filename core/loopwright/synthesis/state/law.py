"""An observer and a gain as polynomials."""

from __future__ import annotations

from decimal import Decimal

import numpy as np

from loopwright.synthesis.state.model import StateModel
from loopwright.synthesis.state.polynomials import factored, numerator
from loopwright.synthesis.state.precise import ONE, ZERO, Long, long
from loopwright.synthesis.state.realization import parts
from loopwright.systems.errors import InputError
from loopwright.systems.transfer import Rational


class Law:
    """The observer and the gain as S u = T r - R y. Use it under `precisely`."""

    def __init__(self, model: StateModel, gain: Long, correction: Long, current: bool) -> None:
        a, b, c, d = parts(model.block.value)
        k = gain[: model.order]
        self._discrete = model.ts is not None
        self._integral = gain[-1] * long([model.ts or 1])[0] if len(gain) > len(k) else None
        self._above, below = model.polynomials.value
        self._closed = below + numerator(a, b, k, ZERO, below)
        predicting = a @ correction if current else correction
        self._observer = below + numerator(a, predicting, c, ZERO, below)
        error = a - np.outer(predicting, c)
        # A current observer also passes the innovation, (below y - above u)/observer, on to u.
        direct = k @ correction if current else ZERO
        self._s = numerator(error, b - predicting * d, k, ONE, self._observer)
        self._s = self._s - self._above * direct
        self._r = numerator(error, predicting, k, ZERO, self._observer) + below * direct
        self.lead = float(self._s[0])
        if abs(self.lead) < 1e-12:
            raise InputError("With this D, u[k] has no solution. Choose the predicting observer.")

    def feedback(self) -> Rational:
        """R/S, in s or z - 1."""
        r = self._r
        if self._integral is not None:
            r = np.convolve(r, [ONE, -Decimal(self._discrete)])
            r = np.polyadd(r, self._observer * self._integral)
        above, below = factored(r, self._discrete), factored(self._s, self._discrete)
        poles = below.zeros + (0j,) * (self._integral is not None)
        return Rational(above.zeros, poles, above.gain / below.gain)

    def reference_gain(self, sensor_gain: float) -> float:
        """The factor on r for a unit gain at zero frequency, or 1 where none gives that."""
        if self._integral is not None:
            return sensor_gain
        closed, above = (x.sum() if self._discrete else x[-1] for x in (self._closed, self._above))
        known = all(
            abs(value) > Decimal("1e-120") * np.abs(whole).max()
            for value, whole in ((closed, self._closed), (above, self._above))
        )
        return sensor_gain * float(closed / above) if known else 1.0
