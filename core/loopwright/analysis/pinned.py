"""The analyses of pinned designs, which outlive every frame of a drag."""

from __future__ import annotations

from dataclasses import replace
from functools import lru_cache
from typing import Literal

from loopwright.analysis.analysis import Analysis
from loopwright.model.design import Design, Pin
from loopwright.model.scenario import Scenario


def pinned_analyses(design: Design, *, outer: bool = False) -> tuple[Analysis | None, ...]:
    """One for each pin, under the design's own signals and settling band.

    While the inner loop is being shaped they are of inner loops, and None for a pin without one,
    unless `outer` asks for the outer loops.
    """
    shaping = "outer" if outer else design.shaping
    return _analyses(design.pins, design.scenario, design.settling_band, shaping)


@lru_cache(maxsize=4)
def _analyses(
    pins: tuple[Pin, ...], scenario: Scenario, band: float, shaping: Literal["outer", "inner"]
) -> tuple[Analysis | None, ...]:
    return tuple(
        Analysis(replace(pin.design, scenario=scenario, settling_band=band, shaping=shaping))
        if shaping == "outer" or pin.design.inner
        else None
        for pin in pins
    )
