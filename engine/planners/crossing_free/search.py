"""Finds one group's least-cost path over the open turns, with a penalty for each limit that it would exceed."""

from __future__ import annotations

import heapq

import numpy as np
from numba import njit

from ...core.arrays import FloatArray, IntArray

# The tuning values here are judgements.

# Any overload counts as at least this share of the group. With less, a slight overload is too cheap to be removed.
# With more, it is hardly told from a large one.
_MIN_OVERLOAD_SHARE = 0.1
# How steeply the penalty rises with the overload, as a share of the limit. With less, overloads pile up on one road,
# which then sets the serving time. With more, groups take long detours to even out small differences.
_OVERLOAD_STEEPNESS = 30
# An overfilled shelter counts this many times an overloaded road, as it leaves people out where a road only delays
# them. With less, groups overfill a near shelter. With more, they overload any road to reach a far one.
_SHELTER_WEIGHT = 10


@njit(cache=True, inline="always")
def _overload(load: float, limit: float, vehicles: float) -> float:
    """The share of a group that would be over a limit, weighted by how far over the limit the load would be."""
    excess = load + vehicles - limit
    if excess <= 0:
        return 0.0
    share = min(1.0, excess / vehicles + _MIN_OVERLOAD_SHARE)
    return share * (1 + _OVERLOAD_STEEPNESS * excess / limit)


@njit(cache=True)
def least_cost_path(
    first_arc: IntArray,
    arcs_out: IntArray,
    first_turn: IntArray,
    turns_out: IntArray,
    head: IntArray,
    before: IntArray,
    after: IntArray,
    shelter_capacity: FloatArray,
    crossed: IntArray,
    cost_min: FloatArray,
    onward_min: FloatArray,
    load: FloatArray,
    limits: FloatArray,
    penalty_min: float,
    start: int,
    vehicles: float,
) -> IntArray:
    """The resources of the least-cost path to safety, by A* over arcs and open turns.

    The result is empty if there is no path, or if the best one passes a node twice and so might cross itself.

    Args:
        first_arc: Where each node's arcs begin in `arcs_out`.
        arcs_out: The arcs, in order of their tails.
        first_turn: Where each arc's turns begin in `turns_out`.
        turns_out: The turns, in order of the arc that they come from.
        head: The node at which each arc ends.
        before: The arc that each turn comes from.
        after: The arc that each turn leads onto.
        shelter_capacity: The vehicles that may end at each node; 0 where it is not safe.
        crossed: For each turn, the used turns that cross it. It is open at 0.
        cost_min: Each resource's driving time and price.
        onward_min: A lower bound on the cost from each node to safety.
        load: The other groups' vehicles on each resource.
        limits: The vehicles that each resource takes without a penalty.
        penalty_min: The scale of the penalty for going over a limit.
        start: The node that the group leaves from.
        vehicles: The size of the group.
    """
    arc_count = len(head)
    first_node = arc_count + len(after)  # resources are arcs, then turns, then nodes
    shelter_penalty_min = _SHELTER_WEIGHT * penalty_min
    reached_min = np.full(arc_count, np.inf)  # the least cost to the end of each arc
    via_turn = np.empty(arc_count, np.int64)  # the turn onto each arc at that cost; -1 for a path's first arc
    best_min = np.inf
    last_arc = -1  # of the best path; -1 if that stays at the start
    heap = [(np.inf, -1)]  # this entry is never taken, so the heap is never empty

    if shelter_capacity[start] > 0:
        overload = _overload(load[first_node + start], shelter_capacity[start], vehicles)
        best_min = cost_min[first_node + start] + shelter_penalty_min * overload
    for arc in arcs_out[first_arc[start] : first_arc[start + 1]]:
        reached_min[arc] = cost_min[arc] + penalty_min * _overload(load[arc], limits[arc], vehicles)
        via_turn[arc] = -1
        heapq.heappush(heap, (reached_min[arc] + onward_min[head[arc]], arc))

    while heap[0][0] < best_min:  # the lowest estimate in the heap could still beat the best path
        estimate_min, arc = heapq.heappop(heap)
        node = head[arc]
        if estimate_min > reached_min[arc] + onward_min[node]:
            continue  # the arc has been reached for less since this entry was made
        if shelter_capacity[node] > 0:
            overload = _overload(load[first_node + node], shelter_capacity[node], vehicles)
            total_min = reached_min[arc] + cost_min[first_node + node] + shelter_penalty_min * overload
            if total_min < best_min:
                last_arc = arc
                best_min = total_min
        for turn in turns_out[first_turn[arc] : first_turn[arc + 1]]:
            next_arc = after[turn]
            turn_resource = arc_count + turn
            arc_overload = _overload(load[next_arc], limits[next_arc], vehicles)
            turn_overload = _overload(load[turn_resource], limits[turn_resource], vehicles)
            overload = arc_overload + turn_overload
            total_min = reached_min[arc] + cost_min[turn_resource] + cost_min[next_arc] + penalty_min * overload
            if not crossed[turn] and total_min < reached_min[next_arc]:
                reached_min[next_arc] = total_min
                via_turn[next_arc] = turn
                heapq.heappush(heap, (total_min + onward_min[head[next_arc]], next_arc))

    if best_min < np.inf:
        return _trace_back(head, before, via_turn, start, last_arc)
    return np.empty(0, np.int64)


@njit(cache=True)
def _trace_back(head: IntArray, before: IntArray, via_turn: IntArray, start: int, last_arc: int) -> IntArray:
    """The resources of the path that ends with an arc, in driving order. It is empty if a node is passed twice."""
    arc_count = len(head)
    first_node = arc_count + len(before)
    end = head[last_arc] if last_arc >= 0 else start
    backwards = [first_node + end]
    passed = {start}
    arc = last_arc
    while arc >= 0:
        if head[arc] in passed:
            return np.empty(0, np.int64)
        passed.add(head[arc])
        backwards.append(arc)
        turn = via_turn[arc]
        if turn < 0:
            break
        backwards.append(arc_count + turn)
        arc = before[turn]
    return np.array(backwards[::-1])
