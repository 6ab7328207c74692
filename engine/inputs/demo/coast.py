"""The town's land, and the zones that a storm surge reaches."""

from __future__ import annotations

from functools import cache

import geopandas as gpd
import shapely

from .shapes import Road, curve

_SLIVER_M2 = 1
_HINTERLAND = ((18_000, 13_000), (18_000, -13_000))
# fmt: off
_SHORE = (
    (-1500, -9000), (-1150, -7200), (-900, -5900), (-250, -4700), (50, -3500), (-120, -2400), (150, -1400),
    (330, -750), (-50, -150), (-150, 700), (120, 1500), (420, 2100), (100, 2800), (-150, 3700), (-500, 4700),
    (-1250, 5700), (-1450, 7200), (-2000, 9000),
)
_ISLAND = (
    (-1750, -4300), (-2250, -3500), (-2600, -2000), (-2750, -300), (-2680, 1400), (-2400, 3000), (-1900, 4050),
    (-1600, 3700), (-1620, 2700), (-1800, 1700), (-1680, 600), (-1600, -400), (-1780, -1500), (-1550, -2600),
    (-1500, -3700), (-1750, -4300),
)
# Each zone's lead time in minutes, and its inland edge from south to north.
_ZONES = {
    "A": (90, ((-1200, -4900), (300, -4200), (620, -3000), (560, -2000), (1050, -900), (620, 200), (600, 1100),
               (1150, 2100), (650, 3100), (200, 4200), (-1200, 4900))),
    "B": (150, ((-1500, -5400), (600, -4650), (1350, -3300), (1400, -2000), (1850, -800), (1500, 400), (1650, 1400),
                (1900, 2300), (1300, 3500), (500, 4650), (-1500, 5300))),
    "C": (210, ((-1800, -5900), (900, -5150), (2250, -3900), (2700, -2300), (3050, -900), (2850, 400), (3000, 1600),
                (2800, 2900), (2050, 4100), (800, 5150), (-1800, 5750))),
}
# fmt: on


@cache
def mainland() -> shapely.Polygon:
    """The land east of the bay."""
    return shapely.Polygon([(-2300, -13_000), *curve(*_SHORE).coords, (-3200, 13_000), *_HINTERLAND])


@cache
def island() -> shapely.Polygon:
    """The barrier island."""
    return shapely.Polygon(curve(*_ISLAND).coords)


def land() -> gpd.GeoDataFrame:
    """The backdrop for a map."""
    return gpd.GeoDataFrame({"name": ["Port Merrow", "Tern Island"]}, geometry=[mainland(), island()])


def coastline() -> list[Road]:
    """The shores as OpenStreetMap has them. They tell a road that ends at the water from one that leaves the map."""
    return [Road(curve(*shore), {"natural": "coastline"}) for shore in (_SHORE, _ISLAND)]


def zones() -> gpd.GeoDataFrame:
    """Zones A to C. Like official zones they leave out the water, and so the bridges."""
    reach_a, reach_b, reach_c = (
        shapely.Polygon(curve(*edge).coords).intersection(mainland()) for _, edge in _ZONES.values()
    )
    bands = [reach_a.union(island()), reach_b.difference(reach_a), reach_c.difference(reach_b)]
    lead_min = [lead for lead, _ in _ZONES.values()]
    shapes = [_without_slivers(band) for band in bands]
    return gpd.GeoDataFrame({"zone": list(_ZONES), "lead_min": lead_min}, geometry=shapes)


def _without_slivers(shape: shapely.Geometry) -> shapely.MultiPolygon:
    return shapely.MultiPolygon([part for part in shapely.get_parts(shape) if part.area > _SLIVER_M2])
