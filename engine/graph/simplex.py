"""Min-cost flow, by the network simplex method, started from the tree of shortest paths to safety.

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

# The spanning tree is a table with a row for each node. Its columns:
_PARENT = 0
_ARC = 1  # that joins the node to its parent, in either direction
_DEPTH = 2
_FIRST_CHILD = 3
_NEXT_SIBLING = 4
_PREVIOUS_SIBLING = 5
_COLUMN_COUNT = 6

# The state of an arc. Outside the tree, it is also the sign of the only change that its flow allows.
_EMPTY = 1
_FULL = -1
_IN_TREE = 0

# Arcs are priced in blocks of this many times the square root of their number. A larger block finds better pivots, and
# takes longer over each. It is a judgement.
_BLOCK_FACTOR = 2


def min_cost_circulation(
    root: int, tail: IntArray, head: IntArray, capacity: IntArray, cost: IntArray
) -> tuple[IntArray, IntArray]:
    """The flow on each arc at the least total cost, and each node's price: the marginal cost from it to the root.

    Args:
        root: The last node. Every cycle of negative cost must pass through it.
        tail: The node at which each arc starts.
        head: The node at which it ends.
        capacity: The largest flow on each arc.
        cost: Of a unit of flow on each arc.
    """
    node_count = root + 1
    roots = np.array([root])
    open_arcs = np.flatnonzero(capacity > 0)
    is_reached = reachable(node_count, tail[open_arcs], head[open_arcs], roots)
    open_arcs = open_arcs[is_reached[tail[open_arcs]]]
    inward = open_arcs[tail[open_arcs] != root]
    to_root = shortest_forest(node_count, head[inward], tail[inward], cost[inward].clip(min=0), roots)

    # Only what lies on a cycle through the root can carry flow. Those nodes and arcs are numbered anew.
    on_cycle = np.isfinite(to_root.cost)
    node_number = (np.cumsum(on_cycle) - 1).astype(np.int32)
    arcs = open_arcs[on_cycle[head[open_arcs]] & on_cycle[tail[open_arcs]]]
    # Arcs that are neighbours in the list are priced together, and a mixed block finds better ones.
    arcs = np.random.default_rng(0).permutation(arcs)
    # Both look-ups below have one more entry at the end, so that _NONE as an index gives _NONE.
    arc_number = np.full(len(tail) + 1, _NONE)
    arc_number[arcs] = np.arange(len(arcs))
    tree_arcs = np.r_[inward, _NONE][to_root.arc[on_cycle]]

    flow = np.zeros(len(tail), np.int64)
    price = np.zeros(node_count, np.int64)
    flow[arcs], price[on_cycle] = _solve(
        node_number[tail[arcs]], node_number[head[arcs]], capacity[arcs], cost[arcs], arc_number[tree_arcs]
    )
    return flow, price


@njit(cache=True, nogil=True)
def _solve(
    tail: _Ints, head: _Ints, capacity: IntArray, cost: IntArray, leaves_by: IntArray
) -> tuple[IntArray, IntArray]:
    """The flows and the prices, starting from no flow and the tree in which each node `leaves_by` an arc."""
    root = len(leaves_by) - 1
    arc_count = len(tail)
    flow = np.zeros(arc_count, np.int64)
    state = np.full(arc_count, _EMPTY, np.int8)
    tree = np.full((root + 1, _COLUMN_COUNT), _NONE, np.int32)
    price = np.zeros(root + 1, np.int64)
    for node in range(root):
        if leaves_by[node] != _NONE:
            _attach(tree, node, head[leaves_by[node]], leaves_by[node])
            state[leaves_by[node]] = _IN_TREE
    tree[root, _DEPTH] = 0
    node = _next_in_preorder(tree, root, root)
    while node != _NONE:
        tree[node, _DEPTH] = tree[tree[node, _PARENT], _DEPTH] + 1
        price[node] = price[tree[node, _PARENT]] + cost[tree[node, _ARC]]
        node = _next_in_preorder(tree, node, root)

    # Block pricing: the arc of each block that saves most enters the tree. The flow is optimal once no arc saves.
    block_size = int(_BLOCK_FACTOR * np.sqrt(arc_count)) + 1
    start = 0
    priced_since_pivot = 0
    while priced_since_pivot < arc_count:
        entering = _NONE
        best_saving = 0
        stop = min(start + block_size, arc_count)
        for arc in range(start, stop):
            saving = state[arc] * (price[tail[arc]] - price[head[arc]] - cost[arc])
            if saving > best_saving:
                entering = arc
                best_saving = saving
        priced_since_pivot += stop - start
        start = stop % arc_count
        if entering != _NONE:
            _pivot(tail, head, capacity, flow, state, tree, price, entering, best_saving)
            priced_since_pivot = 0
    return flow, price


@njit(cache=True, inline="always")
def _pivot(
    tail: _Ints,
    head: _Ints,
    capacity: IntArray,
    flow: IntArray,
    state: _Ints,
    tree: _Ints,
    price: IntArray,
    entering: int,
    saving: int,
) -> None:
    """Push flow round the cycle that an arc closes. The last arc to block it leaves the tree, so pivots never cycle.

    `flow`, `state`, `tree` and `price` are changed in place. `saving` is what each unit of flow round the cycle saves.
    """
    # The cycle runs down the tree from its apex to `from_node`, over the entering arc, and up from `to_node`.
    if state[entering] == _EMPTY:
        from_node = tail[entering]
        to_node = head[entering]
    else:
        from_node = head[entering]
        to_node = tail[entering]

    # Climb both sides to the apex. On each, note the least residual capacity, and the node just under that arc.
    down = from_node
    up = to_node
    down_residual = capacity[entering]
    up_residual = capacity[entering]
    down_blocked = _NONE
    up_blocked = _NONE
    while down != up:
        if tree[down, _DEPTH] >= tree[up, _DEPTH]:
            arc = tree[down, _ARC]
            residual = flow[arc] if tail[arc] == down else capacity[arc] - flow[arc]
            if residual < down_residual:
                down_residual = residual
                down_blocked = down
            down = tree[down, _PARENT]
        else:
            arc = tree[up, _ARC]
            residual = capacity[arc] - flow[arc] if tail[arc] == up else flow[arc]
            if residual <= up_residual:
                up_residual = residual
                up_blocked = up
            up = tree[up, _PARENT]
    apex = up

    pushed = min(down_residual, up_residual)
    if pushed > 0:
        flow[entering] += state[entering] * pushed
        for node, upward in ((from_node, -pushed), (to_node, pushed)):
            while node != apex:
                arc = tree[node, _ARC]
                flow[arc] += upward if tail[arc] == node else -upward
                node = tree[node, _PARENT]

    # The arc above `cut_off` leaves the tree. The subtree under it gets a `new_top`, and hangs from the entering arc.
    if up_blocked != _NONE and up_residual <= down_residual:
        cut_off = up_blocked
        new_top = to_node
        parent = from_node
        price_change = saving
    elif down_blocked != _NONE:
        cut_off = down_blocked
        new_top = from_node
        parent = to_node
        price_change = -saving
    else:  # the entering arc is itself the bottleneck: it goes from empty to full, or back, and the tree stays
        state[entering] = -state[entering]
        return
    leaving = tree[cut_off, _ARC]
    state[entering] = _IN_TREE
    state[leaving] = _FULL if flow[leaving] else _EMPTY

    # Between `new_top` and `cut_off`, each node becomes the parent of its old parent.
    node = new_top
    arc = entering
    while parent != cut_off:
        old_parent = tree[node, _PARENT]
        old_arc = tree[node, _ARC]
        _detach(tree, node)
        _attach(tree, node, parent, arc)
        parent = node
        node = old_parent
        arc = old_arc

    node = new_top
    while node != _NONE:
        tree[node, _DEPTH] = tree[tree[node, _PARENT], _DEPTH] + 1
        price[node] += price_change
        node = _next_in_preorder(tree, node, new_top)


@njit(cache=True, inline="always")
def _attach(tree: _Ints, node: int, parent: int, arc: int) -> None:
    """Make a node the first child of `parent`, joined to it by `arc`."""
    sibling = tree[parent, _FIRST_CHILD]
    tree[node, _PARENT] = parent
    tree[node, _ARC] = arc
    tree[node, _NEXT_SIBLING] = sibling
    tree[node, _PREVIOUS_SIBLING] = _NONE
    tree[parent, _FIRST_CHILD] = node
    if sibling != _NONE:
        tree[sibling, _PREVIOUS_SIBLING] = node


@njit(cache=True, inline="always")
def _detach(tree: _Ints, node: int) -> None:
    """Take a node out of its parent's list of children."""
    before = tree[node, _PREVIOUS_SIBLING]
    after = tree[node, _NEXT_SIBLING]
    if before == _NONE:
        tree[tree[node, _PARENT], _FIRST_CHILD] = after
    else:
        tree[before, _NEXT_SIBLING] = after
    if after != _NONE:
        tree[after, _PREVIOUS_SIBLING] = before


@njit(cache=True, inline="always")
def _next_in_preorder(tree: _Ints, node: int, top: int) -> int:
    """The next node in a walk of the subtree under `top`, parents first; _NONE after the last."""
    following: int = tree[node, _FIRST_CHILD]
    while following == _NONE and node != top:
        following = tree[node, _NEXT_SIBLING]
        node = tree[node, _PARENT]
    return following
