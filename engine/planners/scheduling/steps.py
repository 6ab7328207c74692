"""Compiled work on each arc's residual capacity, a step function of the minute of entry.

The steps of all arcs share one array, the `pool`. A row is (minute, vehicles an hour from then on), and an arc's first
minute is minus infinity. `slots` has a row for each arc: where its steps start in the pool, how many rows they use,
and how many are reserved for them. An arc that outgrows its rows moves to the `top`, the first row that no arc owns.
"""

from __future__ import annotations

import heapq

import numpy as np
from numba import njit

from ...core.arrays import FloatArray, IntArray
from .departures import END, RATE, START

MINUTE, RESIDUAL_VPH = range(2)  # the columns of the pool
FIRST_ROW, ROWS_USED, ROWS_RESERVED = range(3)  # the columns of the slots

# Tolerances for floating-point error.
INSTANT_MIN = 1e-7  # closer minutes count as the same
NO_FLOW_VPH = 1e-4  # less residual capacity counts as none
_SAME_RATE_VPH = 1e-9  # free intervals that touch are joined if their rates are closer
_SAME_STEP_VPH = 1e-8  # an arc's consecutive steps are joined if their capacities are closer
_FULL_SHELTER = 1e-6  # vehicles: a shelter with no more capacity left is full


@njit(cache=True, inline="always")
def end_row(slots: IntArray, arc: int) -> int:
    """The row of the pool just past an arc's last step."""
    return int(slots[arc, FIRST_ROW] + slots[arc, ROWS_USED])


@njit(cache=True, inline="always")
def _row_at(pool: FloatArray, slots: IntArray, arc: int, minute: float) -> int:
    """The row of the arc's step that holds at a minute, by bisection."""
    low = slots[arc, FIRST_ROW]
    high = low + slots[arc, ROWS_USED]
    while high - low > 1:
        middle = (low + high) // 2
        if pool[middle, MINUTE] <= minute + INSTANT_MIN:
            low = middle
        else:
            high = middle
    return int(low)


@njit(cache=True, inline="always")
def _copy_row(pool: FloatArray, source: int, target: int) -> None:
    pool[target, MINUTE] = pool[source, MINUTE]
    pool[target, RESIDUAL_VPH] = pool[source, RESIDUAL_VPH]


@njit(cache=True)
def free_intervals(
    pool: FloatArray,
    slots: IntArray,
    arcs: IntArray,
    enter_min: FloatArray,
    share: FloatArray,
    first_min: float,
    last_min: float,
    min_vph: float,
    max_vph: float,
    vehicles: float,
    count_from_min: float,
    out: FloatArray,
) -> int:
    """Fill `out` with the intervals in which departures fit on every arc of a route, and return how many there are.

    Args:
        pool, slots: The residual capacity.
        arcs, enter_min, share: The route's arcs, how long after leaving each is entered, and by what share of vehicles.
        first_min, last_min: The earliest and the latest departure.
        min_vph, max_vph: An interval that allows less than the first is skipped; none is given more than the second.
        vehicles, count_from_min: The search stops once the intervals hold this many vehicles after this minute.
        out: Rows for the departure intervals. The search also stops when they are all used.
    """
    count = 0
    now_min = first_min
    rows = np.empty(len(arcs), np.int64)  # the step that a vehicle leaving now meets on each arc
    while vehicles > 0 and now_min < last_min - INSTANT_MIN and count < len(out):
        # Find the bottleneck for a departure now. If an arc is full, start again from when it has capacity.
        rate_vph = max_vph
        end_min = last_min
        blocked = False
        for i in range(len(arcs) - 1, -1, -1):
            stop = end_row(slots, arcs[i])
            row = _row_at(pool, slots, arcs[i], now_min + enter_min[i])
            rows[i] = row
            if pool[row, RESIDUAL_VPH] < min_vph * share[i]:
                while row < stop and pool[row, RESIDUAL_VPH] < min_vph * share[i]:
                    row += 1
                now_min = pool[row, MINUTE] - enter_min[i] if row < stop else np.inf
                blocked = True
                break
            if pool[row, RESIDUAL_VPH] < rate_vph * share[i]:
                rate_vph = pool[row, RESIDUAL_VPH] / share[i]
                end_min = min(last_min, pool[row + 1, MINUTE] - enter_min[i]) if row + 1 < stop else last_min
        if blocked:
            continue

        # The interval ends when the bottleneck's capacity changes, all the vehicles fit, or another arc allows less.
        counted_from_min = max(now_min, count_from_min)
        all_fit_min = counted_from_min + vehicles * 60 / rate_vph
        end_min = min(end_min, all_fit_min)
        for i in range(len(arcs)):
            for row in range(rows[i] + 1, end_row(slots, arcs[i])):
                leave_min = pool[row, MINUTE] - enter_min[i]
                if leave_min >= end_min:
                    break
                if pool[row, RESIDUAL_VPH] < (rate_vph - NO_FLOW_VPH / 10) * share[i]:
                    end_min = leave_min

        last = count - 1
        if count > 0 and out[last, END] >= now_min - INSTANT_MIN and abs(out[last, RATE] - rate_vph) < _SAME_RATE_VPH:
            out[last, END] = end_min  # the last interval goes on at the same rate
        else:
            out[count, START] = now_min
            out[count, END] = end_min
            out[count, RATE] = rate_vph
            count += 1
        if end_min >= all_fit_min:
            break
        vehicles -= rate_vph * max(0.0, end_min - counted_from_min) / 60
        now_min = end_min
    return count


@njit(cache=True)
def spare_vehicles(pool: FloatArray, slots: IntArray, first_min: FloatArray, last_min: FloatArray) -> FloatArray:
    """The vehicles that can still enter each arc between that arc's `first_min` and `last_min`."""
    spare = np.zeros(len(slots))
    for arc in range(len(slots)):
        stop = end_row(slots, arc)
        for row in range(slots[arc, FIRST_ROW], stop):
            start_min = max(pool[row, MINUTE], first_min[arc])
            end_min = min(pool[row + 1, MINUTE], last_min[arc]) if row + 1 < stop else last_min[arc]
            if end_min > start_min and pool[row, RESIDUAL_VPH] > NO_FLOW_VPH:
                spare[arc] += pool[row, RESIDUAL_VPH] * (end_min - start_min) / 60
    return spare


@njit(cache=True)
def _break_at(pool: FloatArray, slots: IntArray, arc: int, minute: float) -> int:
    """The row of the arc's step that starts at a minute. If none does, the step that holds then is cut in two."""
    row = _row_at(pool, slots, arc, minute)
    if pool[row, MINUTE] >= minute - INSTANT_MIN:
        return row
    for later in range(end_row(slots, arc), row, -1):
        _copy_row(pool, later - 1, later)
    pool[row + 1, MINUTE] = minute
    slots[arc, ROWS_USED] += 1
    return row + 1


@njit(cache=True)
def _join_at(pool: FloatArray, slots: IntArray, arc: int, row: int) -> None:
    """Remove one of an arc's steps if it has the same capacity as the step before."""
    stop = end_row(slots, arc)
    has_step_before = slots[arc, FIRST_ROW] < row < stop
    if has_step_before and abs(pool[row, RESIDUAL_VPH] - pool[row - 1, RESIDUAL_VPH]) < _SAME_STEP_VPH:
        for later in range(row, stop - 1):
            _copy_row(pool, later + 1, later)
        slots[arc, ROWS_USED] -= 1


@njit(cache=True)
def subtract(
    pool: FloatArray,
    slots: IntArray,
    top: int,
    arcs: IntArray,
    enter_min: FloatArray,
    share: FloatArray,
    intervals: FloatArray,
) -> int:
    """Take departures off the residual capacity of each arc of a route.

    Args:
        pool, slots, top: The residual capacity, and the pool's first row that no arc owns.
        arcs, enter_min, share: The route's arcs, how long after leaving each is entered, and by what share of vehicles.
            No arc may appear twice.
        intervals: The departures. A negative rate gives capacity back.

    Returns:
        The new top. If that is past the pool's end, nothing was changed: call again with a larger pool.
    """
    new_rows = 2 * len(intervals)  # at most, on each arc: a step at the start of each interval, and one at its end
    new_top = top
    for arc in arcs:
        rows_needed = slots[arc, ROWS_USED] + new_rows
        if rows_needed > slots[arc, ROWS_RESERVED]:
            new_top += 2 * rows_needed
    if new_top > len(pool):
        return new_top

    for i in range(len(arcs)):
        arc = arcs[i]
        rows_needed = slots[arc, ROWS_USED] + new_rows
        if rows_needed > slots[arc, ROWS_RESERVED]:
            # Move the arc to the top, with twice the rows that it needs, so that moves are rare.
            for k in range(slots[arc, ROWS_USED]):
                _copy_row(pool, slots[arc, FIRST_ROW] + k, top + k)
            slots[arc, FIRST_ROW] = top
            slots[arc, ROWS_RESERVED] = 2 * rows_needed
            top += slots[arc, ROWS_RESERVED]
        for k in range(len(intervals)):
            first = _break_at(pool, slots, arc, intervals[k, START] + enter_min[i])
            stop = end_row(slots, arc)
            if intervals[k, END] < np.inf:
                stop = _break_at(pool, slots, arc, intervals[k, END] + enter_min[i])
            for row in range(first, stop):
                pool[row, RESIDUAL_VPH] -= intervals[k, RATE] * share[i]
            _join_at(pool, slots, arc, stop)
            _join_at(pool, slots, arc, first)
    return top


@njit(cache=True)
def shortest_open_path(
    pool: FloatArray,
    slots: IntArray,
    first_arc: IntArray,
    arcs_out: IntArray,
    tail: IntArray,
    head: IntArray,
    time_min: FloatArray,
    min_vph: FloatArray,
    to_safety_min: FloatArray,
    shelter_capacity: FloatArray,
    start: int,
    first_min: float,
    arrive_by_min: float,
    longest_min: float,
    gap_min: float,
    out: IntArray,
) -> tuple[int, float]:
    """A* for the shortest drive that reaches safety in time, waiting at the start for gaps in full arcs.

    A wait is not checked against the arcs before it, so only `free_intervals` can tell whether the path is usable.

    Args:
        pool, slots: The residual capacity.
        first_arc, arcs_out: The arcs that leave each node, from `arcs_by_node`.
        tail, head, time_min: Each arc's ends and driving time.
        min_vph: The residual capacity below which each arc counts as full.
        to_safety_min: The drive from each node on empty roads, which is the search's heuristic.
        shelter_capacity: The vehicles that each node can still take in.
        start, first_min: The node to leave from, and the earliest departure.
        arrive_by_min, longest_min: The latest arrival, and the longest drive.
        gap_min: How long an arc must stay open for the gap to count.
        out: Takes the path's arcs, last first.

    Returns:
        The number of arcs, or -1 if there is no such path; and the minute to leave.
    """
    # The best path so far to each node: its drive, its last arc, and its earliest and latest departures.
    node_count = len(shelter_capacity)
    drive_min = np.full(node_count, np.inf)
    via = np.empty(node_count, np.int64)
    leave_min = np.empty(node_count)
    leave_by_min = np.empty(node_count)
    drive_min[start] = 0.0
    leave_min[start] = first_min
    leave_by_min[start] = np.inf
    heap = [(to_safety_min[start], start)]
    while heap:
        estimate_min, node = heapq.heappop(heap)
        if estimate_min > drive_min[node] + to_safety_min[node]:
            continue  # a shorter path to this node was found since
        if shelter_capacity[node] > _FULL_SHELTER:
            departure_min = leave_min[node]
            count = 0
            while node != start:
                out[count] = via[node]
                count += 1
                node = tail[via[node]]
            return count, departure_min

        for k in range(first_arc[node], first_arc[node + 1]):
            arc = arcs_out[k]
            next_node = head[arc]
            next_drive_min = drive_min[node] + time_min[arc]
            next_estimate_min = next_drive_min + to_safety_min[next_node]
            if next_drive_min >= drive_min[next_node] or next_estimate_min > longest_min:
                continue
            last_departure_min = min(arrive_by_min - next_drive_min - to_safety_min[next_node], leave_by_min[node])
            last_entry_min = last_departure_min + drive_min[node]

            # Put off the entry until the arc has a long enough gap.
            entry_min = leave_min[node] + drive_min[node]
            stop = end_row(slots, arc)
            row = _row_at(pool, slots, arc, entry_min)
            while row < stop and entry_min < last_entry_min and pool[row, MINUTE] < entry_min + gap_min:
                if pool[row, RESIDUAL_VPH] < min_vph[arc]:
                    entry_min = pool[row + 1, MINUTE] if row + 1 < stop else np.inf
                row += 1

            if entry_min < last_entry_min:
                closes_for_good = pool[stop - 1, RESIDUAL_VPH] < min_vph[arc]
                closes_min = pool[stop - 1, MINUTE] if closes_for_good else np.inf
                drive_min[next_node] = next_drive_min
                via[next_node] = arc
                leave_min[next_node] = entry_min - drive_min[node]
                leave_by_min[next_node] = min(leave_by_min[node], closes_min - drive_min[node])
                heapq.heappush(heap, (next_estimate_min, next_node))
    return -1, np.inf
