"""A time that no plan can beat, and the roads that set it.

Everyone inside a cut must cross it. An arc of the cut is of use only from the first minute at which one of them
can reach it, until the last at which safety can still be reached from it in time.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..core.arrays import FloatArray, IntArray
from ..graph.chains import Chains
from ..graph.flows import LONGEST_MIN, FlowGraph
from .scenario import Scenario

_TICKS_PER_MIN = 600


@dataclass(frozen=True)
class Bound:
    """The proof that a plan is measured against."""

    minutes: float
    roads_min: float  # the same with everyone ready at the order
    cut: IntArray  # the arcs of the worst cut
    trapped: FloatArray  # each origin's vehicles behind it


def flow_graph(scenario: Scenario) -> FlowGraph:
    """The network's arcs, then one for each origin, then one for each exit."""
    net = scenario.network
    vehicles = float(scenario.can_leave.sum())
    return FlowGraph.between(net.node_count, net.tail, net.head, scenario.origins.node, scenario.exits, vehicles)


def capacity_by(scenario: Scenario, supply: FloatArray, from_min: float = 0.0) -> Callable[[float], FloatArray]:
    """What each arc of the flow graph can carry of `supply`, ready at `from_min`, to reach safety by a minute."""
    net = scenario.network
    room = scenario.shelter_capacity[scenario.exits]
    first_min = from_min + scenario.from_nodes_min(scenario.origins.node[supply > 0])[net.tail]
    onward_min = net.time_min + scenario.to_safety_min[net.head]
    return lambda minute: np.r_[scenario.throughput(first_min, minute - onward_min), supply, room]


def max_evacuated(scenario: Scenario) -> float:
    """No plan gets more vehicles out, however long it takes."""
    graph = flow_graph(scenario)
    supply = scenario.can_leave
    ready = scenario.mobilisation
    most = graph.max_flow(capacity_by(scenario, supply)(LONGEST_MIN)).vehicles
    if np.isfinite(scenario.closes_min).any():  # those who are ready late find fewer roads
        for from_min, share in zip(ready.time_min[1:], ready.share[1:], strict=True):
            later = graph.max_flow(capacity_by(scenario, supply * (1 - share), from_min)(LONGEST_MIN)).vehicles
            most = min(most, float(supply.sum() * share + later))
    return most


def lower_bound(scenario: Scenario, evacuated: float | None = None, *, sharp: bool = True) -> Bound:
    """The earliest time by which `evacuated` vehicles can be safe; by default, as many as can be at all."""
    graph = flow_graph(scenario)
    supply = scenario.can_leave
    ready = scenario.mobilisation
    left_behind = max(0.0, supply.sum() - (max_evacuated(scenario) if evacuated is None else evacuated))
    if left_behind < 1e-7 * supply.sum():
        left_behind = 0.0
    need = supply.sum() - left_behind
    if need <= 0:
        return Bound(0.0, 0.0, np.zeros(0, np.int64), 0 * supply)

    # Only `left_behind` vehicles may be spared, so at least one of the farthest beyond that number must drive.
    drive_min = scenario.to_safety_min[scenario.origins.node]
    farthest = np.argsort(-drive_min)
    longest_min = float(drive_min[farthest[np.searchsorted(np.cumsum(supply[farthest]), left_behind, "right")]])

    worst = graph.shortest_horizon(capacity_by(scenario, supply), need, 0.0)
    trapped = supply * worst.inside[scenario.origins.node]
    roads_min = max(worst.minutes, longest_min)
    if trapped.sum() > left_behind:
        behind = capacity_by(scenario, trapped)
        roads_min = graph.shortest_horizon(behind, trapped.sum() - left_behind, roads_min).minutes

        if sharp:
            roads_min = _quickest_flow_min(scenario, trapped, trapped.sum() - left_behind, roads_min)

    minutes = roads_min if left_behind else max(roads_min, float(ready.time_min[-1]) + longest_min)
    for from_min, share in zip(ready.time_min, ready.share, strict=True):
        if from_min > 0 and (later := supply * (1 - share)).sum() > left_behind:
            not_yet_ready = capacity_by(scenario, later, from_min)
            minutes = graph.shortest_horizon(not_yet_ready, later.sum() - left_behind, minutes).minutes

    net = scenario.network
    cut = np.flatnonzero(
        worst.inside[net.tail] & ~worst.inside[net.head] & np.isfinite(scenario.to_safety_min[net.head])
    )
    return Bound(minutes, roads_min, cut, trapped)


def _quickest_flow_min(scenario: Scenario, supply: FloatArray, need: float, least_min: float) -> float:
    """The time that `need` vehicles take if each may start at any origin of `supply` (Ford and Fulkerson).

    A steady flow f delivers T |f| less its vehicle-minutes by T, and no flow over time does better than the best f.
    """
    net = scenario.network
    starts = scenario.origins.node[supply > 0]
    inflow = float(net.cap_vph[scenario.shelter_capacity[net.head] > 0].sum()) / 60
    if not inflow or scenario.shelter_capacity[starts].any():
        return least_min
    roads = Chains.of(net.tail, net.head, np.arange(net.arc_count), scenario.is_end)
    ends = roads.number[starts], roads.number[scenario.exits]
    graph = FlowGraph.between(roads.node_count, roads.tail, roads.head, *ends, inflow)
    ticks = np.floor(roads.total(net.time_min) * _TICKS_PER_MIN + 1e-9)  # rounded down, so that the bound holds
    free = np.zeros(len(graph.tail) - len(roads))
    capacity = np.r_[roads.least(net.cap_vph) / 60, free + np.inf]
    cost = np.r_[ticks, free]
    minutes = np.inf
    while True:
        flow = graph.min_cost_flow(capacity, cost, worth=minutes * _TICKS_PER_MIN)
        sooner = (need + flow @ cost / _TICKS_PER_MIN) / flow[-len(scenario.exits) :].sum()
        if sooner <= least_min or sooner >= minutes - 1e-9:
            return max(least_min, float(min(sooner, minutes)) - 1 / _TICKS_PER_MIN)
        minutes = sooner


def overload_min(scenario: Scenario) -> float:
    """The overload degree: vehicles over the maximum flow from all origins (Shekhar and Kim 2006)."""
    net = scenario.network
    supply = scenario.can_leave * (scenario.shelter_capacity[scenario.origins.node] == 0)
    if not supply.any():
        return 0.0
    unlimited = float(net.cap_vph.sum())
    graph = FlowGraph.between(
        net.node_count, net.tail, net.head, scenario.origins.node[supply > 0], scenario.exits, unlimited
    )
    max_vph = graph.max_flow(np.r_[net.cap_vph, np.full(len(graph.tail) - net.arc_count, np.inf)]).vehicles
    return float(60 * supply.sum() / max_vph)
