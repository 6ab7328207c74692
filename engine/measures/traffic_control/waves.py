"""Proposes release times for zones from a simulation."""

from __future__ import annotations

import numpy as np

from ...core.arrays import BoolArray, FloatArray, IntArray
from ...model.scenario import Scenario
from ...simulation.orders import Trial

# The tuning constants of this file are judgements.
# A zone that waits should still be safe within this share of its lead time. A higher share allows longer waits, and
# leaves less margin before the hazard.
_LEAD_TIME_SHARE = 0.9
# A zone with this share of its vehicles behind the minimum cut leaves at once. A lower share keeps that cut busier,
# and leaves fewer zones to hold back.
_TRAPPED_SHARE = 0.2
# Release times are whole minutes, or in a long evacuation multiples of five: less exact, but easier to announce.
_LONG_EVACUATION_MIN = 60
_COARSE_RESOLUTION_MIN = 5.0
_FINE_RESOLUTION_MIN = 1.0


def nearest_first(
    scenario: Scenario, zone: IntArray, unordered: Trial, trapped: BoolArray, *, waves: int, spacing_min: float
) -> FloatArray:
    """Each origin's release time. The trapped go at once; the rest in equal waves, the soonest out going first.

    Args:
        scenario: Gives each origin's vehicles and lead time.
        zone: Each origin's zone.
        unordered: The simulation with no orders, which shows how soon each origin is out.
        trapped: The origins behind the minimum cut.
        waves: The most release times.
        spacing_min: The time from one wave to the next.
    """
    clear_min = np.nan_to_num(unordered.traffic.origin_clear_min)
    vehicles = np.bincount(zone, scenario.can_leave).astype(np.float64) + 1e-9
    trapped_vehicles = np.bincount(zone, scenario.can_leave * trapped)
    mean_clear_min = np.bincount(zone, scenario.can_leave * clear_min) / vehicles
    may_wait = np.flatnonzero(trapped_vehicles < _TRAPPED_SHARE * vehicles)
    queue = may_wait[np.argsort(mean_clear_min[may_wait], kind="stable")]

    # A zone joins the wave in which its middle vehicle falls.
    middle_vehicle = np.cumsum(vehicles[queue]) - vehicles[queue] / 2
    wave = np.floor(waves * middle_vehicle / vehicles[queue].sum())
    wanted_min = np.zeros(zone.max() + 1)
    wanted_min[queue] = spacing_min * wave

    longest_wait_min = (_LEAD_TIME_SHARE * scenario.origins.lead_min - clear_min).clip(min=0)  # NaN with no lead time
    np.fmin.at(wanted_min, zone, longest_wait_min)
    return _in_waves(wanted_min, vehicles, waves, unordered.last_safe_min)[zone]


def later_releases(
    scenario: Scenario, zone: IntArray, trial: Trial, *, target_min: float, waves: int, step_share: float
) -> FloatArray:
    """Each origin's release time. A zone with time to spare waits longer, and one that is late goes sooner.

    Args:
        scenario: Gives each origin's vehicles and lead time.
        zone: Each origin's zone.
        trial: The simulation of the release times to adjust.
        target_min: The clearance time to aim for. A zone's slack is the time by which it beats this and its lead time.
        waves: The most release times.
        step_share: The share of its slack by which a zone's release moves.
    """
    zone_count = zone.max() + 1
    deadline_min = np.fmin(target_min, _LEAD_TIME_SHARE * scenario.origins.lead_min)
    # An origin that never clears counts as very late, and one with no vehicles to send as very early.
    origin_slack_min = np.nan_to_num(deadline_min - trial.traffic.origin_clear_min, nan=-target_min)
    origin_slack_min = np.where(scenario.can_leave > 0, origin_slack_min, target_min)
    slack_min = np.full(zone_count, target_min)
    np.minimum.at(slack_min, zone, origin_slack_min)

    release_min = np.zeros(zone_count)
    release_min[zone] = trial.orders.release_min
    wanted_min = (release_min + step_share * slack_min).clip(min=0)
    vehicles = np.bincount(zone, scenario.can_leave).astype(np.float64)
    return _in_waves(wanted_min, vehicles, waves, target_min)[zone]


def _in_waves(wanted_min: FloatArray, vehicles: FloatArray, waves: int, clear_min: float) -> FloatArray:
    """Each zone's release time: one of a few round times, the first at 0, and no later than wanted.

    Args:
        wanted_min: The release time that would suit each zone.
        vehicles: Each zone's vehicles.
        waves: The most release times.
        clear_min: Roughly how long the evacuation takes, which sets how round the times are.
    """
    resolution_min = _COARSE_RESOLUTION_MIN if clear_min > _LONG_EVACUATION_MIN else _FINE_RESOLUTION_MIN
    wanted_min = resolution_min * np.floor(wanted_min / resolution_min)

    def wave_of_zone(wave_min: FloatArray) -> IntArray:
        """The last wave that is no later than each zone wants."""
        return np.asarray(np.searchsorted(wave_min, wanted_min, "right") - 1)

    wave_min = np.unique(np.r_[0, wanted_min])
    while len(wave_min) > waves:
        # Merge into the one before it the wave for which that moves the fewest vehicle-minutes.
        wave_vehicles = np.bincount(wave_of_zone(wave_min), vehicles, len(wave_min))
        moved_vehicle_min = wave_vehicles[1:] * np.diff(wave_min)
        wave_min = np.delete(wave_min, 1 + np.argmin(moved_vehicle_min))
    release_min = wave_min[wave_of_zone(wave_min)]
    return np.asarray(release_min - release_min.min())
