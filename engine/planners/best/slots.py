"""Compiled kernels for departures and residual capacity in equal slots of time.

They share these arguments:

- `residual`: the vehicles that each tracked arc (row) can still take in each slot (column).
- `rows`: the rows of the tracked arcs on one path.
- `sent`: the vehicles that leave home on that path, steadily within each slot, from `first_slot` on.
- `offset`: how many slots later they enter each of those arcs. Where that is no whole number, two slots of departure
  overlap each slot of the arc. The larger of the two is reserved, so that the capacity holds at every moment.
"""

from __future__ import annotations

import numpy as np
from numba import njit

from ...core.arrays import BoolArray, FloatArray, IntArray

# Tolerances for floating-point error.
_OFFSET_TOLERANCE = 1e-7  # of a slot: an offset this near to a whole number is one
_MIN_DEPARTURE = 1e-9  # vehicles: fewer in a slot are not sent
_SUM_TOLERANCE = 1e-11  # vehicles that floating-point sums can add to a slot
_CAPACITY_TOLERANCE = 1e-9  # share by which a slot may lack capacity and still count as having it
_RATE_TOLERANCE = 1e-7  # share by which two slots may differ and belong to one departure interval


@njit(cache=True, nogil=True)
def path_limits(
    arcs: IntArray, time_min: FloatArray, past_exit: BoolArray, last_entry_min: FloatArray, cap_vph: FloatArray
) -> tuple[float, float, float, float]:
    """A path's whole drive, its drive to the exit, its last minute of departure, and its least capacity."""
    drive_min = 0.0
    to_exit_min = 0.0
    last_departure_min = np.inf
    narrowest_vph = np.inf
    for arc in arcs:
        last_departure_min = min(last_departure_min, last_entry_min[arc] - drive_min)
        narrowest_vph = min(narrowest_vph, cap_vph[arc])
        drive_min += time_min[arc]
        if not past_exit[arc]:
            to_exit_min = drive_min
    return drive_min, to_exit_min, last_departure_min, narrowest_vph


@njit(cache=True, nogil=True)
def path_rows(
    arcs: IntArray, time_min: FloatArray, row_of_arc: IntArray, arc_start: FloatArray, phase: float, slot_min: float
) -> tuple[IntArray, FloatArray]:
    """A path's `rows` and `offset`. An arc that is not tracked has a negative row; `arc_start` is in slots."""
    rows = np.empty(len(arcs), np.int64)
    offset = np.empty(len(arcs))
    count = 0
    enter_min = 0.0
    for arc in arcs:
        if row_of_arc[arc] >= 0:
            rows[count] = row_of_arc[arc]
            offset[count] = phase + enter_min / slot_min - arc_start[arc]
            count += 1
        enter_min += time_min[arc]
    return rows[:count], offset[:count]


@njit(cache=True, nogil=True)
def limit_to_residual(
    limit: FloatArray,
    residual: FloatArray,
    rows: IntArray,
    offset: FloatArray,
    first_slot: int,
    min_slot_capacity: float,
) -> None:
    """Lower `limit`, the vehicles that may leave in each slot from `first_slot` on, to what fits on all a path's arcs.

    Where it would be lowered to under `min_slot_capacity`, it becomes 0.
    """
    path_residual = np.full(len(limit), np.inf)
    for arc in range(len(rows)):
        min_shift = int(offset[arc] + _OFFSET_TOLERANCE)
        max_shift = int(np.ceil(offset[arc] - _OFFSET_TOLERANCE))
        for shift in range(min_shift, max_shift + 1):
            on_arc = residual[rows[arc], first_slot + shift : first_slot + shift + len(limit)]
            for slot in range(len(limit)):
                path_residual[slot] = on_arc[slot] if on_arc[slot] < path_residual[slot] else path_residual[slot]
    for slot in range(len(limit)):
        if path_residual[slot] < limit[slot] * (1 - _CAPACITY_TOLERANCE):
            limit[slot] = path_residual[slot] if path_residual[slot] >= min_slot_capacity else 0.0


@njit(cache=True, nogil=True)
def reserve(
    residual: FloatArray, rows: IntArray, offset: FloatArray, first_slot: int, sent: FloatArray, sign: float
) -> None:
    """Take a path's departures off the residual capacity with a `sign` of 1, or give them back with -1."""
    unaligned_load = np.append(sent, 0.0)
    unaligned_load[1:] = np.maximum(unaligned_load[1:], sent)
    for arc in range(len(rows)):
        shift = int(offset[arc] + _OFFSET_TOLERANCE)
        is_unaligned = offset[arc] - shift > _OFFSET_TOLERANCE
        load = unaligned_load if is_unaligned else sent
        on_arc = residual[rows[arc], first_slot + shift : first_slot + shift + len(load)]
        for slot in range(len(load)):
            on_arc[slot] -= sign * load[slot]


@njit(cache=True, nogil=True)
def earliest_departures(capacity: FloatArray, unsent: FloatArray, vehicles: float) -> tuple[int, FloatArray]:
    """Send up to `vehicles` as early as each slot's `capacity` allows and they are ready.

    `unsent` is the vehicles that are ready and have not left by the end of each slot. It starts at the same slot as
    `capacity` but goes on to the horizon, so that enough are kept back for all later bookings.

    Returns the number of empty slots before the first departure, and the vehicles in each slot from there on.
    """
    # Backwards: `sent` first holds the number that may have left by the end of each slot.
    sent = np.empty(len(capacity))
    available = vehicles
    for slot in range(len(unsent) - 1, -1, -1):
        available = min(available, unsent[slot])
        if slot < len(sent):
            sent[slot] = available

    # Forwards: that number is replaced by the slot's departures.
    departed = 0.0
    start = len(sent)
    end = 0
    for slot in range(len(sent)):
        leaving = min(sent[slot] - departed, capacity[slot])
        sent[slot] = 0.0
        if leaving > _MIN_DEPARTURE:
            sent[slot] = leaving
            departed += leaving
            start = min(start, slot)
            end = slot + 1
    return start, sent[start:end].copy()


@njit(cache=True, nogil=True)
def take_vehicles(unsent: FloatArray, sent: FloatArray, sign: float) -> float:
    """Take departures off an origin's `unsent`, which starts at their first slot; with a `sign` of -1, put them back.

    Returns their number.
    """
    departed = 0.0
    for slot in range(len(unsent)):
        if slot < len(sent):
            departed += sent[slot]
        unsent[slot] -= sign * departed
    return departed


@njit(cache=True, nogil=True)
def departure_intervals(sent: FloatArray, first_slot: float, slot_min: float) -> FloatArray:
    """Rows of start_min, end_min and rate_vph: one for each run of slots with the same departures.

    Here `first_slot` includes the path's phase.
    """
    intervals = np.empty((len(sent), 3))
    count = 0
    start = 0
    while start < len(sent):
        tolerance = _RATE_TOLERANCE * sent[start] + _SUM_TOLERANCE
        vehicles = sent[start]
        end = start + 1
        while end < len(sent) and abs(sent[end] - sent[start]) <= tolerance:
            vehicles += sent[end]
            end += 1
        if vehicles > 0:
            intervals[count, 0] = (first_slot + start) * slot_min
            intervals[count, 1] = (first_slot + end) * slot_min
            intervals[count, 2] = 60 * vehicles / ((end - start) * slot_min)
            count += 1
        start = end
    return intervals[:count].copy()


@njit(cache=True, nogil=True)
def residual_between(residual: FloatArray, rows: IntArray, edges: FloatArray) -> FloatArray:
    """The residual capacity of some arcs between each row of `edges` and the next.

    `edges` has a column for each of `rows`. It counts in slots, and may fall within one.
    """
    sums = np.zeros((len(edges) - 1, len(rows)))
    for column in range(len(rows)):
        on_arc = residual[rows[column]]
        for period in range(len(sums)):
            start = edges[period, column]
            end = min(edges[period + 1, column], len(on_arc))
            if end > start:
                first_slot = int(start)
                last_slot = min(int(end), len(on_arc) - 1)
                before_start = (start - first_slot) * on_arc[first_slot]
                within_last_slot = (end - last_slot) * on_arc[last_slot]
                sums[period, column] = on_arc[first_slot:last_slot].sum() - before_start + within_last_slot
    return sums


@njit(cache=True, nogil=True)
def timetable(
    edges: IntArray,
    vehicles: FloatArray,
    as_ready: BoolArray,
    ready_share: FloatArray,
    advance_slots: int,
    end_slot: int,
) -> tuple[int, FloatArray]:
    """Spread a route's vehicles over the slots of its departure intervals.

    Args:
        edges: The slots at which the intervals start and end.
        vehicles: The number that leave in each interval.
        as_ready: The intervals in which they leave at the pace at which they get ready. In others the rate is steady.
        ready_share: The share of vehicles that is ready by each slot edge.
        advance_slots: How much sooner the intervals with a steady rate are to start and end.
        end_slot: Whoever would leave in this slot or later is fitted in before it.

    Returns:
        The first slot of the departures, and the vehicles in each slot from there on.
    """
    sent = np.zeros(max(end_slot, 1))
    used_start = len(sent)
    used_stop = 0
    for interval in np.flatnonzero(vehicles):
        shift = 0 if as_ready[interval] else advance_slots
        stop = min(max(edges[interval + 1] - shift, 1), len(sent))
        start = min(max(edges[interval] - shift, 0), stop - 1)
        interval_share = ready_share[stop] - ready_share[start]
        for slot in range(start, stop):
            if as_ready[interval] and interval_share > 0:
                slot_share = ready_share[slot + 1] - ready_share[slot]
                sent[slot] += vehicles[interval] * slot_share / interval_share
            else:
                sent[slot] += vehicles[interval] / (stop - start)
        used_start = min(used_start, start)
        used_stop = max(used_stop, stop)
    return used_start, sent[used_start:used_stop]
