"""Frozen dataclasses to and from TOML tables, as their type hints direct."""

from __future__ import annotations

import difflib
import unicodedata
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import MISSING, Field, dataclass, fields, is_dataclass
from functools import cache
from types import NoneType, UnionType
from typing import Any, Literal, Union, get_args, get_origin, get_type_hints

from loopwright.systems.errors import InputError
from loopwright.systems.expression import parse_number

Table = dict[str, Any]
KeyPath = tuple[str | int, ...]

TYPE_NAMES = {
    bool: "true or false",
    int: "a whole number",
    float: "a number",
    str: "text in quotes",
    list: "a list",
    dict: "a table",
}


class TableError(InputError):
    """A fault at one place in a table."""

    def __init__(self, message: str, path: KeyPath) -> None:
        super().__init__(message)
        self.path = path


class UnknownKeyError(TableError):
    """The last step of the path is not a key of its table."""


@contextmanager
def located(path: KeyPath) -> Iterator[None]:
    """Give this place to any InputError that has none yet."""
    try:
        yield
    except TableError:
        raise
    except InputError as error:
        raise TableError(str(error), path) from error


@dataclass(frozen=True)
class Codec:
    """Converts values field by field, leaving defaults out. TOML has no null, so None is false."""

    kinds: Mapping[type, Mapping[str, type]]  # base classes whose subclasses a `kind` key names
    writers: Mapping[type, Callable[[Any], Table]]  # classes with a layout of their own
    readers: Mapping[type, Callable[[Table, KeyPath], Any]]

    def write(self, value: Any) -> Any:
        if isinstance(value, float):
            return float(value)
        if isinstance(value, complex):
            return str(complex(value)).strip("()") if value.imag else float(value.real)
        if isinstance(value, tuple):
            return [self.write(item) for item in value]
        if type(value) in self.writers:
            return self.writers[type(value)](value)
        if is_dataclass(value):
            tag = {"kind": getattr(value, "kind", "")} if isinstance(value, (*self.kinds,)) else {}
            return tag | self.write_fields(value)
        return False if value is None else value

    def write_fields(self, value: Any) -> Table:
        ordered = sorted(fields(value), key=lambda field: bool(field.kw_only))
        names = [f.name for f in ordered if f.init and getattr(value, f.name) != _default(f)]
        names = names or [field.name for field in ordered[:1]]  # {} would tell a reader nothing
        return {name: self.write(getattr(value, name)) for name in names}

    def read(self, hint: Any, value: Any, path: KeyPath) -> Any:
        origin, arguments = get_origin(hint), get_args(hint)
        if origin in (Union, UnionType):
            return self._read_union(arguments, value, path)
        if origin is Literal:
            return read_choice(arguments, value, path)
        if origin is tuple:
            return self._read_tuple(arguments, value, path)
        if type(value) is hint and is_dataclass(hint):
            return value  # given from outside the file
        if is_dataclass(hint):
            with located(path):
                return self._read_record(hint, expect(dict, value, path), path)
        return _read_scalar(hint, value, path)

    def read_fields(self, record: type, table: Table, path: KeyPath) -> Table:
        """The arguments for a dataclass."""
        hints = field_types(record)
        check_keys(table, hints, path)
        for field in fields(record):
            if field.init and field.name not in table and _default(field) is MISSING:
                raise TableError(f"The key '{field.name}' is missing.", path)
        return {key: self.read(hints[key], value, (*path, key)) for key, value in table.items()}

    def _read_record(self, record: Any, table: Table, path: KeyPath) -> Any:
        if record in self.readers:
            return self.readers[record](table, path)
        if record in self.kinds:
            kinds, table = self.kinds[record], dict(table)
            record = kinds[read_choice(kinds, table.pop("kind", ""), (*path, "kind"))]
        return record(**self.read_fields(record, table, path))

    def _read_union(self, options: tuple[Any, ...], value: Any, path: KeyPath) -> Any:
        if value is False and NoneType in options:
            return None
        options = tuple(option for option in options if option is not NoneType)
        fitting = [option for option in options if is_dataclass(option) == isinstance(value, dict)]
        return self.read((fitting or options)[0], value, path)

    def _read_tuple(self, hints: tuple[Any, ...], value: Any, path: KeyPath) -> tuple[Any, ...]:
        # One item may stand for a list of one, as [steps] does for [[steps]].
        alone = hints[-1] is ... and isinstance(value, dict if is_dataclass(hints[0]) else str)
        if alone:
            return (self.read(hints[0], value, path),)
        items = expect(list, value, path)
        if hints[-1] is ...:
            hints = hints[:1] * len(items)
        if len(items) != len(hints):
            raise TableError(f"{_name(path)} needs {len(hints)} values, not {len(items)}.", path)
        return tuple(self.read(hints[at], item, (*path, at)) for at, item in enumerate(items))


@cache
def field_types(record: type) -> dict[str, Any]:
    hints = get_type_hints(record)
    return {field.name: hints[field.name] for field in fields(record) if field.init}


def check_keys(table: Table, known: Collection[str], path: KeyPath) -> None:
    for key in table:
        if key not in known:
            advice = _suggestion(key, known) or f"The keys here are {', '.join(known)}."
            raise UnknownKeyError(f"There is no key '{key[:60]}'. {advice}", (*path, key))


def read_choice(choices: Collection[Any], value: Any, path: KeyPath) -> Any:
    if any(value == choice for choice in choices):
        return value
    names = [str(choice) for choice in choices]
    word = unicodedata.normalize("NFKC", str(value)).strip().lower().replace("_", "-")
    for choice, name in zip(choices, names, strict=True):
        if word.replace(" ", "-") == name.lower():
            return choice
    advice = _suggestion(str(value), names) or f"Use one of {', '.join(names)}."
    raise TableError(f"{_name(path)} cannot be '{str(value)[:60]}'. {advice}", path)


def expect(kind: type, value: Any, path: KeyPath) -> Any:
    if type(value) is not kind:
        found = TYPE_NAMES.get(type(value), "a date or time")
        raise TableError(f"{_name(path)} must be {TYPE_NAMES[kind]}, not {found}.", path)
    return value


def _read_scalar(hint: type, value: Any, path: KeyPath) -> Any:
    if hint is str and type(value) in (int, float):
        return str(value)
    if hint is int and type(value) is float and value.is_integer():
        return int(value)
    if hint is int and type(value) is str and value.strip().isdecimal() and len(value) < 20:
        return int(value)
    if hint is bool and str(value).strip().lower() in ("true", "false"):
        return str(value).strip().lower() == "true"
    if hint not in (float, complex):
        return expect(hint, value, path)
    if type(value) not in (int, str):
        return hint(expect(float, value, path))
    if hint is float:
        with located(path):
            return parse_number(str(value))
    try:
        return complex(str(value).replace(" ", "").replace("i", "j"))
    except ValueError:
        raise TableError(f'{_name(path)} must be a number such as "-1+2j".', path) from None


def _default(field: Field[Any]) -> Any:
    return field.default if field.default_factory is MISSING else field.default_factory()


def _name(path: KeyPath) -> str:
    key = next(step for step in reversed(path) if isinstance(step, str))
    return f"'{key}'" if path[-1] == key else f"Each item of '{key}'"


def _suggestion(word: str, known: Collection[str]) -> str:
    by_lower_case = {name.lower(): name for name in known}
    close = difflib.get_close_matches(word[:60].lower(), by_lower_case, n=1)
    return f"Did you mean '{by_lower_case[close[0]]}'?" if close else ""
