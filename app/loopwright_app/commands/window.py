"""`loopwright [FILE]`."""

from __future__ import annotations

import argparse
from functools import partial

from loopwright.systems.errors import InputError
from loopwright_app.commands.command import (
    Command,
    add_file_argument,
    describes_a_design,
    read_design,
)
from loopwright_app.display import display_problem


def command(others: list[str]) -> Command:
    """The command that opens the window; `others` are the names of those that need no display."""
    summary = "Design a feedback loop by hand. With no command, this opens the window."
    return Command("", summary, add_file_argument, partial(_run, others))


def _run(others: list[str], options: argparse.Namespace) -> int:
    file = options.file
    design = read_design(file, options) if file or describes_a_design(options) else None
    if problem := display_problem():
        names = ", ".join(f"'loopwright {name}'" for name in others)
        raise InputError(f"{problem} These commands need no display: {names}.")
    from loopwright_app.launch import run  # Qt is slow to load, and only the window needs it

    return run(design, file)
