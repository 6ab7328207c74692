"""Finds each link's opposite, on the same street or on the other carriageway, and where traffic could cross over."""

from __future__ import annotations

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ..arrays import FloatArray, IntArray
from ..streets import Streets

_MEDIAN_M = 120.0  # the widest gap between the carriageways of one road
_CROSSOVER_M = 150.0
_CROSSOVER_KMH = 30.0
_OPPOSED = -0.8  # the cosine of the angle between two headings


def opposites(streets: Streets) -> tuple[IntArray, IntArray]:
    """Pairs of links that run against each other, in both orders."""
    links = streets.links
    ends = pd.DataFrame({"tail": streets.tail, "head": streets.head, "road": streets.road}).reset_index()
    twins = ends.merge(ends, left_on=["tail", "head", "road"], right_on=["head", "tail", "road"])
    twins = twins[(links.highway != "crossover").to_numpy()[twins.index_x]]
    one_way = np.setdiff1d(np.flatnonzero(streets.main & (links.circle.to_numpy() == 0)), twins.index_x)

    middles = shapely.line_interpolate_point(streets.lines[one_way], 0.5, normalized=True)
    near, other = shapely.STRtree(streets.lines[one_way]).query(middles, predicate="dwithin", distance=_MEDIAN_M)
    first, second = one_way[near], one_way[other]
    alike = _same_road(links, first, second) & (first != second)
    first, second, middles = first[alike], second[alike], middles[near[alike]]
    opposed = (heading(streets.lines[first], middles) * heading(streets.lines[second], middles)).sum(axis=1) < _OPPOSED
    first, second = first[opposed], second[opposed]
    pairs = np.unique(np.c_[np.r_[twins.index_x, first, second], np.r_[twins.index_y, second, first]], axis=0)
    return pairs[:, 0], pairs[:, 1]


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


def _same_road(links: gpd.GeoDataFrame, first: IntArray, second: IntArray) -> np.ndarray:
    name, highway = links.name.to_numpy(), links.highway.to_numpy()
    return np.asarray(
        (highway[first] == highway[second]) & ((name[first] == name[second]) | (highway[first] == "motorway"))
    )


def heading(lines: np.ndarray, near: np.ndarray) -> FloatArray:
    """The unit direction of each line where it passes a point."""
    along_m = shapely.line_locate_point(lines, near)
    before, after = (shapely.line_interpolate_point(lines, (along_m + step).clip(min=0)) for step in (-10, 10))
    step = shapely.get_coordinates(after) - shapely.get_coordinates(before)
    return np.asarray(step / np.maximum(np.hypot(*step.T), 1e-9)[:, None])
