"""A time before which no timetable can bring some riders to safety, even on empty roads with no hazard.

It is the largest of three bounds, each tried on the riders of every need and from several minutes of readiness on.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from ...core.arrays import BoolArray, FloatArray, IntArray
from .driving import BusRoads
from .problem import Problem, Records

_READINESS_SHARES = (0, 0.25, 0.5, 0.75, 0.9)  # of the groups, that are left out as ready early
_SEAT_POWERS = (0, 0.5, 1)  # any weights give a bound; with these, a vehicle's minutes count by its seats or not
_HALVINGS = 40
_ROUNDING = 1e-9


@dataclass(frozen=True)
class Reach:
    """The least drives of each place."""

    out_min: FloatArray  # to the nearest site
    in_min: FloatArray  # from the nearest
    from_depot_min: dict[int, FloatArray]  # by the place of the depot

    @classmethod
    def of(cls, roads: BusRoads, sites: Records, depots: IntArray) -> Reach:
        """`sites` are all that riders may go to."""
        return cls(
            roads.least_min_to(sites["place"], sites["extra_min"]),
            roads.least_min_from(sites["place"], sites["extra_min"]),
            {depot: roads.least_min_from(np.array([depot])) for depot in np.unique(depots).tolist()},
        )

    def serves(self, problem: Problem) -> BoolArray:
        """Whether each group has a way out, and a vehicle that can carry it has a way in."""
        groups = problem.groups
        is_reached = np.zeros(len(groups), bool)
        for depot, kind in np.unique(problem.vehicles[["place", "kind"]]).tolist():
            is_reached |= np.isfinite(self.from_depot_min[depot][groups["place"]]) & (groups["need"] <= kind)
        return np.asarray(is_reached & np.isfinite(self.out_min[groups["place"]]))


@dataclass(frozen=True)
class _Task:
    """Some riders, and the rows of vehicles that can carry any of them. Tables are by row and group."""

    groups: Records
    people: IntArray
    rows: Records
    counts: IntArray  # of each row's vehicles
    loaded_min: FloatArray  # the earliest at which riders can start to get on; infinite if they cannot
    out_min: FloatArray
    in_min: FloatArray
    unload_min: float

    @property
    def seats(self) -> IntArray:
        return np.where(self.groups["are_pupils"], self.rows["pupil_seats"][:, None], self.rows["seats"][:, None])


def lower_bound_min(problem: Problem, reach: Reach, people: IntArray) -> float:
    """For so many people of each group, all of whom some vehicle can reach."""
    groups = problem.groups
    is_moved = people > 0
    if not is_moved.any():
        return 0.0
    bound_min = 0.0
    for need in np.unique(groups["need"][is_moved]):
        has_need = is_moved & (groups["need"] >= need)
        for ready_min in np.unique(np.quantile(groups["ready_min"][has_need], _READINESS_SHARES, method="lower")):
            task = _task(problem, reach, people, has_need & (groups["ready_min"] >= ready_min))
            bound_min = max(bound_min, _by_one_rider(task), _by_trips(task), _by_workload(task))
    return bound_min


def _task(problem: Problem, reach: Reach, people: IntArray, kept: BoolArray) -> _Task:
    groups = problem.groups[kept]
    _, first, counts = np.unique(problem.vehicles["row"], return_index=True, return_counts=True)
    rows = problem.vehicles[first]
    drive_min = np.array([reach.from_depot_min[depot][groups["place"]] for depot in rows["place"].tolist()])
    loaded_min = np.maximum(rows["ready_min"][:, None] + drive_min + groups["call_min"], groups["ready_min"])
    loaded_min[rows["kind"][:, None] < groups["need"]] = np.inf
    is_able = np.isfinite(loaded_min).any(axis=1)
    places = groups["place"]
    return _Task(
        groups,
        people[kept],
        rows[is_able],
        counts[is_able],
        loaded_min[is_able],
        reach.out_min[places],
        reach.in_min[places],
        problem.unload_min,
    )


def _by_one_rider(task: _Task) -> float:
    """A group's riders get on no faster than if every vehicle took some, and the last must then be driven out."""
    vehicles = task.counts @ np.isfinite(task.loaded_min)
    loading_min = np.ceil(task.people / vehicles) * task.groups["each_min"]
    return float((task.loaded_min.min(axis=0) + loading_min + task.out_min).max())


def _by_trips(task: _Task) -> float:
    """Whole riders on whole trips, with every trip as short as the shortest."""
    first_safe_min = (task.loaded_min + task.out_min).min(axis=1)
    round_min = (task.unload_min + task.in_min + task.groups["call_min"] + task.out_min).min()
    each_min = task.groups["each_min"].min()
    seats = task.seats.max(axis=1)

    def can_finish(minute: float) -> bool:
        # A vehicle makes some full trips, and perhaps one more with as many as there is time for.
        full_min = seats * each_min
        with np.errstate(divide="ignore", invalid="ignore"):
            later_trips = np.floor((minute - first_safe_min) / np.maximum(round_min + full_min, _ROUNDING))
            spare_min = minute - first_safe_min - np.where(later_trips > 0, later_trips * (round_min + full_min), 0)
            last_trip = np.minimum(seats, np.floor(spare_min / each_min + _ROUNDING)) if each_min else seats
        carried = np.where(minute >= first_safe_min, later_trips * seats + last_trip, 0)
        return bool(task.counts @ carried >= task.people.sum())

    return _first_minute(can_finish)


def _by_workload(task: _Task) -> float:
    """A trip takes at least the way in and out of each of its riders, who share that by their seats."""
    in_min = task.in_min
    if np.isinf(in_min).any():  # with no way back in, there is no round trip to count
        return 0.0
    round_min = task.unload_min + in_min + task.groups["call_min"] + task.out_min
    rider_min = np.where(np.isfinite(task.loaded_min), task.groups["each_min"] + round_min / task.seats, np.inf)
    # A vehicle's first trip needs no way in from a site, and its last no unloading.
    start_min = (task.loaded_min - task.groups["call_min"] - in_min).min(axis=1) - task.unload_min

    def can_finish(weights: FloatArray, minute: float) -> bool:
        work_min = (weights[:, None] * rider_min).min(axis=0) @ task.people
        return bool((weights * task.counts) @ (minute - start_min).clip(min=0) >= work_min)

    seats = task.rows["seats"].astype(np.float64)
    return max(_first_minute(partial(can_finish, seats**power)) for power in _SEAT_POWERS)


def _first_minute(can_finish: Callable[[float], bool]) -> float:
    """By halving. It is never later than the true one."""
    low_min, high_min = 0.0, 1.0
    while not can_finish(high_min) and high_min < 2.0**_HALVINGS:
        low_min, high_min = high_min, 2 * high_min
    for _ in range(_HALVINGS // 2):
        middle_min = (low_min + high_min) / 2
        low_min, high_min = (low_min, middle_min) if can_finish(middle_min) else (middle_min, high_min)
    return low_min
