"""The difference equation worked a sample at a time, with the numbers of the simulated loop."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from loopwright.model.blocks import Blocks
from loopwright.model.scenario import Scenario
from loopwright.simulation.law import ControlLaw, tracking_poles
from loopwright.simulation.run import Run
from loopwright.simulation.sampled import SampledResponse
from loopwright.systems.errors import InputError
from loopwright.systems.transfer import Discrete, Floats


@dataclass(frozen=True)
class Product:
    """One term of the equation: coefficient times signal[k - age]."""

    coefficient: float
    signal: str
    age: int
    sample: float  # 0 before the start

    @property
    def value(self) -> float:
        return self.coefficient * self.sample + 0.0


class Stepper:
    """The law's result is u or, if limits or a DAC come after it, v. Then w is what the limits
    changed of v, which anti-windup feeds back."""

    def __init__(self, blocks: Blocks, scenario: Scenario, count: int) -> None:
        response, hardware = SampledResponse(blocks), blocks.hardware
        controller, reference = blocks.controller_z, blocks.reference_z
        assert controller is not None
        self.run = run = response.run(scenario, count)
        limited = hardware.u_min is not None or hardware.u_max is not None
        self.result = "v" if limited or hardware.dac_step else "u"
        self.signals = {"u": run.u, "e": run.e, "r": run.e + run.measured, "y": run.measured}
        if self.result == "v":
            self.signals["v"], self.signals["w"] = _before_limits(response.law, run)
        b, a = controller.coefficients()
        self._weights = {self.result: np.append(0.0, -a[1:])}
        if reference is None:
            self._weights["e"] = b
        else:
            self._weights |= {"r": reference.coefficients()[0], "y": -b}
        if limited and hardware.anti_windup:
            tracking = tracking_poles(controller.poles, controller.zeros)
            observer = Discrete(poles=tracking, ts=controller.ts).coefficients()[1]
            change = observer - a[: len(observer)]
            self._weights["w"] = np.where(np.abs(change) > 1e-14, change, 0.0)

    def products(self, k: int) -> list[Product]:
        """The terms whose sum is the law's result at sample k."""
        if k >= len(self.run.time):
            raise InputError(f"The loop has diverged beyond all numbers before sample {k}.")
        return [
            Product(
                weights.item(age), name, age, self.signals[name].item(k - age) if age <= k else 0
            )
            for name, weights in self._weights.items()
            for age in np.flatnonzero(weights).tolist()
        ]


def _before_limits(law: ControlLaw, run: Run) -> tuple[Floats, Floats]:
    count = len(run.time)
    state, wanted = np.zeros(len(law.c)), np.zeros(count + law.lag)
    change = np.zeros(count + law.lag)
    with np.errstate(all="ignore"):
        for k, (e, y) in enumerate(
            zip(run.e.tolist(), run.measured.tolist(), strict=True), law.lag
        ):
            wanted[k] = law.wanted(state, e + y, y)
            change[k] = law.step(state, e + y, y) - wanted[k]
    return wanted[:count], change[:count]
