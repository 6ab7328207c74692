"""Chooses a coordinate system in which lengths are true metres."""

from __future__ import annotations

import numpy as np
from pyproj import CRS, Transformer
from pyproj.exceptions import ProjError

from ..core.arrays import FloatArray
from ..core.errors import InputError

# The share by which a coordinate system may stretch lengths and still be kept. A smaller share gives truer lengths, but
# moves more layers out of the system that they were drawn in. The value is a judgement.
_SCALE_TOLERANCE = 0.005
_TEST_STEP_M = 100  # the distance over which the stretch is measured
_UTM_NORTH_EPSG = 32601  # zone 1; the other zones follow in order
_UTM_SOUTH_EPSG = 32701
_UTM_ZONES = 60
_UTM_ZONE_DEGREES = 6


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
    in_metres = crs.is_projected and crs.axis_info[0].unit_conversion_factor == 1
    if in_metres and _is_true_to_scale(x, y, to_degrees):
        return crs
    return _utm_zone(lon, lat)


def _is_true_to_scale(x: float, y: float, to_degrees: Transformer) -> bool:
    """Whether a step east and a step north from a point are as long on the ground as on the map."""
    ellipsoid = CRS(4326).get_geod()
    if ellipsoid is None:
        return False
    start = to_degrees.transform(x, y)
    step_ends = [to_degrees.transform(x + _TEST_STEP_M, y), to_degrees.transform(x, y + _TEST_STEP_M)]
    ground_lengths_m = [ellipsoid.inv(*start, *end)[2] for end in step_ends]
    return all(abs(ground_m / _TEST_STEP_M - 1) < _SCALE_TOLERANCE for ground_m in ground_lengths_m)


def _utm_zone(lon: float, lat: float) -> CRS:
    first_zone_epsg = _UTM_NORTH_EPSG if lat >= 0 else _UTM_SOUTH_EPSG
    zones_east = int((lon + 180) // _UTM_ZONE_DEGREES) % _UTM_ZONES
    return CRS(first_zone_epsg + zones_east)


def to_metres(xy: FloatArray, crs: CRS, source: str) -> tuple[FloatArray, CRS]:
    """The points in their local coordinate system, and that system."""
    local = local_crs(xy, crs, source)
    to_local = Transformer.from_crs(crs, local, always_xy=True)
    local_xy = np.column_stack(to_local.transform(xy[:, 0], xy[:, 1]))
    if not np.isfinite(local_xy).all():
        raise _misplaced(crs, source)
    return local_xy, local


def _misplaced(crs: CRS, source: str) -> InputError:
    return InputError(
        f"The coordinates in {source} do not fit its coordinate system ({crs.name}). Give it the one it was drawn in."
    )
