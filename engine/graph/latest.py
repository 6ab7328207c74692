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

    The minute is infinite where some path stays open for ever, and minus infinity where there is no path. The arc is -1
    where there is no path, and at a destination.
    """

    leave_min: FloatArray
    arc: IntArray


def latest_departures(
    node_count: int, tail: IntArray, head: IntArray, time_min: FloatArray, last_entry_min: FloatArray, ends: IntArray
) -> Latest:
    """Dijkstra's method back from the destinations, latest label first. Of equally late paths, the quickest wins.

    Args:
        node_count: The number of nodes.
        tail: The node at which each arc starts.
        head: The node at which it ends.
        time_min: The drive along each arc.
        last_entry_min: The last minute at which each arc may be entered; infinite if it stays open.
        ends: The destinations.
    """
    first_arc, arcs_in = arcs_by_node(node_count, head)
    leave_min, leaves_by = _search(first_arc, arcs_in, tail, time_min, last_entry_min, ends)
    return Latest(leave_min, leaves_by)


@njit(cache=True, nogil=True)
def _search(
    first_arc: IntArray,
    arcs_in: IntArray,
    tail: IntArray,
    time_min: FloatArray,
    last_entry_min: FloatArray,
    ends: IntArray,
) -> tuple[FloatArray, IntArray]:
    """The fields of a `Latest`. The arcs that enter node n are `arcs_in[first_arc[n]:first_arc[n + 1]]`."""
    node_count = len(first_arc) - 1
    leave_min = np.full(node_count, -np.inf)
    leaves_by = np.full(node_count, -1)
    settled = np.zeros(node_count, np.bool_)
    # A label is the minute to leave (negated, so that the latest comes first), the drive from there, the node and the
    # arc to leave by. The heap compares them in that order.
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
