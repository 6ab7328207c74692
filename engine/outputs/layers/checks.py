"""The data check: the few places that a planner should verify before trusting the answer."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ...core.words import duration, listed, vehicles
from ...graph.shortest import components
from ...inputs.streets import Streets

if TYPE_CHECKING:
    from .result import Layers, Summary

MAX_ROADS = 10
_MAX_PER_KIND = 50
_FULL_SHARE = 0.5  # of the evacuation, for which a road must be busy to matter
_Check = tuple[str, str, str, Any]  # kind, name, advice, place


def check_layer(layers: Layers, summary: Summary, snaps: gpd.GeoDataFrame | None) -> gpd.GeoDataFrame:
    """Within each kind, the most important comes first, as `rank` 1."""
    links = gpd.GeoDataFrame(layers["links"]).reset_index(drop=True)
    found = [
        *_guessed_lanes(layers, summary),
        *_doubtful_exits(layers, summary),
        *_cut_off(Streets(links), layers),
        *_long_snaps(snaps),
    ]
    table = pd.DataFrame(found, columns=["kind", "name", "advice", "geometry"])
    table.insert(1, "rank", table.groupby("kind").cumcount().astype(np.int64) + 1)
    return gpd.GeoDataFrame(table[table["rank"] <= _MAX_PER_KIND], geometry="geometry", crs=links.crs).reset_index(
        drop=True
    )


def _guessed_lanes(layers: Layers, summary: Summary) -> Iterator[_Check]:
    """Those on the worst cut by what a lane adds to it; then those that are busy for longest."""
    if "flows" not in layers or not summary["clear_min"]:
        return
    flows = layers["flows"].query("guessed == 1")
    cut = layers["bottlenecks"]
    lane_vph = layers["links"].set_index("link_id").lane_vph.reindex(flows.link_id.abs()).to_numpy()
    added_vph = lane_vph * flows.link_id.isin(cut.link_id)
    flows = flows.assign(
        saved_min=summary["roads_min"] * added_vph / np.maximum(cut.cap_vph.sum() + added_vph, 1e-9),
        busy=60 * flows.vehicles / flows.cap_vph / summary["clear_min"],
        road=flows.name.where(flows.name != "", flows.link_id.astype(str)),
    )
    flows = flows[(flows.saved_min > 0) | (flows.busy > _FULL_SHARE)].sort_values(
        ["saved_min", "busy", "vehicles"], ascending=False
    )
    for road in flows.drop_duplicates("road").head(MAX_ROADS).itertuples():
        why = f"It is full for {min(road.busy, 1):.0%} of the evacuation."
        if road.saved_min:
            why = f"It is a bottleneck: one more lane could save up to {duration(road.saved_min)}."
        advice = f"Count the lanes of link {abs(road.link_id)}: they are a guess. {why}"
        yield "guessed lanes", road.name, advice, road.geometry.interpolate(0.5, normalized=True)


def _doubtful_exits(layers: Layers, summary: Summary) -> Iterator[_Check]:
    if "exits" not in layers:
        return
    exits = layers["exits"]
    links = layers["links"]
    onward_vph = exits.node.map(links[links.beyond == 1].groupby("from_node").cap_vph.sum())
    hours = exits.vehicles / onward_vph.clip(lower=1)
    for exit_ in exits.assign(needs_min=60 * hours).sort_values("vehicles", ascending=False).itertuples():
        if exit_.assumed:
            advice = "Its road ends at the edge of the data. Check that it leads on to safety, or strike it out."
        elif not exit_.reversed and exit_.needs_min > 1.1 * (summary["clear_min"] or np.inf):
            advice = (
                f"The road beyond needs {duration(exit_.needs_min)} for the {vehicles(exit_.vehicles)} sent here, so a "
                "queue may reach back into the hazard. Widen the hazard to take it in."
            )
        else:
            continue
        yield "doubtful exit", exit_.name, advice, exit_.geometry


def _cut_off(streets: Streets, layers: Layers) -> Iterator[_Check]:
    """Each group of streets in the hazard from which no road leads to an exit."""
    if "exits" not in layers:
        return
    links = streets.links
    exits = layers["exits"].node
    way_out = streets.towards(
        streets.nodes(exits[exits.isin(streets.node_id)].to_numpy()), links.cap_vph.to_numpy() > 0
    )
    rows = np.flatnonzero(
        np.isinf(way_out.cost[streets.tail]) & (links.level.to_numpy() > 0) & (links.cap_vph.to_numpy() > 0)
    )
    part = components(streets.node_count, streets.tail[rows], streets.head[rows])
    origins = layers.get("origins", pd.DataFrame({"node": np.zeros(0, np.int64), "vehicles": 0.0}))
    homes = streets.nodes(origins.node.to_numpy())
    stranded = np.bincount(part[homes], origins.vehicles * np.isinf(way_out.cost[homes]), streets.node_count)
    groups = pd.Series(rows).groupby(part[streets.tail[rows]]).agg(list).to_dict()
    for label in sorted(groups, key=lambda label: (-stranded[label], -len(groups[label])))[:_MAX_PER_KIND]:
        own = links.iloc[groups[label]]
        who = f"{vehicles(stranded[label])} start here" if stranded[label] else "Nobody is placed here"
        advice = f"No road leads from here to an exit. {who}. Look for a gap, a barrier or a wrong one-way street."
        yield "cut-off street", listed(own.name, 2), advice, shapely.get_point(own.geometry.iloc[0], 0)


def _long_snaps(snaps: gpd.GeoDataFrame | None) -> Iterator[_Check]:
    for snap in () if snaps is None else snaps.sort_values("people", ascending=False).head(_MAX_PER_KIND).itertuples():
        advice = f"{max(snap.people, 1):,.0f} people are put on a street {snap.away_m:,.0f} m away. Is a road missing?"
        yield "long snap", snap.name, advice, snap.geometry
