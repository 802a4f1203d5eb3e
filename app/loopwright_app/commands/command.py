"""What the commands share: their shape, exit statuses and the options that make a design."""

from __future__ import annotations

import argparse
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from loopwright.discrete.methods import METHODS
from loopwright.formats.design_file import load_with, loads
from loopwright.model.design import Design
from loopwright.systems.errors import InputError

SUCCESS, CHECK_FAILED, BAD_INPUT = 0, 1, 2

# Each is also a top-level key of a .loop file: (placeholder, help).
DESIGN_OPTIONS = {
    "plant": ("G", 'an expression in s or z, such as "1/(s(s+1))"'),
    "controller": ("C", "an expression in s, z or w (default 1)"),
    "sensor": ("H", "an expression in s or z (default 1)"),
    "ts": ("T", 'the sample time, such as 0.05, "50 ms" or "20 Hz"'),
    "method": ("NAME", f"from C(s) to C(z): {', '.join(METHODS)} (default tustin)"),
    "prewarp": ("W", "the frequency at which tustin is exact, in rad/s"),
}


@dataclass(frozen=True)
class Command:
    name: str
    summary: str
    add_arguments: Callable[[argparse.ArgumentParser], None]
    run: Callable[[argparse.Namespace], int]  # returns the exit status


def add_file_argument(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", nargs="?", type=Path, help="a .loop file")


def add_design_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("the design (these override the file)")
    for name, (placeholder, words) in DESIGN_OPTIONS.items():
        group.add_argument(f"--{name}", metavar=placeholder, help=words)


def overrides(options: argparse.Namespace) -> dict[str, str]:
    return {name: value for name in DESIGN_OPTIONS if (value := getattr(options, name)) is not None}


def read_design(file: Path | None, options: argparse.Namespace) -> Design:
    if file is not None:
        return load_with(file, overrides(options))
    if options.plant is None:
        raise InputError('Name a .loop file, or give a plant such as --plant "1/(s(s+1))".')
    return loads("", overrides(options))
