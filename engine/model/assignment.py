"""The cheapest static flow that gets everyone out in about the shortest time."""

from __future__ import annotations

import numpy as np
from scipy.sparse import csc_array, eye_array
from scipy.sparse.linalg import spsolve

from ..core.arrays import BoolArray, FloatArray
from ..graph.chains import Chains
from ..graph.flows import FlowGraph
from .bound import capacity_by, flow_graph, max_evacuated
from .scenario import Scenario

COST_PER_MIN = 60.0  # the solver's costs are whole numbers
REVERSED_COST = 0.9  # lanes that were reversed for the plan count as this much quicker, and so fill first
_HEADROOM_MIN = 30.0


def shortest_horizon_min(scenario: Scenario) -> float:
    """The least time in which a static flow gets as many out as can be."""
    by_minute = capacity_by(scenario, scenario.can_leave)
    return flow_graph(scenario).shortest_horizon(by_minute, max_evacuated(scenario), 0.0).minutes


def min_cost_flow(
    scenario: Scenario,
    cost_min: FloatArray,
    horizon_min: float,
    supply: FloatArray | None = None,
    *,
    headroom: float = 0.0,
) -> FloatArray:
    """The vehicles on each arc. Every arc costs something, so the flow has no cycles.

    The `headroom` share of each road's capacity is used only where there is no other way.
    """
    capacity = capacity_within(scenario, scenario.can_leave if supply is None else supply, horizon_min)
    return min_cost_flow_within(scenario, cost_min, capacity, headroom)[0]


def capacity_within(scenario: Scenario, supply: FloatArray, horizon_min: float) -> FloatArray:
    """The vehicles that arcs, origins and exits allow by a horizon, with a little to spare for rounding."""
    return capacity_by(scenario, supply)(horizon_min * (1 + 1e-4) + 1e-6)


def min_cost_flow_within(
    scenario: Scenario, cost_min: FloatArray, capacity: FloatArray, headroom: float
) -> tuple[FloatArray, FloatArray]:
    """The vehicles on each arc and from each origin, given the vehicles that arcs, origins and exits allow."""
    net = scenario.network
    origin_count = len(scenario.origins.node)
    roads = chains_of(scenario, np.isfinite(scenario.to_safety_min[net.head]))
    shares, extra_min = np.array([(1 - headroom, 0), (headroom, _HEADROOM_MIN)][: 1 + bool(headroom)]).T[..., None]
    tail, head = (np.tile(ends, len(shares)) for ends in (roads.tail, roads.head))
    ends = roads.number[scenario.origins.node], roads.number[scenario.exits]
    graph = FlowGraph.between(
        roads.node_count, tail, head, *ends, float(capacity[net.arc_count :][:origin_count].sum())
    )
    cost = np.zeros(len(graph.tail))
    cost[: len(tail)] = (roads.total(cost_min) + extra_min).ravel() * COST_PER_MIN + 1
    flow = graph.min_cost_flow(np.r_[(shares * roads.least(capacity)).ravel(), capacity[net.arc_count :]], cost)
    on_arcs = np.zeros(net.arc_count)
    on_arcs[roads.arcs] = np.repeat(flow[: len(tail)].reshape(len(shares), -1).sum(axis=0), np.diff(roads.first))
    return on_arcs, flow[len(tail) :][:origin_count]


def chains_of(scenario: Scenario, arcs: BoolArray) -> Chains:
    """Some arcs, joined between junctions, origins and exits."""
    return Chains.of(scenario.network.tail, scenario.network.head, np.flatnonzero(arcs), scenario.is_end)


def onward_min(scenario: Scenario, flow: FloatArray) -> FloatArray:
    """The drive from entering each arc to safety: the mean of the flow's vehicles, or else the quickest."""
    net = scenario.network
    mean_min = mean_to_safety_min(scenario, flow)
    return net.time_min + np.where(flow > 0, mean_min[net.head], scenario.to_safety_min[net.head])


def mean_to_safety_min(scenario: Scenario, flow: FloatArray) -> FloatArray:
    """The same from each node."""
    net = scenario.network
    used = flow > 0
    tail = net.tail[used]
    head = net.head[used]
    count = net.node_count
    leaving, entering = (np.bincount(ends, flow[used], count) for ends in (tail, head))
    share = flow[used] / np.where(scenario.shelter_capacity > 0, np.maximum(leaving, entering), leaving)[tail]
    steps = eye_array(count, format="csc") - csc_array((share, (tail, head)), shape=(count, count))
    mean_min = spsolve(steps, np.bincount(tail, share * net.time_min[used], count).astype(np.float64))
    return np.asarray(np.maximum(mean_min, scenario.to_safety_min))
