"""Compiled work for CCRP: the paths on which vehicles can reach safety in one given step.

`pool` and `slots` hold the residual capacity, as in `scheduling.steps`. Vehicles do not wait on the road, so a search
back from the exits knows the minutes in which they enter each arc.
"""

from __future__ import annotations

import heapq

import numpy as np
from numba import njit

from ...core.arrays import FloatArray, IntArray
from ..scheduling.residual import TOLERANCE
from ..scheduling.steps import FIRST_ROW, INSTANT_MIN, MINUTE, NO_FLOW_VPH, RESIDUAL_VPH, ROWS_USED


@njit(cache=True)
def open_tree(
    pool: FloatArray,
    slots: IntArray,
    first_arc: IntArray,
    arcs_in: IntArray,
    tail: IntArray,
    time_min: FloatArray,
    shelter_capacity: FloatArray,
    arrive_min: float,
    step_min: float,
) -> tuple[FloatArray, IntArray, FloatArray]:
    """Dijkstra's search back from safety, over the arcs with residual capacity for arrivals throughout one step.

    Args:
        pool, slots: The residual capacity.
        first_arc, arcs_in: The arcs that enter each node, from `arcs_by_node`.
        tail, time_min: Each arc's start and driving time.
        shelter_capacity: The vehicles that each node can still take in.
        arrive_min, step_min: The start and the length of the step in which the vehicles reach safety.

    Returns:
        For each node: the shortest such drive, infinite if there is none; its first arc, or -1; and the vehicles
        that this arc can take in the step.
    """
    node_count = len(shelter_capacity)
    drive_min = np.full(node_count, np.inf)
    via = np.full(node_count, -1)
    via_capacity = np.zeros(node_count)
    open_exits = np.flatnonzero(shelter_capacity > TOLERANCE)
    drive_min[open_exits] = 0.0
    heap = [(0.0, node) for node in open_exits]
    while heap:
        onward_min, node = heapq.heappop(heap)
        if onward_min > drive_min[node]:
            continue  # a shorter path from this node was found since
        for arc in arcs_in[first_arc[node] : first_arc[node + 1]]:
            upstream = tail[arc]
            upstream_min = onward_min + time_min[arc]
            if upstream_min >= drive_min[upstream] or upstream_min > arrive_min + INSTANT_MIN:
                continue  # no shorter, or the vehicles would have to leave before minute 0

            # The arc's lowest residual capacity while the step's vehicles enter it.
            enter_min = arrive_min - upstream_min
            residual_vph = np.inf
            first_row = slots[arc, FIRST_ROW]
            last_row = first_row + slots[arc, ROWS_USED] - 1
            for row in range(last_row, first_row - 1, -1):
                if pool[row, MINUTE] < enter_min + step_min - INSTANT_MIN:
                    residual_vph = min(residual_vph, pool[row, RESIDUAL_VPH])
                if pool[row, MINUTE] <= enter_min + INSTANT_MIN:
                    break

            vehicles = residual_vph * step_min / 60
            if residual_vph > NO_FLOW_VPH and vehicles > TOLERANCE:
                drive_min[upstream] = upstream_min
                via[upstream] = arc
                via_capacity[upstream] = vehicles
                heapq.heappush(heap, (upstream_min, upstream))
    return drive_min, via, via_capacity


@njit(cache=True)
def fill_tree(
    via: IntArray,
    head: IntArray,
    via_capacity: FloatArray,
    shelter_capacity: FloatArray,
    starts: IntArray,
    ready: FloatArray,
) -> tuple[FloatArray, list[tuple[int, float, IntArray]]]:
    """Send a group from each start in turn, as large as its path and its shelter can take.

    Args:
        via, via_capacity: Each node's next arc and the vehicles that it can take, from `open_tree`.
        head: Each arc's end.
        shelter_capacity: The vehicles that each node can still take in. The groups are taken off it in place.
        starts, ready: The nodes to send from, in order, and the vehicles that are ready at each.

    Returns:
        The vehicles that leave each node; and for each group its position in `starts`, its vehicles and its arcs.
    """
    leaving = np.zeros(len(via))
    path = np.empty(len(via), np.int64)
    groups = []
    for position in range(len(starts)):
        # Follow the tree to safety, and cut the group down to the bottleneck.
        node = starts[position]
        vehicles = ready[position]
        count = 0
        while via[node] >= 0 and vehicles > TOLERANCE:
            vehicles = min(vehicles, via_capacity[node] - leaving[node])
            path[count] = via[node]
            node = head[via[node]]
            count += 1
        vehicles = min(vehicles, shelter_capacity[node])

        if vehicles > TOLERANCE:
            shelter_capacity[node] -= vehicles
            node = starts[position]
            for arc in path[:count]:
                leaving[node] += vehicles
                node = head[arc]
            groups.append((position, vehicles, path[:count].copy()))
    return leaving, groups
