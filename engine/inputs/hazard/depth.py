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

_MAX_BANDS = 5
_CELLS = 250  # along the longer side of the hazard


def depth_bands(streets: Streets, exits: IntArray, hazard: shapely.Geometry) -> gpd.GeoDataFrame:
    """Bands of equal width in road distance. A shoreline is as deep as the drive from it is long."""
    depth_m = streets.towards(exits, streets.links.cap_vph.to_numpy() > 0, "length_m").cost
    known = np.isfinite(depth_m) & streets.touched(streets.links.level.to_numpy() > 0)
    deepest_m = np.quantile(depth_m[known], 0.98) if known.any() else 0.0
    width_m = _round_up(max(deepest_m / _MAX_BANDS, 100))
    limits_m = np.arange(0, max(deepest_m, 1), width_m)
    if len(limits_m) == 1:
        return risk_layer([hazard], [np.nan], [""], streets.links.crs)

    west, south, east, north = hazard.bounds
    cell_m = max(east - west, north - south) / _CELLS
    x, y = (np.arange(low - 2 * cell_m, high + 3 * cell_m, cell_m) for low, high in ((west, east), (south, north)))
    away_m, near = cKDTree(streets.xy[known]).query(np.stack(np.meshgrid(x, y), axis=-1))
    surface = contourpy.contour_generator(
        x, y, gaussian_filter(depth_m[known][near] + away_m, 3), fill_type="OuterOffset"
    )
    deeper = [hazard]
    for limit_m in limits_m[1:]:
        deeper.append(deeper[-1].intersection(_filled(*surface.filled(limit_m, 1e12))))
    shapes = [outer.difference(inner) for outer, inner in pairwise([*deeper, shapely.Polygon()])]
    names = [f"{low / 1000:g} to {high / 1000:g} km from safety" for low, high in pairwise(limits_m)]
    names.append(f"Over {limits_m[-1] / 1000:g} km from safety")
    return risk_layer(shapes, [np.nan] * len(shapes), names, streets.links.crs)


def _round_up(metres: float) -> float:
    unit = 10 ** np.floor(np.log10(metres))
    return float(np.ceil(2 * metres / unit) * unit / 2)


def _filled(points: list[FloatArray], offsets: list[IntArray]) -> shapely.Geometry:
    rings = [np.split(corners, starts[1:-1]) for corners, starts in zip(points, offsets, strict=True)]
    return shapely.union_all([shapely.Polygon(outer, holes).buffer(0) for outer, *holes in rings])
