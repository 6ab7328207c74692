"""Everyone drives to the nearest exit, however long the wait for that road."""

from __future__ import annotations

import heapq

import numpy as np
from numba import njit

from ..core.arrays import FloatArray, IntArray
from ..graph.shortest import arcs_by_node
from ..model.plan import Plan
from ..model.scenario import Scenario
from .scheduling.residual import TOLERANCE, ResidualCapacity
from .scheduling.steps import INSTANT_MIN


def nearest(scenario: Scenario) -> Plan:
    """Origins nearest to safety go first, each on its quickest open path to an exit or to a shelter with room.

    Those who have not left when that path closes, a quicker one opens or the shelter fills, choose again.
    """
    residual = ResidualCapacity(scenario)
    net = scenario.network
    reductions = scenario.reductions
    shut = reductions.factor == 0
    first_closure = np.searchsorted(reductions.arc[shut], np.arange(net.arc_count + 1))
    closures = np.c_[reductions.start_min, reductions.end_min][shut].astype(np.float64)
    leaving = arcs_by_node(net.node_count, net.tail)
    for origin in np.argsort(scenario.to_safety_min[scenario.origins.node], kind="stable").tolist():
        start = int(scenario.origins.node[origin])
        leave_min = 0.0
        while residual.waiting[origin] > TOLERANCE and leave_min < np.inf:
            found, arcs, until_min = _quickest_open_path(
                *leaving, net.tail, net.head, net.time_min, first_closure, closures,
                scenario.to_safety_min, residual.shelter_capacity, start, leave_min,
            )  # fmt: skip
            if found:
                route = residual.route(origin, arcs)
                residual.send(route, np.inf, leave_min, until_min)
                if residual.shelter_capacity_on(route) <= TOLERANCE:
                    continue
            leave_min = until_min
    return residual.plan()


@njit(cache=True)
def _quickest_open_path(
    first_arc: IntArray,
    arcs_out: IntArray,
    tail: IntArray,
    head: IntArray,
    time_min: FloatArray,
    first_closure: IntArray,
    closures: FloatArray,
    to_safety_min: FloatArray,
    room: FloatArray,
    start: int,
    leave_min: float,
) -> tuple[bool, IntArray, float]:
    """A* around the closures met on leaving at a minute: whether there is a path, its arcs, and until when it holds."""
    drive_min = np.full(len(room), np.inf)
    via = np.full(len(room), -1)
    open_min = np.full(len(room), np.inf)
    drive_min[start] = 0.0
    reopens_min = np.inf
    frontier = [(to_safety_min[start], start)]
    while frontier:
        least_min, node = heapq.heappop(frontier)
        if least_min > drive_min[node] + to_safety_min[node]:
            continue
        if room[node] > TOLERANCE:
            until_min = min(reopens_min, open_min[node])
            arcs = []
            while via[node] >= 0:
                arcs.append(via[node])
                node = tail[via[node]]
            return True, np.array(arcs[::-1], np.int64), until_min
        for arc in arcs_out[first_arc[node] : first_arc[node + 1]]:
            after = head[arc]
            so_far = drive_min[node] + time_min[arc]
            if so_far >= drive_min[after] or np.isinf(to_safety_min[after]):
                continue
            # The departures that meet the arc's next closure.
            from_min = np.inf
            to_min = np.inf
            for row in range(first_closure[arc + 1] - 1, first_closure[arc] - 1, -1):
                if closures[row, 1] - drive_min[node] > leave_min + INSTANT_MIN:
                    from_min = closures[row, 0] - drive_min[node]
                    to_min = closures[row, 1] - drive_min[node]
            if from_min <= leave_min + INSTANT_MIN:
                reopens_min = min(reopens_min, to_min)
            else:
                drive_min[after] = so_far
                via[after] = arc
                open_min[after] = min(open_min[node], from_min)
                heapq.heappush(frontier, (so_far + to_safety_min[after], after))
    return False, via[:0], reopens_min
