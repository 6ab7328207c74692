"""Groups origins into contiguous zones, and draws them."""

from __future__ import annotations

import heapq

import numpy as np
import shapely

from ...core.arrays import FloatArray, IntArray, ObjectArray
from ...graph.neighbours import neighbours


def districts(xy: FloatArray, traits: FloatArray, weight: FloatArray, count: int) -> IntArray:
    """Join neighbours that are close and alike, by Ward's rule, until `count` zones remain. Traits are in metres."""
    mean = np.c_[xy, traits]
    weight = weight + 1e-9
    beside = neighbours(xy)
    zone = np.arange(len(xy))
    version = [0] * len(xy)

    def offer(one: int, other: int) -> tuple[float, int, int, int]:
        loss = ((mean[one] - mean[other]) ** 2).sum() * weight[one] * weight[other] / (weight[one] + weight[other])
        return float(loss), one, other, version[one] + version[other]

    offers = sorted(offer(one, other) for one, others in enumerate(beside) for other in others if one < other)
    for _ in range(len(xy) - count):
        while offers and offers[0][3] != version[offers[0][1]] + version[offers[0][2]]:
            heapq.heappop(offers)
        if not offers:
            break
        _, one, other, _ = heapq.heappop(offers)
        mean[one] = np.average(mean[[one, other]], 0, weight[[one, other]])
        weight[one] += weight[other]
        zone[zone == other], version[one], version[other] = one, version[one] + 1, version[other] + 1
        beside[one] = {int(zone[point]) for point in beside[one] | beside[other]} - {one}
        for third in beside[one]:
            heapq.heappush(offers, offer(one, third))
    return np.unique(zone, return_inverse=True)[1]


def outlines(xy: FloatArray, zone: IntArray, area: shapely.Geometry | None) -> ObjectArray:
    """For each zone, the part of an area that is nearest to its points."""
    points, first = np.unique(xy.round(2), axis=0, return_index=True)
    reach = shapely.convex_hull(shapely.multipoints(points)).buffer(300)
    area = (
        reach
        if area is None
        else area.intersection(reach).union(shapely.union_all(shapely.buffer(shapely.points(points), 5, quad_segs=1)))
    )
    cells = shapely.get_parts(shapely.voronoi_polygons(shapely.multipoints(points), extend_to=reach, ordered=True))
    cells = shapely.make_valid(cells) if len(points) > 1 else np.array([reach])
    shapes = [shapely.union_all(cells[zone[first] == number]).intersection(area) for number in range(zone.max() + 1)]
    return np.asarray(shapely.buffer(shapes, 0))
