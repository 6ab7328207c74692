"""Compiled work for CCRP: the paths on which vehicles can reach safety in one given step.

`pool` and `slots` hold the capacity that is left, as in `flows.steps`. Vehicles do not wait on the road, so a search
back from the exits knows the minutes in which they enter each arc.
"""

from __future__ import annotations

import heapq

import numpy as np
from numba import njit

from ...core.arrays import FloatArray, IntArray
from ..scheduling.residual import TOLERANCE
from ..scheduling.steps import INSTANT_MIN, NO_FLOW_VPH


@njit(cache=True)
def open_tree(
    pool: FloatArray,
    slots: IntArray,
    first_arc: IntArray,
    arcs_in: IntArray,
    tail: IntArray,
    time_min: FloatArray,
    room: FloatArray,
    arrive_min: float,
    step_min: float,
) -> tuple[FloatArray, IntArray, FloatArray]:
    """For each node: the shortest drive with room to arrive throughout a step, its first arc, and that arc's room."""
    drive_min = np.full(len(room), np.inf)
    via = np.full(len(room), -1)
    spare = np.zeros(len(room))
    drive_min[room > TOLERANCE] = 0.0
    heap = [(0.0, node) for node in np.flatnonzero(room > TOLERANCE)]
    while heap:
        onward_min, node = heapq.heappop(heap)
        if onward_min > drive_min[node]:
            continue
        for arc in arcs_in[first_arc[node] : first_arc[node + 1]]:
            before = tail[arc]
            so_far = onward_min + time_min[arc]
            if so_far >= drive_min[before] or so_far > arrive_min + INSTANT_MIN:
                continue
            enter_min = arrive_min - so_far
            min_vph = np.inf
            for row in range(slots[arc, 0] + slots[arc, 1] - 1, slots[arc, 0] - 1, -1):
                if pool[row, 0] < enter_min + step_min - INSTANT_MIN:
                    min_vph = min(min_vph, pool[row, 1])
                if pool[row, 0] <= enter_min + INSTANT_MIN:
                    break
            if min_vph > NO_FLOW_VPH and min_vph * step_min / 60 > TOLERANCE:
                drive_min[before] = so_far
                via[before] = arc
                spare[before] = min_vph * step_min / 60
                heapq.heappush(heap, (so_far, before))
    return drive_min, via, spare


@njit(cache=True)
def fill_tree(
    via: IntArray, head: IntArray, spare: FloatArray, room: FloatArray, starts: IntArray, ready: FloatArray
) -> tuple[FloatArray, list[tuple[int, float, IntArray]]]:
    """Send from each start in turn as many as its path and its shelter take, and reduce `room` by them.

    Return the vehicles that leave each node, and for each group its start's position, its vehicles and its arcs.
    """
    leaving = np.zeros(len(via))
    path = np.empty(len(via), np.int64)
    groups = []
    for position in range(len(starts)):
        node = starts[position]
        vehicles = ready[position]
        count = 0
        while via[node] >= 0 and vehicles > TOLERANCE:
            vehicles = min(vehicles, spare[node] - leaving[node])
            path[count] = via[node]
            node = head[via[node]]
            count = count + 1
        vehicles = min(vehicles, room[node])
        if vehicles > TOLERANCE:
            room[node] -= vehicles
            node = starts[position]
            for arc in path[:count]:
                leaving[node] += vehicles
                node = head[arc]
            groups.append((position, vehicles, path[:count].copy()))
    return leaving, groups
