"""What the commands share: their shape, exit statuses and the options that make a design."""

from __future__ import annotations

import argparse
import os
import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from loopwright.discrete.methods import METHODS
from loopwright.formats.design_file import dumps, load_with, loads
from loopwright.formats.measured_file import (
    UnitsError,
    choose,
    listing,
    measurement_of,
    read_channels,
)
from loopwright.model.design import Design
from loopwright.model.lesson import started
from loopwright.systems.errors import InputError
from loopwright.systems.measurement import Measurement
from loopwright_app.commands.console import complain

SUCCESS, CHECK_FAILED, BAD_INPUT = 0, 1, 2

# Each is also a top-level key of a .loop file: (placeholder, help).
DESIGN_OPTIONS = {
    "plant": ("G", 'an expression in s or z, such as "1/(s(s+1))", or a file of measured data'),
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
    group = parser.add_argument_group("a measured plant (with --plant FILE)")
    group.add_argument("--channel", metavar="NAME", help="a name from the header, or a number")
    group.add_argument("--units", help="where the header does not say, such as Hz,dB,deg")
    group.add_argument("--flip-sign", action="store_true", help="for an injection measurement")
    group.add_argument(
        "--unstable-poles", metavar="N", type=int, help="how many the plant has (default 0)"
    )


def describes_a_design(options: argparse.Namespace) -> bool:
    names = (*DESIGN_OPTIONS, "channel", "units", "unstable_poles")
    return options.flip_sign or any(getattr(options, name) is not None for name in names)


def read_design(file: Path | None, options: argparse.Namespace) -> Design:
    given: dict[str, Any] = {
        name: value for name in DESIGN_OPTIONS if (value := getattr(options, name)) is not None
    }
    if options.plant is not None and _names_a_file(options.plant):
        given |= {"plant": "", "measured": _read_plant(options)}
    elif options.channel or options.units or options.flip_sign:
        raise InputError("--channel, --units and --flip-sign go with --plant FILE.")
    if file is None and options.plant is None:
        raise InputError('Name a .loop file, or give a plant such as --plant "1/(s(s+1))".')
    design = loads("", given) if file is None else _read_file(file, given)
    if (shown := started(design)) is not design:  # a lesson's first step, as in the window
        design = loads(dumps(shown), given)
    if options.unstable_poles is None:
        return design
    if design.measured is None:
        raise InputError("--unstable-poles is for a measured plant; a model tells its own.")
    return replace(design, measured=replace(design.measured, unstable_poles=options.unstable_poles))


def _read_file(file: Path, given: dict[str, Any]) -> Design:
    try:
        return load_with(file, given)
    except InputError:
        if file.suffix.lower() not in (".csv", ".tsv", ".dat") and not _is_measured(file):
            raise
    raise InputError(f"{file} is not a design. For a measured plant, write --plant {file}.")


def _is_measured(file: Path) -> bool:
    try:
        return file.suffix.lower() == ".txt" and bool(read_channels(file))
    except InputError:
        return False


def _names_a_file(plant: str) -> bool:
    """No expression ends as a file's name does. Without an ending, it takes a file to tell."""
    if re.search(r"\.[A-Za-z]{3,4}$", plant):
        return True
    return os.path.isfile(plant) and re.search(r"[A-Za-z]{2}", plant) is not None  # noqa: PTH113


def _read_plant(options: argparse.Namespace) -> Measurement:
    channels = read_channels(options.plant)
    try:
        measurement = measurement_of(
            options.plant, channels, options.channel, options.units or "", options.flip_sign
        )
    except UnitsError as error:
        raise InputError(f"{error} Write them after --units.") from None
    if options.channel is None and len(channels) > 1:
        complain(f"Using the first channel. --channel chooses from {listing(channels)}.")
    if caution := choose(channels, options.channel).caution:
        complain(f"warning: {caution}")
    return measurement
