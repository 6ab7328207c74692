"""How many vehicles of each kind get everyone out in time."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...core.arrays import FloatArray, IntArray
from ...inputs.riders.kinds import NEEDS, READY_MIN, VEHICLES
from .problem import DRIVE, VEHICLE, Problem, Records, Schedule, records
from .search import cheapest_schedule

# Riders who could not be out with the cars even by a vehicle of their own get this much longer than that would take.
# With none, every stop would need its own bus. A judgement.
ALLOWANCE_MIN = 30.0
# The price of a vehicle, in minutes of driving: any that the fleet has is used before one more is asked for.
_OWN_PRICE = 2_000.0
_EXTRA_PRICE = 8_000.0


class Needs(NamedTuple):
    """By kind of vehicle. The search finds a fleet that is enough, and does not prove that none is smaller."""

    vehicles: IntArray
    more: IntArray  # those of them that the fleet does not have, or not soon enough
    end_min: float | None  # when the last rider is safe
    lost: int  # the riders who are left or caught even so


def needs_of_fleet(
    problem: Problem, known: Schedule, deadline_min: FloatArray, cars_min: float, now_min: float
) -> Needs:
    """The fleet's own vehicles first, and then more.

    Args:
        problem: With the fleet, which may be empty.
        known: The fleet's timetable.
        deadline_min: For each group, the last minute at which it can leave unharmed.
        cars_min: When the cars are out. Those whom no hazard presses are to be out by then.
        now_min: No vehicle sets out before this.
    """
    own = problem.vehicles.copy()
    own["price"] = _OWN_PRICE
    extras = [_extra_vehicle(problem, kind, now_min) for kind in NEEDS]
    groups = problem.groups.copy()
    quickest_min = _on_their_own_min(problem, np.concatenate(extras))
    can_be_in_time = np.isfinite(deadline_min) & (quickest_min.loaded <= deadline_min)
    groups["due_min"] = np.where(can_be_in_time, np.inf, np.maximum(cars_min, quickest_min.safe + ALLOWANCE_MIN))

    pool = [own]
    for kind, extra in enumerate(extras):
        people = groups["people"][groups["need"] == kind]
        pool.append(extra.repeat(np.minimum(people, 2 * np.ceil(people / extra["seats"]).astype(np.int64)).sum()))
    vehicles = np.concatenate(pool)
    found = cheapest_schedule(problem._replace(groups=groups, vehicles=vehicles), known)
    is_used = np.array([bool(calls) for calls in found.schedule])
    is_extra = np.arange(len(vehicles)) >= len(own)
    return Needs(
        vehicles=np.bincount(vehicles["kind"][is_used], minlength=len(NEEDS)),
        more=np.bincount(vehicles["kind"][is_used & is_extra], minlength=len(NEEDS)),
        end_min=found.end_min if is_used.any() else None,
        lost=found.left + found.caught,
    )


def _extra_vehicle(problem: Problem, kind: int, now_min: float) -> Records:
    """One like most of the fleet's of its kind; or else a usual one, which comes from the nearest site."""
    own = problem.vehicles[problem.vehicles["kind"] == kind]
    if len(own):
        extra: Records = own[own["row"] == np.bincount(own["row"]).argmax()][:1].copy()
    else:
        usual = VEHICLES[kind]
        from_any_site = len(problem.legs.minutes) - 1
        extra = records(VEHICLE, kind=[kind], place=from_any_site, seats=usual.seats, pupil_seats=usual.pupil_seats)
        extra["ready_min"] = max(READY_MIN, now_min)
    extra["row"] = -2 - kind
    extra["least_need"] = kind
    extra["price"] = _EXTRA_PRICE
    return extra


class _Quickest(NamedTuple):
    loaded: FloatArray  # the first rider is aboard
    safe: FloatArray  # a full vehicle is safe


def _on_their_own_min(problem: Problem, extras: Records) -> _Quickest:
    """For each group, with a vehicle of its own and the slowest of the drives that are open at some time."""
    groups = problem.groups
    vehicles = extras[groups["need"]]
    drives_min = problem.legs.minutes[..., DRIVE]

    def slowest_open(minutes: np.ndarray) -> FloatArray:
        return np.asarray(minutes.max(axis=1, where=np.isfinite(minutes), initial=0), np.float64)

    in_min = slowest_open(drives_min[vehicles["place"], groups["place"]])
    to_sites_min = drives_min[np.ix_(groups["place"], problem.sites["place"])] + problem.sites["extra_min"][:, None]
    # A site with a limit may be full, so the way out is that to the farthest of those.
    has_limit = np.isfinite(problem.sites["capacity"]).all()
    out_min = slowest_open(to_sites_min.reshape(len(groups), -1) if has_limit else to_sites_min.min(axis=1))
    start_min = np.maximum(vehicles["ready_min"] + in_min + groups["call_min"], groups["ready_min"])
    full_min = np.minimum(groups["people"], vehicles["seats"]) * groups["each_min"]
    return _Quickest(start_min + groups["each_min"], start_min + full_min + out_min)
