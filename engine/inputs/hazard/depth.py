"""Risk bands for a hazard with no zones or lead times: the distance to safety by road."""

from __future__ import annotations

from itertools import pairwise

import contourpy
import geopandas as gpd
import numpy as np
import shapely
from scipy.ndimage import gaussian_filter
from scipy.spatial import cKDTree

from ...core.arrays import FloatArray, IntArray
from ..streets import Streets
from .zones import risk_layer

# All of these are judgements.
_MAX_BANDS = 5  # more bands grade the risk more finely, but cut the roads into more links
_NARROWEST_BAND_M = 100  # keeps a small hazard from being cut into slivers
_DEEPEST_QUANTILE = 0.98  # the bands span this share of the nodes, so that a few remote ones do not widen them all
_GRID_CELLS = 250  # along the longer side of the hazard: more give finer contours, and take longer
_SMOOTHING_CELLS = 3  # the standard deviation of the blur: more gives cleaner contours that follow the roads less

_NO_UPPER_LIMIT_M = 1e12


def depth_bands(streets: Streets, exits: IntArray, hazard: shapely.Geometry) -> gpd.GeoDataFrame:
    """Risk bands of equal width in depth, which is the distance by road to the nearest exit.

    A shoreline is on the edge of the hazard, and yet deep in it if the drive from there is long.
    """
    depth_m = streets.towards(exits, streets.links.cap_vph.to_numpy() > 0, "length_m").cost
    known = np.isfinite(depth_m) & streets.touched(streets.links.level.to_numpy() > 0)
    deepest_m = np.quantile(depth_m[known], _DEEPEST_QUANTILE) if known.any() else 0.0
    width_m = _round_up(max(deepest_m / _MAX_BANDS, _NARROWEST_BAND_M))
    limits_m = np.arange(0, max(deepest_m, 1), width_m)
    if len(limits_m) == 1:
        return risk_layer([hazard], [np.nan], [""], streets.links.crs)

    surface = _depth_surface(streets.xy[known], depth_m[known], hazard)
    deeper = [hazard]  # for each limit, the part of the hazard that is at least that deep
    for limit_m in limits_m[1:]:
        past_limit = _contour_polygons(*surface.filled(limit_m, _NO_UPPER_LIMIT_M))
        deeper.append(deeper[-1].intersection(past_limit))
    shapes = [outer.difference(inner) for outer, inner in pairwise([*deeper, shapely.Polygon()])]
    names = [f"{low / 1000:g} to {high / 1000:g} km from safety" for low, high in pairwise(limits_m)]
    names.append(f"Over {limits_m[-1] / 1000:g} km from safety")
    return risk_layer(shapes, [np.nan] * len(shapes), names, streets.links.crs)


def _depth_surface(node_xy: FloatArray, depth_m: FloatArray, hazard: shapely.Geometry) -> contourpy.ContourGenerator:
    """A smoothed grid over the hazard. A cell's depth is that of the nearest node, plus the distance to that node."""
    west, south, east, north = hazard.bounds
    cell_m = max(east - west, north - south) / _GRID_CELLS
    # The grid reaches at least two cells past the hazard on every side.
    x = np.arange(west - 2 * cell_m, east + 3 * cell_m, cell_m)
    y = np.arange(south - 2 * cell_m, north + 3 * cell_m, cell_m)
    away_m, nearest = cKDTree(node_xy).query(np.stack(np.meshgrid(x, y), axis=-1))
    smoothed_m = gaussian_filter(depth_m[nearest] + away_m, _SMOOTHING_CELLS)
    return contourpy.contour_generator(x, y, smoothed_m, fill_type="OuterOffset")


def _round_up(metres: float) -> float:
    """Round up to a multiple of half the leading power of ten: 120 to 150, and 1,700 to 2,000."""
    unit = 10 ** np.floor(np.log10(metres))
    return float(np.ceil(2 * metres / unit) * unit / 2)


def _contour_polygons(points: list[FloatArray], offsets: list[IntArray]) -> shapely.Geometry:
    """A filled contour as one shape. contourpy gives each polygon's corners, and where each of its rings starts."""
    rings = [np.split(corners, starts[1:-1]) for corners, starts in zip(points, offsets, strict=True)]
    return shapely.union_all([shapely.Polygon(outer, holes).buffer(0) for outer, *holes in rings])
