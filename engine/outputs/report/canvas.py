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

from ...core.arrays import FloatArray
from .pictures import INK, Key, Picture, embedded
from .units import Units

# The sizes here are judgements of what reads well on a page.
_WIDTH_IN = 8.5
_POINTS_PER_IN = 72
# The margin round the features in focus, as a share of their longer side, and at least. More shows more of the
# surroundings, and the plan smaller.
_MARGIN_SHARE = 0.06
_MIN_MARGIN_M = 200
# A map's height as a share of its width. A wider range fits long areas better, but gives thin strips or fills a page.
_MIN_ASPECT = 0.45
_MAX_ASPECT = 0.8

# A badge is a number in a circle. A spot is free for one if no feature or other badge is within this many points.
_BADGE_CLEARANCE_PT = 16
# The spots to try, in points from the feature: nine on an inner ring, then nine on an outer one.
_BADGE_OFFSETS_PT = np.array(
    [(radius * math.cos(angle), radius * math.sin(angle)) for radius in (18, 34) for angle in np.arange(0.6, 6.8, 0.7)]
)

# The scale bar is the longest round length that fits this many times across the map, give or take rounding.
_SCALE_BARS_ACROSS = 5
_SCALE_TOLERANCE = 1.001
# Where the bar and its text are, as shares of the map's width and height.
_SCALE_LEFT = 0.02
_SCALE_BAR_Y = 0.025
_SCALE_TEXT_Y = 0.045

_MARKERS = {"dot": "o", "square": "s", "diamond": "D", "cross": "X", "triangle": "^"}


class Canvas:
    """A map. What is drawn later lies on top.

    Each drawing method takes the `text` of its entry in the legend. An empty text or layer gives no entry.
    """

    def __init__(self, focus: Iterable[gpd.GeoDataFrame], units: Units) -> None:
        """The map shows all of the `focus` layers."""
        shown = [layer for layer in focus if len(layer)]
        geometries = np.concatenate([layer.geometry.to_numpy() for layer in shown])
        west, south, east, north = shapely.total_bounds(geometries)
        self.to_scale = bool(shown[0].crs)
        margin = _MARGIN_SHARE * max(east - west, north - south)
        if self.to_scale:
            margin = max(margin, _MIN_MARGIN_M)
        elif margin == 0:  # a single point
            margin = 1
        width = east - west + 2 * margin
        height = north - south + 2 * margin
        aspect = float(np.clip(height / width, _MIN_ASPECT, _MAX_ASPECT))
        self.width = max(width, height / aspect)  # in the layers' units, which are metres if the map is to scale

        self.figure = Figure((_WIDTH_IN, _WIDTH_IN * aspect))
        self.axes = self.figure.add_axes((0, 0, 1, 1))
        self.axes.set_axis_off()
        from_centre = np.array([-0.5, 0.5]) * self.width
        self.axes.set(xlim=(west + east) / 2 + from_centre, ylim=(south + north) / 2 + from_centre * aspect)
        self.units = units
        self.legend: list[Key] = []
        self._zorder = 0

    def areas(self, layer: gpd.GeoDataFrame, colour: str, text: str) -> None:
        """Fill polygons."""
        polygons = shapely.get_parts(shapely.orient_polygons(layer.geometry.to_numpy()))
        rings = [Path(shapely.get_coordinates(ring), closed=True) for ring in shapely.get_rings(polygons)]
        outline = Path.make_compound_path(*rings)
        zorder = self._add_layer(layer, Key("area", colour, text))
        self.axes.add_artist(PathPatch(outline, facecolor=colour, edgecolor="white", linewidth=0.5, zorder=zorder))

    def lines(self, layer: gpd.GeoDataFrame, colour: str, widths: Any, text: str) -> None:
        """Draw lines, with one width in points or one for each."""
        points, line_of_point = shapely.get_coordinates(layer.geometry.to_numpy(), return_index=True)
        line_starts = np.searchsorted(line_of_point, np.arange(1, len(layer)))
        lines = np.split(points, line_starts)
        zorder = self._add_layer(layer, Key("line", colour, text))
        if len(layer):
            collection = LineCollection(lines, colors=colour, linewidths=widths, capstyle="round", zorder=zorder)
            self.axes.add_artist(collection)

    def points(self, layer: gpd.GeoDataFrame, mark: str, colour: str, size: float, text: str) -> None:
        """Mark a point on each feature. `mark` is a key of `_MARKERS`, and `size` is its area in square points."""
        x, y = shapely.get_coordinates(layer.representative_point().to_numpy()).T
        zorder = self._add_layer(layer, Key(mark, colour, text))
        outline_pt = size / 80
        marker = _MARKERS[mark]
        self.axes.scatter(x, y, size, colour, marker=marker, edgecolors="white", linewidths=outline_pt, zorder=zorder)

    def numbers(self, layer: gpd.GeoDataFrame, field: str, colour: str, text: str) -> None:
        """Put each feature's number, from `field`, in a badge beside it."""
        style: dict[str, Any] = {
            "zorder": self._add_layer(layer, Key("badge", colour, text)),
            "bbox": {"boxstyle": "circle,pad=0.25", "facecolor": "white", "edgecolor": colour, "linewidth": 1.5},
            "arrowprops": {"arrowstyle": "-", "color": colour, "shrinkB": 0},
        }
        layer = layer[layer.geometry.notna()]
        places = shapely.get_coordinates(layer.representative_point().to_numpy())
        occupied = places
        for number, place in zip(layer[field], places, strict=True):
            spot = self._badge_spot(place, occupied)
            occupied = np.vstack([occupied, spot])
            label = f"{number:.0f}"
            self.axes.annotate(label, place, tuple(spot), ha="center", va="center", size=8, weight="bold", **style)

    def picture(self, title: str, caption: str = "") -> Picture:
        """The finished map."""
        if self.to_scale:
            self._scale_bar()
        note = "North is up." if self.to_scale else "This network has no coordinate system, so the map has no scale."
        return Picture(title, embedded(self.figure, raster=True), self.legend, f"{caption} {note}".strip())

    def _add_layer(self, layer: gpd.GeoDataFrame, key: Key) -> int:
        """Enter a layer in the legend, and return the z-order that puts it on top."""
        if key.text and len(layer):
            self.legend.append(key)
        self._zorder += 1
        return self._zorder

    def _badge_spot(self, place: FloatArray, occupied: FloatArray) -> FloatArray:
        """The first free spot round a place. If none is free, the one that is furthest from the occupied points."""
        map_units_per_pt = self.width / _WIDTH_IN / _POINTS_PER_IN
        spots = place + map_units_per_pt * _BADGE_OFFSETS_PT
        clearance_pt = cdist(spots, occupied).min(axis=1) / map_units_per_pt
        best = np.argmax(clearance_pt.clip(max=_BADGE_CLEARANCE_PT))
        return np.asarray(spots[best])

    def _scale_bar(self) -> None:
        """Draw a bar of 1, 2 or 5 times a power of ten, in the reader's kilometres or miles."""
        map_width = self.width / 1000 * self.units.per_km
        max_length = map_width / _SCALE_BARS_ACROSS
        power_of_ten = 10.0 ** math.floor(math.log10(max_length))
        round_lengths = [step * power_of_ten for step in (1, 2, 5)]
        length = max(length for length in round_lengths if length <= max_length * _SCALE_TOLERANCE)

        style: dict[str, Any] = {"transform": self.axes.transAxes, "color": INK, "zorder": self._zorder + 1}
        ends_x = [_SCALE_LEFT, _SCALE_LEFT + length / map_width]
        self.axes.plot(ends_x, [_SCALE_BAR_Y, _SCALE_BAR_Y], linewidth=3, solid_capstyle="butt", **style)
        unit = self.units.length.removesuffix("s") if length == 1 else self.units.length
        backing = {"color": "white", "alpha": 0.8, "pad": 1}
        self.axes.text(_SCALE_LEFT, _SCALE_TEXT_Y, f"{length:g} {unit}", size=9, bbox=backing, **style)
