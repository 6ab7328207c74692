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

_BLOCK_SLOTS = 256  # looked at together: more are quicker for each, and more of them turn out not to be needed
_unsigned = np.uint32  # such an index spares numba the test for a negative one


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
def earliest_departures(
    residual: FloatArray,
    rows: IntArray,
    offset: FloatArray,
    first_slot: int,
    slot_count: int,
    max_per_slot: FloatArray,
    min_slot_capacity: float,
    unsent: FloatArray,
    vehicles: float,
) -> tuple[int, FloatArray]:
    """Send up to `vehicles` within `slot_count` slots, as early as they are ready and fit on all a path's arcs.

    `max_per_slot` limits each of those slots further, unless it is empty. A slot that would be cut to under
    `min_slot_capacity` is not used. `unsent` is the origin's vehicles that are ready and have not left by the end of
    each slot up to the horizon, so that enough are kept back for all later bookings.

    Returns the first slot with a departure, and the vehicles in each slot from there on.
    """
    # Backwards: `sent` first holds the number that may have left by the end of each slot.
    sent = np.empty(slot_count)
    most = available = min(vehicles, _least(unsent[first_slot + slot_count - 1 :]))
    own_unsent = unsent[first_slot:]
    for slot in range(slot_count - 1, -1, -1):
        available = own_unsent[_unsigned(slot)] if own_unsent[_unsigned(slot)] < available else available
        sent[_unsigned(slot)] = available

    # Forwards, a block at a time until all have left: that number is replaced by the slot's departures.
    departed = 0.0
    start = slot_count
    end = 0
    path_residual = np.empty(_BLOCK_SLOTS)
    for block in range(0, slot_count, _BLOCK_SLOTS):
        if most - departed <= _MIN_DEPARTURE:
            break
        block_size = min(_BLOCK_SLOTS, slot_count - block)
        _least_residual(path_residual[:block_size], residual, rows, offset, first_slot + block)
        for slot in range(block, block + block_size):
            capacity = max_per_slot[_unsigned(slot)] if len(max_per_slot) else np.inf
            fitting = path_residual[_unsigned(slot - block)]
            if fitting < capacity * (1 - _CAPACITY_TOLERANCE):
                capacity = fitting if fitting >= min_slot_capacity else 0.0
            leaving = min(sent[_unsigned(slot)] - departed, capacity)
            sent[_unsigned(slot)] = 0.0
            if leaving > _MIN_DEPARTURE:
                sent[_unsigned(slot)] = leaving
                departed += leaving
                start = min(start, slot)
                end = slot + 1
    return first_slot + start, sent[start:end].copy()


@njit(cache=True, nogil=True)
def _least(values: FloatArray) -> float:
    """Four running minima, since the processor can work on those at once."""
    a = b = c = d = values[0]
    for at in range(len(values) % 4, len(values), 4):
        a = values[_unsigned(at)] if values[_unsigned(at)] < a else a
        b = values[_unsigned(at + 1)] if values[_unsigned(at + 1)] < b else b
        c = values[_unsigned(at + 2)] if values[_unsigned(at + 2)] < c else c
        d = values[_unsigned(at + 3)] if values[_unsigned(at + 3)] < d else d
    for at in range(len(values) % 4):
        a = min(a, values[at])
    return float(min(a, b, c, d))


@njit(cache=True, inline="always")
def _least_residual(
    least: FloatArray, residual: FloatArray, rows: IntArray, offset: FloatArray, first_slot: int
) -> None:
    """Fill `least` with what fits on all a path's arcs in each slot from `first_slot` on."""
    least[:] = np.inf
    for arc in range(len(rows)):
        min_shift = int(offset[arc] + _OFFSET_TOLERANCE)
        max_shift = int(np.ceil(offset[arc] - _OFFSET_TOLERANCE))
        early = residual[rows[arc], first_slot + min_shift : first_slot + min_shift + len(least)]
        late = residual[rows[arc], first_slot + max_shift : first_slot + max_shift + len(least)]
        for slot in range(len(least)):
            on_arc = early[slot] if early[slot] < late[slot] else late[slot]
            least[slot] = on_arc if on_arc < least[slot] else least[slot]


@njit(cache=True, nogil=True)
def reserve(
    residual: FloatArray,
    rows: IntArray,
    offset: FloatArray,
    first_slot: int,
    sent: FloatArray,
    unsent: FloatArray,
    sign: float,
) -> float:
    """With a `sign` of 1, take departures off the roads and their origin's `unsent`; with -1, put them back.

    Returns their number.
    """
    unaligned_load = np.append(sent, 0.0)
    for slot in range(1, len(unaligned_load)):
        unaligned_load[slot] = max(unaligned_load[slot], sent[slot - 1])
    for arc in range(len(rows)):
        shift = int(offset[arc] + _OFFSET_TOLERANCE)
        is_unaligned = offset[arc] - shift > _OFFSET_TOLERANCE
        load = unaligned_load if is_unaligned else sent
        on_arc = residual[rows[arc], first_slot + shift : first_slot + shift + len(load)]
        for slot in range(len(load)):
            on_arc[slot] -= sign * load[slot]

    departed = 0.0
    meanwhile = unsent[first_slot : first_slot + len(sent)]
    for slot in range(len(meanwhile)):
        departed += sent[slot]
        meanwhile[slot] -= sign * departed
    afterwards = unsent[first_slot + len(sent) :]
    for slot in range(len(afterwards)):
        afterwards[slot] -= sign * departed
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


@njit(cache=True, nogil=True, error_model="numpy")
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
    slot_count = max(end_slot, 1)
    intervals = np.flatnonzero(vehicles)
    shifts = np.where(as_ready[intervals], 0, advance_slots)
    stops = np.minimum(np.maximum(edges[intervals + 1] - shifts, 1), slot_count)
    starts = np.minimum(np.maximum(edges[intervals] - shifts, 0), stops - 1)
    if not len(intervals):
        return slot_count, np.zeros(0)
    first_slot = starts.min()
    sent = np.zeros(stops.max() - first_slot)
    for position, interval in enumerate(intervals):
        start, stop = starts[position], stops[position]
        own = sent[start - first_slot : stop - first_slot]
        shares = ready_share[start : stop + 1]
        interval_share = shares[-1] - shares[0]
        leaving = vehicles[interval]
        if as_ready[interval] and interval_share > 0:
            for slot in range(len(own)):
                own[slot] += leaving * (shares[slot + 1] - shares[slot]) / interval_share
        else:
            own += leaving / (stop - start)
    return first_slot, sent
