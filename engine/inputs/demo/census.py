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
_DENSITY_RANGE = (0.7, 1.3)  # of an area's people per metre of street, against the mean


def census_areas(roads: list[Road], rng: np.random.Generator) -> gpd.GeoDataFrame:
    """Areas with an `area_id` and `people`. They follow the streets, not the zones."""
    streets = np.array([road.line for road in roads if road.is_street])
    middles = shapely.line_interpolate_point(streets, 0.5, normalized=True)
    xy = shapely.get_coordinates(middles)

    # The areas are the Voronoi cells round clusters of streets, trimmed to the settled land.
    first_centres = xy[rng.choice(len(xy), _AREAS, replace=False)]
    centres, _ = kmeans2(xy, first_centres, minit="matrix")
    near_streets = shapely.union_all(shapely.buffer(middles, 320, quad_segs=3))
    settled = near_streets.buffer(200).buffer(-300).simplify(25)  # growing and then shrinking it closes the gaps
    cells = shapely.get_parts(shapely.voronoi_polygons(shapely.multipoints(centres), extend_to=settled))
    areas = shapely.intersection(cells, settled.intersection(mainland()).union(island()))

    street, area = shapely.STRtree(areas).query(middles, predicate="within")
    density = rng.uniform(*_DENSITY_RANGE, len(areas))
    weight = shapely.length(streets[street]) * density[area]
    in_zones = shapely.within(middles[street], zones().union_all().buffer(1))
    weight *= _PEOPLE_IN_ZONES / weight[in_zones].sum()
    people = np.bincount(area, weight, len(areas)).round().astype(int)
    return gpd.GeoDataFrame({"area_id": np.arange(1, len(areas) + 1), "people": people}, geometry=areas)
