"""Static traffic assignment: the min-cost flow that gets everyone out in about the shortest time."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.sparse import csc_array, eye_array
from scipy.sparse.linalg import spsolve

from ..core.arrays import BoolArray, FloatArray
from ..graph.chains import Chains
from ..graph.flows import FlowGraph
from .bound import capacity_by, flow_graph, max_evacuated
from .scenario import Scenario

COST_PER_MIN = 60.0  # the solver's costs are whole numbers, so they are given in seconds
# Lanes that were reversed for the plan count as this share of their driving time, and so fill first. A lower figure
# draws traffic to them by longer detours. It is a judgement.
REVERSED_COST = 0.9
# What it costs to drive in a road's headroom. A higher figure keeps more of it free, at the price of longer detours.
# It is a judgement.
_HEADROOM_MIN = 30.0
# A horizon is lengthened by this share and these minutes, so that rounding cannot leave vehicles behind.
_HORIZON_RELATIVE_MARGIN = 1e-4
_HORIZON_MARGIN_MIN = 1e-6


class _Tier(NamedTuple):
    """A part of every road's capacity, with its own cost. The flow graph has a parallel arc for each."""

    share: float
    penalty_min: float  # added to the road's cost


def shortest_horizon_min(scenario: Scenario) -> float:
    """The least time in which a static flow gets out all the vehicles that can get out."""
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
    """The vehicles on each arc in the min-cost flow. Every arc costs something, so the flow has no cycles.

    Args:
        scenario: The roads, origins and exits.
        cost_min: The cost of driving each arc.
        horizon_min: The minute by which vehicles are to be safe. It sets how many each arc can carry.
        supply: The vehicles to send from each origin; by default, all that have a road to safety.
        headroom: The share of each road's capacity that is used only where there is no other way.
    """
    if supply is None:
        supply = scenario.can_leave
    capacity = capacity_within(scenario, supply, horizon_min)
    on_arcs, _ = min_cost_flow_within(scenario, cost_min, capacity, headroom)
    return on_arcs


def capacity_within(scenario: Scenario, supply: FloatArray, horizon_min: float) -> FloatArray:
    """The vehicles that arcs, origins and exits allow by a horizon, with a little to spare for rounding."""
    by_minute = capacity_by(scenario, supply)
    return by_minute(horizon_min * (1 + _HORIZON_RELATIVE_MARGIN) + _HORIZON_MARGIN_MIN)


def min_cost_flow_within(
    scenario: Scenario, cost_min: FloatArray, capacity: FloatArray, headroom: float
) -> tuple[FloatArray, FloatArray]:
    """The vehicles on each arc, and those sent from each origin, in the min-cost flow within given capacities.

    Args:
        scenario: The roads, origins and exits.
        cost_min: The cost of driving each arc.
        capacity: The vehicles that each arc allows, then each origin, then each exit, as `capacity_within` gives them.
        headroom: The share of each road's capacity that is used only where there is no other way.
    """
    net = scenario.network
    origin_count = len(scenario.origins.node)
    leads_to_safety = np.isfinite(scenario.to_safety_min[net.head])
    roads = chains_of(scenario, leads_to_safety)

    tiers = [_Tier(share=1 - headroom, penalty_min=0)]
    if headroom:
        tiers.append(_Tier(share=headroom, penalty_min=_HEADROOM_MIN))

    # The graph's arcs: all the roads once for each tier, then the origins, then the exits.
    tiered_count = len(tiers) * len(roads)
    origin_and_exit_capacity = capacity[net.arc_count :]
    graph = FlowGraph.between(
        roads.node_count,
        tail=np.tile(roads.tail, len(tiers)),
        head=np.tile(roads.head, len(tiers)),
        starts=roads.number[scenario.origins.node],
        ends=roads.number[scenario.exits],
        vehicles=float(origin_and_exit_capacity[:origin_count].sum()),
    )
    road_capacity = roads.least(capacity)
    road_cost_min = roads.total(cost_min)
    tiered_capacity = np.concatenate([tier.share * road_capacity for tier in tiers])
    tiered_cost_min = np.concatenate([road_cost_min + tier.penalty_min for tier in tiers])
    cost = np.zeros(len(graph.tail))
    cost[:tiered_count] = tiered_cost_min * COST_PER_MIN + 1  # no road is free, so no flow goes round in a cycle

    flow = graph.min_cost_flow(np.r_[tiered_capacity, origin_and_exit_capacity], cost)
    on_roads = flow[:tiered_count].reshape(len(tiers), -1).sum(axis=0)
    on_arcs = np.zeros(net.arc_count)
    on_arcs[roads.arcs] = np.repeat(on_roads, np.diff(roads.first))
    from_origins = flow[tiered_count : tiered_count + origin_count]
    return on_arcs, from_origins


def chains_of(scenario: Scenario, arcs: BoolArray) -> Chains:
    """Some arcs, joined between junctions, origins and exits."""
    return Chains.of(scenario.network.tail, scenario.network.head, np.flatnonzero(arcs), scenario.is_end)


def onward_min(scenario: Scenario, flow: FloatArray) -> FloatArray:
    """The drive from entering each arc to safety: the mean of the flow's vehicles, or the quickest if it has none."""
    net = scenario.network
    mean_min = mean_to_safety_min(scenario, flow)
    return np.asarray(net.time_min + np.where(flow > 0, mean_min[net.head], scenario.to_safety_min[net.head]))


def mean_to_safety_min(scenario: Scenario, flow: FloatArray) -> FloatArray:
    """The drive from each node to safety: the mean of the flow's vehicles, and never less than the quickest.

    A node's mean is that of the arcs leaving it, each with its own time plus the mean at its head, weighted by the
    share of the node's vehicles that take it. That is one linear equation for each node.
    """
    net = scenario.network
    node_count = net.node_count
    used = flow > 0
    tail = net.tail[used]
    head = net.head[used]
    vehicles = flow[used]
    leaving = np.bincount(tail, vehicles, node_count)
    entering = np.bincount(head, vehicles, node_count)
    # At a safe node some vehicles stop. They count in its mean, with no more to drive.
    passing = np.where(scenario.shelter_capacity > 0, np.maximum(leaving, entering), leaving)
    share = vehicles / passing[tail]
    transitions = csc_array((share, (tail, head)), shape=(node_count, node_count))
    next_arc_min = np.bincount(tail, share * net.time_min[used], node_count).astype(np.float64)
    mean_min = spsolve(eye_array(node_count, format="csc") - transitions, next_arc_min)
    return np.asarray(np.maximum(mean_min, scenario.to_safety_min))
