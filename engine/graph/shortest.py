"""Shortest paths over arcs given as arrays, with parallel arcs and zero costs allowed."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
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
    """The cheapest paths from the nearest source to every node within `limit`."""
    if not len(sources):
        return Forest(np.full(node_count, np.inf), np.full(node_count, -1), np.full(node_count, -1))
    keys, cheapest = _cheapest_of_parallels(tail * node_count + head, cost)
    starts = np.r_[0, np.cumsum(np.bincount(tail[cheapest], minlength=node_count))]
    graph = csr_array(
        (cost[cheapest].astype(np.float64), head[cheapest].astype(np.int32), starts.astype(np.int32)),
        shape=(node_count, node_count),
    )
    least, before, source = dijkstra(
        graph, indices=np.unique(sources), min_only=True, return_predecessors=True, limit=limit
    )
    reached = np.flatnonzero(before >= 0)
    arc = np.full(node_count, -1)
    arc[reached] = cheapest[np.searchsorted(keys, before[reached].astype(np.int64) * node_count + reached)]
    return Forest(least, source.astype(np.int64).clip(min=-1), arc)


def _cheapest_of_parallels(pair: IntArray, cost: FloatArray) -> tuple[IntArray, IntArray]:
    """Each pair of nodes in order, and the first of its cheapest arcs."""
    order = np.argsort(pair)
    pair = pair[order]
    first = np.diff(pair, prepend=-1) != 0
    tied = ~(first & np.roll(first, -1))
    order[tied] = order[tied][np.lexsort((order[tied], cost[order[tied]], pair[tied]))]
    return pair[first], order[first]


def paths_back(arrives_by: IntArray, tail: IntArray, nodes: IntArray) -> IntArray:
    """The arcs of a forest that lie between its sources and some nodes."""
    seen = np.zeros(len(tail), bool)
    while (arcs := arrives_by[nodes][arrives_by[nodes] >= 0]).size:
        nodes = np.unique(tail[arcs[~seen[arcs]]])
        seen[arcs] = True
    return np.flatnonzero(seen)


def least_costs(node_count: int, tail: IntArray, head: IntArray, cost: FloatArray, sources: IntArray) -> FloatArray:
    """The cost to each node from the nearest source; infinite where there is no path."""
    return shortest_forest(node_count, tail, head, cost, sources).cost


def reachable(node_count: int, tail: IntArray, head: IntArray, sources: IntArray) -> BoolArray:
    """The nodes that a path from a source leads to."""
    return np.isfinite(least_costs(node_count, tail, head, np.ones(len(tail)), sources))


def components(node_count: int, tail: IntArray, head: IntArray) -> IntArray:
    """A label for each node, shared by the nodes that arcs join in either direction."""
    graph = csr_array((np.ones(len(tail)), (tail, head)), shape=(node_count, node_count))
    return np.asarray(connected_components(graph, directed=False)[1], np.int64)


def arcs_by_node(node_count: int, end: IntArray) -> tuple[IntArray, IntArray]:
    """Node n's arcs are `arcs[first[n]:first[n + 1]]`, where `end` is their tails or their heads."""
    arcs = np.argsort(end, kind="stable")
    return np.searchsorted(end[arcs], np.arange(node_count + 1)), arcs
