"""Splits a flow into paths."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from numba import njit

from ..core.arrays import FloatArray, IntArray
from .shortest import arcs_by_node


def paths_of(
    tail: IntArray,
    head: IntArray,
    flow: FloatArray,
    starts: IntArray,
    vehicles: FloatArray,
    tolerance: float | None = None,
) -> Iterator[tuple[int, IntArray, float]]:
    """Yield (start's position, arcs, vehicles) for a flow with no cycles. A path ends where no flow goes on.

    Each path follows the largest remaining flow, which keeps paths few. Rounding dust is left out.
    """
    if tolerance is None:
        tolerance = 1e-7 * vehicles.sum()
    used = np.flatnonzero(flow > 0)
    first, order = arcs_by_node(int(np.r_[tail, head, starts].max(initial=0)) + 1, tail[used])
    used = used[order]
    left = flow[used].astype(np.float64)
    heads = head[used]
    path = np.empty(len(used), np.int64)
    for position in np.flatnonzero(vehicles > 0).tolist():
        to_send = float(vehicles[position])
        while to_send > tolerance:
            count, sent = _take_path(first, heads, left, int(starts[position]), to_send, path)
            if sent <= 0:
                break
            to_send -= sent
            if sent > tolerance:
                yield position, used[path[:count]], sent


def without_loops(tail: IntArray, arcs: IntArray) -> IntArray:
    """The path that leaves each node where `arcs` leaves it for the last time."""
    tails = tail[arcs].tolist()
    last_visit = {node: visit for visit, node in enumerate(tails)}
    if len(last_visit) == len(tails):
        return arcs
    kept = []
    step = 0
    while step < len(tails):
        kept.append(last_visit[tails[step]])
        step = kept[-1] + 1
    return arcs[np.array(kept, np.int64)]


@njit(cache=True)
def _take_path(
    first: IntArray, head: IntArray, left: FloatArray, node: int, most: float, path: IntArray
) -> tuple[int, float]:
    """Fill `path`, and take as much off its arcs as they all have `left`. Returns its length and that amount."""
    count = 0
    while first[node] < first[node + 1]:
        path[count] = arc = first[node] + np.argmax(left[first[node] : first[node + 1]])
        count = count + 1
        node = head[arc]
        most = min(most, left[arc])
    for arc in path[:count]:
        left[arc] -= most
    return count, most
