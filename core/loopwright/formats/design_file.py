"""The .loop file: a design as TOML that can be written by hand."""

from __future__ import annotations

import os
from collections.abc import Mapping
from typing import Any

from loopwright.discrete.methods import METHODS
from loopwright.formats.controller_text import controller_expression, reconcile
from loopwright.formats.files import LARGEST_FILE, read_text, write_atomically
from loopwright.formats.measured_table import (
    drop_repeated_rows,
    read_measurement_table,
    share_rows,
    write_measurement,
)
from loopwright.formats.tables import (
    Codec,
    KeyPath,
    Table,
    TableError,
    UnknownKeyError,
    check_keys,
    field_types,
    located,
    read_choice,
)
from loopwright.formats.toml_text import format_toml, line_of, parse_toml
from loopwright.model.blocks import read_block
from loopwright.model.controller import Controller
from loopwright.model.design import Design
from loopwright.model.part import Part
from loopwright.model.parts import PART_KINDS
from loopwright.systems.errors import InputError
from loopwright.systems.expression import parse_sample_time
from loopwright.systems.measurement import Measurement

FORMAT = 1
CONTROLLERS = ("controller", "inner")  # each an expression, with its parts in a table beside it
EXPRESSIONS = ("plant", "sensor", "prefilter")
# The words by which the message about a whole design points to one key.
MENTIONS = {
    "method": "method",
    "prewarp": "prewarp",
    "settling_band": "settling band",
    "step": "no step",
    "shaping": "to shape",
    "inner": "inner loop",
}


def load(path: str | os.PathLike[str]) -> Design:
    """Open a .loop file. Raises InputError, naming the file and the line at fault."""
    return load_with(path, {})


def load_with(path: str | os.PathLike[str], overrides: Mapping[str, Any]) -> Design:
    """Open a .loop file as if these top-level keys were written in it."""
    text = read_text(path, words_matter=True)
    try:
        return loads(text, overrides)
    except InputError as error:
        raise InputError(f"{path}: {error}") from error


def save(design: Design, path: str | os.PathLike[str]) -> None:
    """Write a .loop file. If that fails, it raises InputError and the old file is untouched."""
    text = dumps(design)
    if len(text) > LARGEST_FILE:
        raise InputError(
            f"Cannot save {path}: with its measured data it would be above the limit of "
            f"{LARGEST_FILE // 10**6} MB. Remove the pins that hold other data."
        )
    write_atomically(path, text)


def loads(text: str, overrides: Mapping[str, Any] | None = None) -> Design:
    """The design in the text of a .loop file, with `overrides` in place of its top-level keys."""
    text, overrides = text.lstrip("\ufeff"), overrides or {}
    table = parse_toml(text)
    share_rows(table)
    table |= overrides
    try:
        _check_format(table.pop("format", FORMAT))
        design: Design = CODEC.read(Design, table, ())
    except TableError as error:
        message = f"{error}{_misplaced(error)}"
        line = (
            None if error.path[:1] in [(key,) for key in overrides] else line_of(error.path, text)
        )
        raise InputError(f"Line {line}: {message}" if line else message) from error
    except RecursionError as error:
        raise InputError("Its designs are nested too deeply.") from error
    return design


def dumps(design: Design) -> str:
    """The text of a .loop file, from which `loads` gives an equal design."""
    table = {"format": FORMAT, **CODEC.write(design)}
    drop_repeated_rows(table)
    return format_toml(table)


def _misplaced(error: TableError) -> str:
    """Advice for a top-level key that was added at the end, where it joins the last table."""
    if isinstance(error, UnknownKeyError) and error.path[-1] in field_types(Design):
        return f" If '{error.path[-1]}' is the design's own, move it above the first [table]."
    return ""


def _check_format(number: Any) -> None:
    path = ("format",)
    number = CODEC.read(int, number, path)
    if number > FORMAT:
        raise TableError(
            f"This file is in format {number}, from a newer Loopwright; this one reads format "
            f"{FORMAT}. Update Loopwright to open it.",
            path,
        )
    if number < 1:
        raise TableError(f"There is no format {number}. Write format = {FORMAT}.", path)


def _write_design(design: Design) -> Table:
    written = CODEC.write_fields(design)
    table = {"title": written["title"]} if "title" in written else {}
    for key in field_types(Design):
        if key in CONTROLLERS:
            table |= _write_controller(key, design)
        elif key in written and not (key == "plant" and design.is_measured):
            table[key] = written[key]
        elif key == "method" and design.ts:
            table[key] = design.method
    return table


def _write_controller(key: str, design: Design) -> Table:
    controller = getattr(design, key)
    if controller is None:
        return {}
    text = controller_expression(controller, design.ts)
    if controller.text and reconcile(text, None, design.ts, design.values) == controller:
        return {key: text}
    return {key: text, f"{key}_parts": {"gain": controller.gain} | CODEC.write(controller)}


def _read_design(table: Table, path: KeyPath) -> Design:
    part_keys = [f"{key}_parts" for key in CONTROLLERS]
    check_keys(table, [*field_types(Design), *part_keys], path)
    plain = {key: value for key, value in table.items() if key not in (*CONTROLLERS, *part_keys)}
    if "method" in plain:
        plain["method"] = read_choice(METHODS, plain["method"], (*path, "method"))
    if plain.get("measured"):
        plain.setdefault("plant", "")
    if isinstance(plain.get("ts"), str):
        with located((*path, "ts")):
            plain["ts"] = parse_sample_time(plain["ts"])
    arguments = CODEC.read_fields(Design, plain, path)
    ts = arguments.get("ts")
    if ts is not None:
        with located((*path, "ts")):
            parse_sample_time(ts)
    values = {parameter.name: parameter.value for parameter in arguments.get("parameters", ())}
    for key in CONTROLLERS:
        text = table.get(key, None if key == "inner" or f"{key}_parts" in table else "1")
        parts = CODEC.read(
            Controller | None, table.get(f"{key}_parts", False), (*path, f"{key}_parts")
        )
        if text is None:
            arguments[key] = parts
            continue
        with located((*path, key)):
            arguments[key] = reconcile(CODEC.read(str, text, (*path, key)), parts, ts, values)
    try:
        return Design(**arguments)
    except InputError as error:
        raise TableError(str(error), (*path, *_culprit(str(error), arguments, values))) from error


def _culprit(message: str, arguments: Table, values: dict[str, float]) -> KeyPath:
    """The key that a refused design's message is about, if it is about just one."""
    for key in EXPRESSIONS:
        try:
            read_block(key, arguments.get(key, "1"), arguments.get("ts"), values)
        except InputError as error:
            if str(error) == message:
                return (key,)
    return tuple([key for key, words in MENTIONS.items() if words in message][:1])


CODEC = Codec(
    {Part: PART_KINDS},
    {Design: _write_design, Measurement: write_measurement},
    {Design: _read_design, Measurement: read_measurement_table},
)
