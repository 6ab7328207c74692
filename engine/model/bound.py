"""A lower bound on the clearance time, and the minimum cut that sets it.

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

# The quickest flow counts driving time in whole ticks, rounded down. Finer ticks lose less of the bound, and make the
# solver's costs larger. It is a judgement.
_TICKS_PER_MIN = 600
_TICK_TOLERANCE = 1e-9  # so that a whole number of ticks is not rounded down by a floating-point error
_TOLERANCE_MIN = 1e-9  # a round of the quickest flow that gains no more than this is the last
_VEHICLE_TOLERANCE = 1e-7  # of all the vehicles: fewer than this are left behind only by the solver's rounding


@dataclass(frozen=True)
class Bound:
    """The lower bound that a plan's clearance time is measured against."""

    minutes: float  # no plan clears sooner
    roads_min: float  # the bound if everyone were ready at the order
    cut: IntArray  # the arcs of the minimum cut
    trapped: FloatArray  # each origin's vehicles behind that cut


def flow_graph(scenario: Scenario) -> FlowGraph:
    """The network's arcs, then one for each origin, then one for each exit."""
    net = scenario.network
    vehicles = float(scenario.can_leave.sum())
    return FlowGraph.between(net.node_count, net.tail, net.head, scenario.origins.node, scenario.exits, vehicles)


def capacity_by(scenario: Scenario, supply: FloatArray, from_min: float = 0.0) -> Callable[[float], FloatArray]:
    """A function that gives the vehicles that each arc of `flow_graph` can carry, if they must be safe by a minute.

    Args:
        scenario: The roads, origins and exits.
        supply: The vehicles at each origin.
        from_min: When they are ready to leave.
    """
    net = scenario.network
    exit_capacity = scenario.shelter_capacity[scenario.exits]
    first_entry_min = from_min + scenario.from_nodes_min(scenario.origins.node[supply > 0])[net.tail]
    onward_min = net.time_min + scenario.to_safety_min[net.head] - scenario.linger_min

    def by_minute(minute: float) -> FloatArray:
        road_capacity = scenario.throughput(first_entry_min, minute - onward_min)
        return np.asarray(np.r_[road_capacity, supply, exit_capacity])

    return by_minute


def max_evacuated(scenario: Scenario) -> float:
    """An upper bound on the vehicles that any plan gets out, however long it takes."""
    graph = flow_graph(scenario)
    supply = scenario.can_leave
    mobilisation = scenario.mobilisation
    max_vehicles = graph.max_flow(capacity_by(scenario, supply)(LONGEST_MIN)).vehicles
    if np.isfinite(scenario.closes_min).any():
        # Those who are ready late find fewer roads. At best, all who were ready before them have got out.
        for from_min, ready_share in zip(mobilisation.time_min[1:], mobilisation.share[1:], strict=True):
            not_yet_ready = supply * (1 - ready_share)
            capacity = capacity_by(scenario, not_yet_ready, from_min)(LONGEST_MIN)
            out_later = graph.max_flow(capacity).vehicles
            max_vehicles = min(max_vehicles, float(supply.sum() * ready_share + out_later))
    return max_vehicles


def lower_bound(scenario: Scenario, evacuated: float | None = None, *, sharp: bool = True) -> Bound:
    """A time before which no plan has so many vehicles safe.

    Args:
        scenario: The roads, origins and exits.
        evacuated: The vehicles that are to be safe; by default, as many as can be at all.
        sharp: Whether to tighten the bound by a quickest flow, which takes several min-cost flows.
    """
    graph = flow_graph(scenario)
    supply = scenario.can_leave
    mobilisation = scenario.mobilisation
    if evacuated is None:
        evacuated = max_evacuated(scenario)
    missing = max(0.0, supply.sum() - evacuated)
    left_behind = missing if missing >= _VEHICLE_TOLERANCE * supply.sum() else 0.0
    need = supply.sum() - left_behind
    if need <= 0:
        return Bound(minutes=0.0, roads_min=0.0, cut=np.zeros(0, np.int64), trapped=np.zeros_like(supply))

    longest_drive_min = _longest_drive_min(scenario, missing)
    bottleneck = graph.shortest_horizon(capacity_by(scenario, supply), need, 0.0)
    roads_min = max(bottleneck.minutes, longest_drive_min)

    # Taken alone, those behind the cut may reach its arcs later than the nearest origin of all does.
    trapped = np.where(bottleneck.inside[scenario.origins.node], supply, 0.0)
    if trapped.sum() > left_behind:
        must_cross = trapped.sum() - left_behind
        roads_min = graph.shortest_horizon(capacity_by(scenario, trapped), must_cross, roads_min).minutes
        if sharp:
            roads_min = _quickest_flow_min(scenario, trapped, must_cross, roads_min)

    minutes = roads_min
    if not left_behind:
        minutes = max(roads_min, _last_ready_out_min(scenario, missing))

    # At each point of the mobilisation curve, those who are not yet ready have their whole evacuation ahead of them.
    for from_min, ready_share in zip(mobilisation.time_min, mobilisation.share, strict=True):
        not_yet_ready = supply * (1 - ready_share)
        if from_min > 0 and not_yet_ready.sum() > missing:
            by_minute = capacity_by(scenario, not_yet_ready, from_min)
            minutes = graph.shortest_horizon(by_minute, not_yet_ready.sum() - missing, minutes).minutes

    net = scenario.network
    crosses_cut = bottleneck.inside[net.tail] & ~bottleneck.inside[net.head]
    leads_to_safety = np.isfinite(scenario.to_safety_min[net.head])
    return Bound(minutes, roads_min, np.flatnonzero(crosses_cut & leads_to_safety), trapped)


def _longest_drive_min(scenario: Scenario, left_behind: float) -> float:
    """The longest drive on empty roads that some vehicle must make, even if those left behind are the farthest."""
    drive_min = scenario.to_safety_min[scenario.origins.node]
    farthest_first = np.argsort(-drive_min)
    vehicles_so_far = np.cumsum(scenario.can_leave[farthest_first])
    farthest_to_leave = farthest_first[np.searchsorted(vehicles_so_far, left_behind, "right")]
    return float(drive_min[farthest_to_leave])


def _last_ready_out_min(scenario: Scenario, missing: float) -> float:
    """When the last to be ready at every origin could be safe, on empty roads.

    The `missing` vehicles are only rounding, but in the thin tail of a curve they can be worth minutes.
    """
    must_leave = scenario.can_leave > missing
    ready_min = scenario.mobilisation.minute_of(1 - missing / scenario.can_leave[must_leave])
    drive_min = scenario.to_safety_min[scenario.origins.node[must_leave]]
    return float(np.max(ready_min + drive_min, initial=0.0))


def _quickest_flow_min(scenario: Scenario, supply: FloatArray, need: float, least_min: float) -> float:
    """The time that `need` vehicles take if each may start at any origin of `supply` (Ford and Fulkerson).

    By time T, a steady flow f delivers T |f| vehicles less its vehicle-minutes, and no flow over time does better than
    the best f. Each round finds the best f for the last T, and then the T at which that f has delivered enough.
    The answer is never under `least_min`, a bound that is already known.
    """
    net = scenario.network
    starts = scenario.origins.node[supply > 0]
    enters_safety = scenario.shelter_capacity[net.head] > 0
    # A road that may be entered after the clearance has no steady limit.
    cap_vph = np.where(np.asarray(scenario.linger_min) > 0, net.cap_vph.sum(), net.cap_vph)
    max_arrivals_per_min = float(min(cap_vph[enters_safety].sum(), net.cap_vph.sum())) / 60
    if not max_arrivals_per_min or scenario.shelter_capacity[starts].any():
        return least_min
    roads = Chains.of(net.tail, net.head, np.arange(net.arc_count), scenario.is_end)
    graph = FlowGraph.between(
        roads.node_count,
        roads.tail,
        roads.head,
        starts=roads.number[starts],
        ends=roads.number[scenario.exits],
        vehicles=max_arrivals_per_min,
    )
    # Rounded down, so that the bound holds.
    road_ticks = np.floor(roads.total(net.time_min) * _TICKS_PER_MIN + _TICK_TOLERANCE)
    start_and_exit_count = len(graph.tail) - len(roads)
    capacity_per_min = np.r_[roads.least(cap_vph) / 60, np.full(start_and_exit_count, np.inf)]
    cost_ticks = np.r_[road_ticks, np.zeros(start_and_exit_count)]
    horizon_min = np.inf
    while True:
        flow_per_min = graph.min_cost_flow(capacity_per_min, cost_ticks, max_path_cost=horizon_min * _TICKS_PER_MIN)
        on_the_road = flow_per_min @ cost_ticks / _TICKS_PER_MIN
        arrivals_per_min = flow_per_min[-len(scenario.exits) :].sum()
        next_min = (need + on_the_road) / arrivals_per_min
        if next_min <= least_min or next_min >= horizon_min - _TOLERANCE_MIN:
            # Less one tick, because the solver rounds the limit on a path's cost up to a whole one.
            return max(least_min, float(min(next_min, horizon_min)) - 1 / _TICKS_PER_MIN)
        horizon_min = next_min


def overload_min(scenario: Scenario) -> float:
    """The overload degree: vehicles over the maximum flow from all origins (Shekhar and Kim 2006)."""
    net = scenario.network
    must_drive = scenario.shelter_capacity[scenario.origins.node] == 0
    supply = np.where(must_drive, scenario.can_leave, 0.0)
    if not supply.any():
        return 0.0
    starts = scenario.origins.node[supply > 0]
    all_roads_vph = float(net.cap_vph.sum())
    graph = FlowGraph.between(net.node_count, net.tail, net.head, starts, scenario.exits, all_roads_vph)
    start_and_exit_vph = np.full(len(graph.tail) - net.arc_count, np.inf)
    max_vph = graph.max_flow(np.r_[net.cap_vph, start_and_exit_vph]).vehicles
    return float(60 * supply.sum() / max_vph)
