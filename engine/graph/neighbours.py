"""Which points lie next to one another."""

from __future__ import annotations

import numpy as np
from scipy.spatial import Delaunay, cKDTree

from ..core.arrays import FloatArray


def neighbours(xy: FloatArray) -> list[set[int]]:
    """For each point, those with no other point in the circle between them. Their nearest-point cells touch."""
    if len(xy) < 4:
        pairs = np.argwhere(~np.eye(len(xy), dtype=bool))
    else:
        first, others = Delaunay(xy - xy.mean(axis=0), qhull_options="QJ").vertex_neighbor_vertices
        pairs = np.c_[np.repeat(np.arange(len(xy)), np.diff(first)), others]
    nearest_m = cKDTree(xy).query(xy[pairs].mean(axis=1))[0]
    beside: list[set[int]] = [set() for _ in xy]
    for one, other in pairs[2 * nearest_m + 1e-3 >= np.hypot(*(xy[pairs[:, 0]] - xy[pairs[:, 1]]).T)].tolist():
        beside[one].add(other)
    return beside
