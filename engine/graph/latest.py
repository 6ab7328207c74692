"""The latest minute at which one can leave each node and still arrive, over arcs that each have a last entry."""

from __future__ import annotations

import heapq
from typing import NamedTuple

import numpy as np
from numba import njit

from ..core.arrays import FloatArray, IntArray
from .shortest import arcs_by_node


class Latest(NamedTuple):
    """For each node: the latest minute to leave it, and the arc to leave by.

    The minute is infinite where some path never ends, and minus infinity where there is no path. The arc is -1 there,
    and at a destination.
    """

    leave_min: FloatArray
    arc: IntArray


def latest_departures(
    node_count: int, tail: IntArray, head: IntArray, time_min: FloatArray, last_entry_min: FloatArray, ends: IntArray
) -> Latest:
    """Dijkstra's method back from the `ends`, with the latest label first. Of equally late paths, the quickest wins."""
    first_arc, arcs_in = arcs_by_node(node_count, head)
    return Latest(*_search(first_arc, arcs_in, tail, time_min, last_entry_min, ends))


@njit(cache=True, nogil=True)
def _search(
    first_arc: IntArray,
    arcs_in: IntArray,
    tail: IntArray,
    time_min: FloatArray,
    last_entry_min: FloatArray,
    ends: IntArray,
) -> tuple[FloatArray, IntArray]:
    node_count = len(first_arc) - 1
    leave_min = np.full(node_count, -np.inf)
    leaves_by = np.full(node_count, -1)
    settled = np.zeros(node_count, np.bool_)
    heap = [(-np.inf, 0.0, node, -1) for node in ends]
    heapq.heapify(heap)
    while heap:
        negated_min, drive_min, node, via = heapq.heappop(heap)
        if settled[node]:
            continue
        settled[node] = True
        leave_min[node] = -negated_min
        leaves_by[node] = via
        for arc in arcs_in[first_arc[node] : first_arc[node + 1]]:
            if not settled[tail[arc]]:
                enter_min = min(last_entry_min[arc], leave_min[node] - time_min[arc])
                heapq.heappush(heap, (-enter_min, drive_min + time_min[arc], tail[arc], arc))
    return leave_min, leaves_by
