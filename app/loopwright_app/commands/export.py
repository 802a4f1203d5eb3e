"""`loopwright export`."""

from __future__ import annotations

import argparse
from collections.abc import Callable
from pathlib import Path

from loopwright.formats.coefficients import coefficient_csv
from loopwright.formats.files import write_atomically
from loopwright.model.design import Design
from loopwright.systems.errors import InputError
from loopwright_app.commands.command import SUCCESS, Command, add_file_argument, read_design
from loopwright_app.commands.console import say

FORMATS: dict[str, Callable[[Design], str]] = {"csv": coefficient_csv}


def _add_arguments(parser: argparse.ArgumentParser) -> None:
    add_file_argument(parser)
    parser.add_argument("--format", choices=FORMATS, default="csv", help="(default csv)")
    parser.add_argument(
        "-o", "--output", metavar="OUT", type=Path, help="a file to write, instead of printing"
    )


def _run(options: argparse.Namespace) -> int:
    text = FORMATS[options.format](read_design(options.file, options))
    output = options.output
    if output is None or output == Path("-"):
        say(text)
    elif options.file and output.resolve() == options.file.resolve():
        raise InputError(f"{output} is the design itself. Export to another file.")
    else:
        write_atomically(output, text)
    return SUCCESS


COMMAND = Command("export", "write out the digital controller", _add_arguments, _run)
