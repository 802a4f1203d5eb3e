"""A drawing that can become a PNG, SVG or PDF file."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

from PySide6.QtCore import QBuffer, QMarginsF, QRect, QSize, QSizeF
from PySide6.QtGui import QImage, QPageSize, QPainter, QPdfWriter
from PySide6.QtSvg import QSvgGenerator

from loopwright.formats.export.templates import one_line

DETAIL = 2  # pixels of a PNG for each of the screen's
POINTS_PER_INCH = 72
METRES_PER_INCH = 0.0254


@dataclass(frozen=True)
class Picture:
    size: QSize  # in the screen's pixels
    dpi: int  # of that screen; a device must have the same, or text changes size
    paint: Callable[[QPainter], None]
    title: str = ""

    def encoded(self, suffix: str) -> bytes:
        return {".png": self.png, ".svg": self.svg, ".pdf": self.pdf}[suffix.lower()]()

    def image(self) -> QImage:
        image = QImage(self.size * DETAIL, QImage.Format.Format_RGB32)
        _set_resolution(image, self.dpi)
        image.setDevicePixelRatio(DETAIL)
        with QPainter(image) as painter:
            self.paint(painter)
        image.setDevicePixelRatio(1)
        _set_resolution(image, self.dpi * DETAIL)  # so that a document shows it at its true size
        return image

    def png(self) -> bytes:
        buffer = _open_buffer()
        self.image().save(buffer, "PNG")  # type: ignore[call-overload]
        return _contents(buffer)

    def svg(self) -> bytes:
        buffer = _open_buffer()
        device = QSvgGenerator(QSvgGenerator.SvgVersion.Svg11)  # the default cannot clip
        device.setOutputDevice(buffer)
        device.setResolution(self.dpi)
        device.setSize(self.size)
        device.setViewBox(QRect(0, 0, self.size.width(), self.size.height()))
        device.setTitle(one_line(self.title) or "Loopwright")
        device.setDescription("Drawn by Loopwright")
        with QPainter(device) as painter:
            self.paint(painter)
        return _contents(buffer)

    def pdf(self, paper: QPageSize | None = None) -> bytes:
        """One page: the picture's own size, or else scaled to fit the paper."""
        buffer = _open_buffer()
        device = QPdfWriter(buffer)
        device.setResolution(self.dpi)
        device.setTitle(one_line(self.title))
        device.setCreator("Loopwright")
        own = QSizeF(self.size) * (POINTS_PER_INCH / self.dpi)
        exactly = QPageSize.SizeMatchPolicy.ExactMatch
        device.setPageSize(paper or QPageSize(own, QPageSize.Unit.Point, "", exactly))
        device.setPageMargins(QMarginsF())
        scale = min(device.width() / self.size.width(), device.height() / self.size.height())
        with QPainter(device) as painter:
            painter.translate((device.width() - scale * self.size.width()) / 2, 0)
            painter.scale(scale, scale)
            self.paint(painter)
        return _contents(buffer)


def _set_resolution(image: QImage, dpi: int) -> None:
    image.setDotsPerMeterX(round(dpi / METRES_PER_INCH))
    image.setDotsPerMeterY(round(dpi / METRES_PER_INCH))


def _open_buffer() -> QBuffer:
    buffer = QBuffer()
    buffer.open(QBuffer.OpenModeFlag.WriteOnly)
    return buffer


def _contents(buffer: QBuffer) -> bytes:
    return bytes(buffer.data().data())
