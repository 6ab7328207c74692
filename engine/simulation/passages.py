"""Running totals of the vehicles that pass a point."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numba import njit

from ..core.arrays import FloatArray, IntArray

# The search for a minute cuts its interval into this many parts, this many times, and is then right to one part in
# 64 ** 4. Each round costs a pass over the packets that are left. A judgement.
_PARTS = 64
_ROUNDS = 4
_SHARE_TOLERANCE = 1e-9  # by which rounding may leave a running total short of its share


class Passages(NamedTuple):
    """The vehicles of each packet pass a point steadily between two minutes, which are infinite if they never do."""

    vehicles: FloatArray
    first_min: FloatArray
    last_min: FloatArray

    def of(self, packets: IntArray) -> Passages:
        """Some of the packets."""
        return Passages(*(column[packets] for column in self))

    def by(self, minute: float | FloatArray) -> FloatArray:
        """The vehicles of each packet that have passed by a minute, or each by its own."""
        return _each_by(*self, np.full(len(self.vehicles), minute, np.float64))

    def totals(self, minutes: FloatArray) -> FloatArray:
        """The vehicles that have passed by each of some rising minutes, evenly spaced but for the last."""
        return np.maximum.accumulate(_totals(*self, minutes))

    def minute_of_share(self, share: float) -> float:
        """When this share of all the vehicles has passed; infinite if it never does."""
        wanted = share * self.vehicles.sum() * (1 - _SHARE_TOLERANCE)
        passing = self
        low_min = 0.0
        high_min = float(self.last_min.max(initial=0.0, where=np.isfinite(self.last_min)))
        for search_round in range(_ROUNDS):
            minutes = np.linspace(low_min, high_min, _PARTS + 1)
            reached_at = int(np.searchsorted(passing.totals(minutes), wanted))
            if reached_at > _PARTS:
                # In a later round the share is known to be reached, and only rounding hides it.
                return np.inf if search_round == 0 else high_min
            if reached_at == 0:
                return low_min
            low_min = float(minutes[reached_at - 1])
            high_min = float(minutes[reached_at])
            # Go on with only the packets that are passing between those two minutes.
            wanted -= np.where(passing.last_min <= low_min, passing.vehicles, 0.0).sum()
            still_passing = (passing.last_min > low_min) & (passing.first_min <= high_min)
            passing = passing.of(np.flatnonzero(still_passing))
        return high_min


@njit(cache=True, nogil=True)
def _each_by(vehicles: FloatArray, first_min: FloatArray, last_min: FloatArray, minute: FloatArray) -> FloatArray:
    """The loop of `Passages.by`."""
    passed = np.zeros(len(vehicles))
    for k in range(len(vehicles)):
        if last_min[k] <= minute[k] and last_min[k] < np.inf:
            passed[k] = vehicles[k]
        elif first_min[k] < minute[k] < last_min[k]:
            passed[k] = vehicles[k] * (minute[k] - first_min[k]) / (last_min[k] - first_min[k])
    return passed


@njit(cache=True, nogil=True)
def _totals(vehicles: FloatArray, first_min: FloatArray, last_min: FloatArray, minutes: FloatArray) -> FloatArray:
    """The loop of `Passages.totals`."""
    count = len(minutes)
    finished = np.zeros(count + 1)  # vehicles of the packets that finish passing between each minute and the one before
    partly_passed = np.zeros(count)  # those that have passed, of the packets that are passing at each minute
    spacing_min = minutes[min(1, count - 1)] - minutes[0]
    points_per_min = 1 / max(spacing_min, 1e-300)
    for k in range(len(vehicles)):
        if last_min[k] < np.inf:
            position = (first_min[k] - minutes[0]) * points_per_min
            point = int(min(max(position, 0.0), count - 1))
            while point < count and minutes[point] < last_min[k]:
                if minutes[point] > first_min[k]:
                    partly_passed[point] += vehicles[k] * (minutes[point] - first_min[k]) / (last_min[k] - first_min[k])
                point += 1
            finished[point] += vehicles[k]
    return np.asarray(np.cumsum(finished[:-1]) + partly_passed)
