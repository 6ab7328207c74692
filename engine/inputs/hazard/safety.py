"""Finds where safety is: main roads outside the hazard that lead on to the wider network without re-entering it."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import shapely

from ...core.arrays import BoolArray
from ...graph.shortest import components, reachable
from ..streets import Streets

WELL_CLEAR_M = 250.0  # from the hazard
NEAR_EDGE_M = 500.0  # of the road data
WIDER_NETWORK_KM = 30.0  # of streets outside the hazard; an exit into less than this is assumed, not known


class Safety(NamedTuple):
    """Facts about each node."""

    safe: BoolArray
    way_in: BoolArray  # a main road leads here from the wider network without entering the hazard
    assumed: BoolArray  # it is safe only if the road goes on past the edge of the data


def find_safety(streets: Streets, hazard: shapely.Geometry, *, clear_m: float = WELL_CLEAR_M) -> Safety:
    """Safety, traced back from where main roads reach the edge of the data at least `clear_m` from the hazard."""
    links = streets.links
    count = streets.node_count
    tail = streets.tail
    head = streets.head
    outside = (links.level.to_numpy() == 0) & (links.cap_vph.to_numpy() > 0) & (links.private.to_numpy() == 0)
    main = outside & streets.main
    part = components(count, tail[outside], head[outside])
    roads = outside & (streets.road == np.arange(len(links)))
    part_km = np.bincount(part[tail[roads]], links.length_m.to_numpy()[roads] / 1000, count)[part]

    # With its holes filled, the hazard covers the dry pockets inside it.
    filled = shapely.multipolygons(shapely.polygons(shapely.get_exterior_ring(shapely.get_parts(hazard))))
    filled = shapely.union_all(shapely.get_parts(filled))
    edge = streets.outline.boundary
    shapely.prepare([filled, edge])
    points = shapely.points(streets.xy)
    on_main = streets.touched(main)
    well_clear = on_main.copy()
    at_edge = on_main.copy()
    well_clear[on_main] = ~shapely.dwithin(filled, points[on_main], WELL_CLEAR_M)
    at_edge[on_main] = shapely.dwithin(edge, points[on_main], NEAR_EDGE_M)
    at_edge &= well_clear
    at_edge[at_edge] = ~shapely.dwithin(filled, points[at_edge], clear_m)

    wide = part_km >= WIDER_NETWORK_KM
    anchors = np.flatnonzero(at_edge & (_main_road_ends(streets) | (wide & (part_km == part_km.max()))))
    by_any_road = np.flatnonzero(reachable(count, head[outside], tail[outside], anchors) & well_clear & wide)
    safe = reachable(count, head[main], tail[main], np.r_[anchors, by_any_road])
    way_in = reachable(count, tail[main], head[main], np.r_[anchors, by_any_road])
    return Safety(safe, way_in, safe & ~wide)


def _main_road_ends(streets: Streets) -> BoolArray:
    """The nodes where a main road stops, or where its two carriageways meet and go no further."""
    main = streets.main
    ends = np.unique(np.r_[np.c_[streets.tail, streets.head][main], np.c_[streets.head, streets.tail][main]], axis=0)
    bearing = streets.xy[ends[:, 1]] - streets.xy[ends[:, 0]]
    bearing /= np.maximum(np.hypot(*bearing.T), 1e-9)[:, None]
    total = np.hypot(*(np.bincount(ends[:, 0], bearing[:, axis], streets.node_count) for axis in range(2)))
    neighbours = np.bincount(ends[:, 0], minlength=streets.node_count)
    return np.asarray((neighbours == 1) | ((neighbours == 2) & (total > 1.95)))
