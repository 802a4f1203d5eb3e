"""Adding and removing the prefilter and the inner loop."""

from __future__ import annotations

from dataclasses import replace

from loopwright.model.controller import Controller
from loopwright.model.design import Design
from loopwright.model.edits import with_text


def has_prefilter(design: Design) -> bool:
    return design.prefilter.strip() != "1"


def with_prefilter(design: Design, corner: float) -> Design:
    """A first-order prefilter to start from, with its corner in rad/s."""
    time_constant = float(f"{1 / corner:.2g}")
    return with_text(design, "prefilter", f"1/(1+{time_constant:g}s)")


def without_prefilter(design: Design) -> Design:
    return with_text(design, "prefilter", "1")


def with_inner_loop(design: Design) -> Design:
    """A unit gain in a loop around the plant. Inner loops are shaped first, so it is selected."""
    return replace(design, inner=Controller(), shaping="inner")


def without_inner_loop(design: Design) -> Design:
    return replace(design, inner=None, shaping="outer")
