"""The cheapest static flow that gets everyone out in about the shortest time."""

from __future__ import annotations

import numpy as np

from ..arrays import FloatArray
from ..bound import capacity_by, flow_graph, most_evacuated
from ..scenario.model import Scenario

COST_PER_MIN = 600.0  # the solver's costs are whole numbers


def shortest_horizon_min(scenario: Scenario) -> float:
    """The least time in which a static flow gets as many out as can be."""
    by_minute = capacity_by(scenario, scenario.can_leave)
    return flow_graph(scenario).shortest_horizon(by_minute, most_evacuated(scenario), 0.0).minutes


def cheapest_flow(scenario: Scenario, cost_min: FloatArray, horizon_min: float) -> FloatArray:
    """The vehicles on each arc. Every arc costs something, so the flow has no cycles."""
    graph = flow_graph(scenario)
    cost = np.zeros(len(graph.tail))
    cost[: len(cost_min)] = cost_min * COST_PER_MIN + 1
    capacity = capacity_by(scenario, scenario.can_leave)(horizon_min * (1 + 1e-6) + 1e-6)
    return graph.cheapest(capacity, cost)[: len(cost_min)]
