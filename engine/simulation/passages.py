"""Running totals of the vehicles that pass a point."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numba import njit

from ..core.arrays import FloatArray, IntArray

# Of the search for a minute, which is then right to one part in 64 ** 4.
_ROUNDS = 4
_PARTS = 64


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
        wanted = share * self.vehicles.sum() * (1 - 1e-9)
        passing = self
        low_min = 0.0
        high_min = float(self.last_min.max(initial=0.0, where=np.isfinite(self.last_min)))
        for round_ in range(_ROUNDS):
            minutes = np.linspace(low_min, high_min, _PARTS + 1)
            part = int(np.searchsorted(passing.totals(minutes), wanted))
            if part > _PARTS:
                return high_min if round_ else np.inf
            if part == 0:
                return low_min
            low_min, high_min = minutes[part - 1 : part + 1].tolist()
            wanted -= (passing.vehicles * (passing.last_min <= low_min)).sum()
            passing = passing.of(np.flatnonzero((passing.last_min > low_min) & (passing.first_min <= high_min)))
        return high_min


@njit(cache=True, nogil=True)
def _each_by(vehicles: FloatArray, first_min: FloatArray, last_min: FloatArray, minute: FloatArray) -> FloatArray:
    passed = np.zeros(len(vehicles))
    for k in range(len(vehicles)):
        if last_min[k] <= minute[k] and last_min[k] < np.inf:
            passed[k] = vehicles[k]
        elif first_min[k] < minute[k] < last_min[k]:
            passed[k] = vehicles[k] * (minute[k] - first_min[k]) / (last_min[k] - first_min[k])
    return passed


@njit(cache=True, nogil=True)
def _totals(vehicles: FloatArray, first_min: FloatArray, last_min: FloatArray, minutes: FloatArray) -> FloatArray:
    count = len(minutes)
    whole = np.zeros(count + 1)
    part = np.zeros(count)
    per_min = 1 / max(minutes[min(1, count - 1)] - minutes[0], 1e-300)
    for k in range(len(vehicles)):
        if last_min[k] < np.inf:
            point = int(min(max((first_min[k] - minutes[0]) * per_min, 0.0), count - 1))
            while point < count and minutes[point] < last_min[k]:
                if minutes[point] > first_min[k]:
                    part[point] += vehicles[k] * (minutes[point] - first_min[k]) / (last_min[k] - first_min[k])
                point += 1
            whole[point] += vehicles[k]
    return np.asarray(np.cumsum(whole[:-1]) + part)
