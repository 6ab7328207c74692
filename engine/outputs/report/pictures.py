"""Turns a figure into a picture inside the page.

No name is ever drawn: a font may lack its letters. Pictures carry numbers, and the page has the names as text.
"""

from __future__ import annotations

import base64
import io
from collections.abc import Mapping
from typing import NamedTuple

import pandas as pd
from matplotlib.figure import Figure

Layers = Mapping[str, pd.DataFrame]

# Okabe and Ito's colours, which stay apart for the colour-blind.
BLUE = "#0072b2"
GREEN = "#009e73"
VERMILION = "#d55e00"
AMBER = "#e69f00"
PURPLE = "#b0408a"
INK = "#1c2530"

_MAP_DPI = 180  # a judgement between a sharp print and a small page


class Key(NamedTuple):
    """An entry of a legend. `mark` is a class of the page's style sheet."""

    mark: str
    colour: str
    text: str


class Picture(NamedTuple):
    """A map or a chart."""

    title: str
    source: str  # a data URL
    legend: list[Key]
    caption: str = ""


def embedded(figure: Figure, *, raster: bool) -> str:
    """The figure as a data URL: PNG if `raster`, or else SVG. Maps are rasters, so more roads do not enlarge them."""
    data = io.BytesIO()
    if raster:
        media_type = "image/png"
        figure.savefig(data, format="png", dpi=_MAP_DPI, metadata={"Software": None})
    else:
        media_type = "image/svg+xml"
        figure.savefig(data, format="svg", metadata={"Date": None, "Creator": None})
    encoded = base64.b64encode(data.getvalue()).decode()
    return f"data:{media_type};base64,{encoded}"
