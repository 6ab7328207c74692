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
_unsigned = np.uint32  # such an index spares numba the test for a negative one

# The spanning tree is a table with a row for each node. Its columns:
_PARENT = 0
_ARC = 1  # that joins the node to its parent, in either direction
_SIZE = 2  # of its subtree
_PREVIOUS = 3  # in the thread: a ring of all nodes, in which each is followed by its whole subtree
_LAST = 4  # of its subtree, in the thread
_COLUMN_COUNT = 5
# The next in the thread is in an array of its own, since most of the work is to walk along that.

# The state of an arc. Outside the tree, it is also the sign of the only change that its flow allows.
_EMPTY = 1
_FULL = -1
_IN_TREE = 0

# Arcs are priced in blocks of this many times the square root of their number. A larger block finds better pivots, and
# takes longer over each. It is a judgement.
_BLOCK_FACTOR = 2
# Nodes are numbered anew along the thread, so that a walk reads memory in order, each time the walks have come to this
# many times the nodes and arcs. More often costs more than it saves. It was tuned on the reference scenarios.
_WALKS_BEFORE_RENUMBERING = 12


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
    arc_count = len(tail)
    node_count = len(leaves_by)
    tail = tail.copy()
    head = head.copy()
    flow = np.zeros(arc_count, np.int64)
    state = np.full(arc_count, _EMPTY, np.int8)
    state[leaves_by[:-1]] = _IN_TREE
    tree, following, price = _first_tree(head, cost, leaves_by)
    given_node = np.arange(node_count)  # the caller's number for each
    walked = np.inf

    # Block pricing: the arc of each block that saves most enters the tree. The flow is optimal once no arc saves.
    block_size = int(_BLOCK_FACTOR * np.sqrt(arc_count)) + 1
    start = 0
    priced_since_pivot = 0
    while priced_since_pivot < arc_count:
        if walked > _WALKS_BEFORE_RENUMBERING * (node_count + arc_count):
            _renumber(tail, head, tree, following, price, given_node)
            walked = 0.0
        entering = _NONE
        best_saving = 0
        stop = min(start + block_size, arc_count)
        for arc in range(start, stop):
            at = _unsigned(arc)
            saving = state[at] * (price[_unsigned(tail[at])] - price[_unsigned(head[at])] - cost[at])
            if saving > best_saving:
                entering = arc
                best_saving = saving
        priced_since_pivot += stop - start
        start = stop % arc_count
        if entering != _NONE:
            walked += _pivot(tail, head, capacity, flow, state, tree, following, price, entering, best_saving)
            priced_since_pivot = 0
    given_price = np.empty_like(price)
    given_price[given_node] = price
    return flow, given_price


@njit(cache=True, nogil=True)
def _first_tree(head: _Ints, cost: IntArray, leaves_by: IntArray) -> tuple[_Ints, _Ints, IntArray]:
    """The table of the tree, the next in the thread, and the prices. The root is the last node."""
    root = len(leaves_by) - 1
    tree = np.full((root + 1, _COLUMN_COUNT), _NONE, np.int32)
    first_child = np.full(root + 1, _NONE)
    next_sibling = np.full(root + 1, _NONE)
    for node in range(root):
        parent = head[leaves_by[node]]
        tree[node, _PARENT] = parent
        tree[node, _ARC] = leaves_by[node]
        next_sibling[node] = first_child[parent]
        first_child[parent] = node

    price = np.zeros(root + 1, np.int64)
    order = np.empty(root + 1, np.int32)
    waiting = [root]
    for position in range(root + 1):
        node = order[position] = waiting.pop()
        child = first_child[node]
        while child != _NONE:
            price[child] = price[node] + cost[leaves_by[child]]
            waiting.append(child)
            child = next_sibling[child]

    following = np.empty(root + 1, np.int32)
    tree[:, _SIZE] = 1
    for position in range(root, -1, -1):
        node = order[position]
        following[order[position - 1]] = node
        tree[node, _PREVIOUS] = order[position - 1]
        tree[node, _LAST] = order[position + tree[node, _SIZE] - 1]
        if position > 0:
            tree[tree[node, _PARENT], _SIZE] += tree[node, _SIZE]
    return tree, following, price


@njit(cache=True, nogil=True)
def _renumber(tail: _Ints, head: _Ints, tree: _Ints, following: _Ints, price: IntArray, given_node: IntArray) -> None:
    """Number the nodes along the thread, in all these arrays."""
    count = len(following)
    number = np.full(count + 1, _NONE, np.int32)  # the last stands for _NONE
    old_tree = tree.copy()
    old_price = price.copy()
    old_given = given_node.copy()
    node = 0
    for new in range(count):
        number[node] = new
        node = following[node]
    for node in range(count):
        new = number[node]
        for column in (_PARENT, _PREVIOUS, _LAST):
            tree[new, column] = number[old_tree[node, column]]
        tree[new, _ARC] = old_tree[node, _ARC]
        tree[new, _SIZE] = old_tree[node, _SIZE]
        following[new] = (new + 1) % count
        price[new] = old_price[node]
        given_node[new] = old_given[node]
    for arc in range(len(tail)):
        tail[arc] = number[tail[arc]]
        head[arc] = number[head[arc]]


@njit(cache=True, inline="always")
def _pivot(
    tail: _Ints,
    head: _Ints,
    capacity: IntArray,
    flow: IntArray,
    state: _Ints,
    tree: _Ints,
    following: _Ints,
    price: IntArray,
    entering: int,
    saving: int,
) -> int:
    """Push flow round the cycle that an arc closes. The last arc to block it leaves the tree, so pivots never cycle.

    The arrays from `flow` to `price` are changed in place. `saving` is what each unit of flow round the cycle saves.
    Returns the number of nodes whose price has changed.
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
        if tree[down, _SIZE] < tree[up, _SIZE]:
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
        return 0
    leaving = tree[cut_off, _ARC]
    state[entering] = _IN_TREE
    state[leaving] = _FULL if flow[leaving] else _EMPTY

    size: int = tree[cut_off, _SIZE]
    _detach(tree, following, cut_off, apex)
    _turn_over(tree, following, cut_off, new_top)
    _attach(tree, following, new_top, parent, entering, apex)
    walker = _unsigned(new_top)
    for _ in range(size):
        price[walker] += price_change
        walker = _unsigned(following[walker])
    return size


@njit(cache=True, inline="always")
def _thread(tree: _Ints, following: _Ints, node: int, then: int) -> None:
    following[node] = then
    tree[then, _PREVIOUS] = node


@njit(cache=True, inline="always")
def _mend_ancestors(tree: _Ints, node: int, apex: int, growth: int, old_last: int, new_last: int) -> None:
    """From a node up, once its subtree has changed. Sizes change only under the apex of the cycle."""
    ancestor = node
    while ancestor != apex:
        tree[ancestor, _SIZE] += growth
        ancestor = tree[ancestor, _PARENT]
    ancestor = node
    while ancestor != _NONE and tree[ancestor, _LAST] == old_last:
        tree[ancestor, _LAST] = new_last
        ancestor = tree[ancestor, _PARENT]


@njit(cache=True, inline="always")
def _detach(tree: _Ints, following: _Ints, top: int, apex: int) -> None:
    """Make a subtree a tree of its own, with its own ring."""
    before = tree[top, _PREVIOUS]
    last = tree[top, _LAST]
    _thread(tree, following, before, following[last])
    _thread(tree, following, last, top)
    _mend_ancestors(tree, tree[top, _PARENT], apex, -tree[top, _SIZE], last, before)


@njit(cache=True, inline="always")
def _turn_over(tree: _Ints, following: _Ints, top: int, new_top: int) -> None:
    """Make another node the top of a detached tree. Each node on the way between becomes the parent of its parent."""
    # Reverse the parents first, so that the way can be walked down from the top.
    node = new_top
    below = _NONE
    arc_below = _NONE
    while below != top:
        above = tree[node, _PARENT]
        arc_above = tree[node, _ARC]
        tree[node, _PARENT] = below
        tree[node, _ARC] = arc_below
        below, arc_below, node = node, arc_above, above

    # The child's subtree moves to the front of the ring, and the rest follows as its last branch.
    node = top
    while node != new_top:
        child = tree[node, _PARENT]
        child_last = tree[child, _LAST]
        before_child = tree[child, _PREVIOUS]
        last = before_child if tree[node, _LAST] == child_last else tree[node, _LAST]
        _thread(tree, following, before_child, following[child_last])
        _thread(tree, following, child_last, node)
        _thread(tree, following, last, child)
        tree[node, _LAST] = last
        tree[child, _LAST] = last
        tree[node, _SIZE], tree[child, _SIZE] = tree[node, _SIZE] - tree[child, _SIZE], tree[node, _SIZE]
        node = child


@njit(cache=True, inline="always")
def _attach(tree: _Ints, following: _Ints, top: int, parent: int, arc: int, apex: int) -> None:
    """Make a detached tree the first branch of `parent`, joined to it by `arc`."""
    tree[top, _PARENT] = parent
    tree[top, _ARC] = arc
    last = tree[top, _LAST]
    _thread(tree, following, last, following[parent])
    _thread(tree, following, parent, top)
    _mend_ancestors(tree, parent, apex, tree[top, _SIZE], parent, last)
