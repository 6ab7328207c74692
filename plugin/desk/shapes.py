"""Hazard shapes in longitude and latitude, measured on the ellipsoid so that no map projection stretches them."""

from __future__ import annotations

import math
from collections.abc import Sequence

from qgis.core import QgsCoordinateReferenceSystem, QgsDistanceArea, QgsGeometry, QgsPointXY

from ...engine.core.errors import InputError

DEGREES = "EPSG:4326"
_STEP_DEG = 5.0


def degrees() -> QgsCoordinateReferenceSystem:
    """The CRS of everything that is drawn."""
    return QgsCoordinateReferenceSystem(DEGREES)


def _arc(centre: QgsPointXY, radius_m: float, first_deg: float, last_deg: float) -> list[QgsPointXY]:
    """Points clockwise from one bearing to another."""
    earth = QgsDistanceArea()
    earth.setEllipsoid("EPSG:7030")
    steps = max(1, math.ceil((last_deg - first_deg) / _STEP_DEG))
    bearings = (first_deg + (last_deg - first_deg) * step / steps for step in range(steps + 1))
    return [earth.computeSpheroidProject(centre, radius_m, math.radians(bearing % 360)) for bearing in bearings]


def polygon(corners: Sequence[QgsPointXY], hole: Sequence[QgsPointXY] = ()) -> QgsGeometry:
    """The area within the corners, or an InputError if they enclose none."""
    shape = QgsGeometry.fromPolygonXY([list(ring) for ring in (corners, hole) if ring])
    if len(corners) < 3:
        raise InputError("A zone needs three corners or more. Click each one, then right-click to finish.")
    if shape.boundingBox().width() > 180:
        raise InputError("A zone cannot cross the 180th meridian or span half the globe. Draw a smaller one.")
    if not shape.isGeosValid():
        raise InputError("The zone's edges cross each other. Draw it again, with the corners in order round it.")
    return shape


def rings(centre: QgsPointXY, radii_m: Sequence[float]) -> list[QgsGeometry]:
    """A disc, then a ring out to each further radius."""
    circles = [_arc(centre, radius_m, 0, 360)[:-1] for radius_m in radii_m]
    return [polygon(circle, circles[k - 1] if k else ()) for k, circle in enumerate(circles)]


def keyhole(
    centre: QgsPointXY, radius_m: float, reach_m: float, wind_from_deg: float, width_deg: float
) -> list[QgsGeometry]:
    """A disc, and a sector on the side that the wind blows towards. They overlap, so no sliver is left between."""
    if reach_m <= radius_m:
        raise InputError("The keyhole's downwind reach must be longer than its radius.")
    first, last = (wind_from_deg + 180 + side * width_deg / 2 for side in (-1, 1))
    (disc,) = rings(centre, [radius_m])
    return [disc, polygon([centre, *_arc(centre, reach_m, first, last)])]
