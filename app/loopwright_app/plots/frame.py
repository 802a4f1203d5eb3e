"""Between values and pixels."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any

import numpy as np

from loopwright.analysis.geometry import Box
from loopwright.systems.transfer import Complexes, Floats
from loopwright_app.plots.scales import Scale

FAR = 1e9  # pixels; anything further out is drawn here


class Frame:
    """A canvas's ranges and size at one moment. Points and pixels are complex: x + jy."""

    def __init__(self, x: Scale, y: Scale, span: Box, width: float, height: float) -> None:
        self.x, self.y = x, y
        self.span = span  # along the axes: exponents, where they are logarithmic
        self.width, self.height = max(width, 1.0), max(height, 1.0)
        self.kept: dict[Hashable, Any] = {}  # sketches of what stands still in this frame
        self._x_pixels = self.width / (span.right - span.left)
        self._y_pixels = self.height / (span.bottom - span.top)
        self.view = Box(
            x.backward(span.left),
            x.backward(span.right),
            y.backward(span.bottom),
            y.backward(span.top),
        )

    @property
    def pixel_size(self) -> float:
        """The width of a pixel, along the x axis."""
        return 1 / self._x_pixels

    def across(self, x: Any) -> Any:
        return (self.x.forward(x) - self.span.left) * self._x_pixels

    def down(self, y: Any) -> Any:
        return (self.y.forward(y) - self.span.top) * self._y_pixels

    def pixel(self, point: complex) -> complex:
        across, down = self.across(float(point.real)), self.down(float(point.imag))
        if -FAR < across < FAR and -FAR < down < FAR:
            return complex(across, down)
        return complex(min(FAR, max(-FAR, across)), min(FAR, max(-FAR, down)))

    def pixels(self, x: Floats, y: Floats) -> Complexes:
        """Not-a-number stays so, and breaks a curve."""
        pixels = np.empty((len(x), 2))
        with np.errstate(all="ignore"):
            pixels[:, 0], pixels[:, 1] = self.across(x), self.down(y)
            np.maximum(np.minimum(pixels, FAR, out=pixels), -FAR, out=pixels)
        return pixels.view(complex)[:, 0]

    def point(self, pixel: complex) -> complex:
        return complex(
            self.x.backward(self.span.left + pixel.real / self._x_pixels),
            self.y.backward(self.span.top + pixel.imag / self._y_pixels),
        )

    def holds(self, pixel: complex) -> bool:
        return 0 <= pixel.real <= self.width and 0 <= pixel.imag <= self.height

    def pinned(self, pixel: complex, inset: float) -> complex:
        """The pixel, or the nearest place just inside the edge if it is out of view."""
        if self.holds(pixel):
            return pixel
        return complex(
            min(self.width - inset, max(inset, pixel.real)),
            min(self.height - inset, max(inset, pixel.imag)),
        )
