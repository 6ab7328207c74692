"""Chooses a coordinate system in which lengths are true metres."""

from __future__ import annotations

import numpy as np
from pyproj import CRS, Transformer
from pyproj.exceptions import ProjError

from ..core.arrays import FloatArray
from ..core.errors import InputError

_SCALE_TOLERANCE = 0.005


def local_crs(xy: FloatArray, crs: CRS, source: str) -> CRS:
    """`crs` if it measures true metres at the points `xy`, else their UTM zone."""
    x, y = np.quantile(xy, 0.5, axis=0, method="nearest")
    try:
        to_degrees = Transformer.from_crs(crs, 4326, always_xy=True)
    except ProjError as error:
        raise _misplaced(crs, source) from error
    lon, lat = to_degrees.transform(x, y)
    if not (abs(lon) <= 180 and abs(lat) <= 90):
        raise _misplaced(crs, source)
    if crs.is_projected and crs.axis_info[0].unit_conversion_factor == 1:
        globe = CRS(4326).get_geod()
        steps = [to_degrees.transform(x + 100, y), to_degrees.transform(x, y + 100)]
        if globe and all(abs(globe.inv(lon, lat, *step)[2] / 100 - 1) < _SCALE_TOLERANCE for step in steps):
            return crs
    return CRS((32601 if lat >= 0 else 32701) + int((lon + 180) // 6) % 60)


def to_metres(xy: FloatArray, crs: CRS, source: str) -> tuple[FloatArray, CRS]:
    """The points in their local coordinate system, and that system."""
    local = local_crs(xy, crs, source)
    moved = np.column_stack(Transformer.from_crs(crs, local, always_xy=True).transform(xy[:, 0], xy[:, 1]))
    if not np.isfinite(moved).all():
        raise _misplaced(crs, source)
    return moved, local


def _misplaced(crs: CRS, source: str) -> InputError:
    return InputError(
        f"The coordinates in {source} do not fit its coordinate system ({crs.name}). Give it the one it was drawn in."
    )
