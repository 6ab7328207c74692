"""The exits: the first safe places on the way out, as the planner has corrected them."""

from __future__ import annotations

from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ...core.arrays import BoolArray, IntArray
from ...core.errors import InputError
from ...core.words import COMPASS_POINTS
from ...files.features import projected, read_features
from ...graph.shortest import reachable
from ..streets import Streets
from .safety import Safety
from .settings import ExitSettings

SNAP_M = 500.0  # a point of the planner's must be this near to a junction
STRIKE_M = 100.0  # a point strikes out the exits this near to it
_SAME_ROAD_M = 300.0  # an inbound carriageway this near to an exit belongs to it


def first_safe_nodes(streets: Streets, safety: Safety) -> IntArray:
    """The safe nodes at which traffic from the hazard can arrive."""
    inside = streets.links.level.to_numpy() > 0
    driven = (streets.links.cap_vph.to_numpy() > 0) & (inside | ~safety.safe[streets.tail])
    reached = reachable(streets.node_count, streets.tail[driven], streets.head[driven], streets.head[inside])
    return np.flatnonzero(reached & safety.safe)


def exit_layer(streets: Streets, nodes: IntArray) -> gpd.GeoDataFrame:
    """Plain exits, with unlimited room."""
    return streets.points(nodes, name=streets.node_name[nodes], assumed=0, shelter=0, room=np.nan)


def corrected(streets: Streets, layer: gpd.GeoDataFrame, settings: ExitSettings) -> gpd.GeoDataFrame:
    """The exits in the chosen direction, without those struck out, and with those added."""
    exits = streets.nodes(layer.node.to_numpy())
    if settings.heading != "any":
        angle = COMPASS_POINTS.index(settings.heading) * np.pi / 4
        centre = streets.xy[streets.touched(streets.links.level.to_numpy() > 0)].mean(axis=0)
        exits = exits[(streets.xy[exits] - centre) @ (np.sin(angle), np.cos(angle)) > 0]
    if source := settings.drop_exits:
        marks = projected(read_features(source, ("point", "polygon")), streets.links.crs, source).geometry.to_numpy()
        reach_m = np.where(shapely.get_dimensions(marks) == 0, STRIKE_M, 0.0)
        struck = shapely.dwithin(marks[:, None], shapely.points(streets.xy[exits]), reach_m[:, None])
        if missed := np.flatnonzero(~struck.any(axis=1) & (reach_m > 0)).tolist():
            raise InputError(f"{source}: point {missed[0] + 1} is not within {STRIKE_M:g} m of an exit. Move it.")
        exits = exits[~struck.any(axis=0)]
    layer = layer[layer.node.isin(streets.node_id[exits])]
    if source := settings.add_exits:
        added = projected(read_features(source, ("point",)), streets.links.crs, source)
        layer = pd.concat([layer, exit_layer(streets, np.setdiff1d(snapped(streets, added, source), exits))])
    return layer.reset_index(drop=True)


def snapped(streets: Streets, points: gpd.GeoDataFrame, source: Path, among: BoolArray | None = None) -> IntArray:
    """The node of each point: the one in its `node` field if it still lies there, else the nearest."""
    shapes = points.geometry.to_numpy()
    if shapely.is_missing(shapes).any():
        raise InputError(f"{source} has a point with no position. Place it on the map, or delete it.")
    nodes, distance_m = streets.nearest(shapes, np.ones(streets.node_count, bool) if among is None else among)
    if (far := np.flatnonzero(distance_m > SNAP_M)).size:
        raise InputError(f"{source}: point {far[0] + 1} is over {SNAP_M:g} m from any junction. Move it onto a road.")
    if "node" in points and points.node.dtype.kind in "if":
        named = streets.nodes(points.node.fillna(-1).to_numpy(np.int64)).clip(max=streets.node_count - 1)
        stands = (streets.node_id[named] == points.node) & shapely.dwithin(shapes, shapely.points(streets.xy[named]), 1)
        nodes = np.where(stands, named, nodes)
    return nodes


def with_link_roles(streets: Streets, safety: Safety, exits: IntArray) -> gpd.GeoDataFrame:
    """The links, with `beyond` (past safety: no plan uses it) and `outer` (reversed, it leads to safety)."""
    links = streets.links
    tail = streets.tail
    head = streets.head
    inside = links.level.to_numpy() > 0
    is_exit = np.isin(np.arange(streets.node_count), exits)
    beyond = safety.safe[tail] & ~inside
    outer = safety.way_in[tail] & streets.main & ~is_exit[tail] & (inside | ~safety.way_in[head])
    outer[outer] = streets.nearest(shapely.points(streets.xy[tail[outer]]), is_exit)[1] <= _SAME_ROAD_M

    # Through traffic stays off private roads, unless they are the only way out.
    private = links.private.to_numpy() == 1
    open_ = (links.cap_vph.to_numpy() > 0) & ~beyond
    barred = private & streets.touched(~private)[tail] & open_
    if len(exits):
        has_way = np.isfinite(streets.towards(exits, open_ & ~barred).cost)
        barred &= has_way[tail]
    return links.assign(beyond=beyond.astype(int), outer=outer.astype(int), cap_vph=links.cap_vph.mask(barred, 0.0))
