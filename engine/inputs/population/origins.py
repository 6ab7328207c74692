"""Gathers the vehicles on each street into origins."""

from __future__ import annotations

import geopandas as gpd
import numpy as np
import shapely

from ...core.arrays import FloatArray, IntArray
from ...graph.shortest import Forest
from ..streets import Streets

# These are judgements. Fewer and larger origins make every method faster, but say less exactly where people start.
MAX_ORIGINS = 2500  # beyond this, neighbouring streets share an origin
_LARGEST_CATCHMENT = 400.0  # vehicles
_LONGEST_CATCHMENT_S = 120.0  # of driving, from its farthest node to its nearest
_CATCHMENT_GROWTH = 1.4  # from one try to the next: a larger factor needs fewer tries, but groups more than it must


def gather_origins(
    streets: Streets, way_out: Forest, vehicles: FloatArray, level: IntArray, bands: gpd.GeoDataFrame
) -> tuple[gpd.GeoDataFrame, gpd.GeoDataFrame]:
    """The origins, and the streets of each. Vehicles start at the point of their streets farthest from safety.

    Args:
        streets: The network.
        way_out: Each node's quickest path to an exit, in seconds.
        vehicles: The vehicles on each link.
        level: The worst risk level at which the people of each link live.
        bands: The risk bands, for their lead times.
    """
    lived_on = np.flatnonzero(vehicles > 0)
    tail = streets.tail[lived_on]
    head = streets.head[lived_on]
    drive_s = np.nan_to_num(way_out.cost, posinf=-1)  # so that an end with a way out is chosen over one with none
    start = np.where(drive_s[tail] >= drive_s[head], tail, head)
    node_vehicles = np.bincount(start, vehicles[lived_on], streets.node_count).astype(np.float64)
    node_level = np.zeros(streets.node_count, np.int64)
    np.maximum.at(node_level, start, level[lived_on])

    # Each node starts as its own origin. Catchments then grow until there are few enough, or the largest were tried.
    origin_node = np.arange(streets.node_count)
    size = min(node_vehicles.sum() / MAX_ORIGINS, _LARGEST_CATCHMENT)
    while len(np.unique(origin_node[start])) > MAX_ORIGINS and size < _CATCHMENT_GROWTH * _LARGEST_CATCHMENT:
        max_vehicles = min(size, _LARGEST_CATCHMENT)
        origin_node = _catchments(streets, way_out, node_vehicles, node_level, max_vehicles=max_vehicles)
        size *= _CATCHMENT_GROWTH
    nodes, origin = np.unique(origin_node[start], return_inverse=True)

    origins = streets.points(
        nodes,
        origin_id=np.arange(1, len(nodes) + 1),
        name=streets.node_name[nodes],
        vehicles=np.bincount(origin, vehicles[lived_on]),
        level=node_level[nodes],
        lead_min=bands.set_index("level").lead_min.reindex(node_level[nodes]).to_numpy(),
    )
    order = np.argsort(origin, kind="stable")
    lines = shapely.multilinestrings(streets.lines[lived_on[order]], indices=origin[order])
    return origins, gpd.GeoDataFrame({"origin_id": origins.origin_id}, geometry=lines, crs=origins.crs)


def _catchments(
    streets: Streets, way_out: Forest, node_vehicles: FloatArray, node_level: IntArray, *, max_vehicles: float
) -> IntArray:
    """For each node, the node of its origin.

    A catchment grows along the way out, and its origin is its farthest node, so nobody is moved past a bottleneck. It
    never grows along a freeway or over a bridge.

    Args:
        streets: The network.
        way_out: Each node's quickest path to an exit, in seconds.
        node_vehicles: The vehicles that start at each node.
        node_level: Their risk level. Different levels never share an origin.
        max_vehicles: The size beyond which a catchment does not grow.
    """
    barrier = streets.freeway | (streets.links.bridge.to_numpy() == 1)
    can_grow = (way_out.arc >= 0) & ~barrier[way_out.arc]
    next_node = np.where(can_grow, streets.head[way_out.arc], -1).tolist()
    drive_s = way_out.cost.tolist()

    # For the catchment that has grown as far as each node: its vehicles, its level and its farthest node.
    vehicles = node_vehicles.tolist()
    level = node_level.tolist()
    farthest = list(range(streets.node_count))

    farthest_first = [node for node in np.argsort(-way_out.cost).tolist() if next_node[node] >= 0]
    joined = []
    for node in farthest_first:
        if not vehicles[node]:
            continue
        downstream = next_node[node]
        downstream_is_empty = not vehicles[downstream]
        small_enough = vehicles[node] + vehicles[downstream] <= max_vehicles
        same_level = downstream_is_empty or level[node] == level[downstream]
        short_enough = drive_s[farthest[node]] - drive_s[downstream] <= _LONGEST_CATCHMENT_S
        if small_enough and same_level and short_enough:
            if downstream_is_empty or drive_s[farthest[node]] > drive_s[farthest[downstream]]:
                farthest[downstream] = farthest[node]
            vehicles[downstream] += vehicles[node]
            level[downstream] = level[node]
            joined.append(node)

    # Only the last node of a catchment knows its origin, so pass that back upstream.
    for node in reversed(joined):
        farthest[node] = farthest[next_node[node]]
    return np.array(farthest)
