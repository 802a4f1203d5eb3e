"""The responses that a measured file holds, as they are written in it."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from loopwright.formats.measured_columns import (
    FREQUENCY_UNITS,
    PARTS,
    Column,
    Role,
    describe,
    is_computed,
    is_input,
    pairs,
)
from loopwright.formats.number_blocks import Block, find_blocks
from loopwright.formats.number_cells import decimal_mark, read_column
from loopwright.systems.errors import InputError
from loopwright.systems.measurement import Points
from loopwright.systems.transfer import Floats

MOST_CHANNELS = 200
QUANTITIES = ("frequency", "gain", "phase")
_RUN = re.compile(r"(?i)\W*step information:?\s*(.*?)\s*(?:\((?:run|step):.*)?$")
_NOT_RADIANS = 7.0  # a step between neighbours larger than any wrap


@dataclass(frozen=True, eq=False)
class Channel:
    """One response, before its units are settled."""

    name: str
    titles: tuple[str, ...]  # of the columns that it comes from
    table: Floats  # frequency, gain and phase, or frequency, real and imaginary part
    units: dict[str, str]  # by quantity, where the file leaves no doubt
    is_level: bool = False  # the size of a signal, which is a gain only for a unit stimulus

    @property
    def caution(self) -> str:
        level = "This channel is a signal's level, not the ratio of output to input."
        return level if self.is_level else ""

    def missing(self, given: dict[str, str]) -> list[str]:
        """The quantities whose units neither the file nor `given` states."""
        units = self.units | given
        needed = QUANTITIES[: 2 if units.get("gain") == PARTS else 3]
        return [quantity for quantity in needed if quantity not in units]

    def points(self, given: dict[str, str]) -> Points:
        units = self.units | given
        frequency, first, second = self.table
        frequency = frequency * FREQUENCY_UNITS[units["frequency"]]
        if units["gain"] == PARTS:
            return Points.of_response(frequency, first + 1j * second)
        if units["gain"] != "dB":
            if (first < 0).any():
                raise InputError("The gain has negative values, so it is not a ratio. Is it in dB?")
            with np.errstate(divide="ignore"):
                first = 20 * np.log10(first / (100 if units["gain"] == "percent" else 1))
        phase = np.degrees(second) if units["phase"] == "rad" else second
        return Points.tidied(frequency, first, phase)


def find_channels(text: str) -> list[Channel]:
    """Every response in a file's text, the likeliest first. Raises InputError if there is none."""
    channels: list[Channel] = []
    header: list[str] = []
    blocks = [block for block in find_blocks(text) if block.rows]
    named = any(_header(block) for block in blocks)
    longest = max(blocks, key=lambda block: len(block.rows), default=None)
    width = 0
    for block in blocks:
        own = _header(block)
        begins = bool(own) if named else block is longest
        if begins:
            header, width = own, len(block.rows[0])
        if begins or len(block.rows[0]) == width:
            for channel in _channels(block, header):
                _add(channels, channel)
        if len(channels) > MOST_CHANNELS:
            raise InputError(f"It holds over {MOST_CHANNELS} responses. Export fewer.")
    channels = [channel for channel in channels if channel.table.shape[1] > 1]
    if not channels:
        raise InputError(_why_none(longest, header))
    return _told_apart(sorted(channels, key=_unlikeliness))


def _unlikeliness(channel: Channel) -> tuple[bool, ...]:
    """A simulator's source is the same at every frequency."""
    is_flat = (channel.table[1:] == channel.table[1:, :1]).all()
    return bool(is_flat), channel.is_level, not is_computed(channel.name)


def _header(block: Block) -> list[str]:
    for names in block.headers():
        roles = {describe(0, name).role for name in names}
        if "frequency" in roles and roles - {"frequency", "other"}:
            return names
    return []


def _channels(block: Block, header: list[str]) -> Iterator[Channel]:
    cells = block.columns
    mark = decimal_mark(cells)
    read = [read_column(column, mark) for column in cells]
    titles = (header + [""] * len(cells))[: len(cells)]
    columns = [describe(at, f"{title} {read[at][1]}".strip()) for at, title in enumerate(titles)]
    if not header:
        columns = _by_position(columns, [values for values, _, _ in read])
    elif sum(map(bool, header)) < len(cells) and mark == "." and block.delimiter == ",":
        _refuse_split_decimals(block, header)
    run = next((match[1] for line in block.above[-1:] if (match := _RUN.match(line))), "")
    frequencies = [column for column in columns if column.role == "frequency"]
    found = pairs(columns) if frequencies else []
    for first, second in _distinct(found, [values for values, _, _ in read]):
        before = [column for column in frequencies if column.index < first.index]
        used = ((before or frequencies[:1])[-1], first, second)
        sources = (*used, *_input_of(first, columns))
        labels = cells[used[0].index]
        faults = [(at, column.index) for column in sources for at in read[column.index][2]]
        for at, index in sorted(faults):
            if re.search(r"\d", labels[at]):  # and so not a row such as "Mean"
                cell = cells[index][at].strip()[:40]
                raise InputError(f"Line {block.lines[at]}: '{cell}' is not a number.")
        table = np.array([column.plain(read[column.index][0]) for column in sources])
        if has_input := len(sources) > len(used):
            with np.errstate(all="ignore"):
                table[1] = table[1] - table[3] if first.unit == "dB" else table[1] / table[3]
        name = ", ".join(filter(None, (first.channel or second.channel, run)))
        names, is_level = tuple(each.title for each in sources), first.is_level and not has_input
        yield Channel(name, names, table[:3], _units(used, table), is_level)


def _input_of(output: Column, columns: list[Column]) -> list[Column]:
    """The column that makes a level a gain, as on a lab sheet with Vin and Vout; or none."""
    if not output.is_level or output.is_input:
        return []
    if any(each.role == "phase" and is_input(each.channel) for each in columns):
        return []  # then the output's phase is not relative to the input's
    return [each for each in columns if each.is_input and each.measure == output.measure][:1]


def _refuse_split_decimals(block: Block, header: list[str]) -> None:
    if not any("." in cell for row in block.rows for cell in row):
        at = max(range(len(block.rows)), key=lambda index: len(block.rows[index]))
        if sum(map(bool, block.rows[at])) > len(header):
            raise InputError(
                f"Line {block.lines[at]} has more values than the header has names. With "
                "decimal commas, separate the columns by semicolons or tabs."
            )


def _by_position(columns: list[Column], values: list[Floats]) -> list[Column]:
    """Without a header: perhaps an index, the frequency, and then gain and phase in turn."""
    columns = [column for column in columns if np.isfinite(values[column.index]).any()]
    if len(columns) > 3 and len(columns) % 2 == 0:
        counts = (np.diff(values[columns[0].index]) == 1).all()
        columns = columns[1:] if counts else []
    placed = []
    for at, column in enumerate(columns):
        role: Role = "frequency" if not at else "gain" if at % 2 else "phase"
        channel = f"Columns {at + at % 2} and {at + at % 2 + 1}" if len(columns) > 3 else ""
        unit = column.unit if column.role == role else ""
        placed.append(Column(column.index, f"column {column.index + 1}", role, unit, channel))
    return placed


def _distinct(
    found: list[tuple[Column, Column]], values: list[Floats]
) -> list[tuple[Column, Column]]:
    """A response may be written both ways, and as several traces. Keep one of each."""
    parts = [pair for pair in found if pair[0].role == "real"]
    tables = [np.array([values[a.index], values[b.index]]) for a, b in parts]
    alike = all(np.array_equal(table, tables[0], equal_nan=True) for table in tables)
    polar = [pair for pair in found if pair not in parts]
    if parts:  # the parts need no units, and belong together for certain
        polar = [
            (a, b) for a, b in polar if a.unit and b.unit and (alike or a.channel == b.channel)
        ]
    taken = {column.channel for pair in polar for column in pair}
    return polar + [pair for pair in parts[: 1 if alike else None] if pair[0].channel not in taken]


def _units(columns: tuple[Column, ...], table: Floats) -> dict[str, str]:
    units = {name: each.unit for name, each in zip(QUANTITIES, columns, strict=True) if each.unit}
    if columns[1].role == "real":
        return units | {"gain": PARTS}
    if columns[1].title.startswith("column "):
        return units
    if (table[1] < 0).any():
        units.setdefault("gain", "dB")
    if (np.abs(np.diff(table[2])) > _NOT_RADIANS).any():
        units.setdefault("phase", "deg")
    return units


def _add(channels: list[Channel], new: Channel) -> None:
    """Rows that carry on after a remark or a page break join their channel; others are a run."""
    if not np.isfinite(new.table).all(axis=0).any():
        return
    for at, old in reversed(list(enumerate(channels))):
        if (old.name, old.titles) == (new.name, new.titles):
            ours, theirs = old.table[0], new.table[0]
            if np.nanmin(theirs) >= np.nanmax(ours) or np.nanmax(theirs) <= np.nanmin(ours):
                table = np.hstack([old.table, new.table])
                channels[at] = replace(old, table=table, units=new.units | old.units)
                return
            break
    channels.append(new)


def _told_apart(channels: list[Channel]) -> list[Channel]:
    names = [channel.name for channel in channels]
    return [
        replace(channel, name=f"{name or 'Response'} ({names[: at + 1].count(name)})")
        if names.count(name) > 1 or (not name and len(names) > 1)
        else channel
        for at, (channel, name) in enumerate(zip(channels, names, strict=True))
    ]


def _why_none(block: Block | None, header: list[str]) -> str:
    needs = "a row for each frequency, with its gain and phase or its real and imaginary part"
    if block is None or len(block.rows) < 2:
        return f"It has no block of numbers. A measured response needs {needs}."
    if header and len(block.columns) < len(header):
        return f"The column '{header[-1][:60]}' has no values."
    if header and not any(describe(0, name).role in ("phase", "imaginary") for name in header):
        return f"It has no column of phase, only {', '.join(filter(None, header))[:200]}."
    return (
        f"Its columns cannot be told apart. It needs {needs}, under a header such as "
        "'Frequency (Hz), Gain (dB), Phase (deg)'."
    )
