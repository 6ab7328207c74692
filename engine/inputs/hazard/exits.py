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
from .safety import Safety, starts_of
from .settings import ExitSettings

# These three are judgements. A longer reach forgives a rougher point or a wider median, but may take in the wrong road.
SNAP_M = 500.0  # a point of the planner's must be this near to a junction
STRIKE_M = 100.0  # a point strikes out the exits this near to it
_SAME_ROAD_M = 300.0  # an inbound carriageway this near to an exit belongs to it

_UNMOVED_M = 1  # a point this near to its node has not been moved


def first_safe_nodes(streets: Streets, safety: Safety, *, with_starts: bool = False) -> IntArray:
    """The safe nodes at which traffic from the hazard can arrive; `with_starts`, also those at which it can start."""
    inside = streets.links.level.to_numpy() > 0
    drivable = (streets.links.cap_vph.to_numpy() > 0) & (inside | ~safety.safe[streets.tail])
    sources = starts_of(streets) if with_starts else streets.head[inside]
    reached = reachable(streets.node_count, streets.tail[drivable], streets.head[drivable], sources)
    return np.flatnonzero(reached & safety.safe)


def exit_layer(streets: Streets, nodes: IntArray) -> gpd.GeoDataFrame:
    """Exits that are not shelters. Their `room`, which is the shelter capacity, is NaN: there is no limit."""
    return streets.points(nodes, name=streets.node_name[nodes], assumed=0, shelter=0, room=np.nan)


def corrected(streets: Streets, layer: gpd.GeoDataFrame, settings: ExitSettings) -> gpd.GeoDataFrame:
    """The exits in the chosen direction, without those struck out, and with those added."""
    exits = streets.nodes(layer.node.to_numpy())
    if settings.heading != "any":
        exits = exits[_lie_towards(streets, exits, settings.heading)]
    if settings.drop_exits:
        exits = exits[~_struck_out(streets, exits, settings.drop_exits)]
    layer = layer[layer.node.isin(streets.node_id[exits])]
    if settings.add_exits:
        source = settings.add_exits
        points = projected(read_features(source, ("point",)), streets.links.crs, source)
        added = np.setdiff1d(snapped(streets, points, source), exits)
        layer = pd.concat([layer, exit_layer(streets, added)])
    return layer.reset_index(drop=True)


def _lie_towards(streets: Streets, exits: IntArray, heading: str) -> BoolArray:
    """Whether each exit lies within 90 degrees of a compass point, as seen from the middle of the roads at risk."""
    angle = COMPASS_POINTS.index(heading) * np.pi / 4
    direction = (np.sin(angle), np.cos(angle))
    at_risk = streets.touched(streets.links.level.to_numpy() > 0)
    centre = streets.xy[at_risk].mean(axis=0)
    return np.asarray((streets.xy[exits] - centre) @ direction > 0)


def _struck_out(streets: Streets, exits: IntArray, source: Path) -> BoolArray:
    """Whether each exit lies in a polygon of `source`, or near one of its points."""
    marks = projected(read_features(source, ("point", "polygon")), streets.links.crs, source).geometry.to_numpy()
    is_point = shapely.get_dimensions(marks) == 0
    reach_m = np.where(is_point, STRIKE_M, 0.0)
    strikes = shapely.dwithin(marks[:, None], shapely.points(streets.xy[exits]), reach_m[:, None])  # mark by exit
    missed = np.flatnonzero(is_point & ~strikes.any(axis=1))
    if len(missed):
        raise InputError(f"{source}: point {missed[0] + 1} is not within {STRIKE_M:g} m of an exit. Move it.")
    return np.asarray(strikes.any(axis=0))


def snapped(streets: Streets, points: gpd.GeoDataFrame, source: Path, among: BoolArray | None = None) -> IntArray:
    """The node of each point: the one in its `node` field if it still lies there, else the nearest.

    Args:
        streets: The network.
        points: The planner's points, in the CRS of the network.
        source: The file that they come from, for error messages.
        among: Marks the nodes from which the nearest is chosen. Left out, it is chosen from all.
    """
    shapes = points.geometry.to_numpy()
    if shapely.is_missing(shapes).any():
        raise InputError(f"{source} has a point with no position. Place it on the map, or delete it.")
    if among is None:
        among = np.ones(streets.node_count, bool)
    nodes, distance_m = streets.nearest(shapes, among)
    far = np.flatnonzero(distance_m > SNAP_M)
    if len(far):
        raise InputError(
            f"{source}: point {far[0] + 1} is over {SNAP_M:g} m from any road that it could use. Move it nearer."
        )
    has_node_ids = "node" in points and points.node.dtype.kind in "if"  # integers or floats
    if has_node_ids:
        named = streets.nodes(points.node.fillna(-1).to_numpy(np.int64)).clip(max=streets.node_count - 1)
        exists = streets.node_id[named] == points.node
        unmoved = shapely.dwithin(shapes, shapely.points(streets.xy[named]), _UNMOVED_M)
        nodes = np.where(exists & unmoved, named, nodes)
    return nodes


def with_link_roles(streets: Streets, safety: Safety, exits: IntArray) -> gpd.GeoDataFrame:
    """The links, with two marks, and with private roads closed to through traffic.

    `beyond` marks a link past safety, which no plan uses. `outer` marks an inbound main link that starts near an exit:
    reversed, it leads to safety.
    """
    links = streets.links
    tail = streets.tail
    head = streets.head
    inside = links.level.to_numpy() > 0
    is_exit = np.isin(np.arange(streets.node_count), exits)
    beyond = safety.safe[tail] & ~inside
    inbound = safety.way_in[tail] & streets.main & ~is_exit[tail]
    leaves_safety = inside | ~safety.way_in[head]
    outer = inbound & leaves_safety
    _, to_exit_m = streets.nearest(shapely.points(streets.xy[tail[outer]]), is_exit)
    outer[outer] = to_exit_m <= _SAME_ROAD_M

    # Through traffic stays off private roads: the links that enter them are barred, unless they are the only way out.
    private = links.private.to_numpy() == 1
    usable = (links.cap_vph.to_numpy() > 0) & ~beyond
    starts_on_public_road = streets.touched(~private)[tail]
    barred = private & starts_on_public_road & usable
    if len(exits):
        has_other_way_out = np.isfinite(streets.towards(exits, usable & ~barred).cost)
        barred &= has_other_way_out[tail]
    return links.assign(beyond=beyond.astype(int), outer=outer.astype(int), cap_vph=links.cap_vph.mask(barred, 0.0))
