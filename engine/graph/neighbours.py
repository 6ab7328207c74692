"""Which points lie next to one another."""

from __future__ import annotations

import numpy as np
from scipy.spatial import Delaunay, cKDTree

from ..core.arrays import FloatArray, IntArray

_MIN_POINTS_TO_TRIANGULATE = 4
_TOLERANCE_M = 1e-3  # a point that is on the circle but for rounding is not inside it


def neighbours(xy: FloatArray) -> list[set[int]]:
    """Each point's neighbours in the Gabriel graph. Their Voronoi cells touch.

    Two points are neighbours if no other lies inside the circle that has the line between them as its diameter.
    """
    pairs = _candidate_pairs(xy)
    midpoints = xy[pairs].mean(axis=1)
    nearest_to_midpoint_m, _ = cKDTree(xy).query(midpoints)
    offset_m = xy[pairs[:, 0]] - xy[pairs[:, 1]]
    diameter_m = np.hypot(offset_m[:, 0], offset_m[:, 1])
    is_circle_empty = 2 * nearest_to_midpoint_m + _TOLERANCE_M >= diameter_m
    beside: list[set[int]] = [set() for _ in xy]
    for one, other in pairs[is_circle_empty].tolist():
        beside[one].add(other)
    return beside


def _candidate_pairs(xy: FloatArray) -> IntArray:
    """A row for each direction of each edge of the Delaunay triangulation, which holds the Gabriel graph."""
    if len(xy) < _MIN_POINTS_TO_TRIANGULATE:
        return np.argwhere(~np.eye(len(xy), dtype=bool))  # every pair
    # QJ moves the points very slightly, so that those in a line or in one place can be triangulated too.
    triangulation = Delaunay(xy - xy.mean(axis=0), qhull_options="QJ")
    first, others = triangulation.vertex_neighbor_vertices
    points = np.repeat(np.arange(len(xy)), np.diff(first))
    return np.asarray(np.c_[points, others])
