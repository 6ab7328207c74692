"""The cheapest flow, by the network simplex method, started from the tree of shortest paths to safety.

That start suits an evacuation, where most vehicles take nearly their shortest path. A general solver cannot be given
it, and takes several times as long. Everything is in whole numbers, so the result is exact.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from numba import njit
from numpy.typing import NDArray

from ..core.arrays import IntArray
from .shortest import reachable, shortest_forest

_Ints = NDArray[np.signedinteger[Any]]  # narrow ones, so that more of the tree stays in the cache
_NONE = -1
# The columns of a spanning tree, which has a row for each node.
_PARENT, _ARC, _DEPTH, _CHILD, _NEXT, _BEFORE = range(6)


def min_cost_circulation(
    root: int, tail: IntArray, head: IntArray, capacity: IntArray, cost: IntArray
) -> tuple[IntArray, IntArray]:
    """The flow on each arc, at the least total cost, and the marginal cost from each node to the root.

    Every cycle that pays passes the root, the last node.
    """
    open_ = np.flatnonzero(capacity > 0)
    open_ = open_[reachable(root + 1, tail[open_], head[open_], np.array([root]))[tail[open_]]]
    inward = open_[tail[open_] != root]
    way = shortest_forest(root + 1, head[inward], tail[inward], cost[inward].clip(min=0), np.array([root]))
    useful = np.isfinite(way.cost)  # the nodes that lie on a cycle through the root
    number = (np.cumsum(useful) - 1).astype(np.int32)
    arcs = open_[useful[head[open_]] & useful[tail[open_]]]
    # Arcs that are neighbours in the list are priced together, and a mixed block finds better ones.
    arcs = np.random.default_rng(0).permutation(arcs)
    place = np.full(len(tail) + 1, _NONE)
    place[arcs] = np.arange(len(arcs))
    flow = np.zeros(len(tail), np.int64)
    leaves_by = place[np.r_[inward, _NONE][way.arc[useful]]]
    price = np.zeros(root + 1, np.int64)
    flow[arcs], price[useful] = _solve(number[tail[arcs]], number[head[arcs]], capacity[arcs], cost[arcs], leaves_by)
    return flow, price


@njit(cache=True, nogil=True)
def _solve(
    tail: _Ints, head: _Ints, capacity: IntArray, cost: IntArray, leaves_by: IntArray
) -> tuple[IntArray, IntArray]:
    root = len(leaves_by) - 1
    count = len(tail)
    # Sense: 1 if empty, -1 if full, 0 in the tree.
    flow = np.zeros(count, np.int64)
    sense = np.ones(count, np.int8)
    tree = np.full((root + 1, 6), _NONE, np.int32)
    price = np.zeros(root + 1, np.int64)
    for node in range(root):
        if leaves_by[node] != _NONE:
            _hang(tree, node, head[leaves_by[node]], leaves_by[node])
            sense[leaves_by[node]] = 0
    tree[root, _DEPTH], node = 0, _following(tree, root, root)
    while node != _NONE:
        tree[node, _DEPTH] = tree[tree[node, _PARENT], _DEPTH] + 1
        price[node] = price[tree[node, _PARENT]] + cost[tree[node, _ARC]]
        node = _following(tree, node, root)

    block = int(2 * np.sqrt(count)) + 1
    start = 0
    idle = 0
    while idle < count:
        entering = _NONE
        gain = 0
        stop = min(start + block, count)
        for arc in range(start, stop):
            saving = sense[arc] * (price[tail[arc]] - price[head[arc]] - cost[arc])
            if saving > gain:
                entering = arc
                gain = saving
        idle = idle + stop - start
        start = stop % count
        if entering != _NONE:
            _pivot(tail, head, capacity, flow, sense, tree, price, entering, gain)
            idle = 0
    return flow, price


@njit(cache=True, inline="always")
def _pivot(
    tail: _Ints,
    head: _Ints,
    capacity: IntArray,
    flow: IntArray,
    sense: _Ints,
    tree: _Ints,
    price: IntArray,
    entering: int,
    gain: int,
) -> None:
    """Push flow round the cycle that an arc closes. The last arc to block it leaves the tree, so pivots never cycle."""
    first, second = (tail[entering], head[entering]) if sense[entering] > 0 else (head[entering], tail[entering])
    down = first
    up = second
    down_room = capacity[entering]
    up_room = capacity[entering]
    down_block = -1
    up_block = -1
    while down != up:
        if tree[down, _DEPTH] >= tree[up, _DEPTH]:
            arc = tree[down, _ARC]
            room = flow[arc] if tail[arc] == down else capacity[arc] - flow[arc]
            if room < down_room:
                down_room = room
                down_block = down
            down = tree[down, _PARENT]
        else:
            arc = tree[up, _ARC]
            room = capacity[arc] - flow[arc] if tail[arc] == up else flow[arc]
            if room <= up_room:
                up_room = room
                up_block = up
            up = tree[up, _PARENT]
    pushed = min(down_room, up_room)
    if pushed > 0:
        flow[entering] += sense[entering] * pushed
        for node, amount in ((first, -pushed), (second, pushed)):
            while node != up:
                arc = tree[node, _ARC]
                flow[arc] += amount if tail[arc] == node else -amount
                node = tree[node, _PARENT]

    if up_block != _NONE and up_room <= down_room:
        cut = up_block
        top = second
        parent = first
    elif down_block != _NONE:
        cut = down_block
        top = first
        parent = second
        gain = -gain
    else:
        sense[entering] = -sense[entering]
        return
    sense[entering] = 0
    sense[tree[cut, _ARC]] = -1 if flow[tree[cut, _ARC]] else 1
    node = top
    arc = entering
    while parent != cut:
        above = tree[node, _PARENT]
        arc_above = tree[node, _ARC]
        _unhang(tree, node)
        _hang(tree, node, parent, arc)
        parent = node
        node = above
        arc = arc_above
    node = top
    while node != _NONE:
        tree[node, _DEPTH] = tree[tree[node, _PARENT], _DEPTH] + 1
        price[node] += gain
        node = _following(tree, node, top)


@njit(cache=True, inline="always")
def _hang(tree: _Ints, node: int, parent: int, arc: int) -> None:
    sibling = tree[parent, _CHILD]
    tree[node, _PARENT] = parent
    tree[node, _ARC] = arc
    tree[node, _NEXT] = sibling
    tree[node, _BEFORE] = _NONE
    tree[parent, _CHILD] = node
    if sibling != _NONE:
        tree[sibling, _BEFORE] = node


@njit(cache=True, inline="always")
def _unhang(tree: _Ints, node: int) -> None:
    before, after = tree[node, _BEFORE], tree[node, _NEXT]
    if before == _NONE:
        tree[tree[node, _PARENT], _CHILD] = after
    else:
        tree[before, _NEXT] = after
    if after != _NONE:
        tree[after, _BEFORE] = before


@njit(cache=True, inline="always")
def _following(tree: _Ints, node: int, top: int) -> int:
    """The next node in a walk of the subtree under `top`, parents first."""
    following: int = tree[node, _CHILD]
    while following == _NONE and node != top:
        following = tree[node, _NEXT]
        node = tree[node, _PARENT]
    return following
