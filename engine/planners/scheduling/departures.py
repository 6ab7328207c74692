"""Compiled work on the queue of vehicles at an origin.

Departure `intervals` are rows of (start_min, end_min, rate_vph). A `supply` is a cumulative curve: rows of (minute,
vehicles that may have left by then), joined by straight lines from minute 0 and level after the last row.
"""

from __future__ import annotations

import numpy as np
from numba import njit

from ...core.arrays import FloatArray

START, END, RATE = range(3)  # the columns of departure intervals
_MINUTE, _VEHICLES = range(2)  # the columns of a supply
_ROUNDING = 1e-9  # vehicles, or vehicles an hour: a smaller difference is floating-point error


@njit(cache=True)
def sent_by(intervals: FloatArray, minute: float) -> float:
    """The vehicles that have left by a minute."""
    total = 0.0
    for k in range(len(intervals)):
        elapsed_min = max(0.0, min(minute, intervals[k, END]) - intervals[k, START])
        total += intervals[k, RATE] * elapsed_min / 60
    return total


@njit(cache=True)
def serve(free: FloatArray, supply: FloatArray, vehicles: float, last_min: float) -> FloatArray:
    """The departure intervals of up to `vehicles`, as early as the road and the supply allow, ending by `last_min`.

    `free` has the intervals in which the road has residual capacity, and its rate in each. This is a point queue: it
    discharges at the road's rate while anyone waits, and otherwise at the rate at which people get ready.
    """
    out = np.empty((2 * (len(free) + len(supply)) + 2, 3))
    count = 0
    sent = 0.0
    row = 0  # the supply's last row at or before `now_min`
    for k in range(len(free)):
        now_min = free[k, START]
        stop_min = min(free[k, END], last_min)
        while now_min < stop_min and sent < vehicles - _ROUNDING and count < len(out):
            while row + 1 < len(supply) and supply[row + 1, _MINUTE] <= now_min:
                row += 1

            # The rate holds until the free interval ends, the supply bends, the queue empties or all have left.
            end_min = stop_min
            ready_vph = 0.0
            if row + 1 < len(supply):
                end_min = min(stop_min, supply[row + 1, _MINUTE])
                getting_ready = supply[row + 1, _VEHICLES] - supply[row, _VEHICLES]
                ready_vph = 60 * getting_ready / (supply[row + 1, _MINUTE] - supply[row, _MINUTE])
            ready = supply[row, _VEHICLES] + ready_vph * (now_min - supply[row, _MINUTE]) / 60
            queued = ready - sent
            rate_vph = free[k, RATE]
            if rate_vph > ready_vph:
                empty_min = now_min + 60 * queued / (rate_vph - ready_vph)
                if queued > _ROUNDING and empty_min > now_min:
                    end_min = min(end_min, empty_min)
                else:
                    rate_vph = ready_vph

            if rate_vph > _ROUNDING:
                end_min = min(end_min, now_min + 60 * (vehicles - sent) / rate_vph)
                if end_min <= now_min:
                    return out[:count]
                last = count - 1
                if count > 0 and out[last, END] >= now_min and abs(out[last, RATE] - rate_vph) < _ROUNDING:
                    out[last, END] = end_min  # the last interval goes on at the same rate
                else:
                    out[count, START] = now_min
                    out[count, END] = end_min
                    out[count, RATE] = rate_vph
                    count += 1
                sent += rate_vph * (end_min - now_min) / 60
            now_min = end_min
    return out[:count]


def supply_left(supply: FloatArray, intervals: FloatArray) -> FloatArray:
    """The supply that remains for other routes, with enough kept back for every one of the departure `intervals`."""
    if not len(intervals):
        return supply
    if len(supply) == 1:  # all are ready at once
        unbooked = supply[0, _VEHICLES] - sent_by(intervals, np.inf)
        return np.array([[0.0, max(0.0, unbooked)]])
    bends_min = np.unique(np.r_[supply[:, _MINUTE], intervals[:, START], intervals[:, END]])
    return _keep_back(supply, intervals, bends_min)


@njit(cache=True)
def _keep_back(supply: FloatArray, intervals: FloatArray, bends_min: FloatArray) -> FloatArray:
    """At each minute, the smallest surplus of ready over booked vehicles from then on.

    To take more than that would leave a later booking short. The surplus is linear between the `bends_min`, which are
    visited from last to first, so the result is filled from its end.
    """
    out = np.empty((2 * len(bends_min), 2))
    first = len(out)
    row = len(supply) - 1
    least_surplus = np.inf
    next_surplus = 0.0  # at bend k + 1
    for k in range(len(bends_min) - 1, -1, -1):
        minute = bends_min[k]
        while supply[row, _MINUTE] > minute:
            row -= 1
        surplus = supply[row, _VEHICLES] - sent_by(intervals, minute)
        if row + 1 < len(supply):
            fraction = (minute - supply[row, _MINUTE]) / (supply[row + 1, _MINUTE] - supply[row, _MINUTE])
            surplus += fraction * (supply[row + 1, _VEHICLES] - supply[row, _VEHICLES])

        # Where the surplus rises through the later minimum between two bends, the result has a bend of its own.
        if surplus + _ROUNDING < least_surplus < next_surplus - _ROUNDING:
            span_min = bends_min[k + 1] - minute
            first -= 1
            out[first, _MINUTE] = minute + span_min * (least_surplus - surplus) / (next_surplus - surplus)
            out[first, _VEHICLES] = max(least_surplus, 0.0)
        least_surplus = min(least_surplus, surplus)
        next_surplus = surplus
        first -= 1
        out[first, _MINUTE] = minute
        out[first, _VEHICLES] = max(least_surplus, 0.0)
    return out[first:]


def split_at(intervals: FloatArray, minute: float) -> tuple[FloatArray, FloatArray]:
    """The departures before a minute, and those after it."""
    before = intervals[intervals[:, START] < minute]
    after = intervals[intervals[:, END] > minute]
    before[:, END] = np.minimum(before[:, END], minute)
    after[:, START] = np.maximum(after[:, START], minute)
    return before, after
