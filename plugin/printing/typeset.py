"""Fits text to its box, since a layout's label silently drops what does not fit."""

from __future__ import annotations

import textwrap
from collections.abc import Iterable
from typing import NamedTuple

from qgis.PyQt.QtCore import QRectF, Qt
from qgis.PyQt.QtGui import QFont, QFontMetricsF

_PIXELS = 100  # fonts are measured this large, for exact widths
_MM_PER_POINT = 25.4 / 72
_SAFE_SHARE = 0.94  # of a box; QGIS versions wrap and space lines a little differently
_MOST_LETTERS = 500  # of a paragraph that is kept on one page


class Box(NamedTuple):
    """A place for text on the page, in millimetres."""

    left: float
    top: float
    width: float
    height: float
    points: int = 10
    bold: bool = False

    @property
    def rectangle(self) -> QRectF:
        return QRectF(self.left, self.top, self.width, self.height)

    @property
    def font(self) -> QFont:
        font = QFont()
        font.setPointSize(self.points)
        font.setBold(self.bold)
        return font

    def holds(self, text: str) -> bool:
        """Whether the text fits when it is wrapped."""
        font, scale = self.font, _SAFE_SHARE * _PIXELS / (self.points * _MM_PER_POINT)
        font.setPixelSize(_PIXELS)
        room = QRectF(0, 0, self.width * scale, self.height * scale)
        needed = QFontMetricsF(font).boundingRect(room, Qt.TextFlag.TextWordWrap, text)
        return bool(needed.height() <= room.height())

    def shortened(self, text: str) -> str:
        """As much of a heading as fits."""
        while not self.holds(text):
            text = text[:-2] + "…"
        return text

    def pages(self, paragraphs: Iterable[str]) -> list[str]:
        """All of the text, in as many boxes as it takes."""
        pages = [""]
        for paragraph in paragraphs:
            for part in [paragraph] if self.holds(paragraph) else textwrap.wrap(paragraph, _MOST_LETTERS):
                if self.holds(longer := f"{pages[-1]}\n\n{part}".lstrip()):
                    pages[-1] = longer
                else:
                    pages.append(part)
        return pages
