"""Build a standalone folder in dist/. Run it through `python packaging/run.py bundle`."""

from __future__ import annotations

import shutil
import subprocess
import sys
from pathlib import Path

from PIL import Image
from PySide6.QtGui import QImage, QPainter
from PySide6.QtSvg import QSvgRenderer

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent
BUILD, FOLDER = ROOT / "build", ROOT / "dist" / "loopwright"
ICON = ROOT / "resources" / "loopwright_resources" / "icons" / "loopwright.svg"
ICON_PIXELS = 512


def main() -> int:
    draw_icons()
    if sys.platform == "linux" and not shutil.which("objdump"):
        sys.exit("PyInstaller needs objdump. Install the package binutils, then run this again.")
    pyinstaller = [sys.executable, "-m", "PyInstaller", "--noconfirm", "--log-level", "WARN"]
    print("==> Building. This takes a few minutes.", flush=True)
    if status := subprocess.call([*pyinstaller, str(HERE / "loopwright.spec")], cwd=ROOT):
        return status
    extras = {
        "linux": [ICON, *(HERE / "linux").iterdir()],
        "win32": [*(HERE / "windows").iterdir()],
    }
    for path in [ROOT / "LICENSE", *extras.get(sys.platform, [])]:
        shutil.copy(path, FOLDER)
    print(f"==> Built {FOLDER.with_name('Loopwright.app') if sys.platform == 'darwin' else FOLDER}")
    return 0


def draw_icons() -> None:
    """The icon as Windows and macOS want it."""
    BUILD.mkdir(exist_ok=True)
    picture = QImage(ICON_PIXELS, ICON_PIXELS, QImage.Format.Format_ARGB32)
    picture.fill(0)
    with QPainter(picture) as painter:
        QSvgRenderer(str(ICON)).render(painter)
    picture.save(str(BUILD / "loopwright.png"))
    with Image.open(BUILD / "loopwright.png") as image:
        image.save(BUILD / "loopwright.ico")
        image.save(BUILD / "loopwright.icns")


if __name__ == "__main__":
    sys.exit(main())
