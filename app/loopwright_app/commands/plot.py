"""`loopwright plot` and `loopwright report`, which draw without a display."""

from __future__ import annotations

import argparse
import difflib
import os
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from loopwright.formats.files import write_atomically
from loopwright.systems.errors import InputError
from loopwright_app.commands.command import SUCCESS, Command, add_file_argument, read_design
from loopwright_app.commands.export import add_decimal_comma, require_other_file
from loopwright_app.display import display_problem

if TYPE_CHECKING:
    from loopwright_app.plot_area import PlotArea

SMALLEST, LARGEST = 200, 5000  # pixels, each way
ONE_VIEW = (800, 600)
COLUMN, HEIGHT = 600, 850


def _add_shared(parser: argparse.ArgumentParser, endings: str) -> None:
    add_file_argument(parser)
    parser.add_argument("-o", "--output", metavar="OUT", type=Path, required=True, help=endings)
    parser.add_argument(
        "--views",
        metavar="NAMES",
        help="with commas, such as nichols,sensitivities (default bode,locus,nyquist,response)",
    )
    parser.add_argument("--hertz", action="store_true", help="frequencies in Hz")


def _add_plot_arguments(parser: argparse.ArgumentParser) -> None:
    _add_shared(parser, "a .png, .svg or .pdf file, or .csv for the data")
    parser.add_argument("--size", metavar="WxH", help="in pixels; a PNG has twice as many each way")
    parser.add_argument("--dark", action="store_true", help="on dark paper")
    add_decimal_comma(parser)


def _plot(options: argparse.Namespace) -> int:
    suffix = _suffix(options, ".png", ".svg", ".pdf", ".csv")
    if options.decimal_comma and suffix != ".csv":
        raise InputError("--decimal-comma is for a .csv file.")
    size = options.size and _size(options.size)
    with _plots(options) as (source, names):
        from PySide6.QtCore import QSize

        from loopwright_app.pictures.plot_data import plot_csv
        from loopwright_app.pictures.sheet import arrange, picture_of, unseen_area
        from loopwright_app.theme import Theme

        theme = Theme("dark" if options.dark else "light", source.workspace.theme.base_font)
        with unseen_area(source, theme) as area:
            arrange(area, names, QSize(*(size or _usual_size(source, names))))
            _require_shown(area, names if options.views else area.shown)
            content: str | bytes
            if suffix == ".csv":
                content = plot_csv(map(area.view, area.shown), options.decimal_comma)
            else:
                content = picture_of(area, area.shown).encoded(suffix)
    write_atomically(options.output, content)
    return SUCCESS


def _report(options: argparse.Namespace) -> int:
    _suffix(options, ".pdf")
    with _plots(options) as (source, names):
        from loopwright_app.pictures.report import report_pdf

        content = report_pdf(source, names, options.file.stem if options.file else "")
    write_atomically(options.output, content)
    return SUCCESS


@contextmanager
def _plots(options: argparse.Namespace) -> Iterator[tuple[PlotArea, list[str]]]:
    """The plot area of a window that is never shown, and the names of the views asked for."""
    design = read_design(options.file, options)
    if sys.platform == "linux":  # elsewhere Qt finds no fonts that way, and needs no display
        os.environ["QT_QPA_PLATFORM"] = "offscreen"
    if problem := display_problem():
        raise InputError(problem)
    from loopwright_app.launch import make_window  # Qt is slow to load
    from loopwright_app.plot_area import DEFAULT_VIEWS

    window = make_window(design)
    try:
        window.workspace.hertz = options.hertz
        asked = re.findall(r"[^,\s]+", (options.views or "").lower()) or list(DEFAULT_VIEWS)
        yield window.plots, [_known(name, list(window.plots.specs)) for name in asked]
    finally:
        window.deleteLater()


def _suffix(options: argparse.Namespace, *allowed: str) -> str:
    suffix = options.output.suffix.lower()
    if suffix not in allowed:
        raise InputError(f"Cannot write {options.output}: end its name in {' or '.join(allowed)}.")
    require_other_file(options.output, options.file, options.plant)
    return suffix


def _size(text: str) -> tuple[int, int]:
    match = re.fullmatch(r"\s*([0-9]{1,6})\s*[xX×]\s*([0-9]{1,6})\s*", text)
    if not match or not all(SMALLEST <= int(side) <= LARGEST for side in match.groups()):
        raise InputError(
            f"'{text}' is not a size. Give one such as 900x600, from {SMALLEST} to {LARGEST}."
        )
    return int(match[1]), int(match[2])


def _usual_size(area: PlotArea, names: list[str]) -> tuple[int, int]:
    shapes = [area.specs[name].shape for name in set(names)]
    if shapes == ["wide"]:
        return 2 * COLUMN, HEIGHT // 2
    if len(shapes) == 1:
        return ONE_VIEW
    columns = shapes.count("tall") + (shapes.count("half") + 1) // 2
    return min(LARGEST, COLUMN * max(columns, 2 * shapes.count("wide"), 1)), HEIGHT


def _known(name: str, names: list[str]) -> str:
    if name not in names:
        close = difflib.get_close_matches(name, names, n=1)
        hint = f" Did you mean '{close[0]}'?" if close else ""
        raise InputError(f"There is no view '{name}'.{hint} The views are {', '.join(names)}.")
    return name


def _require_shown(area: PlotArea, names: list[str]) -> None:
    for name in names:
        if excuse := area.view(name).excuse:
            raise InputError(f"Cannot draw '{name}'. {excuse}")


PLOT = Command("plot", "draw the plots as PNG, SVG or PDF", _add_plot_arguments, _plot)
REPORT = Command(
    "report", "write a one-page PDF", lambda parser: _add_shared(parser, "a .pdf file"), _report
)
