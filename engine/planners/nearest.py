"""Everyone drives to the nearest exit, however long the wait for that road."""

from __future__ import annotations

import heapq

import numpy as np
from numba import njit

from ..core.arrays import FloatArray, IntArray
from ..graph.shortest import arcs_by_node, least_costs
from ..model.plan import Plan
from ..model.scenario import Scenario
from .scheduling.departures import END, START
from .scheduling.residual import TOLERANCE, ResidualCapacity
from .scheduling.steps import INSTANT_MIN

_ONWARD_WEIGHT = 1e-4  # of the time past the exits, so that it chooses only between ways from one exit


def nearest(scenario: Scenario) -> Plan:
    """Origins nearest to safety go first, each on its quickest open path to an exit or to a shelter that is not full.

    Those who have not left when that path closes, a quicker one opens or the shelter fills, choose again.
    """
    residual = ResidualCapacity(scenario)
    net = scenario.network
    reductions = scenario.reductions
    is_closure = reductions.factor == 0
    first_closure = np.searchsorted(reductions.arc[is_closure], np.arange(net.arc_count + 1))
    closures = np.c_[reductions.start_min, reductions.end_min][is_closure].astype(np.float64)
    leaving = arcs_by_node(net.node_count, net.tail)
    cost_min = net.time_min * np.where(net.past_exit, _ONWARD_WEIGHT, 1.0)
    to_safety_min = least_costs(net.node_count, net.head, net.tail, cost_min, scenario.exits)
    nearest_first = np.argsort(to_safety_min[scenario.origins.node], kind="stable")
    for origin in nearest_first.tolist():
        start = int(scenario.origins.node[origin])
        leave_min = 0.0
        while residual.waiting[origin] > TOLERANCE and leave_min < np.inf:
            found, arcs, until_min = _quickest_open_path(
                *leaving, net.tail, net.head, net.time_min, cost_min, first_closure, closures,
                to_safety_min, residual.shelter_capacity, start, leave_min,
            )  # fmt: skip
            if found:
                route = residual.route(origin, arcs)
                residual.send(route, np.inf, leave_min, until_min)
                if residual.shelter_capacity_on(route) <= TOLERANCE:
                    continue  # the shelter is full: choose again, from the same minute
            leave_min = until_min
    return residual.plan()


@njit(cache=True)
def _quickest_open_path(
    first_arc: IntArray,
    arcs_out: IntArray,
    tail: IntArray,
    head: IntArray,
    time_min: FloatArray,
    cost_min: FloatArray,
    first_closure: IntArray,
    closures: FloatArray,
    to_safety_min: FloatArray,
    shelter_capacity: FloatArray,
    start: int,
    leave_min: float,
) -> tuple[bool, IntArray, float]:
    """A* for the quickest path that meets no closure, for a vehicle that leaves at a given minute.

    Args:
        first_arc, arcs_out: The arcs that leave each node, from `arcs_by_node`.
        tail, head, time_min, cost_min: Each arc's ends, its driving time, and what counts in the choice of a path.
        first_closure, closures: Rows of start_min and end_min, sorted by arc and time; and each arc's first row.
        to_safety_min: The cost from each node on empty roads, which is the search's heuristic.
        shelter_capacity: The vehicles that each node can still take in.
        start, leave_min: The node to leave from, and when.

    Returns:
        Whether there is a path; its arcs; and the minute of departure until which this answer holds, because the path
        then closes or a road that the search found closed then opens.
    """
    # The best path so far to each node: its cost, drive and last arc, and the first departure that finds it closed.
    node_count = len(shelter_capacity)
    drive_min = np.full(node_count, np.inf)
    spent_min = np.full(node_count, np.inf)
    via = np.full(node_count, -1)
    open_until_min = np.full(node_count, np.inf)
    drive_min[start] = 0.0
    spent_min[start] = 0.0
    reopens_min = np.inf  # the first departure that finds open one of the arcs that were passed over as closed
    frontier = [(to_safety_min[start], start)]
    while frontier:
        estimate_min, node = heapq.heappop(frontier)
        if estimate_min > spent_min[node] + to_safety_min[node]:
            continue  # a quicker path to this node was found since
        if shelter_capacity[node] > TOLERANCE:
            until_min = min(reopens_min, open_until_min[node])
            arcs = []
            while via[node] >= 0:
                arcs.append(via[node])
                node = tail[via[node]]
            return True, np.array(arcs[::-1], np.int64), until_min

        for arc in arcs_out[first_arc[node] : first_arc[node + 1]]:
            next_node = head[arc]
            next_spent_min = spent_min[node] + cost_min[arc]
            if next_spent_min >= spent_min[next_node] or np.isinf(to_safety_min[next_node]):
                continue
            # The departures that meet the arc's next closure.
            closed_from_min = np.inf
            closed_to_min = np.inf
            for row in range(first_closure[arc + 1] - 1, first_closure[arc] - 1, -1):
                if closures[row, END] - drive_min[node] > leave_min + INSTANT_MIN:
                    closed_from_min = closures[row, START] - drive_min[node]
                    closed_to_min = closures[row, END] - drive_min[node]
            if closed_from_min <= leave_min + INSTANT_MIN:
                reopens_min = min(reopens_min, closed_to_min)
            else:
                spent_min[next_node] = next_spent_min
                drive_min[next_node] = drive_min[node] + time_min[arc]
                via[next_node] = arc
                open_until_min[next_node] = min(open_until_min[node], closed_from_min)
                heapq.heappush(frontier, (next_spent_min + to_safety_min[next_node], next_node))
    return False, np.empty(0, np.int64), reopens_min
