"""Gives each branch of an evacuation tree its own share of the roads past the exits.

Those roads merge, which a tree may not. So each way from a branch to an outlet becomes one more link of the tree, a
connector, which carries that branch's share alone. The t-capacities then allow for the roads beyond.
"""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...core.arrays import BoolArray, FloatArray, IntArray
from ...graph.decompose import paths_of
from ...graph.shortest import shortest_forest
from ...model.assignment import capacity_within, min_cost_flow_within, shortest_horizon_min
from ...model.scenario import CapacityReductions, Network, Scenario
from .tree import Tree, driving_cost_min, exit_nodes

# A branch that the flow leaves idle claims this share of the busiest way's vehicles, so that it is not shut. More takes
# capacity from the branches that need it. A judgement.
_IDLE_CLAIM = 0.01
_FULL = 1 - 1e-9


class _Way(NamedTuple):
    """A path from an exit to an outlet."""

    parent: int  # the tree's link that it follows; -1 where it serves only those who live at the exit
    arcs: IntArray
    vehicles: float


def carried_on(tree: Tree) -> Tree:
    """The tree, whose last links end at exits, with connectors on to safety. Its scenario has those connectors."""
    scenario = tree.scenario
    ways = _ways(tree) if scenario.network.past_exit.any() else []
    if not ways:
        return tree
    net = scenario.network
    paths = [way.arcs for way in ways]
    connectors = net.arc_count + np.arange(len(ways))
    tail = net.tail[[path[0] for path in paths]]
    head = net.head[[path[-1] for path in paths]]
    network = replace(
        net.with_connectors(tail, head, _shares_vph(net, ways)),
        time_min=np.r_[net.time_min, [net.time_min[path].sum() for path in paths]],
        past_exit=np.r_[net.past_exit, np.ones(len(ways), bool)],
    )
    onward = dict(zip(connectors.tolist(), paths, strict=True))
    reductions = [scenario.reductions, *(_worst_along(scenario, path, arc) for arc, path in onward.items())]
    return Tree(
        replace(scenario, network=network, reductions=CapacityReductions.joined(reductions)),
        arc=np.r_[tree.arc, connectors],
        parent=np.r_[tree.parent, [way.parent for way in ways]],
        fixed=None if tree.fixed is None else np.r_[tree.fixed, np.full(len(ways), np.nan)],
        onward=onward,
    )


def _ways(tree: Tree) -> list[_Way]:
    """The ways on that the min-cost flow takes, if it may reach the exits only by the tree."""
    scenario = tree.scenario
    net = scenario.network
    is_exit = exit_nodes(scenario) & (scenario.shelter_capacity == 0)
    last_links = np.flatnonzero(is_exit[net.head[tree.arc]])
    homes = np.flatnonzero(is_exit[scenario.origins.node] & (scenario.can_leave > 0))
    on_arcs, leaving = _flow_by_tree(tree, is_exit)

    parents = np.r_[last_links, np.full(len(homes), -1)]
    starts = np.r_[net.head[tree.arc[last_links]], scenario.origins.node[homes]]
    vehicles = np.r_[on_arcs[tree.arc[last_links]], leaving[homes]]
    found = list(paths_of(net.tail, net.head, on_arcs * net.past_exit, starts, vehicles))
    ways = [_Way(int(parents[start]), arcs, sent) for start, arcs, sent in found if len(arcs)]

    # Every branch also gets a way that never closes, or failing that any way, unless it has one already.
    idle_vehicles = _IDLE_CLAIM * max((way.vehicles for way in ways), default=1.0)
    stays_open = np.isinf(scenario.closes_min)
    served = {start for start, arcs, _ in found if stays_open[arcs].all()}
    lasting = _next_arcs(scenario, net.past_exit & stays_open)
    quickest = _next_arcs(scenario, net.past_exit)
    for start in sorted(set(range(len(starts))) - served):
        arcs = _followed(net, lasting if lasting[starts[start]] >= 0 else quickest, starts[start])
        if len(arcs):
            ways.append(_Way(int(parents[start]), arcs, idle_vehicles))
    return ways


def _flow_by_tree(tree: Tree, is_exit: BoolArray) -> tuple[FloatArray, FloatArray]:
    """The vehicles on each arc, and from each origin."""
    scenario = tree.scenario
    net = scenario.network
    is_barred = exit_nodes(scenario)[net.head] & ~is_exit[net.tail] & ~net.past_exit
    is_barred[tree.arc] = False
    closed_until_min = np.where(is_barred, np.inf, 0.0)
    by_tree = replace(scenario, reductions=scenario.reductions.with_closures(np.zeros(net.arc_count), closed_until_min))
    capacity = capacity_within(by_tree, by_tree.can_leave, shortest_horizon_min(by_tree))
    return min_cost_flow_within(by_tree, driving_cost_min(by_tree), capacity, 0.0)


def _next_arcs(scenario: Scenario, usable: BoolArray) -> IntArray:
    """The first of the usable arcs on the quickest way to safety from each node; -1 if there is none."""
    net = scenario.network
    arcs = np.flatnonzero(usable)
    forest = shortest_forest(net.node_count, net.head[arcs], net.tail[arcs], net.time_min[arcs], scenario.exits)
    return np.asarray(np.r_[arcs, -1][forest.arc])


def _followed(net: Network, next_arc: IntArray, node: int) -> IntArray:
    arcs = []
    while next_arc[node] >= 0:
        arcs.append(next_arc[node])
        node = net.head[next_arc[node]]
    return np.array(arcs, np.int64)


def _shares_vph(net: Network, ways: list[_Way]) -> FloatArray:
    """Each way's flow, raised in proportion to its vehicles until one of its roads is full (progressive filling)."""
    way_of_step = np.repeat(np.arange(len(ways)), [len(way.arcs) for way in ways])
    steps = np.concatenate([way.arcs for way in ways])
    claims = np.array([way.vehicles for way in ways])
    share_vph = np.zeros(len(ways))
    while claims.any():
        spare_vph = net.cap_vph - np.bincount(steps, share_vph[way_of_step], net.arc_count)
        claimed = np.bincount(steps, claims[way_of_step], net.arc_count)
        room = np.divide(spare_vph, claimed, out=np.full(net.arc_count, np.inf), where=claimed > 0)
        share_vph += room.min() * claims
        claims[way_of_step[_FULL * room[steps] <= room.min()]] = 0
    return share_vph


def _worst_along(scenario: Scenario, path: IntArray, connector: int) -> CapacityReductions:
    """A connector's reductions: at each minute, the worst that a vehicle which enters it then would meet."""
    net = scenario.network
    enter_min = np.zeros(net.arc_count)
    enter_min[path] = np.cumsum(net.time_min[path]) - net.time_min[path]
    met = scenario.reductions.where(np.isin(scenario.reductions.arc, path)).earlier_by(enter_min)
    edges_min = np.unique(np.r_[met.start_min, met.end_min])
    starts_min = edges_min[:-1, None]
    in_force = (met.start_min <= starts_min) & (starts_min < met.end_min)
    factor = np.where(in_force, met.factor, 1.0).min(axis=1, initial=1.0)
    spans = CapacityReductions(np.full(len(factor), connector), edges_min[:-1], edges_min[1:], factor)
    return spans.where(factor < 1)
