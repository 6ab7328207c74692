"""Census-like areas, with people in proportion to their streets."""

from __future__ import annotations

import geopandas as gpd
import numpy as np
import shapely
from scipy.cluster.vq import kmeans2

from .coast import island, mainland, zones
from .shapes import Road

_PEOPLE_IN_ZONES = 45_000
_AREAS = 60


def census_areas(roads: list[Road], random: np.random.Generator) -> gpd.GeoDataFrame:
    """Areas with an `area_id` and `people`. They follow the streets, not the zones."""
    streets = np.array([road.line for road in roads if road.is_street])
    middles = shapely.line_interpolate_point(streets, 0.5, normalized=True)
    xy = shapely.get_coordinates(middles)
    centres, _ = kmeans2(xy, xy[random.choice(len(xy), _AREAS, replace=False)], minit="matrix")
    settled = shapely.union_all(shapely.buffer(middles, 320, quad_segs=3)).buffer(200).buffer(-300).simplify(25)
    cells = shapely.get_parts(shapely.voronoi_polygons(shapely.multipoints(centres), extend_to=settled))
    areas = shapely.intersection(cells, settled.intersection(mainland()).union(island()))

    street, area = shapely.STRtree(areas).query(middles, predicate="within")
    weight = shapely.length(streets[street]) * random.uniform(0.7, 1.3, len(areas))[area]
    weight *= _PEOPLE_IN_ZONES / weight[shapely.within(middles[street], zones().union_all().buffer(1))].sum()
    people = np.bincount(area, weight, len(areas)).round().astype(int)
    return gpd.GeoDataFrame({"area_id": np.arange(1, len(areas) + 1), "people": people}, geometry=areas)
