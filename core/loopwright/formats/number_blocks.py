"""Finding the blocks of numbers in a text file, whatever is written around them."""

from __future__ import annotations

import csv
import re
import unicodedata
from dataclasses import dataclass, field
from itertools import zip_longest

from loopwright.formats.number_cells import GAP, NUMBER
from loopwright.systems.errors import InputError

DELIMITERS = ("\t", ";", ",", "|", " ")
MOST_COLUMNS = 200
MOST_BLOCKS = 1000
_LONGEST_LINE = 20_000
_SAMPLES, _SAMPLE_LINES = 30, 10  # runs of lines by which the delimiter is judged
_ONLY_NUMBERS = re.compile(r'[-+.,;|" \t]*+[0-9][-+0-9.,;|eE" \t]*+')
_COMMENT = re.compile(r"\s*(?:[#%!*]+|//)")
_LOOKALIKES = re.compile("[\u2212\u2019\u00a0\u202f\u2009\uff01-\uff5e]")
_SPICE_POLAR = re.compile(r"\(([-+.\deE]+)dB, ?([-+.\deE]+)[^)\t\n]{0,3}\)")
_SPICE_PARTS = re.compile(r'(?<=[\t;"])(-?\d\.\d+e[-+]\d+),(-?\d\.\d+e[-+]\d+)(?![\d,])')


@dataclass
class Block:
    """Consecutive rows of numbers, as text."""

    delimiter: str
    above: list[str]  # the lines of text since the block before
    rows: list[list[str]] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)  # of each row, from 1

    @property
    def columns(self) -> list[list[str]]:
        columns = [list(column) for column in zip_longest(*self.rows, fillvalue="")]
        while columns and not any(map(str.strip, columns[-1])):
            columns.pop()
        return columns

    def headers(self) -> list[list[str]]:
        """What could name the columns, nearest first. Units may have a row of their own."""
        rows = [self._names(line) for line in self.above[:-5:-1]]
        rows = [row for row in rows if sum(map(bool, row)) > 1]
        if len(rows) > 1 and all(len(cell) <= 9 for cell in rows[0]):
            both = [" ".join(pair).strip() for pair in zip_longest(rows[1], rows[0], fillvalue="")]
            if not any(re.search(r"(?i)freq|phase|gain|mag", cell) for cell in rows[0]):
                rows.insert(0, both)
        return rows

    def _names(self, line: str) -> list[str]:
        mark = _COMMENT.match(line)
        bare = line[mark.end() :] if mark else line
        if self.delimiter != " ":
            return [cell.strip().strip("#%").strip() for cell in split(bare, self.delimiter)]
        # A lone # heads an index column if the names are otherwise one short.
        width, bare = len(self.rows[0]), bare.strip()
        names = re.split(r"\s{2,}|\t|\s*[,;]\s*", bare)
        if len(names) < width - 1:
            names = re.findall(r'"[^"]*"|[^\s(\[]+(?:\s*\([^)]*\)|\s*\[[^]]*]| in \S+)?', bare)
        return [""] * (bool(mark) and len(names) == width - 1) + [x.strip('"') for x in names]


def find_blocks(text: str) -> list[Block]:
    if not text.isascii():
        text = _LOOKALIKES.sub(_plain, text)
    lines = _without_pairs(text).split("\n")
    filled = [line for line in lines if line.strip()]
    starts = range(0, len(filled), max(len(filled) // _SAMPLES, _SAMPLE_LINES))
    sample = [line for start in starts for line in filled[start : start + _SAMPLE_LINES]]
    delimiter = max(DELIMITERS, key=lambda each: sum(_score(line, each) for line in sample))
    blocks: list[Block] = []
    above: list[str] = []
    for number, line in enumerate(lines, 1):
        cells = split(line, delimiter)
        if _is_data(line, cells, delimiter):
            if len(cells) > MOST_COLUMNS:
                raise InputError(
                    f"Line {number} has over {MOST_COLUMNS} columns. Give each frequency a row."
                )
            if above or not blocks:
                if len(blocks) == MOST_BLOCKS:
                    raise InputError(f"Text interrupts its numbers over {MOST_BLOCKS} times.")
                blocks.append(Block(delimiter, above))
                above = []
            blocks[-1].rows.append(cells)
            blocks[-1].lines.append(number)
        elif re.search(r"[^\W\d_]|°", line):
            above.append(line[:_LONGEST_LINE])
    return blocks


def split(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        return line.split()
    if '"' not in line:
        return line.split(delimiter)
    return next(csv.reader([line[:_LONGEST_LINE]], delimiter=delimiter, skipinitialspace=True))


def _is_data(line: str, cells: list[str], delimiter: str) -> bool:
    """A damaged row counts too, so that it is reported and not passed over."""
    if len(cells) < 2:
        return False
    if _ONLY_NUMBERS.fullmatch(line[:200]):
        return bool(cells[1].strip()) or sum(map(bool, cells)) > 1
    cells = [cell.strip() for cell in cells[: MOST_COLUMNS + 1]]
    if _COMMENT.match(line) and not GAP.fullmatch(cells[0]):
        return False
    if delimiter != " " and NUMBER.fullmatch(cells[0]):
        return True
    count = sum(NUMBER.fullmatch(cell) is not None for cell in cells)
    gaps = sum(GAP.fullmatch(cell) is not None for cell in cells)
    return count >= 2 and 2 * (count + gaps) > len(cells)


def _plain(match: re.Match[str]) -> str:
    return {"\u2212": "-", "\u2019": "'"}.get(match[0]) or unicodedata.normalize("NFKC", match[0])


def _score(line: str, delimiter: str) -> int:
    """Whether this delimiter cuts the line into a row of numbers; a full row counts most."""
    cells = [cell.strip() for cell in split(line[:2000], delimiter)]
    # A comma at the edge of a cell is the delimiter itself, followed by a space.
    count = sum(NUMBER.fullmatch(cell) is not None and cell[-1] != "," for cell in cells)
    return 0 if count < 2 else 1 if count == 2 else 3


def _without_pairs(text: str) -> str:
    """LTspice writes two numbers in each cell. Give each its own column, and a name with a unit."""
    for pattern, names in (
        (_SPICE_POLAR, ("magnitude (dB)", "phase (deg)")),
        (_SPICE_PARTS, ("real", "imaginary")),
    ):
        header = re.search(r"(?im)^\W*freq\w*\.?(?: \(Hz\))?\W*?[\t;,](.*)$", text[:5000])
        if header is None or not pattern.search(text, header.end(), header.end() + 5000):
            continue
        delimiter = text[header.start(1) - 1]
        traces = [name.strip() for name in split(header[1], delimiter) if name.strip()]
        columns = ["Frequency (Hz)", *(f'"{trace} {name}"' for trace in traces for name in names)]
        rows = pattern.sub(rf"\1{delimiter}\2", text[header.end() :]).replace('"', "")
        return text[: header.start()] + delimiter.join(columns) + rows
    return text
