"""A map to draw on, which keeps its own legend."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import Any

import geopandas as gpd
import numpy as np
import shapely
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from scipy.spatial.distance import cdist

from .pictures import INK, Key, Picture, embedded
from .units import Units

_WIDTH_IN = 8.5
_BADGE_POINTS = 16
_AROUND = np.array(
    [(far * math.cos(turn), far * math.sin(turn)) for far in (18, 34) for turn in np.arange(0.6, 6.8, 0.7)]
)
_MARKERS = {"dot": "o", "square": "s", "diamond": "D", "cross": "X", "triangle": "^"}


class Canvas:
    """What is drawn later lies on top."""

    def __init__(self, focus: Iterable[gpd.GeoDataFrame], units: Units) -> None:
        """The map shows all of the `focus` layers."""
        shown = [layer for layer in focus if len(layer)]
        west, south, east, north = shapely.total_bounds(np.concatenate([layer.geometry.to_numpy() for layer in shown]))
        self.to_scale = bool(shown[0].crs)
        margin = max(0.06 * max(east - west, north - south), 200 * self.to_scale) or 1
        width = east - west + 2 * margin
        height = north - south + 2 * margin
        shape = float(np.clip(height / width, 0.45, 0.8))
        self.width = max(width, height / shape)
        self.figure = Figure((_WIDTH_IN, _WIDTH_IN * shape))
        self.axes = self.figure.add_axes((0, 0, 1, 1))
        self.axes.set_axis_off()
        half = np.array([-0.5, 0.5]) * self.width
        self.axes.set(xlim=(west + east) / 2 + half, ylim=(south + north) / 2 + half * shape)
        self.units = units
        self.legend = list[Key]()
        self._depth = 0

    def areas(self, layer: gpd.GeoDataFrame, colour: str, text: str) -> None:
        """Fill polygons."""
        rings = shapely.get_rings(shapely.get_parts(shapely.orient_polygons(layer.geometry.to_numpy())))
        outline = Path.make_compound_path(*(Path(shapely.get_coordinates(ring), closed=True) for ring in rings))
        style = self._on_top(layer, "area", colour, text)
        self.axes.add_artist(PathPatch(outline, facecolor=colour, edgecolor="white", linewidth=0.5, **style))

    def lines(self, layer: gpd.GeoDataFrame, colour: str, widths: Any, text: str) -> None:
        """Draw lines, with one width in points or one for each."""
        points, line = shapely.get_coordinates(layer.geometry.to_numpy(), return_index=True)
        pieces = np.split(points, np.searchsorted(line, np.arange(1, len(layer))))
        style = self._on_top(layer, "line", colour, text)
        if len(layer):
            self.axes.add_artist(LineCollection(pieces, colors=colour, linewidths=widths, capstyle="round", **style))

    def points(self, layer: gpd.GeoDataFrame, mark: str, colour: str, size: float, text: str) -> None:
        """Mark a point on each feature."""
        x, y = shapely.get_coordinates(layer.representative_point().to_numpy()).T
        style = self._on_top(layer, mark, colour, text)
        self.axes.scatter(x, y, size, colour, marker=_MARKERS[mark], edgecolors="white", linewidths=size / 80, **style)

    def numbers(self, layer: gpd.GeoDataFrame, field: str, colour: str, text: str) -> None:
        """Put each feature's number beside it, in the nearest spot that is free."""
        style = self._on_top(layer, "badge", colour, text)
        box = {"boxstyle": "circle,pad=0.25", "facecolor": "white", "edgecolor": colour, "linewidth": 1.5}
        style |= {"bbox": box, "arrowprops": {"arrowstyle": "-", "color": colour, "shrinkB": 0}}
        layer = layer[layer.geometry.notna()]
        places = shapely.get_coordinates(layer.representative_point().to_numpy())
        point = self.width / _WIDTH_IN / 72
        taken = places
        for number, place in zip(layer[field], places, strict=True):
            room = cdist(spots := place + point * _AROUND, taken).min(axis=1) / point
            spot = spots[np.argmax(room.clip(max=_BADGE_POINTS))]
            taken = np.vstack([taken, spot])
            self.axes.annotate(f"{number:.0f}", place, spot, ha="center", va="center", size=8, weight="bold", **style)

    def picture(self, title: str, caption: str = "") -> Picture:
        """The finished map."""
        if self.to_scale:
            self._scale_bar()
        note = "North is up." if self.to_scale else "This network has no coordinate system, so the map has no scale."
        return Picture(title, embedded(self.figure, raster=True), self.legend, f"{caption} {note}".strip())

    def _on_top(self, layer: gpd.GeoDataFrame, mark: str, colour: str, text: str) -> dict[str, Any]:
        if text and len(layer):
            self.legend.append(Key(mark, colour, text))
        self._depth += 1
        return {"zorder": self._depth}

    def _scale_bar(self) -> None:
        across = self.width / 1000 * self.units.per_km
        power = 10.0 ** math.floor(math.log10(across / 5))
        length = max(step * power for step in (1, 2, 5) if step * power <= across / 5 * 1.001)
        where: dict[str, Any] = {"transform": self.axes.transAxes, "color": INK, "zorder": self._depth + 1}
        self.axes.plot([0.02, 0.02 + length / across], [0.025] * 2, linewidth=3, solid_capstyle="butt", **where)
        text = f"{length:g} {self.units.length.removesuffix('s' * (length == 1))}"
        self.axes.text(0.02, 0.045, text, size=9, bbox={"color": "white", "alpha": 0.8, "pad": 1}, **where)
