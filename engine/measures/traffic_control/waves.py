"""Proposes release times for zones from a simulation."""

from __future__ import annotations

import numpy as np

from ...core.arrays import BoolArray, FloatArray, IntArray
from ...model.scenario import Scenario
from ...simulation.orders import Trial

_SPARE_SHARE = 0.9  # of a lead time, by which a zone that waits should still be safe
_TRAPPED_SHARE = 0.2  # of a zone's vehicles: with more behind the worst cut, it never waits
_IMPOSED_DELAY_SHARE = (
    0.9  # the zones that cause this much of the delay to urgent traffic may wait; no other is held back
)


def nearest_first(
    scenario: Scenario, zone: IntArray, unordered: Trial, trapped: BoolArray, waves: int, spacing_min: float
) -> FloatArray:
    """For each origin. The trapped go at once; the rest in equal waves, those who are soonest out going first."""
    count = zone.max() + 1
    clear_min = np.nan_to_num(unordered.traffic.origin_clear_min)
    vehicles = np.bincount(zone, scenario.can_leave).astype(np.float64) + 1e-9
    free = np.flatnonzero(np.bincount(zone, scenario.can_leave * trapped) < _TRAPPED_SHARE * vehicles)
    free = free[np.argsort((np.bincount(zone, scenario.can_leave * clear_min) / vehicles)[free], kind="stable")]
    wanted_min = np.zeros(count)
    wanted_min[free] = spacing_min * np.floor(
        waves * (np.cumsum(vehicles[free]) - vehicles[free] / 2) / vehicles[free].sum()
    )
    np.fmin.at(wanted_min, zone, (_SPARE_SHARE * scenario.origins.lead_min - clear_min).clip(min=0))
    return _in_waves(wanted_min, vehicles, waves, unordered.last_safe_min)[zone]


def later_releases(
    scenario: Scenario, zone: IntArray, trial: Trial, aim_min: float, waves: int, boldness: float
) -> FloatArray:
    """For each origin. A zone that holds up urgent traffic waits for part of the time that it has to spare."""
    count = zone.max() + 1
    by_min = np.fmin(aim_min, _SPARE_SHARE * scenario.origins.lead_min)
    slack_min = np.where(
        scenario.can_leave > 0, np.nan_to_num(by_min - trial.traffic.origin_clear_min, nan=-aim_min), aim_min
    )
    spare_min = np.full(count, aim_min)
    release_min = np.zeros(count)
    np.minimum.at(spare_min, zone, slack_min)
    release_min[zone] = trial.orders.release_min
    imposed_delay = np.bincount(zone, trial.imposed_delay, count)
    order = np.argsort(-imposed_delay, kind="stable")
    imposes_delay = np.isin(
        np.arange(count),
        order[np.cumsum(imposed_delay[order]) - imposed_delay[order] < _IMPOSED_DELAY_SHARE * imposed_delay.sum()],
    )
    wanted_min = (release_min + boldness * np.where(imposes_delay, spare_min, spare_min.clip(max=0))).clip(min=0)
    return _in_waves(wanted_min, np.bincount(zone, scenario.can_leave).astype(np.float64), waves, aim_min)[zone]


def _in_waves(wanted_min: FloatArray, vehicles: FloatArray, waves: int, about_min: float) -> FloatArray:
    """At most `waves` round minutes, the first at 0, with each zone no later than wanted and losing least."""
    unit_min = 5.0 if about_min > 60 else 1.0
    wanted_min = unit_min * np.floor(wanted_min / unit_min)
    times = np.unique(np.r_[0, wanted_min])
    while len(times) > waves:
        weight = np.bincount(np.searchsorted(times, wanted_min, "right") - 1, vehicles, len(times))
        times = np.delete(times, 1 + np.argmin(weight[1:] * np.diff(times)))
    release_min = times[np.searchsorted(times, wanted_min, "right") - 1]
    return np.asarray(release_min - release_min.min())
