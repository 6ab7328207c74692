"""The town's school, care home and depot."""

from __future__ import annotations

import geopandas as gpd
import shapely


def facilities() -> gpd.GeoDataFrame:
    """A school on School Street, and a care home on Market Street."""
    fields = {
        "name": ["Merrow School", "Heron House"],
        "kind": ["school", "nursing_home"],
        "people": [320, 24],
        "wheelchair": [0, 10],
        "bedridden": [0, 4],
    }
    return gpd.GeoDataFrame(fields, geometry=shapely.points([(1500, -340), (1750, 1500)]))


def fleet() -> gpd.GeoDataFrame:
    """One depot, on the high ground by Ridge Road."""
    fields = {
        "name": "Ridge Road depot",
        "kind": ["bus", "van", "ambulance"],
        "count": [20, 3, 2],
        "seats": [45, 4, 2],
        "ready_min": [30, 30, 15],
    }
    return gpd.GeoDataFrame(fields, geometry=shapely.points([(5330, -1900)] * 3))
