"""The cheapest static flow that gets everyone out in about the shortest time."""

from __future__ import annotations

import numpy as np

from ..arrays import BoolArray, FloatArray
from ..bound import capacity_by, flow_graph, most_evacuated
from ..scenario.model import Scenario
from .chains import Chains
from .static import FlowGraph

COST_PER_MIN = 60.0  # the solver's costs are whole numbers


def shortest_horizon_min(scenario: Scenario) -> float:
    """The least time in which a static flow gets as many out as can be."""
    by_minute = capacity_by(scenario, scenario.can_leave)
    return flow_graph(scenario).shortest_horizon(by_minute, most_evacuated(scenario), 0.0).minutes


def cheapest_flow(
    scenario: Scenario, cost_min: FloatArray, horizon_min: float, supply: FloatArray | None = None
) -> FloatArray:
    """The vehicles on each arc. Every arc costs something, so the flow has no cycles."""
    net, supply = scenario.network, scenario.can_leave if supply is None else supply
    roads = chains_of(scenario, np.isfinite(scenario.to_safety_min[net.head]))
    ends = roads.number[scenario.origins.node], roads.number[scenario.exits]
    graph = FlowGraph.between(roads.node_count, roads.tail, roads.head, *ends, float(supply.sum()))
    capacity = capacity_by(scenario, supply)(horizon_min * (1 + 1e-4) + 1e-6)
    cost = np.zeros(len(graph.tail))
    cost[: len(roads)] = roads.total(cost_min) * COST_PER_MIN + 1
    flow = graph.cheapest(np.r_[roads.least(capacity), capacity[net.arc_count :]], cost)
    on_arcs = np.zeros(net.arc_count)
    on_arcs[roads.arcs] = np.repeat(flow[: len(roads)], np.diff(roads.first))
    return on_arcs


def chains_of(scenario: Scenario, arcs: BoolArray) -> Chains:
    """Some arcs, joined between junctions, origins and exits."""
    return Chains.of(scenario.network.tail, scenario.network.head, np.flatnonzero(arcs), scenario.is_end)
