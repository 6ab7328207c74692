"""Gathers the vehicles on each street into origins."""

from __future__ import annotations

import geopandas as gpd
import numpy as np
import shapely

from ...core.arrays import FloatArray, IntArray
from ...graph.shortest import Forest
from ..streets import Streets

MAX_ORIGINS = 2500  # beyond this, neighbouring streets share an origin
_LARGEST_CATCHMENT = 400.0  # vehicles
_LONGEST_CATCHMENT_S = 120.0


def gather(
    streets: Streets, way_out: Forest, vehicles: FloatArray, level: IntArray, bands: gpd.GeoDataFrame
) -> tuple[gpd.GeoDataFrame, gpd.GeoDataFrame]:
    """The origins, and the streets of each. Vehicles start at the point of their streets farthest from safety."""
    lived_on = np.flatnonzero(vehicles > 0)
    tail = streets.tail[lived_on]
    head = streets.head[lived_on]
    drive_s = np.nan_to_num(way_out.cost, posinf=-1)
    start = np.where(drive_s[tail] >= drive_s[head], tail, head)
    at_node = np.bincount(start, vehicles[lived_on], streets.node_count).astype(np.float64)
    node_level = np.zeros(streets.node_count, np.int64)
    np.maximum.at(node_level, start, level[lived_on])

    gathered_at = np.arange(streets.node_count)
    most = min(at_node.sum() / MAX_ORIGINS, _LARGEST_CATCHMENT)
    while len(np.unique(gathered_at[start])) > MAX_ORIGINS and most < 1.4 * _LARGEST_CATCHMENT:
        gathered_at = _catchments(streets, way_out, at_node, node_level, min(most, _LARGEST_CATCHMENT))
        most *= 1.4
    nodes, origin = np.unique(gathered_at[start], return_inverse=True)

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


def _catchments(streets: Streets, way_out: Forest, at_node: FloatArray, level: IntArray, most: float) -> IntArray:
    """For each node, its origin. Groups grow along the way out, so nobody is moved past a bottleneck on it."""
    barrier = streets.freeway | (streets.links.bridge.to_numpy() == 1)
    onward = np.where((way_out.arc >= 0) & ~barrier[way_out.arc], streets.head[way_out.arc], -1).tolist()
    drive_s = way_out.cost.tolist()
    load = at_node.tolist()
    levels = level.tolist()
    farthest = list(range(streets.node_count))
    order = [node for node in np.argsort(-way_out.cost).tolist() if onward[node] >= 0]
    joined = []
    for node in order:
        below = onward[node]
        fits = load[node] + load[below] <= most and (not load[below] or levels[node] == levels[below])
        if load[node] and fits and drive_s[farthest[node]] - drive_s[below] <= _LONGEST_CATCHMENT_S:
            if drive_s[farthest[node]] > drive_s[farthest[below]] or not load[below]:
                farthest[below] = farthest[node]
            load[below] = load[below] + load[node]
            levels[below] = levels[node]
            joined.append(node)
    for node in reversed(joined):
        farthest[node] = farthest[onward[node]]
    return np.array(farthest)
