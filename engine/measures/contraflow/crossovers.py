"""Finds where traffic could cross the median of a divided road."""

from __future__ import annotations

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ...core.arrays import IntArray
from ...inputs.carriageways import opposites
from ...inputs.streets import Streets

_CROSSOVER_M = 150.0
_CROSSOVER_KMH = 30.0


def with_crossovers(links: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """The links, and every crossover that contraflow could open."""
    streets = Streets(links)
    return pd.concat([links, _crossovers(streets, *opposites(streets))], ignore_index=True)


def _crossovers(streets: Streets, first: IntArray, second: IntArray) -> gpd.GeoDataFrame:
    """Closed links across the median of divided freeways, between facing nodes that are not on a bridge."""
    links = streets.links
    freeway = links.highway.isin(("motorway", "trunk")).to_numpy() & (links.beyond.to_numpy() == 0)
    divided = freeway[first] & freeway[second] & (streets.road[first] != streets.road[second])
    on_ground = streets.touched(freeway & (links.bridge.to_numpy() == 0))
    ends = np.c_[streets.tail, streets.head]
    gaps = pd.DataFrame(
        {
            "link": np.repeat(first[divided], 4),
            "start": np.repeat(ends[first[divided]], 2, axis=1).ravel(),
            "end": np.tile(ends[second[divided]], 2).ravel(),
        }
    )
    gaps["length_m"] = np.hypot(*(streets.xy[gaps.start] - streets.xy[gaps.end]).T)
    gaps = gaps[gaps.length_m.between(1, _CROSSOVER_M) & on_ground[gaps.start] & on_ground[gaps.end]]
    gaps = gaps.sort_values("length_m", kind="stable").drop_duplicates("start")
    gaps = pd.concat([gaps, gaps.rename(columns={"start": "end", "end": "start"})]).drop_duplicates(["start", "end"])
    beside = links.iloc[gaps.link]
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
