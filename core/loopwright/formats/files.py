"""Reading text however it was saved, and writing without ever losing the old file."""

from __future__ import annotations

import codecs
import errno
import os
import re
import shutil
import uuid
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from loopwright.systems.errors import InputError

LARGEST_FILE = 50_000_000  # bytes
_NOT_UTF8 = re.compile("[\udc80-\udcff]+")
# UTF-32 comes first because its mark begins with that of UTF-16.
MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def read_text(path: str | os.PathLike[str], *, words_matter: bool = False) -> str:
    """A file in UTF-8, UTF-16 or Windows-1252, with every line ending in a plain newline.

    Letters in another code page come out garbled, or with `words_matter`, are refused.
    """
    try:
        with Path(path).open("rb") as file:
            data = file.read(LARGEST_FILE + 1)
    except (OSError, ValueError) as error:
        raise InputError(f"Cannot read {path}: {_cause(error)}.") from error
    if len(data) > LARGEST_FILE:
        raise InputError(f"{path} is larger than the limit of {LARGEST_FILE // 10**6} MB.")
    text = _decode(data)
    if text is None or "\0" in text:
        raise InputError(f"{path} is not a text file. Save it as plain text, in UTF-8.")
    if words_matter:
        _require_known_letters(path, data)
    # Old Windows programs end a file with Ctrl+Z.
    return text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def write_atomically(path: str | os.PathLike[str], data: str | bytes | Iterable[bytes]) -> None:
    """Replace a file in one step; text is written as UTF-8. A failure leaves the old file."""
    try:
        data = data.encode("utf-8") if isinstance(data, str) else data
        _write(Path(path), [data] if isinstance(data, bytes) else data)
    except (OSError, ValueError) as error:
        raise InputError(f"Cannot save {path}: {_cause(error)}.") from error


def _write(path: Path, chunks: Iterable[bytes]) -> None:
    if path.exists() and not path.is_file():  # a pipe or device must not be replaced
        with path.open("wb") as file:
            file.writelines(chunks)
        return
    target = Path(os.path.realpath(path))  # so that a link stays a link
    if target.exists() and not os.access(target, os.W_OK):
        raise PermissionError(errno.EACCES, "the file is read-only")
    if not target.parent.exists():
        raise FileNotFoundError(errno.ENOENT, "its folder does not exist")
    draft = target.with_name(f".{uuid.uuid4().hex}.tmp")
    try:
        with draft.open("xb") as file:
            file.writelines(chunks)
            file.flush()
            os.fsync(file.fileno())
        with suppress(OSError):  # there may be no old file, or no permissions on this drive
            shutil.copymode(target, draft)
        draft.replace(target)
    except PermissionError as error:
        if draft.exists():
            raise
        raise PermissionError(errno.EACCES, "its folder is read-only") from error
    finally:
        with suppress(OSError):
            draft.unlink()


def _decode(data: bytes) -> str | None:
    encodings = [encoding for mark, encoding in MARKS.items() if data.startswith(mark)]
    if not encodings and b"\0" in data[:200]:
        # UTF-16 without a mark: Latin letters leave every other byte zero.
        big_endian = data[:200:2].count(0) > data[1:200:2].count(0)
        encodings = ["utf-16-be" if big_endian else "utf-16-le"]
    if not encodings:
        # Byte by byte, since a file may have been edited in both encodings.
        return _NOT_UTF8.sub(_western, data.decode("utf-8", "surrogateescape"))
    with suppress(UnicodeDecodeError):
        return data.decode(encodings[0])
    return None


def _western(match: re.Match[str]) -> str:
    return match[0].encode("utf-8", "surrogateescape").decode("cp1252", "replace")


def _require_known_letters(path: str | os.PathLike[str], data: bytes) -> None:
    """Western text has accents here and there; a run of such bytes is another alphabet."""
    if data.isascii() or b"\0" in data:
        return
    for run in re.finditer(rb"[\x80-\xff]{4,}", data):
        if _NOT_UTF8.search(run[0].decode("utf-8", "surrogateescape")):
            line = data.count(b"\n", 0, run.start()) + 1
            raise InputError(
                f"{path}: Line {line} has letters in an unknown encoding. Save the file in UTF-8."
            )


def _cause(error: Exception) -> str:
    cause = getattr(error, "strerror", None) or str(error)
    return cause[:1].lower() + cause[1:]
