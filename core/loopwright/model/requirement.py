"""What a design is asked to achieve, as plain data."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class Requirement:
    kind: str
    limit: float
