"""Record the README's pictures from the real window: `python packaging/animate.py`."""

from __future__ import annotations

import math
import os
import tempfile
from pathlib import Path

from PIL import Image
from PySide6.QtCore import QEvent, QPointF, Qt
from PySide6.QtGui import QColor, QImage, QMouseEvent, QPainter
from PySide6.QtWidgets import QApplication

from loopwright_app.launch import make_window
from loopwright_app.plots.canvas import Canvas
from loopwright_app.window import Window

PICTURES = Path(__file__).resolve().parent.parent / "docs" / "pictures"
SIZE = (1366, 740)
FRAMES, FRAME_MS = 30, 70  # of each drag
# A canvas, the marker to take hold of, and how far to swing it, in pixels.
DRAGS = (("bode-magnitude", "Move pole", -55 + 0j), ("locus", "Move zero", -45 + 0j))
POINTER = (0j, 17j, 4 + 13j, 7 + 19j, 9.5 + 18j, 7 + 12j, 12 + 12j)


def main() -> None:
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    PICTURES.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as home:
        os.environ["LOOPWRIGHT_HOME"] = home
        window = make_window()
        window.resize(*SIZE)
        window.show()
        photograph(window).save(PICTURES / "window.png", optimize=True)
        frames = [frame for drag in DRAGS for frame in record(window, *drag)]
    palette = frames[0].quantize(128, Image.Quantize.FASTOCTREE)
    first, *rest = (frame.quantize(palette=palette, dither=Image.Dither.NONE) for frame in frames)
    first.save(PICTURES / "drag.gif", save_all=True, append_images=rest, duration=FRAME_MS, loop=0)


def record(window: Window, name: str, grip: str, swing: complex) -> list[Image.Image]:
    canvas = next(each for each in window.findChildren(Canvas) if each.name == name)

    def held() -> complex:
        return next(spot.pixel for spot in canvas.sketch.spots if spot.grip.name == grip)

    start = held()
    send(canvas, QEvent.Type.MouseButtonPress, start)
    frames = []
    for index in range(1, FRAMES + 1):
        pixel = start + swing * math.sin(math.pi * index / FRAMES) ** 2
        send(canvas, QEvent.Type.MouseMove, pixel)
        pixel = complex(pixel.real, held().imag)  # a hand follows the marker along its curve
        send(canvas, QEvent.Type.MouseMove, pixel)
        at = canvas.position_of(pixel)
        frames.append(photograph(window, canvas.mapTo(window, at)))
    send(canvas, QEvent.Type.MouseButtonRelease, start)
    return frames


def send(canvas: Canvas, kind: QEvent.Type, pixel: complex) -> None:
    at, left = canvas.position_of(pixel), Qt.MouseButton.LeftButton
    event = QMouseEvent(kind, at, at, left, left, Qt.KeyboardModifier.NoModifier)
    QApplication.sendEvent(canvas.viewport(), event)


def photograph(window: Window, pointer: QPointF | None = None) -> Image.Image:
    for _ in range(3):
        QApplication.processEvents()
    picture = window.grab().toImage().convertToFormat(QImage.Format.Format_RGBA8888)
    if pointer is not None:
        with QPainter(picture) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setBrush(QColor("white"))
            painter.drawPolygon([pointer + QPointF(each.real, each.imag) for each in POINTER])
    size = picture.width(), picture.height()
    return Image.frombytes("RGBA", size, bytes(picture.constBits())).convert("RGB")


if __name__ == "__main__":
    main()
