"""The data check: the few places that a planner should verify before trusting the answer."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ...core.words import agreeing, duration, listed, people, vehicles
from ...graph.shortest import components
from ...inputs.streets import Streets
from ..findings import Layers

# Longer lists are more complete, but a planner then checks none of them.
MAX_ROADS = 10
_MAX_PER_KIND = 50
_FULL_SHARE = 0.5  # of the evacuation: a road that is full for less has capacity to spare, even with a lane fewer
_SLOWER_BEYOND = 1.1  # times the clearance: a road past an exit that needs longer than this would queue back


class _Check(NamedTuple):
    """A row of the layer."""

    kind: str
    name: str
    advice: str
    geometry: shapely.Geometry


def check_layer(
    layers: Layers, snaps: gpd.GeoDataFrame | None, clear_min: float = 0.0, roads_min: float = 0.0
) -> gpd.GeoDataFrame:
    """Within each kind, the most important comes first, as `rank` 1.

    Args:
        layers: The result so far.
        snaps: The points of the population that lie far from the street that they were put on.
        clear_min: The plan's clearance time; 0 where there is no plan.
        roads_min: The least time that the roads allow.
    """
    links = gpd.GeoDataFrame(layers["links"]).reset_index(drop=True)
    found: list[_Check] = []
    if clear_min:
        found += _guessed_lanes(layers, clear_min, roads_min)
    if "exits" in layers:
        found += _doubtful_exits(layers, clear_min)
        found += _cut_off(Streets(links), layers)
    if snaps is not None:
        found += _long_snaps(snaps)
    table = pd.DataFrame(found, columns=list(_Check._fields))
    table.insert(1, "rank", table.groupby("kind").cumcount().astype(np.int64) + 1)
    table = table[table["rank"] <= _MAX_PER_KIND].reset_index(drop=True)
    return gpd.GeoDataFrame(table, geometry="geometry", crs=links.crs)


def _guessed_lanes(layers: Layers, clear_min: float, roads_min: float) -> Iterator[_Check]:
    """Those on the minimum cut, by what a lane adds to it; then those that are full for longest."""
    flows = layers["flows"].query("guessed == 1")
    cut = layers["bottlenecks"]
    lane_vph = layers["links"].set_index("link_id").lane_vph.reindex(flows.link_id.abs()).to_numpy()
    added_vph = lane_vph * flows.link_id.isin(cut.link_id)
    flows = flows.assign(
        saved_min=roads_min * added_vph / np.maximum(cut.cap_vph.sum() + added_vph, 1e-9),
        full_share=60 * flows.vehicles / flows.cap_vph / clear_min,
        road=flows.name.where(flows.name != "", flows.link_id.astype(str)),
    )
    flows = flows[(flows.saved_min > 0) | (flows.full_share > _FULL_SHARE)]
    flows = flows.sort_values(["saved_min", "full_share", "vehicles"], ascending=False)
    for road in flows.drop_duplicates("road").head(MAX_ROADS).itertuples():
        why = f"It is full for {min(road.full_share, 1):.0%} of the evacuation."
        if road.saved_min:
            why = f"It is a bottleneck: one more lane could save up to {duration(road.saved_min)}."
        advice = f"Count the lanes of link {abs(road.link_id)}: they are a guess. {why}"
        yield _Check("guessed lanes", road.name, advice, road.geometry.interpolate(0.5, normalized=True))


def _doubtful_exits(layers: Layers, clear_min: float) -> Iterator[_Check]:
    """The assumed exits, and those whose road on cannot take what the plan sends there."""
    exits = layers["exits"]
    links = layers["links"]
    onward_vph = exits.node.map(links[links.beyond == 1].groupby("from_node").cap_vph.sum())
    hours = exits.vehicles / onward_vph.clip(lower=1)
    for exit_ in exits.assign(needs_min=60 * hours).sort_values("vehicles", ascending=False).itertuples():
        if exit_.assumed:
            advice = "Its road ends at the edge of the data. Check that it leads on to safety, or strike it out."
        elif clear_min and not exit_.reversed and exit_.needs_min > _SLOWER_BEYOND * clear_min:
            advice = (
                f"The road beyond needs {duration(exit_.needs_min)} for the {vehicles(exit_.vehicles)} sent here, so a "
                "queue may reach back into the hazard. Widen the hazard to take it in."
            )
        else:
            continue
        yield _Check("doubtful exit", exit_.name, advice, exit_.geometry)


def _cut_off(streets: Streets, layers: Layers) -> Iterator[_Check]:
    """Each group of streets in the hazard from which no road leads to an exit, those with most vehicles first."""
    links = streets.links
    exit_ids = layers["exits"].node
    is_open = links.cap_vph.to_numpy() > 0
    way_out = streets.towards(streets.nodes(exit_ids[exit_ids.isin(streets.node_id)].to_numpy()), is_open)
    has_no_way = np.isinf(way_out.cost)
    rows = np.flatnonzero(has_no_way[streets.tail] & (links.level.to_numpy() > 0) & is_open)
    group_of_node = components(streets.node_count, streets.tail[rows], streets.head[rows])

    stranded = np.zeros(streets.node_count)
    if "origins" in layers:
        origins = layers["origins"]
        homes = streets.nodes(origins.node.to_numpy())
        np.add.at(stranded, group_of_node[homes], origins.vehicles.to_numpy() * has_no_way[homes])
    groups = pd.Series(rows).groupby(group_of_node[streets.tail[rows]]).agg(list).to_dict()
    worst_first = sorted(groups, key=lambda group: (-stranded[group], -len(groups[group])))
    for group in worst_first[:_MAX_PER_KIND]:
        own = links.iloc[groups[group]]
        who = "Nobody is placed here"
        if stranded[group]:
            who = f"{vehicles(stranded[group])} {agreeing(stranded[group], 'starts', 'start')} here"
        advice = f"No road leads from here to an exit. {who}. Look for a gap, a barrier or a wrong one-way street."
        yield _Check("cut-off street", listed(own.name, 2), advice, shapely.get_point(own.geometry.iloc[0], 0))


def _long_snaps(snaps: gpd.GeoDataFrame) -> Iterator[_Check]:
    for snap in snaps.sort_values("people", ascending=False).head(_MAX_PER_KIND).itertuples():
        who = f"{people(snap.people)} {agreeing(snap.people, 'is', 'are')}"
        advice = f"{who} put on a street {snap.away_m:,.0f} m away. Is a road missing?"
        yield _Check("long snap", snap.name, advice, snap.geometry)
