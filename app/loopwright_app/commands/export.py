"""`loopwright export`."""

from __future__ import annotations

import argparse
from pathlib import Path

from loopwright.formats.files import write_atomically
from loopwright.systems.errors import InputError
from loopwright_app.commands.command import SUCCESS, Command, add_file_argument, read_design
from loopwright_app.commands.console import complain, say

# The formats themselves load only when one is written.
FORMATS = ("csv", "sos", "rst", "c", "cmsis", "python", "matlab", "latex")
SUFFIXES = {".c": "c", ".h": "cmsis", ".py": "python", ".m": "matlab", ".tex": "latex"}


def _add_arguments(parser: argparse.ArgumentParser) -> None:
    add_file_argument(parser)
    parser.add_argument(
        "--format",
        type=str.lower,
        choices=FORMATS,
        help="(default csv, unless OUT ends in .c, .h, .py, .m or .tex)",
    )
    parser.add_argument(
        "-o", "--output", metavar="OUT", type=Path, help="a file to write, instead of printing"
    )
    parser.add_argument(
        "--word", help="round the coefficients: double, float32, Q31, Q15, or any Qn or Qm.n"
    )
    add_decimal_comma(parser)
    parser.add_argument("--name", help="what the names in C begin with (default controller)")


def add_decimal_comma(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--decimal-comma", action="store_true", help="write CSV as 0,5;1 instead of 0.5,1"
    )


def require_other_file(output: Path, *sources: Path | str | None) -> None:
    """An export must not replace a design, nor the measurement that --plant names."""
    for source in sources:
        try:
            same = source is not None and output.samefile(source)
        except (OSError, ValueError):  # a new file, or a plant that is an expression
            same = False
        if same:
            raise InputError(f"{output} is the design itself. Export to another file.")
    if output.suffix.lower() == ".loop":
        raise InputError(f"{output} is the name of a design. Export to another file.")


def _run(options: argparse.Namespace) -> int:
    from loopwright.discrete.word import Word
    from loopwright.formats import export

    output = None if options.output == Path("-") else options.output
    implied = SUFFIXES.get(output.suffix.lower() if output else "", "csv")
    kind = export.FORMATS[options.format or implied]
    if options.decimal_comma and not kind.is_table:
        raise InputError("--decimal-comma is for the csv, sos and rst formats.")
    if options.name is not None and not kind.is_c:
        raise InputError("--name is for the c and cmsis formats.")
    chosen = export.Options(
        None if options.word is None else Word.parse(options.word),
        options.decimal_comma,
        export.Options.name if options.name is None else options.name,
    )
    design = read_design(options.file, options)
    text, warnings = kind.text(design, chosen), kind.warnings(design, chosen)
    if output is None:
        say(text)
    else:
        require_other_file(output, options.file, options.plant)
        write_atomically(output, text)
    for warning in warnings:
        complain(f"warning: {warning.problem} {warning.remedy}")
    return SUCCESS


COMMAND = Command("export", "write out the controller as a table or code", _add_arguments, _run)
