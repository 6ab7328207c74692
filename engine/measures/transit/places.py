"""Puts pick-up points, depots and destinations on the roads."""

from __future__ import annotations

from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ...core.arrays import BoolArray, FloatArray, IntArray
from ...core.errors import InputError
from ...core.progress import Progress
from ...core.words import duration
from ...inputs.hazard.exits import SNAP_M
from ...inputs.hazard.split import level_at
from ...inputs.streets import Streets

NO_ROAD = -1  # in place of a node
# A depot or centre beyond the road data is reached by a guess: so many minutes for each kilometre in a straight line.
_OFF_DATA_MIN_PER_KM = 1.6
_FARTHEST_KM = 300  # one that is farther has the wrong coordinates


def nodes_beside(streets: Streets, points: gpd.GeoSeries, is_served: BoolArray) -> IntArray:
    """The nearer end of the nearest street that vehicles can use; NO_ROAD where there is none near."""
    shapes = points.to_numpy()
    usable = np.flatnonzero((is_served[streets.tail] | is_served[streets.head]) & ~streets.freeway)
    index = shapely.STRtree(streets.lines[usable])
    point, line = index.query_nearest(shapes, max_distance=SNAP_M, all_matches=False)
    ends = np.array([streets.tail[usable[line]], streets.head[usable[line]]])
    away_m = np.where(is_served[ends], shapely.distance(shapes[point], shapely.points(streets.xy[ends])), np.inf)
    nodes = np.full(len(shapes), NO_ROAD)
    nodes[point] = np.take_along_axis(ends, away_m.argmin(axis=0)[None], axis=0)[0]
    return nodes


def on_roads(streets: Streets, places: gpd.GeoDataFrame, source: Path, progress: Progress) -> gpd.GeoDataFrame:
    """Depots or centres with their `node`, and the drive to it as `extra_min` if they lie beyond the road data."""
    is_public = (streets.links.cap_vph.to_numpy() > 0) & (streets.links.private.to_numpy() == 0) & ~streets.freeway
    nodes = nodes_beside(streets, places.geometry, streets.touched(is_public))
    is_beyond = nodes == NO_ROAD
    is_through_road = is_public & streets.main if (is_public & streets.main).any() else is_public
    nodes[is_beyond], away_m = streets.nearest(places.geometry.to_numpy()[is_beyond], streets.touched(is_through_road))
    extra_min = np.zeros(len(places))
    extra_min[is_beyond] = _OFF_DATA_MIN_PER_KM * away_m / 1000
    for name, km, minutes in zip(places.name[is_beyond], away_m / 1000, extra_min[is_beyond], strict=True):
        if not km <= _FARTHEST_KM:
            raise InputError(f"{source}: {name} is over {_FARTHEST_KM} km from the roads. Check its coordinates.")
        progress.warn(
            f"{name} lies beyond the road data. The drive between it and those is a GUESS: {duration(minutes)}."
        )
    return places.assign(node=nodes, extra_min=extra_min)


def ways_out(streets: Streets, exits: gpd.GeoDataFrame, vehicles_per_person: float) -> gpd.GeoDataFrame:
    """The plan's exits and shelters as destinations. A shelter's `capacity` is the people for whom cars leave room."""
    exits = exits[exits.node.isin(streets.node_id)].drop_duplicates("node").reset_index(drop=True)
    room_people = (exits.room - exits.vehicles).clip(lower=0) / vehicles_per_person
    names = exits.name.replace("", "an unnamed road")
    return exits[["geometry"]].assign(
        name=names.where(exits.shelter == 1, "the exit on " + names),
        capacity=np.floor(room_people.astype(float) + 1e-6).fillna(np.inf),
        node=streets.nodes(exits.node.to_numpy()),
        extra_min=0.0,
    )


def lead_times_min(
    streets: Streets, risk: gpd.GeoDataFrame | None, points: gpd.GeoSeries, nodes: IntArray
) -> FloatArray:
    """When the hazard reaches each point; infinite if it is not known to."""
    if risk is not None:
        by_level = pd.Series(level_at(risk, points.to_numpy())).map(risk.set_index("level").lead_min)
        return np.asarray(by_level.astype(float).fillna(np.inf))
    # A network that states its own case gives each link the earlier lead time of its ends.
    link_lead_min = streets.links.get("lead_min", pd.Series(np.nan, streets.links.index)).astype(float).fillna(np.inf)
    by_node = pd.Series(np.tile(link_lead_min, 2)).groupby(np.r_[streets.tail, streets.head]).max()
    return np.asarray(by_node.reindex(nodes).fillna(np.inf))
