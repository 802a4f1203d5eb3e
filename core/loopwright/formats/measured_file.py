"""Measured frequency responses, from the files that instruments and simulators write."""

from __future__ import annotations

import os
import re
from dataclasses import replace
from functools import lru_cache
from pathlib import Path

from loopwright.formats.files import read_text
from loopwright.formats.measured_channels import Channel, find_channels
from loopwright.formats.measured_columns import FREQUENCY_UNITS, GAIN_UNITS, PHASE_UNITS, describe
from loopwright.systems.errors import InputError
from loopwright.systems.measurement import Measurement, Points

UNITS = {"frequency": tuple(FREQUENCY_UNITS), "gain": GAIN_UNITS, "phase": PHASE_UNITS}
HEADER = "Frequency (rad/s), Gain (dB), Phase (deg)"


class UnitsError(InputError):
    """The file does not say what its numbers are in."""


def read_measurement(
    path: str | os.PathLike[str],
    *,
    channel: str | int | None = None,
    units: str = "",
    flip_sign: bool = False,
    unstable_poles: int = 0,
) -> Measurement:
    """A measured frequency response, to give to `Design.parse` as the plant.

    `channel` is a name from the header or a number from 1; without it the likeliest is taken.
    `units`, such as "Hz, dB, deg", is needed where the header does not say. `flip_sign` turns
    the -L of an injection measurement into L. Raises InputError, naming the file and the cause.
    """
    measurement = measurement_of(path, read_channels(path), channel, units, flip_sign)
    return replace(measurement, unstable_poles=unstable_poles)


def measurement_of(
    path: str | os.PathLike[str],
    channels: list[Channel],
    channel: str | int | None,
    units: str,
    flip_sign: bool,
) -> Measurement:
    """One of the channels that were read from a file."""
    try:
        chosen = choose(channels, channel)
        points = points_of(chosen, parse_units(units))
    except InputError as error:
        raise type(error)(f"{path}: {error}") from None
    name = Path(path).name.encode(errors="replace").decode()
    name += f", {chosen.name}" if len(channels) > 1 else ""
    return Measurement(points.negated() if flip_sign else points, name)


def read_channels(path: str | os.PathLike[str]) -> list[Channel]:
    """Every response in a file, the likeliest first."""
    text = read_text(path)
    try:
        return find_channels(text)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def choose(channels: list[Channel], wanted: str | int | None) -> Channel:
    if wanted is None:
        return channels[0]
    word = str(wanted).strip().lower()
    if word.isdecimal():
        found = [each for at, each in enumerate(channels, 1) if str(at) == word]
    else:
        found = [each for each in channels if each.name.lower() == word]
        found = found or [each for each in channels if word in each.name.lower()]
    if len(found) != 1:
        raise InputError(f"There is no single channel '{wanted}'. It has {listing(channels)}.")
    return found[0]


def listing(channels: list[Channel]) -> str:
    return "; ".join(f"{at}: {each.name or 'its response'}" for at, each in enumerate(channels, 1))


def parse_units(text: str) -> dict[str, str]:
    """By quantity, from words in any order."""
    units = {}
    for word in filter(None, re.split(r"[\s,;]+", text)):
        column = describe(0, word)
        if word.lower() == GAIN_UNITS[-1]:
            units["gain"] = GAIN_UNITS[-1]
        elif column.unit:
            units[column.role] = column.unit
        else:
            known = ", ".join(unit for each in UNITS.values() for unit in each)
            raise InputError(f"There is no unit '{word[:40]}'. Use {known}.")
    return units


def points_of(channel: Channel, units: dict[str, str]) -> Points:
    if missing := channel.missing(units):
        doubts = [f"the {name} is in {' or '.join(UNITS[name][:2])}" for name in missing]
        example = ",".join(UNITS[name][0] for name in missing)
        raise UnitsError(
            f"It does not say whether {', or whether '.join(doubts)}. It needs units, such as "
            f"'{example}'."
        )
    return channel.points(units)


@lru_cache(maxsize=4)
def format_rows(points: Points) -> str:
    """Text from which `parse_rows` gives equal points."""
    columns = (points.frequency.tolist(), points.gain_db.tolist(), points.phase.tolist())
    return "".join([f"{HEADER}\n", *map("{!r}, {!r}, {!r}\n".format, *columns)])


@lru_cache(maxsize=2)
def parse_rows(text: str) -> Points:
    """The rows inside a design file, which may be in any layout that a measured file may."""
    return points_of(find_channels(text)[0], {})
