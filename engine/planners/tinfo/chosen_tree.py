"""An evacuation tree, or a single corridor, on roads that the planner has chosen (So 2010, sections 2.6 and 3.2)."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...core.arrays import FloatArray, IntArray
from ...graph.shortest import paths_back, shortest_forest
from ...model.scenario import Scenario
from .tree import Tree, exit_nodes

_ARC_COST_MIN = 1e-9  # added to every driving time, so that of two equally quick paths the one with fewer arcs wins


def tree_on(scenario: Scenario, arcs: IntArray, split: FloatArray | None = None) -> Tree:
    """The forest that grows along some arcs from their ends farthest from safety.

    Branches that lead to no exit, or that would merge, are left out. `split` has the share of drivers that take
    each arc of the network whatever they are told, or NaN.
    """
    net = scenario.network
    is_safe = exit_nodes(scenario)
    arcs = arcs[~is_safe[net.tail[arcs]]]
    parent_arc: dict[int, int] = {}
    for root in _candidate_roots(scenario, arcs).tolist():
        branches = _branches_from(scenario, arcs, root)
        parent_arc |= branches
        # Later roots may neither leave from this tree's nodes nor merge into them.
        taken = net.tail[np.array(list(branches), np.int64)]
        arcs = arcs[~np.isin(net.tail[arcs], taken) & ~np.isin(net.head[arcs], taken)]
    tree = Tree.from_parent_arcs(scenario, parent_arc)
    return tree if split is None else replace(tree, fixed=split[tree.arc])


def _candidate_roots(scenario: Scenario, arcs: IntArray) -> IntArray:
    """The nodes from which some arcs lead to safety: first those that none of them enters, and the farthest first."""
    net = scenario.network
    tail = net.tail[arcs]
    head = net.head[arcs]
    cost_min = net.time_min[arcs] + _ARC_COST_MIN
    to_safety_min = shortest_forest(net.node_count, head, tail, cost_min, np.flatnonzero(exit_nodes(scenario))).cost
    roots = np.unique(tail[np.isfinite(to_safety_min[tail])])
    is_entered = np.isin(roots, head)
    return np.asarray(roots[np.lexsort((-to_safety_min[roots], is_entered))])


def _branches_from(scenario: Scenario, arcs: IntArray, root: int) -> dict[int, int]:
    """The quickest paths along some arcs from a root to each arc that reaches safety.

    The result gives each arc of those paths the arc before it, or -1 at the root. Upstream arcs come first.
    """
    net = scenario.network
    reaches_safety = exit_nodes(scenario)[net.head[arcs]]
    inner = arcs[~reaches_safety]
    cost_min = net.time_min[inner] + _ARC_COST_MIN
    from_root = shortest_forest(net.node_count, net.tail[inner], net.head[inner], cost_min, np.array([root]))
    exit_arcs = arcs[reaches_safety & np.isfinite(from_root.cost[net.tail[arcs]])]
    on_the_way = inner[paths_back(from_root.arc, net.tail[inner], net.tail[exit_arcs])]
    found = np.r_[on_the_way, exit_arcs]
    upstream_first = found[np.argsort(from_root.cost[net.tail[found]], kind="stable")]

    parent_arc = {}
    for arc in upstream_first.tolist():
        node = net.tail[arc]
        parent_arc[arc] = -1 if node == root else int(inner[from_root.arc[node]])
    return parent_arc
