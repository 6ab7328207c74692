"""Finds each link's opposite, on the same street or on the other carriageway."""

from __future__ import annotations

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ..core.arrays import FloatArray, IntArray
from .streets import Streets

_MEDIAN_M = 120.0  # the widest gap between the carriageways of one road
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
    first = first[alike]
    second = second[alike]
    middles = middles[near[alike]]
    opposed = (heading(streets.lines[first], middles) * heading(streets.lines[second], middles)).sum(axis=1) < _OPPOSED
    first, second = first[opposed], second[opposed]
    pairs = np.unique(np.c_[np.r_[twins.index_x, first, second], np.r_[twins.index_y, second, first]], axis=0)
    return pairs[:, 0], pairs[:, 1]


def heading(lines: np.ndarray, near: np.ndarray) -> FloatArray:
    """The unit direction of each line where it passes a point."""
    along_m = shapely.line_locate_point(lines, near)
    before, after = (shapely.line_interpolate_point(lines, (along_m + step).clip(min=0)) for step in (-10, 10))
    step = shapely.get_coordinates(after) - shapely.get_coordinates(before)
    return np.asarray(step / np.maximum(np.hypot(*step.T), 1e-9)[:, None])


def _same_road(links: gpd.GeoDataFrame, first: IntArray, second: IntArray) -> np.ndarray:
    name = links.name.to_numpy()
    highway = links.highway.to_numpy()
    return np.asarray(
        (highway[first] == highway[second]) & ((name[first] == name[second]) | (highway[first] == "motorway"))
    )
