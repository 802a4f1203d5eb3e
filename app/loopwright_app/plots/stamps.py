"""Markers drawn once and then stamped, which is several times quicker than drawing each."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from PySide6.QtCore import QPointF
from PySide6.QtGui import QImage, QPainter, QPen

from loopwright_app.plots.markers import Shape, paint_marker
from loopwright_app.theme import Theme

PLACES = 4  # to a pixel, each way, so that a marker still moves smoothly
HALO_OPACITY = 0.22


class Look(NamedTuple):
    """Sizes are in pixels, before the theme's scale."""

    shape: Shape
    ink: str
    radius: float
    width: float = 1.5
    strength: float = 1.0
    is_halo: bool = False


Mark = tuple[Look, complex]


def draw_marks(painter: QPainter, theme: Theme, marks: Sequence[Mark]) -> None:
    """As shapes, for a picture of any size."""
    for look, pixel in marks:
        _draw(painter, theme, look, pixel)


def stamp_marks(painter: QPainter, theme: Theme, marks: Sequence[Mark], ratio: float) -> None:
    """For a screen with `ratio` device pixels to the pixel, whose origin is on one of them."""
    fine = PLACES * ratio
    for look, pixel in marks:
        column, right = divmod(round(pixel.real * fine), PLACES)
        row, down = divmod(round(pixel.imag * fine), PLACES)
        stamp, half = _stamp(theme, look, ratio, right, down)
        painter.drawImage(QPointF((column - half) / ratio, (row - half) / ratio), stamp)


@lru_cache(maxsize=1024)
def _stamp(theme: Theme, look: Look, ratio: float, right: int, down: int) -> tuple[QImage, int]:
    half = math.ceil((1.25 * look.radius + look.width) * theme.scale * ratio) + 1
    stamp = QImage(2 * half + 1, 2 * half + 1, QImage.Format.Format_ARGB32_Premultiplied)
    stamp.fill(0)
    stamp.setDevicePixelRatio(ratio)
    with QPainter(stamp) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        _draw(painter, theme, look, (complex(half, half) + complex(right, down) / PLACES) / ratio)
    return stamp, half


def _draw(painter: QPainter, theme: Theme, look: Look, pixel: complex) -> None:
    pen = theme.pen(look.ink, look.width, strength=look.strength)
    if look.is_halo:
        pen = QPen(theme.wash(look.ink, HALO_OPACITY))
    paint_marker(painter, look.shape, pixel, look.radius * theme.scale, pen, theme.colour("paper"))
