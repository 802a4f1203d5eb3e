"""Which release this is."""

from __future__ import annotations


def version() -> str:
    from importlib import metadata  # slow to import

    try:
        return metadata.version("loopwright")
    except metadata.PackageNotFoundError:
        return "(not installed; run from source)"
