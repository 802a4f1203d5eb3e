"""TOML as people write it, with faults reported by line."""

from __future__ import annotations

import re
import tomllib
import uuid
from contextlib import suppress
from typing import Any

import tomli_w

from loopwright.formats.tables import KeyPath, Table
from loopwright.systems.errors import InputError

# What is wrong with a line that TOML refuses, by the look of it.
ADVICE = (
    (r"=\s*[“”„‘’]", 'Use straight quotes (") around text.'),
    (r"=\s*-?\d+,\d+\s*(#|$)", "Write the number with a decimal point."),
    (r"=\s*-?\.\d+\s*(#|$)", "Write a 0 before the decimal point."),
    (r"(?i)=\s*(true|false|yes|no|on|off)\s*(#|$)", "Write true or false, in small letters."),
    (r'=\s*".*\\', "Put text that has backslashes in single quotes."),
    (r"^\s*\w+\s*=\s*[^\s\"'\[{]", 'Put expressions and words in quotes: plant = "1/(s+1)".'),
    (r"^\s*[^\s=\[#][^=]*$", "Each line is key = value, or a comment that starts with #."),
)


def parse_toml(text: str) -> Table:
    with suppress(RecursionError, ValueError):
        return tomllib.loads(text)
    # Text copied from a web page brings no-break spaces, and perhaps its code fence.
    text = re.sub(r"(?m)^```\w*[ \t]*$", "", re.sub("[\u00a0\u202f\u3000]", " ", text))
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise InputError(_explain(str(error), text)) from error
    except (RecursionError, ValueError) as error:
        raise InputError("Its lists are nested too deeply, or a number is too long.") from error


class Verbatim(str):
    """Lines that hold no quote or control character, to be written just as they are.

    Escaped text is written and read a letter at a time, which is too slow for megabytes.
    """


def format_toml(table: Table) -> str:
    blocks: dict[str, str] = {}
    table = _set_aside(table, blocks)
    # Text over several lines is easier to edit, but cannot hold a carriage return.
    text = tomli_w.dumps(table, multiline_strings="\\r" not in repr(table))
    for token, block in blocks.items():
        text = text.replace(f'"{token}"', f"'''\n{block}'''")
    return text


def _set_aside(value: Any, blocks: dict[str, str]) -> Any:
    if isinstance(value, Verbatim):
        token = uuid.uuid4().hex * 4  # so long that its table is not put on one line
        blocks[token] = value
        return token
    if isinstance(value, dict):
        return {key: _set_aside(item, blocks) for key, item in value.items()}
    return [_set_aside(item, blocks) for item in value] if isinstance(value, list) else value


def line_of(path: KeyPath, text: str) -> int | None:
    """The line on which a key, or the nearest thing that holds it, is written."""
    position, key = None, ""
    for step in path:
        if isinstance(step, str):
            key, skip = re.escape(step), 0
            pattern = rf"""(?:^[ \t]*|[\[{{,.][ \t]*)["']?({key})["']?[ \t]*[=.\]]"""
        else:
            skip = step
            headed = re.compile(rf"{key}[ \t]*\]\]").match(text, position or 0)
            pattern = rf"({key})[ \t]*\]\]" if headed else r"(\{)"
        found = re.compile(pattern, re.MULTILINE).finditer(text, position or 0)
        match = next((match for count, match in enumerate(found) if count == skip), None)
        if match is None:
            break
        position = match.start(1)
    return None if position is None else text.count("\n", 0, position) + 1


def _explain(message: str, text: str) -> str:
    lines = text.rstrip("\n").split("\n")
    cause, _, place = message.partition(" (at ")
    named = re.match(r"line (\d+)", place)
    number = min(int(named[1]), len(lines)) if named else len(lines)
    line = lines[number - 1].strip()
    if cause.startswith("Cannot overwrite"):
        advice = "This key is given twice."
    elif line.count('"') % 2 and "“" not in line and "”" not in line:
        advice = "A quote is missing."
    else:
        advice = next((words for look, words in ADVICE if re.search(look, line[:200])), f"{cause}.")
    shown = "".join(letter if letter.isprintable() else " " for letter in line[:60])
    return f"Line {number} ({shown}{'...' * (len(line) > 60)}): {advice}"
