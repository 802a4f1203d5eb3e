"""The [measured] table of a design file."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any

from loopwright.formats.measured_file import format_rows, parse_rows
from loopwright.formats.tables import KeyPath, Table, TableError, check_keys, expect, located
from loopwright.formats.toml_text import Verbatim
from loopwright.systems.errors import InputError
from loopwright.systems.measurement import Measurement


def write_measurement(measurement: Measurement) -> Table:
    return {
        "name": measurement.name,
        "unstable_poles": measurement.unstable_poles,
        "rows": Verbatim(format_rows(measurement.points)),
    }


def read_measurement_table(table: Table, path: KeyPath) -> Measurement:
    check_keys(table, ("name", "unstable_poles", "rows"), path)
    if "rows" not in table:
        raise TableError("The key 'rows' is missing.", path)
    rows = expect(str, table["rows"], (*path, "rows"))
    try:
        points = parse_rows(rows)
    except InputError as error:
        cause = re.sub(r"^Line (\d+)", r"At line \1 of them", str(error))
        raise TableError(f"The rows cannot be read. {cause}", (*path, "rows")) from None
    name = expect(str, table.get("name", ""), (*path, "name"))
    place = (*path, "unstable_poles")
    with located(place):
        return Measurement(points, name, expect(int, table.get("unstable_poles", 0), place))


def drop_repeated_rows(design: Table) -> None:
    """Pins and steps mostly hold the design's own data, which is written only once."""
    latest: dict[str, str] = {}
    for table in _measured_tables(design):
        if latest.get(table["name"]) == table["rows"]:
            del table["rows"]
        else:
            latest[table["name"]] = table["rows"]


def share_rows(design: Table) -> None:
    """A table without rows has those of the last one before it with the same name."""
    latest: dict[str, Any] = {}
    for table in _measured_tables(design):
        name = str(table.get("name", ""))
        if "rows" in table:
            latest[name] = table["rows"]
        elif name in latest:
            table["rows"] = latest[name]


def _measured_tables(design: Any) -> Iterator[Table]:
    if not isinstance(design, dict):
        return
    if isinstance(design.get("measured"), dict):
        yield design["measured"]
    for key in ("pins", "steps"):
        holders = design.get(key)
        for holder in holders if isinstance(holders, list) else [holders]:
            yield from _measured_tables(isinstance(holder, dict) and holder.get("design"))
