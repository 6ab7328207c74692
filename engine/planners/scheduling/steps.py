"""Compiled work on the capacity that each arc has left, a step function of the minute of entry.

All the functions share one pool. Arc a owns rows `slots[a, 0]` onwards, `slots[a, 1]` of them in use and
`slots[a, 2]` reserved. A row is (minute, vehicles an hour from then on); an arc's first minute is minus infinity.
"""

from __future__ import annotations

import heapq

import numpy as np
from numba import njit

from ...core.arrays import FloatArray, IntArray

INSTANT_MIN = 1e-7  # closer minutes count as the same
NO_FLOW_VPH = 1e-4


@njit(cache=True, inline="always")
def _row_at(pool: FloatArray, slots: IntArray, arc: int, minute: float) -> int:
    low = slots[arc, 0]
    high = low + slots[arc, 1]
    while high - low > 1:
        middle = (low + high) // 2
        if pool[middle, 0] <= minute + INSTANT_MIN:
            low = middle
        else:
            high = middle
    return int(low)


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
    """Fill `out` with the periods in which departures fit on every arc, and return how many there are.

    It stops once the periods after `count_from_min` hold `vehicles`, or when `out` is full.
    """
    count = 0
    now = first_min
    rows = np.empty(len(arcs), np.int64)
    while vehicles > 0 and now < last_min - INSTANT_MIN and count < len(out):
        rate = max_vph
        end = last_min
        blocked = False
        for i in range(len(arcs) - 1, -1, -1):
            stop = slots[arcs[i], 0] + slots[arcs[i], 1]
            row = rows[i] = _row_at(pool, slots, arcs[i], now + enter_min[i])
            if pool[row, 1] < min_vph * share[i]:
                while row < stop and pool[row, 1] < min_vph * share[i]:
                    row += 1
                now = pool[row, 0] - enter_min[i] if row < stop else np.inf
                blocked = True
                break
            if pool[row, 1] < rate * share[i]:
                rate = pool[row, 1] / share[i]
                end = min(last_min, pool[row + 1, 0] - enter_min[i]) if row + 1 < stop else last_min
        if blocked:
            continue
        full_min = max(now, count_from_min) + vehicles * 60 / rate
        end = min(end, full_min)
        for i in range(len(arcs)):
            for row in range(rows[i] + 1, slots[arcs[i], 0] + slots[arcs[i], 1]):
                if pool[row, 0] - enter_min[i] >= end:
                    break
                if pool[row, 1] < (rate - NO_FLOW_VPH / 10) * share[i]:
                    end = pool[row, 0] - enter_min[i]
        if count and out[count - 1, 1] >= now - INSTANT_MIN and abs(out[count - 1, 2] - rate) < 1e-9:
            count -= 1
        else:
            out[count, 0] = now
            out[count, 2] = rate
        out[count, 1] = end
        count += 1
        vehicles = 0.0 if end >= full_min else vehicles - rate * max(0.0, end - max(now, count_from_min)) / 60
        now = end
    return count


@njit(cache=True)
def spare_vehicles(pool: FloatArray, slots: IntArray, first_min: FloatArray, last_min: FloatArray) -> FloatArray:
    """The vehicles that can still enter each arc between its own two minutes."""
    spare = np.zeros(len(slots))
    for arc in range(len(slots)):
        stop = slots[arc, 0] + slots[arc, 1]
        for row in range(slots[arc, 0], stop):
            end = min(pool[row + 1, 0], last_min[arc]) if row + 1 < stop else last_min[arc]
            start = max(pool[row, 0], first_min[arc])
            if end > start and pool[row, 1] > NO_FLOW_VPH:
                spare[arc] += pool[row, 1] * (end - start) / 60
    return spare


@njit(cache=True)
def _break_at(pool: FloatArray, slots: IntArray, arc: int, minute: float) -> int:
    row = _row_at(pool, slots, arc, minute)
    if pool[row, 0] >= minute - INSTANT_MIN:
        return row
    for later in range(slots[arc, 0] + slots[arc, 1], row, -1):
        pool[later, 0], pool[later, 1] = pool[later - 1, 0], pool[later - 1, 1]
    pool[row + 1, 0] = minute
    slots[arc, 1] += 1
    return row + 1


@njit(cache=True)
def _join_at(pool: FloatArray, slots: IntArray, arc: int, row: int) -> None:
    stop = slots[arc, 0] + slots[arc, 1]
    if slots[arc, 0] < row < stop and abs(pool[row, 1] - pool[row - 1, 1]) < 1e-8:
        for later in range(row, stop - 1):
            pool[later, 0], pool[later, 1] = pool[later + 1, 0], pool[later + 1, 1]
        slots[arc, 1] -= 1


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
    """Take departures off each arc. Return the pool's new top; if that is past its end, nothing was changed."""
    needed = top
    for arc in arcs:
        if slots[arc, 1] + 2 * len(intervals) > slots[arc, 2]:
            needed += 2 * (slots[arc, 1] + 2 * len(intervals))
    if needed > len(pool):
        return needed
    for i in range(len(arcs)):
        arc = arcs[i]
        if slots[arc, 1] + 2 * len(intervals) > slots[arc, 2]:
            for k in range(slots[arc, 1]):
                pool[top + k, 0], pool[top + k, 1] = pool[slots[arc, 0] + k, 0], pool[slots[arc, 0] + k, 1]
            slots[arc, 0], slots[arc, 2] = top, 2 * (slots[arc, 1] + 2 * len(intervals))
            top += slots[arc, 2]
        for k in range(len(intervals)):
            first = _break_at(pool, slots, arc, intervals[k, 0] + enter_min[i])
            stop = slots[arc, 0] + slots[arc, 1]
            if intervals[k, 1] < np.inf:
                stop = _break_at(pool, slots, arc, intervals[k, 1] + enter_min[i])
            for row in range(first, stop):
                pool[row, 1] -= intervals[k, 2] * share[i]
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
    room: FloatArray,
    start: int,
    first_min: float,
    arrive_by_min: float,
    longest_min: float,
    gap_min: float,
    out: IntArray,
) -> tuple[int, float]:
    """A* for the shortest drive that is safe by `arrive_by_min`, waiting at the start for gaps in full arcs.

    Return the number of arcs written to `out`, last first, and the minute to leave; -1 if there is no such path.
    A wait is not checked against the arcs before it, so the path's own free periods have the last word.
    """
    drive = np.full(len(room), np.inf)
    leave = np.empty(len(room))
    latest = np.empty(len(room))
    via = np.empty(len(room), np.int64)
    drive[start] = 0.0
    leave[start] = first_min
    latest[start] = np.inf
    heap = [(to_safety_min[start], start)]
    while heap:
        estimate, node = heapq.heappop(heap)
        if estimate > drive[node] + to_safety_min[node]:
            continue
        if room[node] > 1e-6:
            count = 0
            leave_min = leave[node]
            while node != start:
                out[count] = via[node]
                count = count + 1
                node = tail[via[node]]
            return count, leave_min
        for k in range(first_arc[node], first_arc[node + 1]):
            arc = arcs_out[k]
            after = head[arc]
            so_far = drive[node] + time_min[arc]
            if so_far >= drive[after] or so_far + to_safety_min[after] > longest_min:
                continue
            too_late = min(arrive_by_min - so_far - to_safety_min[after], latest[node]) + drive[node]
            enter = leave[node] + drive[node]
            stop = slots[arc, 0] + slots[arc, 1]
            row = _row_at(pool, slots, arc, enter)
            while row < stop and enter < too_late and pool[row, 0] < enter + gap_min:
                if pool[row, 1] < min_vph[arc]:
                    enter = pool[row + 1, 0] if row + 1 < stop else np.inf
                row += 1
            if enter < too_late:
                closes = pool[stop - 1, 0] if pool[stop - 1, 1] < min_vph[arc] else np.inf
                drive[after] = so_far
                via[after] = arc
                leave[after] = enter - drive[node]
                latest[after] = min(latest[node], closes - drive[node])
                heapq.heappush(heap, (so_far + to_safety_min[after], after))
    return -1, np.inf
