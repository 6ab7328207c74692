"""Chooses where each origin joins the evacuation tree, and the feeder streets that take it there."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...core.arrays import FloatArray, IntArray
from ...graph.decompose import paths_of
from ...graph.flows import LONGEST_MIN, FlowGraph
from ...model.assignment import COST_PER_MIN
from ..scheduling.residual import ResidualCapacity
from ..scheduling.zone_flow import padded_horizon_min
from .tree import Tree, driving_cost_min, exit_nodes

# Against the same drive on the tree. A higher cost makes people join the tree nearer home, at the price of longer
# drives. It is a judgement.
_FEEDER_COST = 1.5
_NO_CAPACITY = 1e-9  # vehicles: stands for none, and can be divided by


class Feeder(NamedTuple):
    """Vehicles of one origin that join the tree at the start of one link."""

    origin: int
    arcs: IntArray  # the streets from the origin to the ramp
    link: int  # -1 if the vehicles are safe already
    vehicles: float


class Assignment(NamedTuple):
    """Who joins the tree where, in a static flow."""

    feeders: list[Feeder]
    horizon_min: float  # by which the flow has everyone out
    leaving_min: FloatArray  # for each origin, the time in which its feeders' steady rates empty it
    from_parent: FloatArray  # the vehicles that come to each link from its parent
    street_load: FloatArray  # for each feeder, the share of its fullest street's capacity that the flow takes


class _RampNetwork(NamedTuple):
    """A flow graph in which vehicles can join the tree anywhere, but leave it only at safety.

    Its arcs are, in order: the feeder streets, the tree's links, a ramp onto each link, the turns from link to link,
    the arcs from last links to exits, one from the source to each origin, and one from each exit to the sink.
    """

    graph: FlowGraph
    streets: IntArray  # the road network's arc for each feeder street
    origin_node: IntArray  # in the graph
    first_source_arc: int


def assign_ramps(tree: Tree, residual: ResidualCapacity, leaving_share: FloatArray | None = None) -> Assignment:
    """Assign the waiting vehicles to ramps, by a min-cost flow over the shortest horizon that gets the most out.

    `leaving_share` is the part of that horizon in which each origin is to leave, and so raises the flow that it needs.
    """
    scenario = tree.scenario
    arc_count = scenario.network.arc_count
    leaving_share = np.ones(len(residual.waiting)) if leaving_share is None else leaving_share
    waiting = residual.waiting.clip(min=0) / leaving_share
    shelter_capacity = residual.shelter_capacity[scenario.exits].clip(min=0)
    graph, streets, origin_node, first_source_arc = _ramp_network(tree, float(waiting.sum()))
    roads = np.r_[streets, tree.arc]
    first_ramp = len(roads)
    # Only the roads' capacity grows with time. Ramps and turns have no limit of their own.
    other_capacity = np.r_[np.full(first_source_arc - first_ramp, np.inf), waiting, shelter_capacity]

    def capacity_by(minute: float) -> FloatArray:
        on_arcs = residual.spare(np.zeros(arc_count), np.full(arc_count, minute, np.float64))
        return np.concatenate([on_arcs[roads], other_capacity])

    max_evacuated = graph.max_flow(capacity_by(LONGEST_MIN)).vehicles
    horizon_min = graph.shortest_horizon(capacity_by, max_evacuated, 0.0).minutes
    cost = np.zeros(len(graph.tail))
    cost[: len(roads)] = driving_cost_min(scenario)[roads] * COST_PER_MIN + 1  # no road is free, so there are no cycles
    cost[: len(streets)] *= _FEEDER_COST
    capacity = capacity_by(padded_horizon_min(horizon_min))
    flow = graph.min_cost_flow(capacity, cost)

    # Paths that differ only after the ramp make one feeder.
    starts_safe = scenario.shelter_capacity[scenario.origins.node] > 0
    leaving = flow[first_source_arc : first_source_arc + len(origin_node)]
    found: dict[tuple[int, bytes, int], Feeder] = {}
    for origin, path, vehicles in paths_of(graph.tail, graph.head, flow, origin_node, leaving):
        arcs = streets[path[path < len(streets)]]
        # The arc after the streets is the ramp, and ramps are in the order of their links.
        link = -1 if starts_safe[origin] else int(path[len(arcs)]) - first_ramp
        key = (origin, arcs.tobytes(), link)
        vehicles *= leaving_share[origin]
        if key in found:
            vehicles = found[key].vehicles + vehicles
        found[key] = Feeder(origin, arcs, link, vehicles)

    from_parent = np.zeros(len(tree.arc))
    first_turn = first_ramp + len(tree.arc)
    from_parent[tree.parent >= 0] = flow[first_turn : first_turn + np.count_nonzero(tree.parent >= 0)]
    load = np.zeros(arc_count)
    load[streets] = flow[: len(streets)] / np.maximum(capacity[: len(streets)], _NO_CAPACITY)
    street_load = np.array([load[feeder.arcs].max(initial=0.0) for feeder in found.values()])
    return Assignment(list(found.values()), horizon_min, horizon_min * leaving_share, from_parent, street_load)


def _ramp_network(tree: Tree, vehicles: float) -> _RampNetwork:
    """The streets on the road network's own nodes, and the tree and the exits on new ones."""
    scenario = tree.scenario
    net = scenario.network
    is_safe = scenario.shelter_capacity > 0
    on_tree = np.isin(np.arange(net.arc_count), tree.arc)
    ends_at_exit = np.isinf(scenario.shelter_capacity[net.head]) | (exit_nodes(scenario)[net.head] & ~is_safe[net.head])
    streets = np.flatnonzero(~on_tree & ~ends_at_exit)

    links = np.arange(len(tree.arc))
    link_start = net.node_count + links
    link_end = net.node_count + len(links) + links
    exit_node = net.node_count + 2 * len(links) + np.arange(len(scenario.exits))

    def exit_node_of(safe_nodes: IntArray) -> IntArray:
        return exit_node[np.searchsorted(scenario.exits, safe_nodes)]

    branches = links[tree.parent >= 0]
    last_links = links[is_safe[net.head[tree.arc]]]
    tails_and_heads = [
        (net.tail[streets], net.head[streets]),
        (link_start, link_end),
        (net.tail[tree.arc], link_start),  # ramps
        (link_end[tree.parent[branches]], link_start[branches]),  # turns
        (link_end[last_links], exit_node_of(net.head[tree.arc[last_links]])),
    ]
    tail = np.concatenate([tails for tails, _ in tails_and_heads])
    head = np.concatenate([heads for _, heads in tails_and_heads])

    origin_node = scenario.origins.node.copy()
    starts_safe = is_safe[origin_node]
    origin_node[starts_safe] = exit_node_of(origin_node[starts_safe])
    graph = FlowGraph.between(exit_node[-1] + 1, tail, head, origin_node, exit_node, vehicles)
    return _RampNetwork(graph, streets, origin_node, first_source_arc=len(tail))
