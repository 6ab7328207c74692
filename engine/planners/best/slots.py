"""Compiled work on departures and residual capacity in equal slots of time.

A route's `sent` is the vehicles that leave home steadily within each slot, from slot `first` on. They enter an arc
`offset` slots later. Where that is no whole number, a slot of the arc is reserved for the larger of the two slots that
overlap it, so that the capacity holds at every moment.
"""

from __future__ import annotations

import numpy as np
from numba import njit

from ...core.arrays import BoolArray, FloatArray, IntArray

_ALIGNED = 1e-7  # of a slot: an offset this near to a whole number is one
_NOTHING = 1e-9  # vehicles
_NOISE = 1e-11  # vehicles that floating-point sums can add to a slot
_SAME_RATE = 1e-9  # share by which a slot may lack room and still count as having it
_SAME_DEPARTURE = 1e-7  # share by which two slots may differ and be one departure


@njit(cache=True, nogil=True)
def limit_to_residual(
    free: FloatArray, residual: FloatArray, rows: IntArray, offset: FloatArray, first: int, sliver: float
) -> None:
    """Lower `free`, which starts at slot `first`, to the vehicles that fit on all of a route's arcs.

    Where it would be lowered to under a `sliver`, it becomes 0.
    """
    room = np.full(len(free), np.inf)
    for step in range(len(rows)):
        for shift in range(int(offset[step] + _ALIGNED), int(np.ceil(offset[step] - _ALIGNED)) + 1):
            on_arc = residual[rows[step], first + shift : first + shift + len(free)]
            for slot in range(len(free)):
                room[slot] = on_arc[slot] if on_arc[slot] < room[slot] else room[slot]
    for slot in range(len(free)):
        if room[slot] < free[slot] * (1 - _SAME_RATE):
            free[slot] = room[slot] if room[slot] >= sliver else 0.0


@njit(cache=True, nogil=True)
def reserve(
    residual: FloatArray, rows: IntArray, offset: FloatArray, first: int, sent: FloatArray, sign: float
) -> None:
    """Take a route's departures off the residual capacity; with a `sign` of -1, give them back."""
    straddling = np.append(sent, 0.0)
    straddling[1:] = np.maximum(straddling[1:], sent)
    for step in range(len(rows)):
        shift = int(offset[step] + _ALIGNED)
        load = straddling if offset[step] - shift > _ALIGNED else sent
        room = residual[rows[step], first + shift : first + shift + len(load)]
        for slot in range(len(load)):
            room[slot] -= sign * load[slot]


@njit(cache=True, nogil=True)
def serve(free: FloatArray, unsent: FloatArray, vehicles: float) -> tuple[int, FloatArray]:
    """Departures as early as there is room and people are ready: the number of empty slots, and those that follow.

    `unsent` is the vehicles that are ready and have no booking by the end of each slot. It goes on to the last slot,
    so that enough are kept back for all later bookings.
    """
    sent = np.empty(len(free))
    available = vehicles
    for slot in range(len(unsent) - 1, -1, -1):
        available = min(available, unsent[slot])
        if slot < len(sent):
            sent[slot] = available
    gone = 0.0
    start = len(sent)
    end = 0
    for slot in range(len(sent)):
        leaving = min(sent[slot] - gone, free[slot])
        sent[slot] = 0.0
        if leaving > _NOTHING:
            sent[slot] = leaving
            gone += leaving
            start, end = min(start, slot), slot + 1
    return start, sent[start:end].copy()


@njit(cache=True, nogil=True)
def take_vehicles(unsent: FloatArray, sent: FloatArray, sign: float) -> float:
    """Take departures off an origin's `unsent`, which starts at their first slot. Returns their number."""
    gone = 0.0
    for slot in range(len(unsent)):
        if slot < len(sent):
            gone += sent[slot]
        unsent[slot] -= sign * gone
    return gone


@njit(cache=True, nogil=True)
def runs(sent: FloatArray, first: float, slot_min: float) -> FloatArray:
    """Rows of start_min, end_min and rate_vph: one for each run of slots with the same departures."""
    table = np.empty((len(sent), 3))
    count = 0
    start = 0
    while start < len(sent):
        end = start + 1
        total = sent[start]
        while end < len(sent) and abs(sent[end] - sent[start]) <= _SAME_DEPARTURE * sent[start] + _NOISE:
            end, total = end + 1, total + sent[end]
        if total > 0:
            table[count, 0] = (first + start) * slot_min
            table[count, 1] = (first + end) * slot_min
            table[count, 2] = 60 * total / ((end - start) * slot_min)
            count += 1
        start = end
    return table[:count].copy()


@njit(cache=True, nogil=True)
def residual_between(residual: FloatArray, rows: IntArray, edges: FloatArray) -> FloatArray:
    """The sum of each row between each of its `edges` and the next. Edges are in slots, with a column for each row."""
    sums = np.zeros((len(edges) - 1, len(rows)))
    for column in range(len(rows)):
        room = residual[rows[column]]
        for period in range(len(sums)):
            start, end = edges[period, column], min(edges[period + 1, column], len(room))
            if end > start:
                low, high = int(start), min(int(end), len(room) - 1)
                sums[period, column] = room[low:high].sum() - (start - low) * room[low] + (end - high) * room[high]
    return sums


@njit(cache=True, nogil=True)
def timetable(
    edges: IntArray, vehicles: FloatArray, as_ready: BoolArray, ready_share: FloatArray, early: int, end: int
) -> tuple[int, FloatArray]:
    """The first slot of a route's departures, and the vehicles in each from there on.

    `vehicles` leave between each two `edges`: at the pace at which people get ready where `as_ready`, or else at a
    steady rate and `early` slots sooner. Whoever would leave in slot `end` or later is fitted in before it.
    """
    leaving = np.zeros(max(end, 1))
    first, last = len(leaving), 0
    for interval in np.flatnonzero(vehicles):
        shift = 0 if as_ready[interval] else early
        stop = min(max(edges[interval + 1] - shift, 1), len(leaving))
        start = min(max(edges[interval] - shift, 0), stop - 1)
        rise = ready_share[stop] - ready_share[start]
        for slot in range(start, stop):
            if as_ready[interval] and rise > 0:
                leaving[slot] += vehicles[interval] * (ready_share[slot + 1] - ready_share[slot]) / rise
            else:
                leaving[slot] += vehicles[interval] / (stop - start)
        first, last = min(first, start), max(last, stop)
    return first, leaving[first:last]
