"""Everything that can be said of a design."""

from __future__ import annotations

from functools import lru_cache
from typing import Any

from loopwright.analysis import measured_loop
from loopwright.analysis.advice import Advice, advice
from loopwright.analysis.loop import Loop, LoopInW
from loopwright.analysis.summary import summary
from loopwright.analysis.verdicts import Verdict, verdicts
from loopwright.model.design import Design
from loopwright.systems.errors import InputError
from loopwright.systems.thrift import cached_property

NO_SAMPLED_LOOP = Advice(
    "The measured data has too little below the Nyquist frequency to show the sampled loop.",
    "Shorten the sample time, measure over a wider range, or fit a model.",
)


class Analysis:
    """The analog and the sampled loop of a design. Each figure is computed when first read."""

    def __init__(self, design: Design) -> None:
        self.design = design
        self._data = design.measured if design.is_measured else None

    @cached_property
    def continuous(self) -> Loop | None:
        """The analog loop; None when a block is given in z."""
        if self._data:
            return measured_loop.analog_loop(self.design, self._data)
        system = self.design.blocks.analog_loop
        return None if system is None else Loop(self.design, system)

    @cached_property
    def sampled(self) -> Loop | None:
        """The sampled-data loop; None without a sample time."""
        if self._data:
            return measured_loop.sampled_loop(self.design, self._data)
        system = self.design.blocks.sampled_loop
        return None if system is None else Loop(self.design, system)

    @property
    def loops(self) -> tuple[Loop, ...]:
        """Those of the two that exist, the analog one first."""
        loops = tuple(loop for loop in (self.continuous, self.sampled) if loop is not None)
        if not loops:
            raise InputError(f"{NO_SAMPLED_LOOP.problem} {NO_SAMPLED_LOOP.remedy}")
        return loops

    @cached_property
    def w_plane(self) -> Loop | None:
        """The sampled loop as a continuous one in w, whose frequencies are warped."""
        if self.sampled is None or self.sampled.ts is None:
            return None
        if isinstance(self.sampled, measured_loop.MeasuredLoop):
            return measured_loop.MeasuredInW(self.sampled, self.sampled.ts)
        return LoopInW(self.sampled)

    @cached_property
    def warnings(self) -> tuple[Advice, ...]:
        """What is wrong with the design besides its figures, gravest first."""
        if self._data:
            return (*self._doubts(), *advice(self.design, None))
        unstable = (loop.system for loop in self.loops if not loop.stable)
        return advice(self.design, next(unstable, None))

    @property
    def verdicts(self) -> tuple[Verdict, ...]:
        """Pass or fail for each of the design's requirements, with the value achieved."""
        return verdicts(self)

    def to_dict(self) -> dict[str, Any]:
        """Every figure as plain JSON values, with None for what is infinite or does not exist."""
        return summary(
            self.design.blocks, self.continuous, self.sampled, self.warnings, self.verdicts
        )

    def _doubts(self) -> tuple[Advice, ...]:
        """Why measured data cannot decide a loop."""
        loops = (self.continuous, self.sampled)
        found = [
            Advice(loop.doubt, loop.remedy)
            for loop in loops
            if isinstance(loop, measured_loop.MeasuredLoop) and loop.doubt
        ]
        if self.design.ts and self.sampled is None:
            found.append(NO_SAMPLED_LOOP)
        return tuple(dict.fromkeys(found))


@lru_cache(maxsize=16)
def analyze(design: Design) -> Analysis:
    """The margins, verdicts, responses and warnings of a design. Cheap until one is read."""
    return Analysis(design)
