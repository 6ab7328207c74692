"""Steady flows that load the roads and junctions evenly: a system-optimal assignment, by gradient projection.

A link costs its driving time, plus the length of the evacuation times a high power of its load, plus what its traffic
takes from the other approaches to its junction. Each round finds the cheapest way to safety from every node, and moves
each origin's vehicles from their dearer paths to it, by a Newton step.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numba import njit

from ..core.arrays import FloatArray, IntArray
from ..graph.shortest import shortest_forest
from .bans import unfolded
from .junction_loads import JunctionLoads
from .scenario import Scenario

# More rounds and a higher power come nearer to the quickest evacuation, and take longer. A higher power needs more
# rounds. Demand is added in steps over the first rounds, and the result is the mean of the last ones.
ROUNDS = 40
_POWER = 6
_LOADING_SHARE = 0.3  # of the rounds
_AVERAGED_SHARE = 0.25
_MAX_STEP = 0.15  # of an arc's capacity: the most that one move adds. A Newton step from an empty road has no limit
_MAX_STRETCH = 4.0  # times the horizon that is given: closures can overload a road however long the evacuation takes
_TINY = 1e-9


class _Costs(NamedTuple):
    """For each arc, in vehicles over the whole evacuation and in minutes."""

    vehicles: FloatArray
    capacity: FloatArray
    fixed_min: FloatArray  # the drive
    imposed_min: FloatArray  # on the other approaches, as a line in `vehicles`: its value at none
    imposed_slope: FloatArray
    horizon_min: float


def balanced_vph(
    loads: JunctionLoads, roads: Scenario, supply: FloatArray, horizon_min: float, rounds: int = ROUNDS
) -> FloatArray:
    """The flow on each arc, while it is open, in an evacuation that about fills its bottlenecks.

    Args:
        loads: The junctions.
        roads: The plain view of their scenario, with each arc at its own capacity.
        supply: The vehicles to send from each origin.
        horizon_min: A time in which they cannot all get out, or only just.
        rounds: How many times to look for better paths.
    """
    road_count = roads.network.arc_count
    roads = unfolded(roads)
    net = roads.network
    # Each safe node leads on to one sink, by an arc that holds what its shelter does.
    sink = net.node_count
    tail = np.r_[net.tail, roads.exits]
    head = np.r_[net.head, np.full(len(roads.exits), sink)]
    drive_min = np.r_[net.time_min, np.zeros(len(roads.exits))]
    others = np.zeros(len(tail) - road_count)

    # Each round's paths, as the arc by which to leave each node. Half-size numbers keep more of them in the cache.
    next_arc: np.ndarray = np.empty((rounds, sink + 1), np.int32)
    on_path = np.zeros((len(supply), rounds))
    vehicles = np.zeros(len(tail))
    longest_min = _MAX_STRETCH * horizon_min
    shortest_min = horizon_min
    loading_rounds = max(round(_LOADING_SHARE * rounds), 1)
    flows_vph = []
    for turn in range(rounds):
        open_h = roads.throughput(np.zeros(net.arc_count), np.full(net.arc_count, horizon_min)) / net.cap_vph
        road_h = open_h[:road_count].clip(min=_TINY)
        cap_vph, imposed, imposed_rise = loads.congestion(vehicles[:road_count] / road_h, _POWER)
        connectors = np.full(net.arc_count - road_count, np.inf)
        capacity = np.r_[cap_vph * road_h, connectors, roads.shelter_capacity[roads.exits]]
        slope = horizon_min * np.r_[imposed_rise / road_h, others]
        imposed_min = horizon_min * np.r_[imposed, others]
        load = vehicles / capacity
        cost_min = drive_min + horizon_min * load**_POWER + imposed_min

        is_open = np.flatnonzero(np.r_[open_h > 0, np.ones(len(roads.exits), bool)])
        forest = shortest_forest(sink + 1, head[is_open], tail[is_open], cost_min[is_open], np.array([sink]))
        next_arc[turn] = np.r_[is_open, -1][forest.arc]
        added = supply / loading_rounds if turn < loading_rounds else np.zeros(len(supply))
        costs = _Costs(vehicles, capacity, drive_min, imposed_min - slope * vehicles, slope, horizon_min)
        _move(costs, head, roads.origins.node, next_arc, turn, on_path, added)
        flows_vph.append(vehicles[:road_count].clip(min=0) / road_h)  # moving all off an arc can round to under 0

        if turn >= loading_rounds // 2:
            loaded_share = min((turn + 1) / loading_rounds, 1.0)
            stretch = _bottleneck_load(vehicles[:road_count], capacity[:road_count]) / loaded_share
            horizon_min = float(np.clip(horizon_min * stretch**0.3, shortest_min, longest_min))
    return np.asarray(np.mean(flows_vph[-max(round(_AVERAGED_SHARE * rounds), 1) :], axis=0))


def _bottleneck_load(vehicles: FloatArray, capacity: FloatArray) -> float:
    """The mean load of the arcs, weighted by what congestion costs on each."""
    load = vehicles / capacity
    weight = vehicles * load.clip(max=1.5) ** _POWER
    return float(weight @ load.clip(max=1.5) / weight.sum()) if weight.any() else 1.0


@njit(cache=True, nogil=True)
def _move(
    costs: _Costs,
    head: IntArray,
    homes: IntArray,
    next_arc: IntArray,
    turn: int,
    on_path: FloatArray,
    added: FloatArray,
) -> None:
    """Move vehicles between each origin's paths, towards the cheapest as costs stand at that moment.

    Args:
        costs: Of the arcs. Its `vehicles` are kept up to date.
        head: The node at which each arc ends.
        homes: The node of each origin.
        next_arc: For each round and node, the arc by which that round's path leaves it; -1 for none.
        turn: This round.
        on_path: For each origin and round, the vehicles on that round's path. Kept up to date.
        added: The vehicles of each origin to put on the roads now.
    """
    mark = np.zeros(len(head), np.int64)
    stamp = 0
    for origin in range(len(homes)):
        home = homes[origin]
        if next_arc[turn, home] < 0:
            continue
        cheapest = turn
        least_min = _path_min(costs, head, next_arc[turn], home)
        for path in range(turn):
            if on_path[origin, path] > 0:
                path_min = _path_min(costs, head, next_arc[path], home)
                if path_min <= least_min:
                    cheapest = path
                    least_min = path_min
        if added[origin] > 0:
            _load(costs, head, next_arc[cheapest], home, added[origin])
            on_path[origin, cheapest] += added[origin]
        for path in range(turn):
            if path == cheapest or on_path[origin, path] <= 0:
                continue
            stamp += 2
            moved = min(
                on_path[origin, path], _step(costs, head, next_arc[path], next_arc[cheapest], home, mark, stamp)
            )
            if moved > 0:
                _load(costs, head, next_arc[path], home, -moved)
                _load(costs, head, next_arc[cheapest], home, moved)
                on_path[origin, path] -= moved
                on_path[origin, cheapest] += moved


@njit(cache=True, inline="always")
def _arc_cost(costs: _Costs, arc: int) -> tuple[float, float]:
    """An arc's cost in minutes, and its rise with each vehicle."""
    load = max(costs.vehicles[arc], 0.0) / costs.capacity[arc]
    steepness = costs.horizon_min * load ** (_POWER - 1)
    imposed_min = max(costs.imposed_min[arc] + costs.imposed_slope[arc] * costs.vehicles[arc], 0.0)
    rise = _POWER * steepness / costs.capacity[arc] + costs.imposed_slope[arc]
    return costs.fixed_min[arc] + steepness * load + imposed_min, rise


@njit(cache=True, nogil=True)
def _path_min(costs: _Costs, head: IntArray, next_arc: IntArray, node: int) -> float:
    total_min = 0.0
    while next_arc[node] >= 0:
        total_min += _arc_cost(costs, next_arc[node])[0]
        node = head[next_arc[node]]
    return total_min


@njit(cache=True, nogil=True)
def _load(costs: _Costs, head: IntArray, next_arc: IntArray, node: int, vehicles: float) -> None:
    while next_arc[node] >= 0:
        costs.vehicles[next_arc[node]] += vehicles
        node = head[next_arc[node]]


@njit(cache=True, nogil=True)
def _step(costs: _Costs, head: IntArray, old: IntArray, new: IntArray, home: int, mark: IntArray, stamp: int) -> float:
    """The vehicles to move from one path to another for their costs to meet. Arcs that they share do not count."""
    node = home
    while old[node] >= 0:
        mark[old[node]] = stamp
        node = head[old[node]]
    saving_min = 0.0
    rise = _TINY
    limit = np.inf
    node = home
    while new[node] >= 0:
        arc = new[node]
        node = head[arc]
        if mark[arc] == stamp:
            mark[arc] = stamp + 1
            continue
        arc_min, arc_rise = _arc_cost(costs, arc)
        saving_min -= arc_min
        rise += arc_rise
        limit = min(limit, _MAX_STEP * costs.capacity[arc])
    node = home
    while old[node] >= 0:
        arc = old[node]
        node = head[arc]
        if mark[arc] == stamp:
            arc_min, arc_rise = _arc_cost(costs, arc)
            saving_min += arc_min
            rise += arc_rise
    return min(saving_min / rise, limit)
