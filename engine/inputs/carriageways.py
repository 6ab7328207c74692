"""Finds each link's opposite, on the same street or on the other carriageway."""

from __future__ import annotations

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ..core.arrays import FloatArray, IntArray
from .streets import Streets

# These three are judgements. Looser values of the first two find more divided roads, but also pair roads that merely
# pass near each other.
_WIDEST_MEDIAN_M = 120.0  # between the carriageways of one road
_OPPOSED_COSINE = -0.8  # headings are opposed if the cosine of their angle is below this: within 37 degrees of head-on
_HEADING_SPAN_M = 10  # a heading is measured this far each way: longer smooths over kinks, shorter follows bends


def opposites(streets: Streets) -> tuple[IntArray, IntArray]:
    """Pairs of links that run against each other, in both orders."""
    links = streets.links

    # The two directions of one street.
    ends = pd.DataFrame({"tail": streets.tail, "head": streets.head, "road": streets.road}).reset_index()
    two_way = ends.merge(ends, left_on=["tail", "head", "road"], right_on=["head", "tail", "road"])
    two_way = two_way[(links.highway != "crossover").to_numpy()[two_way.index_x]]

    # The carriageways of a divided road: one-way main links, off roundabouts, that run side by side.
    main_links = np.flatnonzero(streets.main & (links.circle.to_numpy() == 0))
    one_way = np.setdiff1d(main_links, two_way.index_x)
    middles = shapely.line_interpolate_point(streets.lines[one_way], 0.5, normalized=True)
    index = shapely.STRtree(streets.lines[one_way])
    middle, neighbour = index.query(middles, predicate="dwithin", distance=_WIDEST_MEDIAN_M)
    first = one_way[middle]
    second = one_way[neighbour]
    same_road = _same_road(links, first, second) & (first != second)
    first = first[same_road]
    second = second[same_road]
    middles = middles[middle[same_road]]
    cosine = (heading(streets.lines[first], middles) * heading(streets.lines[second], middles)).sum(axis=1)
    opposed = cosine < _OPPOSED_COSINE
    first = first[opposed]
    second = second[opposed]

    link = np.r_[two_way.index_x, first, second]
    opposite = np.r_[two_way.index_y, second, first]
    pairs = np.unique(np.c_[link, opposite], axis=0)
    return pairs[:, 0], pairs[:, 1]


def heading(lines: np.ndarray, near: np.ndarray) -> FloatArray:
    """The unit direction of each line where it passes a point."""
    along_m = shapely.line_locate_point(lines, near)
    before = shapely.line_interpolate_point(lines, (along_m - _HEADING_SPAN_M).clip(min=0))
    after = shapely.line_interpolate_point(lines, (along_m + _HEADING_SPAN_M).clip(min=0))
    step = shapely.get_coordinates(after) - shapely.get_coordinates(before)
    step_m = np.maximum(np.hypot(*step.T), 1e-9)  # never 0, as it divides
    return np.asarray(step / step_m[:, None])


def _same_road(links: gpd.GeoDataFrame, first: IntArray, second: IntArray) -> np.ndarray:
    """Whether each pair of links has one class and one name. Motorways need not share a name."""
    name = links.name.to_numpy()
    highway = links.highway.to_numpy()
    same_class = highway[first] == highway[second]
    same_name = name[first] == name[second]
    return np.asarray(same_class & (same_name | (highway[first] == "motorway")))
