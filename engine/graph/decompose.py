"""Splits a flow into paths."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numba import njit

from ..core.arrays import FloatArray, IntArray
from .shortest import arcs_by_node

# The default tolerance, as a share of all the vehicles. A larger one drops real vehicles; a smaller one makes paths out
# of the solver's rounding. It is a judgement.
_RELATIVE_TOLERANCE = 1e-7


class PathFlow(NamedTuple):
    """The vehicles that one start sends along one path."""

    start: int  # its position in `starts`
    arcs: IntArray
    vehicles: float


def paths_of(
    tail: IntArray,
    head: IntArray,
    flow: FloatArray,
    starts: IntArray,
    vehicles: FloatArray,
    tolerance: float | None = None,
) -> Iterator[PathFlow]:
    """The path decomposition of a flow with no cycles. A path ends where no flow goes on.

    Each path follows the largest remaining flow, which keeps paths few.

    Args:
        tail: The node at which each arc starts.
        head: The node at which it ends.
        flow: The vehicles on each arc.
        starts: The nodes at which vehicles enter the graph.
        vehicles: How many enter at each of `starts`.
        tolerance: A path with no more vehicles than this comes of rounding, and is left out.
    """
    if tolerance is None:
        tolerance = _RELATIVE_TOLERANCE * vehicles.sum()
    node_count = int(np.r_[tail, head, starts].max(initial=0)) + 1
    used = np.flatnonzero(flow > 0)
    first_arc, by_tail = arcs_by_node(node_count, tail[used])
    used = used[by_tail]
    remaining = flow[used].astype(np.float64)
    heads = head[used]
    path = np.empty(len(used), np.int64)
    for position in np.flatnonzero(vehicles > 0).tolist():
        to_send = float(vehicles[position])
        while to_send > tolerance:
            length, sent = _take_path(first_arc, heads, remaining, int(starts[position]), to_send, path)
            if sent <= 0:
                break
            to_send -= sent
            if sent > tolerance:
                yield PathFlow(position, used[path[:length]], sent)


@njit(cache=True, nogil=True)
def without_loops(tail: IntArray, arcs: IntArray) -> IntArray:
    """The path `arcs` with its loops cut out: it leaves each node by the arc that it took on its last visit."""
    tails = tail[arcs]
    kept = []
    step = 0
    while step < len(arcs):
        last_visit = step
        for later in range(step + 1, len(arcs)):
            last_visit = later if tails[later] == tails[step] else last_visit
        kept.append(arcs[last_visit])
        step = last_visit + 1
    return np.array(kept, np.int64)


@njit(cache=True)
def _take_path(
    first_arc: IntArray, head: IntArray, remaining: FloatArray, node: int, to_send: float, path: IntArray
) -> tuple[int, float]:
    """Take one path's vehicles off the flow. Returns the path's number of arcs, and those vehicles.

    Args:
        first_arc: The arcs that leave node n are those from `first_arc[n]` up to `first_arc[n + 1]`.
        head: The node at which each arc ends.
        remaining: The flow on each arc that no path has taken yet. It is lowered in place.
        node: Where the path starts.
        to_send: The path takes no more vehicles than this.
        path: A buffer, whose beginning is overwritten with the path's arcs.
    """
    length = 0
    sent = to_send
    while first_arc[node] < first_arc[node + 1]:
        arc = first_arc[node] + np.argmax(remaining[first_arc[node] : first_arc[node + 1]])
        path[length] = arc
        length += 1
        node = head[arc]
        sent = min(sent, remaining[arc])
    for arc in path[:length]:
        remaining[arc] -= sent
    return length, sent
