"""Tells those whom the edge of the road data cuts off from those who have no way out."""

from __future__ import annotations

import geopandas as gpd
import numpy as np
import shapely

from ...core.progress import Progress
from ...core.summary import NOBODY
from ...core.words import listed, vehicles
from ...graph.shortest import reachable
from ..streets import Streets

# A road that stops this near to the outline of the data may have been cut there. A judgement: a longer reach finds
# more cuts in a ragged extract, but takes more true dead ends for them.
_EDGE_M = 200.0
_PLACES_NAMED = 3


def with_clipped(
    origins: gpd.GeoDataFrame, streets: Streets, exits: gpd.GeoDataFrame, progress: Progress
) -> gpd.GeoDataFrame:
    """The origins, with `clipped`: their vehicles, if they can drive to no exit but only to the edge of the data."""
    is_open = streets.links.cap_vph.to_numpy() > 0
    tail = streets.tail[is_open]
    head = streets.head[is_open]
    has_way_out = reachable(streets.node_count, head, tail, streets.nodes(exits.node.to_numpy()))
    homes = streets.nodes(origins.node.to_numpy())
    if has_way_out[homes].all():
        return origins.assign(clipped=0.0)

    roads = streets.is_first_of_road
    road_count = np.bincount(np.r_[streets.tail[roads], streets.head[roads]], minlength=streets.node_count)
    dead_ends = np.flatnonzero((road_count == 1) & ~has_way_out)
    at_edge = shapely.dwithin(streets.outline.boundary, shapely.points(streets.xy[dead_ends]), _EDGE_M)
    reaches_edge = reachable(streets.node_count, head, tail, dead_ends[at_edge])
    clipped = origins.vehicles.where((reaches_edge & ~has_way_out)[homes], 0.0)
    if clipped.sum() > NOBODY:
        places = listed(clipped[clipped > 0].groupby(origins["name"]).sum().nlargest(_PLACES_NAMED).index)
        progress.warn(
            f"The streets of {vehicles(clipped.sum())}, round {places}, lead only to the edge of the road data. The "
            "extract may be clipped across their way out: give roads that reach farther."
        )
    return origins.assign(clipped=clipped)
