"""Colours, pens and type sizes, by meaning."""

from __future__ import annotations

import tomllib
from importlib.resources import files
from typing import Literal

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QPalette, QPen

from loopwright_app.lettering import Lettering

Style = Literal["solid", "dashed", "dotted"]
DASHES: dict[Style, list[float]] = {"solid": [], "dashed": [3.5, 1.8], "dotted": [1.2, 2.0]}
INK_STYLES: dict[str, Style] = {"sampled": "dashed"}
CURVE_WIDTH = 2.0  # pixels


class Theme:
    """A set of named inks (see the files in `themes/`) at a size: 1, or more for a projector."""

    def __init__(self, name: str, base_font: QFont, scale: float = 1.0) -> None:
        source = files("loopwright_resources") / "themes" / f"{name}.toml"
        self.name = name
        self.scale = scale
        self.base_font = QFont(base_font)
        self._colours = {
            ink: QColor(value) for ink, value in tomllib.loads(source.read_text("utf-8")).items()
        }
        self._pens: dict[tuple[str, float, Style | None, float], QPen] = {}
        self._dash_pens: dict[tuple[str, float, float], QPen] = {}
        self._washes: dict[tuple[str, float], QColor] = {}
        self.font = self.font_at(1.0)
        self.bold = self.font_at(1.0, bold=True)
        self.small = self.font_at(0.92)
        self.small_metrics = QFontMetricsF(self.small)
        self.small_lettering = Lettering(self.small)

    def font_at(self, size: float, *, bold: bool = False) -> QFont:
        font = QFont(self.base_font)
        font.setPointSizeF(self.base_font.pointSizeF() * size * self.scale)
        font.setBold(bold)
        return font

    def colour(self, ink: str, strength: float = 1.0) -> QColor:
        """An ink, mixed with the paper if weakened. Opaque, so overlapping strokes do not blot."""
        full, paper = self._colours[ink], self._colours["paper"]
        if strength == 1:
            return full
        return QColor.fromRgbF(
            paper.redF() + strength * (full.redF() - paper.redF()),
            paper.greenF() + strength * (full.greenF() - paper.greenF()),
            paper.blueF() + strength * (full.blueF() - paper.blueF()),
        )

    def wash(self, ink: str, opacity: float) -> QColor:
        """A translucent ink, for filling."""
        if (ink, opacity) not in self._washes:
            self._washes[ink, opacity] = QColor(self._colours[ink])
            self._washes[ink, opacity].setAlphaF(opacity)
        return self._washes[ink, opacity]

    def dashes(self, ink: str, width: float, style: Style | None) -> list[float]:
        """The lengths of a dash and of a gap, in pixels; none for a solid line."""
        size = max(width, CURVE_WIDTH) * self.scale
        return [length * size for length in DASHES[style or INK_STYLES.get(ink, "solid")]]

    def pen(
        self, ink: str, width: float = 1.0, style: Style | None = "solid", strength: float = 1.0
    ) -> QPen:
        """A pen `width` pixels wide before scaling. Style None is the ink's own."""
        key = (ink, width, style, strength)
        if key not in self._pens:
            pen = QPen(self.colour(ink, strength), width * self.scale)
            if dashes := self.dashes(ink, width, style):
                pen.setDashPattern([length / pen.widthF() for length in dashes])
                pen.setCapStyle(Qt.PenCapStyle.FlatCap)
            self._pens[key] = pen
        return self._pens[key]

    def dash_pen(self, ink: str, width: float, strength: float) -> QPen:
        """For dashes that are already cut to length."""
        key = (ink, width, strength)
        if key not in self._dash_pens:
            self._dash_pens[key] = QPen(self.pen(ink, width, strength=strength))
            self._dash_pens[key].setCapStyle(Qt.PenCapStyle.FlatCap)
        return self._dash_pens[key]

    def palette(self, paper: str = "paper") -> QPalette:
        role = QPalette.ColorRole
        palette = QPalette(self.colour("window"), self.colour("window"))
        inks = {
            paper: (role.Base, role.ToolTipBase, role.HighlightedText),
            "window": (role.AlternateBase,),
            "text": (role.WindowText, role.Text, role.ButtonText, role.ToolTipText),
            "muted": (role.PlaceholderText,),
            "analog": (role.Highlight, role.Link, role.Accent),
            "border": (role.Mid,),
        }
        for ink, roles in inks.items():
            for each in roles:
                palette.setColor(each, self.colour(ink))
        for each in (role.WindowText, role.Text, role.ButtonText):
            palette.setColor(QPalette.ColorGroup.Disabled, each, self.colour("muted", 0.65))
        return palette
