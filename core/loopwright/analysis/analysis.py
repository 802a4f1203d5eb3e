"""Everything that can be said of a design."""

from __future__ import annotations

from functools import cached_property, lru_cache
from typing import Any

from loopwright.analysis.advice import Advice, advice
from loopwright.analysis.loop import Loop
from loopwright.analysis.summary import summary
from loopwright.discrete.w_plane import to_w
from loopwright.model.design import Design


class Analysis:
    """The analog and the sampled loop of a design. Each figure is computed when first read."""

    def __init__(self, design: Design) -> None:
        self.design = design

    @cached_property
    def continuous(self) -> Loop | None:
        """The analog loop; None when a block is given in z."""
        system = self.design.blocks.analog_loop
        return None if system is None else Loop(self.design, system)

    @cached_property
    def sampled(self) -> Loop | None:
        """The sampled-data loop; None without a sample time."""
        system = self.design.blocks.sampled_loop
        return None if system is None else Loop(self.design, system)

    @property
    def loops(self) -> tuple[Loop, ...]:
        """Those of the two that exist, the analog one first."""
        return tuple(loop for loop in (self.continuous, self.sampled) if loop is not None)

    @cached_property
    def w_plane(self) -> Loop | None:
        """The sampled loop as a continuous one in w, for frequency plots and margins only."""
        system = self.design.blocks.sampled_loop
        if system is None or self.sampled is None:
            return None
        loop = Loop(self.design, to_w(system))
        # A mode hidden at z = -1 lies at infinity in w, where no verdict could see it.
        loop.stability = self.sampled.stability
        return loop

    @cached_property
    def warnings(self) -> tuple[Advice, ...]:
        """What is wrong with the design besides its figures, gravest first."""
        unstable = (loop.system for loop in self.loops if not loop.stable)
        return advice(self.design, next(unstable, None))

    def to_dict(self) -> dict[str, Any]:
        """Every figure as plain JSON values, with None for what is infinite or does not exist."""
        return summary(self.design.blocks, self.continuous, self.sampled, self.warnings)


@lru_cache(maxsize=16)
def analyze(design: Design) -> Analysis:
    """The margins, verdicts, responses and warnings of a design. Cheap until one is read."""
    return Analysis(design)
