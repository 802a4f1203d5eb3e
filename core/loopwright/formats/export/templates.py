"""Filling the code templates, with users' text kept inside comments."""

from __future__ import annotations

import textwrap
from collections.abc import Iterable
from functools import cache
from importlib.resources import files
from typing import TYPE_CHECKING, Any

from loopwright.analysis.advice import Advice
from loopwright.model.design import Design
from loopwright.model.digital_law import method_of
from loopwright.systems.printing import number

if TYPE_CHECKING:
    from jinja2 import Environment

WIDTH = 96
LONGEST_TITLE = 300


def fill(template: str, design: Design, **values: Any) -> str:
    """`about`, in each template, is the lines of its opening comment."""
    return _environment().get_template(f"{template}.jinja").render(about=_about(design), **values)


def one_line(text: str) -> str:
    """Without line breaks, control codes or marks that reorder text."""
    return " ".join("".join(each if each.isprintable() else " " for each in text).split())


def warning_lines(warnings: Iterable[Advice]) -> list[str]:
    texts = (f"WARNING: {each.problem} {each.remedy}" for each in warnings)
    return [line for text in texts for line in textwrap.wrap(text.replace("°", " deg"), WIDTH)]


def _about(design: Design) -> list[str]:
    # Python reads an encoding from the first two lines, so the title is never one of them. Its
    # closing quote keeps a backslash from joining the next line of C to the comment.
    lines = ["Written by Loopwright."]
    if design.ts is None:
        lines.append("An analog loop, with no sample time.")
    else:
        method = method_of(design)
        prewarp = design.prewarp if method == "tustin" and design.controller.plane == "s" else None
        warp = f", prewarped at {number(prewarp, 15)} rad/s" if prewarp else ""
        lines.append(f"Sample time {number(design.ts, 15)} s. Method: {method}{warp}.")
    if title := one_line(design.title):
        lines.append(f'Title: "{title[:LONGEST_TITLE]}"')
    return lines


@cache
def _environment() -> Environment:
    import jinja2  # slow to import

    folder = files("loopwright_resources") / "templates"
    return jinja2.Environment(
        loader=jinja2.FunctionLoader(lambda name: (folder / name).read_text("utf-8")),
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
        undefined=jinja2.StrictUndefined,
    )
