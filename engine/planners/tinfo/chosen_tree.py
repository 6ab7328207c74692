"""An evacuation tree, or a single corridor, on roads that the planner has chosen (So 2010, sections 2.6 and 3.2)."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...core.arrays import FloatArray, IntArray
from ...graph.shortest import paths_back, shortest_forest
from ...model.scenario import Scenario
from .tree import Tree


def tree_on(scenario: Scenario, arcs: IntArray, split: FloatArray | None = None) -> Tree:
    """The forest that grows along some arcs from their ends farthest from safety.

    Branches that lead to no exit, or that would merge, are left out. `split` has the share of drivers that take
    each arc of the network whatever they are told, or NaN.
    """
    net = scenario.network
    safe = scenario.shelter_capacity > 0
    arcs = arcs[~safe[net.tail[arcs]]]
    parent_arc = dict[int, int]()
    way_out = shortest_forest(net.node_count, net.head[arcs], net.tail[arcs], net.time_min[arcs] + 1e-9, scenario.exits)
    roots = np.unique(net.tail[arcs][np.isfinite(way_out.cost[net.tail[arcs]])])
    for root in roots[np.lexsort((-way_out.cost[roots], np.isin(roots, net.head[arcs])))].tolist():
        inner = arcs[~safe[net.head[arcs]]]
        way = shortest_forest(
            net.node_count, net.tail[inner], net.head[inner], net.time_min[inner] + 1e-9, np.array([root])
        )
        last = arcs[safe[net.head[arcs]] & np.isfinite(way.cost[net.tail[arcs]])]
        found = np.r_[inner[paths_back(way.arc, net.tail[inner], net.tail[last])], last]
        for arc in found[np.argsort(way.cost[net.tail[found]], kind="stable")].tolist():
            parent_arc[arc] = -1 if net.tail[arc] == root else int(inner[way.arc[net.tail[arc]]])
        arcs = arcs[~np.isin(net.tail[arcs], net.tail[found]) & ~np.isin(net.head[arcs], net.tail[found])]
    number = {arc: link for link, arc in enumerate(parent_arc)} | {-1: -1}
    chosen = np.array(list(parent_arc), np.int64)
    tree = Tree(scenario, chosen, np.array([number[arc] for arc in parent_arc.values()], np.int64))
    return tree if split is None else replace(tree, fixed=split[chosen])
