"""The places that the planner wants out first, such as a hospital or a bus depot."""

from __future__ import annotations

from pathlib import Path

import geopandas as gpd
import numpy as np
import shapely

from ...core.errors import InputError
from ...files.features import numbers, projected, read_features
from ..streets import OFF_NET_M

# The weight of a marked origin, against 1 for the rest, where the layer gives none. A judgement: a larger weight lets
# these places delay everyone else more.
USUAL_PRIORITY = 10.0


def with_priorities(origins: gpd.GeoDataFrame, source: Path) -> gpd.GeoDataFrame:
    """The origins with a `priority`. A feature marks the origins in it or, if it has none, the nearest one."""
    frame = projected(read_features(source, ("point", "polygon")), origins.crs, source)
    if any(name.lower() == "priority" for name in frame):
        weights = numbers(frame, "priority", source, blank=USUAL_PRIORITY, least=1)
    else:
        weights = np.full(len(frame), USUAL_PRIORITY)
    index = shapely.STRtree(origins.geometry.to_numpy())
    priority = np.ones(len(origins))
    for row, (shape, weight) in enumerate(zip(frame.geometry, weights, strict=True), 1):
        marked = index.query(shape, predicate="intersects")
        if not len(marked):
            marked = index.query_nearest(shape, max_distance=OFF_NET_M)
        if not len(marked):
            raise InputError(f"{source}: nobody starts within 1 km of feature {row}. Add its people to the population.")
        priority[marked] = np.maximum(priority[marked], weight)
    return origins.assign(priority=priority)
