"""Dijkstra's method that stops once it has found its targets, for many short searches on one large network."""

from __future__ import annotations

import heapq

import numpy as np
from numba import njit

from ..core.arrays import BoolArray, FloatArray, IntArray


@njit(cache=True, nogil=True)
def search_until(
    first: IntArray,
    arcs: IntArray,
    far_end: IntArray,
    cost: FloatArray,
    sources: IntArray,
    is_target: BoolArray,
    wanted: int,
    street: IntArray,
    change_cost: float,
) -> tuple[IntArray, int]:
    """The arc by which each node was reached, or -1, and the last target that was found, or -1.

    Args:
        first, arcs: The arcs at each node, as `arcs_by_node` gives them.
        far_end: The node that each arc leads to.
        cost: Of each arc; none is negative.
        sources: The nodes at which paths start.
        is_target: Marks the nodes to find.
        wanted: How many of them to find. Paths to nodes that lie farther than the last may not be the shortest.
        street: A number for each arc, or -1 if it counts as part of whatever came before.
        change_cost: Added where that number changes. Each node keeps one path, so with this it is a heuristic.
    """
    least = np.full(len(is_target), np.inf)
    reached_by = np.full(len(is_target), -1)
    reached_on = np.full(len(is_target), -1)
    least[sources] = 0.0
    heap = [(0.0, node) for node in np.unique(sources)]
    found = -1
    while heap and wanted > 0:
        so_far, node = heapq.heappop(heap)
        if so_far > least[node]:
            continue
        if is_target[node]:
            found = node
            wanted -= 1
        for arc in arcs[first[node] : first[node + 1]]:
            on = street[arc] if street[arc] >= 0 else reached_on[node]
            total = so_far + cost[arc] + change_cost * (on != reached_on[node])
            if total < least[far_end[arc]]:
                least[far_end[arc]] = total
                reached_by[far_end[arc]] = arc
                reached_on[far_end[arc]] = on
                heapq.heappush(heap, (total, far_end[arc]))
    return reached_by, found


@njit(cache=True, nogil=True)
def walks(next_arc: IntArray, far_end: IntArray, starts: IntArray) -> tuple[IntArray, IntArray, IntArray]:
    """The paths along `next_arc` from some nodes: all their arcs, the start of each arc's path, and where each ends."""
    arcs = []
    owners = []
    ends = starts.copy()
    for number in range(len(starts)):
        while next_arc[ends[number]] >= 0:
            arcs.append(next_arc[ends[number]])
            owners.append(number)
            ends[number] = far_end[arcs[-1]]
    return np.array(arcs, np.int64), np.array(owners, np.int64), ends
