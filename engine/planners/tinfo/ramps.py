"""Chooses where each origin joins the evacuation tree, and the feeder streets that take it there."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...core.arrays import FloatArray, IntArray
from ...graph.decompose import paths_of
from ...graph.flows import LONGEST_MIN, FlowGraph
from ...model.assignment import COST_PER_MIN
from ..scheduling.residual import ResidualCapacity
from .tree import Tree, driving_cost_min

_FEEDER_COST = 1.5  # against the same drive on the tree


class Feeder(NamedTuple):
    """Vehicles of one origin that join the tree at the start of one link; -1 if they are safe already."""

    origin: int
    arcs: IntArray
    link: int
    vehicles: float


def feeders(tree: Tree, residual: ResidualCapacity) -> list[Feeder]:
    """The cheapest flow over feeder streets and then the tree, which nobody leaves before safety."""
    scenario = tree.scenario
    waiting = residual.waiting.clip(min=0)
    room = residual.shelter_capacity.clip(min=0)
    net = scenario.network
    links = np.arange(len(tree.arc))
    safe = scenario.shelter_capacity > 0
    streets = np.flatnonzero(
        ~np.isin(np.arange(net.arc_count), tree.arc) & ~np.isinf(scenario.shelter_capacity[net.head])
    )
    child = links[tree.parent >= 0]
    last = safe[net.head[tree.arc]]
    start, end = net.node_count + links, net.node_count + len(links) + links
    door = net.node_count + 2 * len(links) + np.arange(len(scenario.exits))
    at_door = np.flatnonzero(safe[scenario.origins.node])
    homes = scenario.origins.node.copy()
    homes[at_door] = door[np.searchsorted(scenario.exits, homes[at_door])]
    tail = np.r_[net.tail[streets], start, net.tail[tree.arc], end[tree.parent[child]], end[last]]
    head = np.r_[
        net.head[streets], end, start, start[child], door[np.searchsorted(scenario.exits, net.head[tree.arc[last]])]
    ]
    graph = FlowGraph.between(door[-1] + 1, tail, head, homes, door, float(waiting.sum()))
    driven = np.r_[streets, tree.arc]
    others = np.r_[np.full(len(tail) - len(driven), np.inf), waiting, room[scenario.exits]]

    def capacity_by(minute: float) -> FloatArray:
        everywhere = np.ones(net.arc_count)
        return np.concatenate([residual.spare(0 * everywhere, minute * everywhere)[driven], others])

    horizon_min = graph.shortest_horizon(capacity_by, graph.max_flow(capacity_by(LONGEST_MIN)).vehicles, 0.0).minutes
    cost = np.zeros(len(graph.tail))
    cost[: len(driven)] = driving_cost_min(scenario)[driven] * COST_PER_MIN + 1
    cost[: len(streets)] *= _FEEDER_COST
    flow = graph.min_cost_flow(capacity_by(horizon_min * (1 + 1e-6) + 1e-6), cost)

    found: dict[tuple[int, bytes, int], float] = {}
    for origin, path, vehicles in paths_of(graph.tail, graph.head, flow, homes, flow[len(tail) :][: len(homes)]):
        on_street = path[path < len(streets)]
        link = -1 if origin in at_door else int(path[len(on_street)]) - len(driven)
        key = (origin, streets[on_street].tobytes(), link)
        found[key] = found.get(key, 0.0) + vehicles
    return [Feeder(origin, np.frombuffer(arcs, np.int64), link, sent) for (origin, arcs, link), sent in found.items()]
