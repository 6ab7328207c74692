"""Finds where traffic could cross the median of a divided road."""

from __future__ import annotations

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ...core.arrays import BoolArray, IntArray
from ...inputs.carriageways import opposites
from ...inputs.junctions.controls import APPROACH_COLUMNS
from ...inputs.streets import Streets

_MIN_CROSSOVER_M = 1  # nodes that are closer than this are at one place
# A longer limit finds more crossovers, but more of them could not be built. A judgement.
_MAX_CROSSOVER_M = 150.0
_CROSSOVER_KMH = 30.0  # the assumed speed through the median


def with_crossovers(links: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """The links, and every crossover that contraflow could open, before the exits or on the roads past them."""
    streets = Streets(links)
    onward = np.asarray(links.onward == 1) if "onward" in links else np.zeros(len(links), bool)
    gaps = _median_gaps(streets, *opposites(streets), modelled=(links.beyond.to_numpy() == 0) | onward)
    crossovers = _crossover_links(streets, gaps)
    if onward.any():
        is_past_exits = streets.touched(onward)
        crossovers = _marked_onward(crossovers, is_past_exits[gaps.start] & is_past_exits[gaps.end])
    return pd.concat([links, crossovers], ignore_index=True)


def _median_gaps(streets: Streets, first: IntArray, second: IntArray, modelled: BoolArray) -> pd.DataFrame:
    """Pairs of nodes that face each other across the median of a divided freeway, and are not on a bridge.

    `first` and `second` are pairs of opposite links, of which only the `modelled` count. Each row has the nodes
    `start` and `end`, their distance `length_m`, and a `link` of the freeway beside them.
    """
    links = streets.links
    freeway = links.highway.isin(("motorway", "trunk")).to_numpy() & modelled
    divided = freeway[first] & freeway[second] & (streets.road[first] != streets.road[second])
    on_ground = streets.touched(freeway & (links.bridge.to_numpy() == 0))

    # Four candidates for each pair of carriageways: from either end of one to either end of the other.
    ends = np.c_[streets.tail, streets.head]
    gaps = pd.DataFrame(
        {
            "link": np.repeat(first[divided], 4),
            "start": np.repeat(ends[first[divided]], 2, axis=1).ravel(),
            "end": np.tile(ends[second[divided]], 2).ravel(),
        }
    )
    offset_m = streets.xy[gaps.start] - streets.xy[gaps.end]
    gaps["length_m"] = np.hypot(offset_m[:, 0], offset_m[:, 1])
    within_reach = gaps.length_m.between(_MIN_CROSSOVER_M, _MAX_CROSSOVER_M)
    gaps = gaps[within_reach & on_ground[gaps.start] & on_ground[gaps.end]]

    # Keep the shortest from each node, in both directions.
    shortest = gaps.sort_values("length_m", kind="stable").drop_duplicates("start")
    opposite = shortest.rename(columns={"start": "end", "end": "start"})
    return pd.concat([shortest, opposite]).drop_duplicates(["start", "end"])


def _crossover_links(streets: Streets, gaps: pd.DataFrame) -> gpd.GeoDataFrame:
    """A closed link across each gap. Once opened, it has the capacity of the freeway beside it."""
    links = streets.links
    beside = links.iloc[gaps.link]
    if "control" in links:  # no signal or sign stands in a median
        uncontrolled = {name: value for name, value in APPROACH_COLUMNS.items() if name != "keep_left"}
        beside = beside.assign(**uncontrolled)
    return beside.assign(
        link_id=links.link_id.max() + 1 + np.arange(len(gaps)),
        from_node=streets.node_id[gaps.start],
        to_node=streets.node_id[gaps.end],
        highway="crossover",
        length_m=gaps.length_m.to_numpy(),
        speed_kmh=_CROSSOVER_KMH,
        time_s=gaps.length_m.to_numpy() * 3.6 / _CROSSOVER_KMH,
        open_vph=beside.cap_vph,
        cap_vph=0.0,
        osm_id=0,
        no_turn="",
        bridge=0,
        outer=0,
        geometry=shapely.linestrings(np.stack([streets.xy[gaps.start], streets.xy[gaps.end]], axis=1)),
    ).set_crs(links.crs, allow_override=True)


def _marked_onward(crossovers: gpd.GeoDataFrame, is_onward: BoolArray) -> gpd.GeoDataFrame:
    """A crossover with both ends past the exits is past them too, and so out of the hazard."""
    return crossovers.assign(
        onward=is_onward.astype(int),
        beyond=is_onward.astype(int),
        level=crossovers.level.mask(is_onward, 0),
        lead_min=crossovers.lead_min.mask(is_onward),
    )
