"""A first set of routes: the cheapest flow, with its streams paired at each junction so that none cross.

Any vehicle may take any exit, so two streams that would cross can swap their onward roads. Crossings therefore cost
no capacity, until each source is held to a few routes.
"""

from __future__ import annotations

from collections import defaultdict

import numpy as np

from ...core.arrays import FloatArray, IntArray
from ...graph.decompose import paths_of
from .turns import Turns


def uncrossed_paths(
    turns: Turns, flow: FloatArray, starts: IntArray, supply: FloatArray
) -> dict[int, list[tuple[float, IntArray]]]:
    """For each origin, the vehicles and arcs of its paths in a flow that has no cycles."""
    net = turns.network
    used = np.flatnonzero(flow > 0)
    origins = np.flatnonzero(supply > 0)
    # A stream is an arc, or an origin numbered after the arcs. It brings vehicles to a port, or takes them away.
    node = np.r_[net.head[used], net.tail[used], starts[origins]]
    port = np.r_[turns.enters[used], turns.leaves[used], np.full(len(origins), -1)]
    stream = np.r_[used, used, net.arc_count + origins]
    amount = np.r_[flow[used], -flow[used], supply[origins]]
    order = np.lexsort((port, node))
    pairs: list[tuple[int, int, float]] = []
    waiting: dict[int, list[tuple[int, float]]] = defaultdict(list)
    # Like brackets, each stream is matched with the nearest unmatched one before it, so no two pairs interleave.
    for here, own, left in zip(node[order].tolist(), stream[order].tolist(), amount[order].tolist(), strict=True):
        stack = waiting[here]
        while stack and left * stack[-1][1] < 0:
            other, theirs = stack.pop()
            pairs.append((own, other, min(left, -theirs)) if left > 0 else (other, own, min(theirs, -left)))
            own, left = (own, left + theirs) if abs(left) > abs(theirs) else (other, left + theirs)
        if left:
            stack.append((own, left))
    # What is left over has reached safety.
    safety = net.arc_count + len(starts)
    pairs += [(own, safety, left) for stack in waiting.values() for own, left in stack if left > 0]
    tail, head, vehicles = np.array(pairs).reshape(-1, 3).T
    tail, head = tail.astype(np.int64), head.astype(np.int64)
    found = defaultdict(list)
    for position, path, sent in paths_of(tail, head, vehicles, net.arc_count + origins, supply[origins]):
        found[int(origins[position])].append((sent, head[path][head[path] != safety]))
    return found
