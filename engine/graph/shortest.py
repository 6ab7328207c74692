"""Shortest paths over arcs given as arrays, with parallel arcs and zero costs allowed."""

from __future__ import annotations

import heapq
from typing import NamedTuple

import numpy as np
from numba import njit
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, dijkstra

from ..core.arrays import BoolArray, FloatArray, IntArray


class Forest(NamedTuple):
    """For each node: its cost from the nearest source, that source, and the arc that arrives; -1 where none."""

    cost: FloatArray
    source: IntArray
    arc: IntArray


def shortest_forest(
    node_count: int, tail: IntArray, head: IntArray, cost: FloatArray, sources: IntArray, *, limit: float = np.inf
) -> Forest:
    """The shortest paths from the nearest source to every node, by Dijkstra's method.

    To search backwards, from destinations, swap `tail` and `head`.

    Args:
        node_count: The number of nodes.
        tail: The node at which each arc starts.
        head: The node at which it ends.
        cost: Of each arc; none is negative.
        sources: The nodes at which paths start.
        limit: A node that costs more than this counts as not reached.
    """
    if not len(sources):
        return Forest(np.full(node_count, np.inf), np.full(node_count, -1), np.full(node_count, -1))
    # A matrix holds one arc for each pair of nodes. A pair is coded as one number.
    pairs, cheapest = _cheapest_of_parallels(tail * node_count + head, cost)
    row_starts = np.r_[0, np.cumsum(np.bincount(tail[cheapest], minlength=node_count))]
    graph = csr_array(
        (cost[cheapest].astype(np.float64), head[cheapest].astype(np.int32), row_starts.astype(np.int32)),
        shape=(node_count, node_count),
    )
    least_cost, predecessor, source = dijkstra(
        graph, indices=np.unique(sources), min_only=True, return_predecessors=True, limit=limit
    )
    reached = np.flatnonzero(predecessor >= 0)
    arriving_pair = predecessor[reached].astype(np.int64) * node_count + reached
    arc = np.full(node_count, -1)
    arc[reached] = cheapest[np.searchsorted(pairs, arriving_pair)]
    return Forest(least_cost, source.astype(np.int64).clip(min=-1), arc)


def _cheapest_of_parallels(pair: IntArray, cost: FloatArray) -> tuple[IntArray, IntArray]:
    """Each pair of nodes in order, and the first of its cheapest arcs."""
    order = np.argsort(pair)
    pair = pair[order]
    is_first = np.diff(pair, prepend=-1) != 0
    is_last = np.roll(is_first, -1)
    # Only parallel arcs, which are few, need the slower sort by pair, then cost, then arc.
    is_parallel = ~(is_first & is_last)
    parallel = order[is_parallel]
    order[is_parallel] = parallel[np.lexsort((parallel, cost[parallel], pair[is_parallel]))]
    return pair[is_first], order[is_first]


def paths_back(arrives_by: IntArray, tail: IntArray, nodes: IntArray) -> IntArray:
    """The arcs of a forest that lie between its sources and some nodes. `arrives_by` is the forest's `arc`."""
    seen = np.zeros(len(tail), bool)
    while True:
        arcs = arrives_by[nodes]
        arcs = arcs[arcs >= 0]
        if not arcs.size:
            return np.flatnonzero(seen)
        nodes = np.unique(tail[arcs[~seen[arcs]]])
        seen[arcs] = True


@njit(cache=True, nogil=True)
def path_along(tree: IntArray, far_end: IntArray, node: int) -> IntArray:
    """The arcs from a node to the root of a tree, which gives each node's arc or -1. `far_end` is where arcs lead."""
    arcs = []
    while tree[node] >= 0:
        arcs.append(tree[node])
        node = far_end[tree[node]]
    return np.array(arcs, np.int64)


def least_costs(node_count: int, tail: IntArray, head: IntArray, cost: FloatArray, sources: IntArray) -> FloatArray:
    """The cost to each node from the nearest source; infinite where there is no path."""
    return shortest_forest(node_count, tail, head, cost, sources).cost


def costs_within(
    node_count: int, tail: IntArray, head: IntArray, cost: FloatArray, sources: IntArray, limit: float
) -> csr_array:
    """A row for each source, with an entry for each node that costs no more than `limit` from it."""
    first, arcs = arcs_by_node(node_count, tail)
    row_starts, nodes, costs = _each_within(first, head[arcs], cost[arcs].astype(np.float64), sources, limit)
    return csr_array((costs, nodes, row_starts), shape=(len(sources), node_count))


@njit(cache=True, nogil=True)
def _each_within(
    first: IntArray, head: IntArray, cost: FloatArray, sources: IntArray, limit: float
) -> tuple[IntArray, IntArray, FloatArray]:
    """Dijkstra's method from each source in turn. scipy's would fill a whole row for each."""
    settled_for = np.full(len(first) - 1, -1)
    row_starts = np.zeros(len(sources) + 1, np.int64)
    nodes = []
    costs = []
    for row in range(len(sources)):
        heap = [(0.0, sources[row])]
        while heap:
            so_far, node = heapq.heappop(heap)
            if settled_for[node] == row:
                continue
            settled_for[node] = row
            nodes.append(node)
            costs.append(so_far)
            for arc in range(first[node], first[node + 1]):
                if so_far + cost[arc] <= limit and settled_for[head[arc]] != row:
                    heapq.heappush(heap, (so_far + cost[arc], head[arc]))
        row_starts[row + 1] = len(nodes)
    return row_starts, np.array(nodes), np.array(costs)


def reachable(node_count: int, tail: IntArray, head: IntArray, sources: IntArray) -> BoolArray:
    """The nodes that a path from a source leads to."""
    return np.isfinite(least_costs(node_count, tail, head, np.ones(len(tail)), sources))


def components(node_count: int, tail: IntArray, head: IntArray) -> IntArray:
    """A label for each node, shared by the nodes that arcs join in either direction."""
    graph = csr_array((np.ones(len(tail)), (tail, head)), shape=(node_count, node_count))
    _, labels = connected_components(graph, directed=False)
    return np.asarray(labels, np.int64)


def arcs_by_node(node_count: int, end: IntArray) -> tuple[IntArray, IntArray]:
    """The arcs grouped by node, as `first` and `arcs`: node n's are `arcs[first[n]:first[n + 1]]`.

    `end` is each arc's tail, to find the arcs that leave a node, or its head, to find those that enter.
    """
    arcs = np.argsort(end, kind="stable")
    first = np.searchsorted(end[arcs], np.arange(node_count + 1))
    return first, arcs
