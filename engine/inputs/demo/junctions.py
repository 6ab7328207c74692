"""Cuts drawn roads into blocks that share their end points exactly."""

from __future__ import annotations

from itertools import pairwise

import numpy as np
import shapely
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from shapely.ops import substring

from ...core.arrays import ObjectArray
from .shapes import Road

_TOUCH_M = 0.5  # points this near to each other are one junction


def split_at_junctions(roads: list[Road]) -> list[Road]:
    """Roads meet where they cross or where one ends on another. Nothing that crosses the freeway meets it."""
    lines = np.array([road.line for road in roads])
    at_grade = np.array([not road.is_freeway for road in roads])
    one, other = shapely.STRtree(lines).query(lines, predicate="intersects")
    meet = (one < other) & at_grade[one] & at_grade[other]
    crossings = shapely.get_parts(shapely.intersection(lines[one[meet]], lines[other[meet]]))
    points = _distinct(np.concatenate([shapely.get_point(lines, 0), shapely.get_point(lines, -1), crossings]))

    blocks = []
    tree = shapely.STRtree(points)
    for road in roads:
        stops = points[tree.query(road.line, predicate="dwithin", distance=2 * _TOUCH_M)]
        along_m = road.line.project(stops).tolist()
        places = shapely.get_coordinates(stops).tolist()
        in_order = sorted(zip(along_m, places, strict=True))
        for (start_m, start), (end_m, end) in pairwise(in_order):
            bends = shapely.get_coordinates(substring(road.line, start_m, end_m))[1:-1]
            blocks.append(Road(shapely.LineString([start, *bends, end]), road.tags))
    return blocks


def _distinct(points: ObjectArray) -> ObjectArray:
    """One point from each cluster of points that touch."""
    pairs = shapely.STRtree(points).query(points, predicate="dwithin", distance=_TOUCH_M)
    touching = coo_array((np.ones(pairs.shape[1]), tuple(pairs)))
    _, cluster = connected_components(touching)
    _, first_of_cluster = np.unique(cluster, return_index=True)
    return points[first_of_cluster]
