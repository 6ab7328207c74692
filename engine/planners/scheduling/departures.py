"""Compiled work on the queue of vehicles at an origin.

`pieces` are rows of (start_min, end_min, rate_vph). A `supply` is rows of (minute, vehicles that may have left
by then), joined by straight lines from minute 0 and level after the last row.
"""

from __future__ import annotations

import numpy as np
from numba import njit

from ...core.arrays import FloatArray

_TINY = 1e-9


@njit(cache=True)
def sent_by(intervals: FloatArray, minute: float) -> float:
    """The vehicles that have left by a minute."""
    total = 0.0
    for k in range(len(intervals)):
        total += intervals[k, 2] * max(0.0, min(minute, intervals[k, 1]) - intervals[k, 0]) / 60
    return total


@njit(cache=True)
def serve(free: FloatArray, supply: FloatArray, vehicles: float, last_min: float) -> FloatArray:
    """Departures of up to `vehicles`, as early as the free periods and the supply allow."""
    out = np.empty((2 * (len(free) + len(supply)) + 2, 3))
    count = 0
    sent = 0.0
    row = 0
    for k in range(len(free)):
        now = free[k, 0]
        stop = min(free[k, 1], last_min)
        while now < stop and sent < vehicles - _TINY and count < len(out):
            while row + 1 < len(supply) and supply[row + 1, 0] <= now:
                row += 1
            end = stop
            ready_vph = 0.0
            if row + 1 < len(supply):
                end = min(stop, supply[row + 1, 0])
                ready_vph = 60 * (supply[row + 1, 1] - supply[row, 1]) / (supply[row + 1, 0] - supply[row, 0])
            waiting = supply[row, 1] + ready_vph * (now - supply[row, 0]) / 60 - sent
            rate = free[k, 2]
            if rate > ready_vph:
                empty_min = now + 60 * waiting / (rate - ready_vph)
                if waiting > _TINY and empty_min > now:
                    end = min(end, empty_min)
                else:
                    rate = ready_vph
            if rate > _TINY:
                end = min(end, now + 60 * (vehicles - sent) / rate)
                if end <= now:
                    return out[:count]
                if count and out[count - 1, 1] >= now and abs(out[count - 1, 2] - rate) < _TINY:
                    count -= 1
                else:
                    out[count, 0] = now
                    out[count, 2] = rate
                out[count, 1] = end
                count += 1
                sent += rate * (end - now) / 60
            now = end
    return out[:count]


def supply_left(supply: FloatArray, intervals: FloatArray) -> FloatArray:
    """The supply that remains for other routes, with enough kept back for every one of `pieces`."""
    if not len(intervals):
        return supply
    if len(supply) == 1:
        return np.array([[0.0, max(0.0, supply[0, 1] - sent_by(intervals, np.inf))]])
    return _keep_back(supply, intervals, np.unique(np.r_[supply[:, 0], intervals[:, 0], intervals[:, 1]]))


@njit(cache=True)
def _keep_back(supply: FloatArray, intervals: FloatArray, minutes: FloatArray) -> FloatArray:
    out = np.empty((2 * len(minutes), 2))
    top = len(out)
    row = len(supply) - 1
    least = np.inf
    later = 0.0
    for k in range(len(minutes) - 1, -1, -1):
        while supply[row, 0] > minutes[k]:
            row -= 1
        spare = supply[row, 1] - sent_by(intervals, minutes[k])
        if row + 1 < len(supply):
            part = (minutes[k] - supply[row, 0]) / (supply[row + 1, 0] - supply[row, 0])
            spare += part * (supply[row + 1, 1] - supply[row, 1])
        if spare + _TINY < least < later - _TINY:
            top -= 1
            out[top, 0] = minutes[k] + (minutes[k + 1] - minutes[k]) * (least - spare) / (later - spare)
            out[top, 1] = max(least, 0.0)
        least = min(least, spare)
        later = spare
        top -= 1
        out[top, 0] = minutes[k]
        out[top, 1] = max(least, 0.0)
    return out[top:]


def until(intervals: FloatArray, last_min: float) -> tuple[FloatArray, FloatArray]:
    """The departures before a minute, and those after it."""
    before = intervals[intervals[:, 0] < last_min]
    after = intervals[intervals[:, 1] > last_min]
    before[:, 1] = np.minimum(before[:, 1], last_min)
    after[:, 0] = np.maximum(after[:, 0], last_min)
    return before, after
