"""Groups origins into contiguous zones, and draws them."""

from __future__ import annotations

import heapq
from typing import NamedTuple

import numpy as np
import shapely

from ...core.arrays import FloatArray, IntArray, ObjectArray
from ...graph.neighbours import neighbours

# How far zones are drawn beyond the outermost points. A wider margin covers more outlying homes, and more empty land.
# A judgement.
_MARGIN_M = 300
_POINT_RADIUS_M = 5  # a point outside the area gets a patch of this size, so that its zone still has a shape


class _Merger(NamedTuple):
    """Two neighbouring zones that could be joined. Mergers sort by their cost."""

    cost: float  # the rise in the weighted sum of squares
    one: int
    other: int
    version: int  # the sum of the two zones' versions when the cost was worked out


def districts(
    xy: FloatArray, traits: FloatArray, weight: FloatArray, count: int, adjacent: list[set[int]] | None = None
) -> IntArray:
    """Each point's zone, from 0. Neighbours that are close and alike are joined by Ward's method.

    Args:
        xy: The points, in metres.
        traits: What else should be alike within a zone, scaled to metres.
        weight: How much each point counts.
        count: The number of zones at which to stop.
        adjacent: Each point's neighbours, which this uses up. Left out, those whose Voronoi cells touch.
    """
    centroid = np.c_[xy, traits]
    weight = weight + 1e-9
    adjacent = neighbours(xy) if adjacent is None else adjacent
    zone = np.arange(len(xy))  # a zone goes by the number of one of its points
    version = [0] * len(xy)  # rises whenever a zone changes, which puts its mergers in the heap out of date

    def merger(one: int, other: int) -> _Merger:
        squared_distance = ((centroid[one] - centroid[other]) ** 2).sum()
        cost = squared_distance * weight[one] * weight[other] / (weight[one] + weight[other])
        return _Merger(float(cost), one, other, version[one] + version[other])

    def is_out_of_date(candidate: _Merger) -> bool:
        return candidate.version != version[candidate.one] + version[candidate.other]

    heap = sorted(merger(one, other) for one, others in enumerate(adjacent) for other in others if one < other)
    for _ in range(len(xy) - count):
        while heap and is_out_of_date(heap[0]):
            heapq.heappop(heap)
        if not heap:
            break
        _, kept, absorbed, _ = heapq.heappop(heap)
        pair = [kept, absorbed]
        centroid[kept] = np.average(centroid[pair], axis=0, weights=weight[pair])
        weight[kept] += weight[absorbed]
        zone[zone == absorbed] = kept
        version[kept] += 1
        version[absorbed] += 1
        adjacent[kept] = {int(zone[point]) for point in adjacent[kept] | adjacent[absorbed]} - {kept}
        for neighbour in adjacent[kept]:
            heapq.heappush(heap, merger(kept, neighbour))
    _, renumbered = np.unique(zone, return_inverse=True)
    return renumbered


def outlines(xy: FloatArray, zone: IntArray, area: shapely.Geometry | None) -> ObjectArray:
    """For each zone, the part of an area that is nearest to its points."""
    points, first_row = np.unique(xy.round(2), axis=0, return_index=True)
    zone_of_point = zone[first_row]
    all_points = shapely.multipoints(points)
    extent = shapely.convex_hull(all_points).buffer(_MARGIN_M)
    if area is None:
        area = extent
    else:
        patches = shapely.union_all(shapely.buffer(shapely.points(points), _POINT_RADIUS_M, quad_segs=1))
        area = area.intersection(extent).union(patches)
    if len(points) > 1:
        voronoi = shapely.voronoi_polygons(all_points, extend_to=extent, ordered=True)
        cells = shapely.make_valid(shapely.get_parts(voronoi))
    else:
        cells = np.array([extent])
    shapes = [shapely.union_all(cells[zone_of_point == number]).intersection(area) for number in range(zone.max() + 1)]
    return np.asarray(shapely.buffer(shapes, 0))  # which drops any stray lines and points
